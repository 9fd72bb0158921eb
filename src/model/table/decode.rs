//! Reads the body of a table block: it prints the cells of each column, and then joins them into
//! lines.
//!
//! A column has a one-byte *choice* for each cell. That either repeats the cell above, or names the
//! *form* by which the cell is *spelled* from fixed bytes and the column's next number or text.
//!
//! Why it is fast:
//! - Cells are spelled a column at a time, where one is much like the next.
//! - A constant is spelled once and then pointed at. A cell that equals the one above is not even
//!   kept.

use std::mem;

use super::bands::Bands;
use super::describe::{ColumnReport, Columns};
use super::join::join;
use super::layout::{LINE_END, MOST_CELLS, MOST_CLASSES, MOST_COLUMNS, SAME, Shape};
use super::spell::{Column, Constants, SLACK, spell_constants};
use crate::bytes::{scratch, take_byte, take_count};
use crate::error::Defect;
use crate::huffman::pivot::fork;
use crate::model::lists::Reader;
use crate::model::spelling::cell::Cell;
use crate::model::spelling::form::{Form, Middle};
use crate::model::spelling::form_list;
use crate::model::spelling::values::Values;
use crate::simd::{Cpu, dispatch, for_each_match};

/// Holds the buffers, so that they serve many blocks.
#[derive(Default)]
pub struct Decoder {
    /// The cells that differ from those above, one column after the other. They point into
    /// `spelled`.
    cells: Vec<Cell>,
    bands: Bands,
    /// The text of the cells. It is borrowed for each block, so that other models can use it too.
    spelled: Vec<u8>,
    spelled_len: usize,
    /// For each line, the step from the class of the line before to its own.
    steps: Vec<u8>,
    lists: Lists,
    /// Whether a text holds a line end. That is found out only if reports are wanted.
    has_line_ends: bool,
    /// `None` unless reports are wanted.
    pub reports: Option<Vec<ColumnReport>>,
}

/// The lists of the current column.
#[derive(Default)]
struct Lists {
    choices: Vec<u8>,
    /// The choices that are not [`SAME`].
    changed: Vec<u8>,
    forms: Vec<Form>,
    numbers: Vec<u64>,
    /// Of the texts. The block has none if a line end follows each text instead.
    lengths: Vec<u64>,
    /// Room for a list on its way into one of the others.
    bytes: Vec<u8>,
}

impl Decoder {
    /// Gives back the room of its large buffers, so that mixed input does not add up those of all
    /// models. They are shrunk and not freed, as that would make the C library keep later ones of
    /// their size for good.
    pub fn release(&mut self) {
        fn shrink<T>(buffer: &mut Vec<T>) {
            buffer.clear();
            buffer.shrink_to(1);
        }
        shrink(&mut self.cells);
        shrink(&mut self.bands.changes);
        shrink(&mut self.lists.changed);
        shrink(&mut self.lists.numbers);
        shrink(&mut self.lists.bytes);
    }

    /// Fills `out`, and returns what the table turned out to hold.
    pub fn decode(
        &mut self,
        reader: &mut dyn Reader,
        input: &mut &[u8],
        out: &mut [u8],
    ) -> Result<Shape, Defect> {
        let most_cells = MOST_CELLS.min(out.len());
        let classes = take_byte(input)?.into();
        Defect::at_most("the number of classes", classes, MOST_CLASSES)?;
        let lines = take_count(input, "the number of lines", most_cells)?;
        reader.list(input, scratch(&mut self.steps, lines))?;
        self.reset(reader, classes, most_cells, out.len());

        let mut cells_left = most_cells;
        for class in 0..classes {
            for index in 0..take_count(input, "the number of columns", MOST_COLUMNS)? {
                let unread = input.len();
                self.lists.read(reader, input, cells_left)?;
                cells_left -= self.lists.choices.len();
                self.add_column(reader, input, class, out)?;
                self.report(class, index, unread - input.len());
            }
        }
        let shape = Shape {
            has_line_ends: self.has_line_ends,
            ..self.columns().shape(lines)
        };

        let steps = &self.steps[..lines];
        let bands = &self.bands;
        let cpu = reader.cpu();
        dispatch!(cpu, join(steps, bands, &self.cells, &self.spelled, out)).ok_or(Defect::Cells)?;
        reader.buffers().give_back(mem::take(&mut self.spelled));
        Ok(shape)
    }

    /// Gets ready for a block of `len` bytes.
    fn reset(&mut self, reader: &mut dyn Reader, classes: usize, most_cells: usize, len: usize) {
        self.cells.clear();
        // Growing step by step would leave holes in the heap, and room that is not used takes no
        // memory.
        self.cells.reserve(most_cells / 2);
        self.spelled_len = 0;
        self.spelled = reader.buffers().take();
        scratch(&mut self.spelled, len + SLACK);
        self.bands.reset(classes);
        self.has_line_ends = false;
    }

