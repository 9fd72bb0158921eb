//! Decides from a sample of a column what to try on each of its cells.

use crate::model::sample::places;
use crate::model::spelling::cell::Cell;
use crate::model::spelling::form::AFFIX_ROOM;
use crate::model::spelling::number::{Habit, read_number, read_picture};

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
        let affixes = Variety::of(
            numbers
                .iter()
                .map(|(cell, number)| {
                    // Exponents vary, but only among a few.
                    let after = &text[number.middle.range().end..cell.range().end];
                    fingerprint(&text[cell.start as usize..number.middle.start as usize])
                        ^ fingerprint(&after[..after.len().min(1)]).rotate_left(1)
                })
                .collect(),
        );
        let pictures = (!is_few && affixes.distinct > 2)
            .then(|| Pictures::for_cells(text, &changed, affixes.distinct / 2))
            .flatten();
        let has_steady_affixes = affixes.distinct <= 2 + numbers.len() / 8;
        let is_numeric = !is_few
            && pictures.is_none()
            && 3 * numbers.len() > changed.len()
            && has_steady_affixes;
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
            pictures,
            constants: is_numeric
                || pictures.is_some()
                || 5 * distinct <= 4 * count && (is_few || same < 0.5),
            numbers: is_numeric.then(habit),
        }
    }
}

impl Pictures {
    /// `None` unless most of `cells` have a picture, and there are at most `most` different ones.
    fn for_cells(text: &[u8], cells: &[Cell], most: usize) -> Option<Self> {
        let last_digits = |cell: &Cell| {
            text[cell.range()]
                .iter()
                .rev()
                .take(AFFIX_ROOM)
                .filter(|byte| byte.is_ascii_digit())
        };
        let shared = |pair: &[Cell]| {
            last_digits(&pair[0])
                .zip(last_digits(&pair[1]))
                .take_while(|(a, b)| a == b)
                .count()
        };
        let mut counts: Vec<usize> = cells.windows(2).map(shared).collect();
        counts.sort_unstable();
        // A header or a gap among the sample must not decide.
        let kept = *counts.get(counts.len() / 16)?;
        let pictures: Vec<u32> = cells
            .iter()
            .filter_map(|&cell| Some(fingerprint(read_picture(text, cell, kept)?.fixed.bytes())))
            .collect();
        let is_steady = 3 * pictures.len() > 2 * cells.len()
            && Variety::of(pictures).distinct <= most.min(2 + cells.len() / 12);
        is_steady.then_some(Self { kept })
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
