//! Decides from a sample of a table's column what to try on each of its cells.
//!
//! A cell can repeat the one above, be a constant, hold a number, or fit a *picture* such as
//! `####-##-##`, whose digits make one number. Each try takes time, and a cell that fails all is
//! text.

use crate::model::sample::places;
use crate::model::spelling::cell::Cell;
use crate::model::spelling::form::{AFFIX_ROOM, Spelling};
use crate::model::spelling::number::{Habit, read_number, read_picture};
use crate::simd::{Need, prefetch};

/// The cells that are looked at. Raising it takes time for each column, and judges more surely.
const SAMPLE: usize = 96;

/// Cells repeat the one above if they equal it this much more often than by chance. What is equal
/// only by chance is cheaper as what it is. Raising it has fewer columns compare their cells.
const BEYOND_CHANCE: f32 = 0.15;

/// Above this share of equal cells, they do so whatever the chance. Raising it has the same effect.
const NEARLY_ALL: f32 = 0.9;

/// A sample with no more different cells makes them constants, even if they are numbers.
/// Raising it gives more columns a form for each value.
const FEW_DISTINCT: usize = 24;

/// What to try on each cell.
#[derive(Clone, Copy, Default)]
pub struct Strategy {
    pub repeats_above: bool,
    pub constants: bool,
    pub numbers: Option<Habit>,
    pub pictures: Option<Pictures>,
}

/// The digits of a cell make one number, as those of a date do.
#[derive(Clone, Copy)]
pub struct Pictures {
    /// The digits at the end that never change, such as a time zone.
    pub kept: usize,
}

impl Strategy {
    pub fn for_cells(text: &[u8], cells: &[Cell]) -> Self {
        let sample = CellSample::of(text, cells);
        let numbers = SampledNumbers::in_cells(text, &sample.changed);
        let has_few_values = sample.has_few_values();
        // In a date, the bytes before the last number vary as much as that number does.
        let pictures = if !has_few_values && numbers.affixes > 2 {
            Pictures::for_cells(text, &sample.changed, numbers.affixes / 2)
        } else {
            None
        };
        let is_numeric =
            !has_few_values && pictures.is_none() && numbers.are_usual_among(sample.changed.len());
        Self {
            repeats_above: sample.repeats_above(),
            pictures,
            // Among numbers, the other cells are mostly a few words such as `NA`.
            constants: is_numeric || pictures.is_some() || sample.has_recurring_values(),
            numbers: is_numeric.then(|| numbers.habit()),
        }
    }
}

/// Some cells from all over a column, each compared with the one above.
struct CellSample {
    count: usize,
    /// Those that differ from the one above.
    changed: Vec<Cell>,
    variety: Variety,
}

impl CellSample {
    fn of(text: &[u8], cells: &[Cell]) -> Self {
        let bytes = |cell: Cell| &text[cell.range()];
        let count = SAMPLE.min(cells.len() - 1);
        let mut changed = Vec::with_capacity(count);
        let mut fingerprints = Vec::with_capacity(count);
        // All are fetched first, in a loop without branches, so that none waits for another.
        let fetch = |place: usize| {
            prefetch(bytes(cells[place]).as_ptr(), Need::Soon);
            prefetch(bytes(cells[place + 1]).as_ptr(), Need::Soon);
            [cells[place], cells[place + 1]]
        };
        for [above, cell] in Vec::from_iter(places(count, cells.len() - 1).map(fetch)) {
            fingerprints.push(fingerprint(bytes(cell)));
            if bytes(cell) != bytes(above) {
                changed.push(cell);
            }
        }
        Self {
            count,
            changed,
            variety: Variety::of(fingerprints),
        }
    }

    /// The share of the cells that equal the one above.
    fn same_share(&self) -> f32 {
        (self.count - self.changed.len()) as f32 / self.count.max(1) as f32
    }

    fn repeats_above(&self) -> bool {
        let same = self.same_share();
        same > self.variety.chance_of_equal + BEYOND_CHANCE || same > NEARLY_ALL
    }

