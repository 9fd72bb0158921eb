//! Takes the cells of one column of a table apart, for the encoder.
//!
//! Each cell gets a one-byte *choice*, which either repeats the cell above or names a *form*: a
//! constant, or fixed bytes around a number or a text. A sample decides what to try on each cell.
//! Whatever fails falls back on text, so an odd cell costs only itself.

use super::layout::{LINE_END, SAME};
use super::strategy::{Pictures, Strategy};
use crate::model::spelling::cell::Cell;
use crate::model::spelling::form::{Affix, Form, Middle};
use crate::model::spelling::memo::Reading;
use crate::model::spelling::reader::NumberReader;
use crate::simd::{Cpu, dispatch, table};

/// What a column is made of.
#[derive(Default)]
pub struct Parts {
    pub choices: Vec<u8>,
    pub forms: Vec<Form>,
    pub numbers: Vec<u64>,
    /// The middles of the cells that are text.
    pub texts: Vec<Cell>,
}

impl Parts {
    /// Replaces them with the parts of `cells`, which point into `text`.
    pub fn fill(&mut self, cpu: Cpu, text: &[u8], cells: &[Cell]) {
        self.numbers.clear();
        self.texts.clear();
        self.choices.clear();
        self.choices.resize(cells.len(), SAME);
        let strategy = Strategy::for_cells(text, cells);
        let mut sorter = Sorter {
            cpu,
            strategy,
            text,
            reader: NumberReader::default(),
            bare_texts: [SAME; _],
            numbers: &mut self.numbers,
            texts: &mut self.texts,
        };
        if strategy.repeats_above {
            sorter.choose_changed(cells, &mut self.choices);
        } else {
            sorter.choose_all(cells, &mut self.choices);
        }
        self.forms = sorter.reader.forms.entries;
    }
}

/// How many of the first `cells` have the same bytes as `above`.
#[inline(always)]
fn count_same(text: &[u8], above: Cell, cells: &[Cell]) -> usize {
    const WORD: usize = size_of::<u128>();
    static MASKS: [u128; WORD + 1] =
        table!(WORD + 1, |len| !u128::MAX.unbounded_shl(8 * len as u32));
    let word = |cell: Cell| {
        let bytes = text.get(cell.start as usize..cell.start as usize + WORD)?;
        Some(u128::from_le_bytes(bytes.as_chunks().0[0]))
    };
    let has_same_bytes = |cell: Cell| text[cell.range()] == text[above.range()];
    let (Some(wanted), Some(&mask)) = (word(above), MASKS.get(above.len as usize)) else {
        return cells
            .iter()
            .take_while(|&&cell| has_same_bytes(cell))
            .count();
    };
    // A short cell is compared as one word.
    let is_same = |&&cell: &&Cell| match word(cell) {
        Some(word) => (cell.len == above.len) & ((word ^ wanted) & mask == 0),
        None => has_same_bytes(cell),
    };
    cells.iter().take_while(is_same).count()
}

/// Gives cells their forms, and collects what those need.
struct Sorter<'a> {
    cpu: Cpu,
    strategy: Strategy,
    text: &'a [u8],
    reader: NumberReader,
    /// For each separator, the choice for an unquoted text that it follows. [`SAME`] until there is
    /// one.
    bare_texts: [u8; 1 << u8::BITS],
    numbers: &'a mut Vec<u64>,
    texts: &'a mut Vec<Cell>,
}

