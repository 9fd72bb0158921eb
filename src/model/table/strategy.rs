//! Decides from a sample of a column what to try on each of its cells.

use crate::model::sample::places;
use crate::model::spelling::cell::Cell;
use crate::model::spelling::form::AFFIX_ROOM;
use crate::model::spelling::number::{Habit, read_number, read_picture};
use crate::simd::{Need, prefetch};

const SAMPLE: usize = 96;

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
        let bytes = |cell: Cell| &text[cell.range()];
        let count = SAMPLE.min(cells.len() - 1);
        let mut changed = Vec::with_capacity(count);
        let mut all = Vec::with_capacity(count);
        // Fetched in a loop without branches, they do not wait for each other.
        let fetch = |place: usize| {
            prefetch(text[cells[place].range()].as_ptr(), Need::Soon);
            prefetch(text[cells[place + 1].range()].as_ptr(), Need::Soon);
            [cells[place], cells[place + 1]]
        };
        for [above, cell] in Vec::from_iter(places(count, cells.len() - 1).map(fetch)) {
            all.push(fingerprint(bytes(cell)));
            if bytes(cell) != bytes(above) {
                changed.push(cell);
            }
        }
        let variety = Variety::of(all);
        let mut numbers = Vec::new();
        let mut affixes = Vec::new();
        let same = (count - changed.len()) as f32 / count.max(1) as f32;
        // What is equal only by chance is cheaper as what it is.
        let repeats_above = same > variety.chance_of_equal + 0.15 || same > 0.9;
        let distinct = variety.distinct;
        let is_few = 3 * distinct <= count && distinct <= 24;

        for &cell in &changed {
            if let Some(number) = read_number(text, cell, Habit::default()) {
                let outer = cell.range();
                let inner = number.middle.range();
                // Exponents vary, but only among a few.
                let after = fingerprint(&text[inner.end..outer.end.min(inner.end + 1)]);
                affixes.push(fingerprint(&text[outer.start..inner.start]) ^ after.rotate_left(1));
                numbers.push(number.spelling);
            }
        }
        let affixes = Variety::of(affixes).distinct;
        let find_pictures = || Pictures::for_cells(text, &changed, affixes / 2);
        let pictures = (!is_few && affixes > 2).then(find_pictures).flatten();
        let are_numbers = 3 * numbers.len() > changed.len() && affixes <= 2 + numbers.len() / 8;
        let is_numeric = !is_few && pictures.is_none() && are_numbers;
        let habit = || Habit {
            width: percentile(numbers.iter().map(|spelling| spelling.width), 95),
            decimals: percentile(numbers.iter().map(|spelling| spelling.decimals), 75),
        };
        let recur = 5 * distinct <= 4 * count && (is_few || same < 0.5);
        Self {
            repeats_above,
            pictures,
            constants: is_numeric || pictures.is_some() || recur,
            numbers: is_numeric.then(habit),
        }
    }
}

impl Pictures {
    /// `None` unless most of `cells` have a picture, and there are at most `most` different ones.
    fn for_cells(text: &[u8], cells: &[Cell], most: usize) -> Option<Self> {
        let last_bytes = |cell: Cell| text[cell.range()].iter().rev().take(AFFIX_ROOM);
        let last_digits = |cell: Cell| last_bytes(cell).filter(|byte| byte.is_ascii_digit());
        let shared = |pair: &[Cell]| {
            let digits = last_digits(pair[0]).zip(last_digits(pair[1]));
            digits.take_while(|(a, b)| a == b).count()
        };
        // A header or a gap among the sample must not decide.
        let kept = percentile(cells.windows(2).map(shared), 6);
        let picture = |&cell| Some(fingerprint(read_picture(text, cell, kept)?.fixed.bytes()));
        let pictures = Vec::from_iter(cells.iter().filter_map(picture));
        let is_steady = 3 * pictures.len() > 2 * cells.len()
            && Variety::of(pictures).distinct <= most.min(2 + cells.len() / 12);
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