    fn has_few_values(&self) -> bool {
        let distinct = self.variety.distinct;
        3 * distinct <= self.count && distinct <= FEW_DISTINCT
    }

    /// Whether values come back, and not just because they come in runs.
    fn has_recurring_values(&self) -> bool {
        let has_repeats = 5 * self.variety.distinct <= 4 * self.count;
        has_repeats && (self.has_few_values() || self.same_share() < 0.5)
    }
}

/// The numbers in some cells.
struct SampledNumbers {
    spellings: Vec<Spelling>,
    /// How many different texts stand around them.
    affixes: usize,
}

impl SampledNumbers {
    fn in_cells(text: &[u8], cells: &[Cell]) -> Self {
        let mut spellings = Vec::new();
        let mut affixes = Vec::new();
        for &cell in cells {
            if let Some(number) = read_number(text, cell, Habit::default()) {
                let outer = cell.range();
                let inner = number.middle.range();
                let before = fingerprint(&text[outer.start..inner.start]);
                // Only one byte after it counts, because exponents vary, if only among a few.
                let after = fingerprint(&text[inner.end..outer.end.min(inner.end + 1)]);
                affixes.push(before ^ after.rotate_left(1));
                spellings.push(number.spelling);
            }
        }
        Self {
            spellings,
            affixes: Variety::of(affixes).distinct,
        }
    }

    /// Whether over a third of so many `cells` have a number, and few forms would spell them all.
    fn are_usual_among(&self, cells: usize) -> bool {
        let count = self.spellings.len();
        3 * count > cells && self.affixes <= 2 + count / 8
    }

    fn habit(&self) -> Habit {
        let spellings = || self.spellings.iter();
        Habit {
            width: percentile(spellings().map(|spelling| spelling.width), 95),
            decimals: percentile(spellings().map(|spelling| spelling.decimals), 75),
        }
    }
}

impl Pictures {
    /// `None` unless most of `cells` have a picture, and there are at most `most` different ones.
    fn for_cells(text: &[u8], cells: &[Cell], most: usize) -> Option<Self> {
        let last_bytes = |cell: Cell| text[cell.range()].iter().rev().take(AFFIX_ROOM);
        let last_digits = |cell: Cell| last_bytes(cell).filter(|byte| byte.is_ascii_digit());
        let shared_digits = |pair: &[Cell]| {
            let digits = last_digits(pair[0]).zip(last_digits(pair[1]));
            digits.take_while(|(a, b)| a == b).count()
        };
        // A header or a gap among the sample must not decide.
        let kept = percentile(cells.windows(2).map(shared_digits), 6);
        let picture = |&cell| Some(fingerprint(read_picture(text, cell, kept)?.fixed.bytes()));
        let pictures = Vec::from_iter(cells.iter().filter_map(picture));
        let are_usual = 3 * pictures.len() > 2 * cells.len();
        let most = most.min(2 + cells.len() / 12);
        let is_steady = are_usual && Variety::of(pictures).distinct <= most;
        is_steady.then_some(Self { kept })
    }
}

fn percentile<T: Ord + Copy + Default>(values: impl Iterator<Item = T>, percent: usize) -> T {
    let mut values = Vec::from_iter(values);
    values.sort_unstable();
    let index = values.len() * percent / 100;
    values.get(index).copied().unwrap_or_default()
}

/// Tells cells apart well enough for a sample.
fn fingerprint(bytes: &[u8]) -> u32 {
    let start = bytes.iter().take(AFFIX_ROOM);
    start.fold(bytes.len() as u32, |hash, &byte| {
        hash.wrapping_mul(131) ^ u32::from(byte)
    })
}

/// How much some values differ.
struct Variety {
    distinct: usize,
    /// For two that are picked at random.
    chance_of_equal: f32,
}

impl Variety {
    fn of(mut fingerprints: Vec<u32>) -> Self {
        fingerprints.sort_unstable();
        let mut distinct = 0;
        let mut pairs = 0;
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