impl Sorter<'_> {
    /// Chooses only for the cells that differ from the one above. They are gathered first, a batch
    /// at a time.
    fn choose_changed(&mut self, cells: &[Cell], choices: &mut [u8]) {
        const BATCH: usize = 1024;
        let text = self.text;
        let mut above = Cell::default();
        let mut changed = [above; BATCH];
        let mut places = [0; BATCH];
        let mut chosen = [SAME; BATCH];
        for (cells, choices) in cells.chunks(BATCH).zip(choices.chunks_mut(BATCH)) {
            let count = dispatch!(self.cpu, {
                let mut count = 0;
                let mut place = count_same(text, above, cells);
                while let Some((&cell, below)) = cells[place..].split_first() {
                    changed[count % BATCH] = cell;
                    places[count % BATCH] = place as u16;
                    count += 1;
                    place = place + 1 + count_same(text, cell, below);
                }
                count
            });
            above = cells[cells.len() - 1];
            self.choose_all(&changed[..count], &mut chosen);
            for (&place, &choice) in places[..count].iter().zip(&chosen) {
                choices[usize::from(place)] = choice;
            }
        }
    }

    /// Chooses a form for each of `cells`.
    fn choose_all(&mut self, cells: &[Cell], choices: &mut [u8]) {
        let text = self.text;
        let places = cells.iter().copied().zip(choices);
        if self.strategy.numbers.is_none() && self.strategy.pictures.is_none() {
            return dispatch!(
                self.cpu,
                for (cell, choice) in places {
                    *choice = self.choose_bytes(cell);
                }
            );
        }
        dispatch!(self.cpu, simd => for (cell, choice) in places {
            *choice = match self.reader.memo.recall(simd, text, cell) {
                Some(Reading { choice, value }) => {
                    self.numbers.push(value);
                    choice
                }
                None => self.choose_anew(cell),
            };
        }, else for (cell, choice) in places {
            *choice = self.choose_anew(cell);
        });
    }

    /// Chooses for a cell that the memo does not know. If it has a number, the memo then knows
    /// cells like it.
    #[inline(never)]
    fn choose_anew(&mut self, cell: Cell) -> u8 {
        dispatch!(
            self.cpu,
            match self.choose_number(cell) {
                Some(choice) => choice,
                None => self.choose_bytes(cell),
            }
        )
    }

    #[inline(always)]
    fn choose_number(&mut self, cell: Cell) -> Option<u8> {
        let Reading { choice, value } = match self.strategy.pictures {
            Some(Pictures { kept }) => self.reader.picture(self.text, cell, kept),
            None => self.reader.number(self.text, cell, self.strategy.numbers?),
        }?;
        self.numbers.push(value);
        Some(choice)
    }

    /// Makes the cell a constant or a text.
    #[inline(always)]
    fn choose_bytes(&mut self, cell: Cell) -> u8 {
        let forms = &mut self.reader.forms;
        if self.strategy.constants
            && let Some(before) = Affix::new(&self.text[cell.start as usize..], cell.len as usize)
            && let Some(choice) = forms.choice(&before, Middle::Nothing, &Affix::default())
        {
            return choice;
        }
        let middle = text_middle(self.text, cell);
        self.texts.push(middle);
        // Without quotes, the last byte is all that tells the forms of texts apart.
        let last_byte = usize::from(self.text[cell.range().end - 1]);
        let is_bare = middle.len + 1 == cell.len;
        if is_bare && self.bare_texts[last_byte] != SAME {
            return self.bare_texts[last_byte];
        }
        let choice = forms.around(self.text, cell, middle, Middle::Text);
        let choice = choice.expect("forms are kept free for text");
        if is_bare {
            self.bare_texts[last_byte] = choice;
        }
        choice
    }
}

/// A cell without its separator, carriage return and quotes. Texts then need few forms,
/// because a class of lines has three separators at most.
#[inline(always)]
fn text_middle(text: &[u8], cell: Cell) -> Cell {
    let range = cell.range();
    let bytes = &text[cell.range()];
    let (before, after) = match bytes {
        [b'"', .., b'"', b'\r', LINE_END] => (1, 3),
        [.., b'\r', LINE_END] => (0, 2),
        [b'"', .., b'"', _] => (1, 2),
        _ => (0, 1),
    };
    Cell::new(range.start + before, range.end - after)
}
