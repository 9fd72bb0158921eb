//! Turns the cells of one column into choices, forms, numbers and text.
//!
//! A sample decides what to try on each cell. Whatever fails falls back on text,
//! so an odd cell costs only itself.

use super::digits::{self, MOST_DIGITS, POWERS};
use super::form::{AFFIX_ROOM, Affix, Form, Middle, Spelling};
use super::{Cell, LINE_END, SAME};
use crate::model::MIXER;
use crate::model::sample::places;
use crate::simd::{Cpu, dispatch};

const SAMPLE: usize = 96;

/// Choices are bytes, and one of them is [`SAME`].
const MOST_FORMS: usize = u8::MAX as usize;

/// Constants and numbers leave this many forms, which is enough for text with any quotes and ends.
const FORMS_FOR_TEXT: usize = 32;

/// What a column is made of.
#[derive(Default)]
pub struct Parts {
    pub choices: Vec<u8>,
    pub forms: Vec<Form>,
    pub numbers: Vec<u64>,
    /// The middles of the cells that are text.
    pub texts: Vec<Cell>,
}

/// What to try on each cell.
#[derive(Clone, Copy, Default)]
struct Strategy {
    repeats_above: bool,
    constants: bool,
    numbers: Option<Habit>,
}

/// How most numbers of a column are written.
#[derive(Clone, Copy, Default)]
struct Habit {
    /// The width that leading zeros make up.
    width: u8,
    decimals: u8,
}

impl Parts {
    pub fn fill(&mut self, cpu: Cpu, text: &[u8], cells: &[Cell]) {
        self.forms.clear();
        self.numbers.clear();
        self.texts.clear();
        self.choices.resize(cells.len(), SAME);
        let strategy = Strategy::for_cells(text, cells);
        dispatch!(cpu, self.choose_all(strategy, text, cells));
    }

    #[inline(always)]
    fn choose_all(&mut self, strategy: Strategy, text: &[u8], cells: &[Cell]) {
        let mut forms = Forms {
            list: &mut self.forms,
            slots: [SAME; _],
        };
        let (mut above, mut recent) = (Cell::default(), Recent::default());
        for (&cell, choice) in cells.iter().zip(&mut self.choices) {
            if strategy.repeats_above && is_same(text, cell, std::mem::replace(&mut above, cell)) {
                *choice = SAME;
                continue;
            }
            if let Some(habit) = strategy.numbers
                && let Some(number) = read_number(text, cell, habit)
                && let Some(found) = recent.choice(
                    &mut forms,
                    text,
                    cell,
                    number.middle,
                    Middle::Number(number.spelling),
                )
            {
                self.numbers.push(number.value);
                *choice = found;
            } else if strategy.constants
                && let Some(before) = Affix::new(&text[cell.start as usize..], cell.len as usize)
                && let Some(found) = forms.choice(&before, Middle::Nothing, &Affix::default())
            {
                *choice = found;
            } else {
                let middle = text_middle(text, cell);
                self.texts.push(middle);
                *choice = recent
                    .choice(&mut forms, text, cell, middle, Middle::Text)
                    .expect("forms are kept free for text");
            }
        }
    }
}

#[inline(always)]
fn is_same(text: &[u8], a: Cell, b: Cell) -> bool {
    let start = |cell: Cell| {
        text[cell.start as usize..]
            .first_chunk()
            .map(|&bytes| u128::from_le_bytes(bytes))
    };
    match start(a).zip(start(b)) {
        Some((first, second)) if a.len <= u128::BITS / 8 => {
            (a.len == b.len) & ((first ^ second).trailing_zeros() / 8 >= a.len)
        }
        _ => text[a.range()] == text[b.range()],
    }
}

/// The last form that had a middle, which most often fits the next cell too.
#[derive(Default)]
struct Recent {
    /// The first eight bytes of both affixes, their lengths, and what is between them.
    key: ([u64; 2], [usize; 2], Middle),
    choice: u8,
}