    /// Reads the text of the current column, spells its cells, and adds it to `class`. The block's
    /// `out` is not written until all columns are spelled, so it holds the text meanwhile.
    fn add_column(
        &mut self,
        reader: &mut dyn Reader,
        input: &mut &[u8],
        class: usize,
        out: &mut [u8],
    ) -> Result<(), Defect> {
        let cpu = reader.cpu();
        let block_len = out.len();
        let most_text = block_len - self.spelled_len + self.lists.choices.len();
        let text_len = take_count(input, "the size of a column's text", most_text)?;
        let mut long_text = Vec::new();
        let text = match out.get_mut(..text_len) {
            Some(room) => room,
            None => scratch(&mut long_text, text_len),
        };
        reader.list(input, text)?;
        let has_lengths = !self.lists.lengths.is_empty();
        self.has_line_ends |= self.reports.is_some() && has_lengths && text.contains(&LINE_END);

        let first = self.cells.len();
        self.spell(cpu, text, block_len).ok_or(Defect::Cells)?;
        let changed = first..self.cells.len();
        let Lists { choices, forms, .. } = &self.lists;
        self.bands.add_column(cpu, class, choices, forms, changed);
        Ok(())
    }

    /// Adds the cells of the current column. `None` if its lists do not fit together,
    /// or if all that is spelled would pass `most` bytes.
    fn spell(&mut self, cpu: Cpu, text: &[u8], most: usize) -> Option<()> {
        let is_marked = self.lists.lengths.is_empty();
        if is_marked {
            self.lists.measure_marked_texts(cpu, text);
        }
        let Lists {
            changed: choices,
            forms,
            numbers,
            lengths,
            ..
        } = &self.lists;
        let spelled = &mut self.spelled[..];
        let mut constants: Constants = [Cell::default(); _];
        let end = spell_constants(forms, &mut constants, spelled, self.spelled_len, most)?;
        if !self.lists.has_valid_choices() {
            return None;
        }

        if forms.iter().all(|form| form.middle == Middle::Nothing) {
            let constant = |&choice: &u8| constants[usize::from(choice)];
            self.cells.extend(choices.iter().map(constant));
            self.spelled_len = end;
            return (numbers.is_empty() && lengths.is_empty() && text.is_empty()).then_some(());
        }
        let first = self.cells.len();
        self.cells.resize(first + choices.len(), Cell::default());
        let column = Column {
            choices,
            forms,
            constants: &constants,
            numbers,
            lengths,
            text,
            mark_len: usize::from(is_marked),
        };
        self.spelled_len = column.spell(cpu, &mut self.cells[first..], spelled, end, most)?;
        Some(())
    }

    /// Reports on the column that was added last, if that is wanted.
    fn report(&mut self, class: usize, index: usize, compressed_size: usize) {
        if let Some(mut reports) = self.reports.take() {
            reports.extend(self.columns().report_last(class, index, compressed_size));
            self.reports = Some(reports);
        }
    }

    fn columns(&self) -> Columns<'_> {
        Columns {
            bands: &self.bands,
            cells: &self.cells,
            spelled: &self.spelled,
        }
    }
}

impl Lists {
    /// Reads all of a column but its text.
    fn read(
        &mut self,
        reader: &mut dyn Reader,
        input: &mut &[u8],
        most_cells: usize,
    ) -> Result<(), Defect> {
        let cells = take_count(input, "the number of cells", most_cells)?;
        self.choices.resize(cells, SAME);
        reader.list(input, &mut self.choices)?;
        let bitmap = scratch(&mut self.bytes, fork::bitmap_room(cells));
        let changed = scratch(&mut self.changed, fork::others_room(cells));
        let count = fork::split(reader.cpu(), &self.choices, SAME, bitmap, changed);
        self.changed.truncate(count);

        self.forms = form_list::read(reader, input, cells)?;

        Values::read(reader, input, cells, &mut self.bytes)?.widen(&mut self.numbers);
        Values::read(reader, input, cells, &mut self.bytes)?.widen(&mut self.lengths);
        Ok(())
    }

    /// Fills in the lengths, for a `text` in which a line end follows each cell's part.
    fn measure_marked_texts(&mut self, cpu: Cpu, text: &[u8]) {
        let cells = self.changed.len();
        let lengths = &mut self.lengths;
        let mut start = 0;
        for_each_match(cpu, text, LINE_END, |end| {
            // One text more than there are cells is enough to make it an error.
            if lengths.len() <= cells {
                lengths.push((end - start) as u64);
            }
            start = end + 1;
        });
    }

    /// Whether each choice names a form that exists, and the first repeats no cell above.
    fn has_valid_choices(&self) -> bool {
        let highest = self.changed.iter().copied().fold(0, u8::max);
        usize::from(highest) <= self.forms.len()
            && self.choices.first().is_some_and(|&first| first != SAME)
    }
}