impl Recent {
    #[inline(always)]
    fn choice(
        &mut self,
        forms: &mut Forms,
        text: &[u8],
        cell: Cell,
        inner: Cell,
        middle: Middle,
    ) -> Option<u8> {
        let (outer, inner) = (cell.range(), inner.range());
        let (starts, lens) = (
            [outer.start, inner.end],
            [inner.start - outer.start, outer.end - inner.end],
        );
        let word = |side: usize| {
            let bytes = text[starts[side]..]
                .first_chunk()
                .filter(|_| lens[side] <= 8)?;
            Some(u64::from_le_bytes(*bytes) & !u64::MAX.unbounded_shl(8 * lens[side] as u32))
        };
        let key = word(0)
            .zip(word(1))
            .map(|(before, after)| ([before, after], lens, middle));
        if key == Some(self.key) {
            return Some(self.choice);
        }
        let (before, after) = (
            Affix::new(&text[starts[0]..], lens[0])?,
            Affix::new(&text[starts[1]..], lens[1])?,
        );
        let choice = forms.choice(&before, middle, &after)?;
        *self = key.map_or(Self::default(), |key| Self { key, choice });
        Some(choice)
    }
}

/// The forms so far, with a hash table of their choices.
struct Forms<'a> {
    list: &'a mut Vec<Form>,
    slots: [u8; 1024],
}

impl Forms<'_> {
    /// Adds the form if it is new. `None` if there is no room for it.
    #[inline(always)]
    fn choice(&mut self, before: &Affix, middle: Middle, after: &Affix) -> Option<u8> {
        let words = before
            .0
            .as_chunks()
            .0
            .iter()
            .map(|&word| u64::from_le_bytes(word));
        let hash = words
            .fold(0, |hash: u64, word| hash.rotate_left(23) ^ word)
            .wrapping_mul(MIXER);
        let mut slot = (hash >> (u64::BITS - self.slots.len().ilog2())) as usize;
        while let choice @ 1.. = self.slots[slot] {
            let form = &self.list[usize::from(choice) - 1];
            if form.before == *before
                && form.middle == middle
                && (middle == Middle::Nothing || form.after == *after)
            {
                return Some(choice);
            }
            slot = (slot + 1) % self.slots.len();
        }
        let kept_free = if middle == Middle::Text {
            0
        } else {
            FORMS_FOR_TEXT
        };
        (self.list.len() + kept_free < MOST_FORMS).then(|| {
            self.list.push(Form {
                before: *before,
                middle,
                after: *after,
            });
            self.slots[slot] = self.list.len() as u8;
            self.slots[slot]
        })
    }
}

/// A cell without its separator, carriage return and quotes. That leaves few different affixes:
/// a class has three separators at most.
#[inline(always)]
fn text_middle(text: &[u8], cell: Cell) -> Cell {
    let (range, bytes) = (cell.range(), &text[cell.range()]);
    let (before, after) = match bytes {
        [b'"', .., b'"', b'\r', LINE_END] => (1, 3),
        [.., b'\r', LINE_END] => (0, 2),
        [b'"', .., b'"', _] => (1, 2),
        _ => (0, 1),
    };
    Cell::new(range.start + before, range.end - after)
}

struct Number {
    value: u64,
    middle: Cell,
    spelling: Spelling,
}

/// The last number in a cell.
#[inline(always)]
fn read_number(text: &[u8], cell: Cell, habit: Habit) -> Option<Number> {
    let (start, bytes) = (cell.start as usize, &text[cell.range()]);
    let end = start + bytes.len()
        - bytes
            .iter()
            .rev()
            .take(AFFIX_ROOM)
            .position(u8::is_ascii_digit)?;
    let (mut whole, mut fraction, mut point) = (
        digits::read_back(text, start, end),
        digits::Run::default(),
        0,
    );
    let mut first = end - whole.len;
    if first > start + 1 && matches!(text[first - 1], b'.' | b',') {
        let before_point = digits::read_back(text, start, first - 1);
        let earlier = first - 1 - before_point.len;
        // After a letter, the point belongs to a name.
        if before_point.len > 0
            && !text[start..earlier]
                .last()
                .is_some_and(u8::is_ascii_alphabetic)
        {
            (fraction, whole, point, first) = (whole, before_point, text[first - 1], earlier);
        }
    }
    let spare_digits = MOST_DIGITS.checked_sub(whole.len + fraction.len)?;
    let dropped = Some(usize::from(habit.decimals).saturating_sub(fraction.len))
        .filter(|&zeros| zeros <= spare_digits)
        .unwrap_or(0);
    let width = match whole.len as u8 {
        len if text[first] == b'0' => len,
        len if len >= habit.width => habit.width,
        _ => 1,
    };
    Some(Number {
        value: (whole.value * POWERS[fraction.len] + fraction.value) * POWERS[dropped],
        middle: Cell::new(first, end),
        spelling: Spelling {
            width: width.max(1),
            decimals: fraction.len as u8,
            dropped: dropped as u8,
            point,
        },
    })
}

impl Strategy {
    fn for_cells(text: &[u8], cells: &[Cell]) -> Self {
        let bytes = |cell: Cell| &text[cell.range()];
        let count = SAMPLE.min(cells.len() - 1);
        let (mut changed, mut all) = (Vec::with_capacity(count), Vec::with_capacity(count));
        for place in places(count, cells.len() - 1) {
            all.push(fingerprint(bytes(cells[place + 1])));
            if bytes(cells[place + 1]) != bytes(cells[place]) {
                changed.push(cells[place + 1]);
            }
        }
        let Variety {
            distinct,
            chance_of_equal,
        } = Variety::of(all);
        let same = (count - changed.len()) as f32 / count.max(1) as f32;
        // What is equal only by chance is cheaper as what it is.
        let repeats_above = same > chance_of_equal + 0.15 || same > 0.9;
        let is_few = 3 * distinct <= count && distinct <= 24;

        let numbers: Vec<_> = changed
            .iter()
            .filter_map(|&cell| Some((cell, read_number(text, cell, Habit::default())?)))
            .collect();
        let affixes = numbers.iter().map(|(cell, number)| {
            fingerprint(&text[cell.start as usize..number.middle.start as usize])
                ^ fingerprint(&text[number.middle.range().end..cell.range().end]).rotate_left(1)
        });
        let has_steady_affixes = Variety::of(affixes.collect()).distinct <= 2 + numbers.len() / 8;
        let is_numeric = !is_few && 3 * numbers.len() > changed.len() && has_steady_affixes;
        let habit = || {
            let mut decimals: Vec<u8> = numbers
                .iter()
                .map(|(_, number)| number.spelling.decimals)
                .collect();
            decimals.sort_unstable();
            let mut widths: Vec<u8> = numbers
                .iter()
                .map(|(_, number)| number.spelling.width)
                .collect();
            widths.sort_unstable();
            Habit {
                width: widths[widths.len() * 19 / 20],
                decimals: decimals[decimals.len() * 3 / 4],
            }
        };
        Self {
            repeats_above,
            constants: is_numeric || 5 * distinct <= 4 * count && (is_few || same < 0.5),
            numbers: is_numeric.then(habit),
        }
    }
}

/// Tells cells apart well enough for a sample.
fn fingerprint(bytes: &[u8]) -> u32 {
    let ends = bytes.iter().take(AFFIX_ROOM);
    ends.fold(bytes.len() as u32, |hash, &byte| {
        hash.wrapping_mul(131) ^ u32::from(byte)
    })
}

struct Variety {
    distinct: usize,
    /// For two that are picked at random.
    chance_of_equal: f32,
}

impl Variety {
    fn of(mut fingerprints: Vec<u32>) -> Self {
        fingerprints.sort_unstable();
        let (mut distinct, mut pairs) = (0, 0);
        for equals in fingerprints.chunk_by(|a, b| a == b) {
            distinct += 1;
            pairs += equals.len().pow(2);
        }
        Self {
            distinct,
            chance_of_equal: pairs as f32 / fingerprints.len().max(1).pow(2) as f32,
        }
    }
}
