//! Measures how much two stretches of bytes, or *windows*, differ.
//!
//! A sample of each window is counted by *features*: the value of a byte, and its high nibble
//! together with its alignment. The sample has two halves, whose difference shows how much is chance.

use crate::huffman::frequency::SYMBOLS;
use crate::model::sample::places;
use crate::simd::{Cpu, dispatch};

/// The bytes in a window.
pub const WINDOW: usize = 12 << 10;

/// Each half of a sample is this many rows of [`ROW`] bytes, which makes 1 KiB in all.
///
/// So little cannot tell nearly random neighbours apart, such as float32 weights and a compressed
/// file, which then stay in one part. A test keen enough for that makes compressing numbers a fifth slower.
pub const ROWS: usize = 16;
pub const ROW: usize = 32;

/// High nibbles are counted apart by their position modulo this, so that numbers of another alignment differ.
const COLUMNS: usize = 4;

/// The values of a nibble.
const NIBBLES: usize = 16;

/// The bytes, and then each high nibble in each column.
pub const FEATURES: usize = SYMBOLS + NIBBLES * COLUMNS;

/// A byte that equals the one this far before it costs little in any model, and is not counted.
/// Otherwise the zeros in small numbers would hide the border between two columns of a data frame,
/// and each patch of missing values in a grid would make a border.
pub const LAG: usize = 24;

/// With fewer bytes to count in a half, a window is blank.
const FEWEST_COUNTED: f32 = 12.0;

/// The feature for the high nibble of a `byte` at `position`.
pub fn nibble_feature(position: usize, byte: usize) -> usize {
    SYMBOLS + NIBBLES * (position % COLUMNS) + byte / NIBBLES
}

#[derive(Clone)]
pub struct Window {
    pub start: usize,
    pub halves: [Half; 2],
    /// The distance between its own halves.
    noise: f32,
    /// Whether it has hardly a byte that counts.
    pub is_blank: bool,
}

/// How often each feature occurs in some rows.
#[derive(Clone)]
pub struct Half {
    pub counts: [f32; FEATURES],
    /// How many bytes were counted.
    pub counted: f32,
}

impl Window {
    pub fn at(cpu: Cpu, list: &[u8], start: usize) -> Self {
        dispatch!(cpu, Self::count(list, start))
    }

    /// About 0 for windows that are alike and 1 for those with nothing in common, less what chance alone would give.
    pub fn distance(&self, cpu: Cpu, other: &Self) -> f32 {
        if self.is_blank || other.is_blank {
            return f32::from(self.is_blank != other.is_blank);
        }
        let across =
            |half: usize| dispatch!(cpu, chi_squared(&self.halves[half], &other.halves[half]));
        (across(0) + across(1) - self.noise - other.noise) / 2.0
    }

    #[inline(always)]
    fn count(list: &[u8], start: usize) -> Self {
        let first = (start + LAG).next_multiple_of(COLUMNS);
        let mut tables = [[[0_u16; SYMBOLS]; COLUMNS]; 2];
        for (index, place) in places(2 * ROWS, (WINDOW - LAG - COLUMNS) / ROW).enumerate() {
            let bytes = &list[first + place * ROW - LAG..][..LAG + ROW];
            for column in 0..ROW {
                let byte = bytes[LAG + column];
                tables[index % 2][column % COLUMNS][usize::from(byte)] +=
                    u16::from(byte != bytes[column]);
            }
        }
        let halves = [Half::of(&tables[0]), Half::of(&tables[1])];
        let is_blank = halves[0].counted.min(halves[1].counted) < FEWEST_COUNTED;
        Self {
            start,
            noise: chi_squared(&halves[0], &halves[1]),
            halves,
            is_blank,
        }
    }
}

impl Half {
    /// From the counts of the bytes in each column.
    #[inline(always)]
    fn of(columns: &[[u16; SYMBOLS]; COLUMNS]) -> Self {
        let mut counts = [0.0; FEATURES];
        let mut counted = 0;
        for byte in 0..SYMBOLS {
            let count = columns[0][byte] + columns[1][byte] + columns[2][byte] + columns[3][byte];
            counts[byte] = f32::from(count);
            counted += count;
        }
        let nibbles = columns.as_flattened().as_chunks::<NIBBLES>().0;
        for (count, nibble) in counts[SYMBOLS..].iter_mut().zip(nibbles) {
            *count = f32::from(nibble.iter().sum::<u16>());
        }
        Self {
            counts,
            counted: counted.into(),
        }
    }
}

/// From 0 for equal counts to 1 for disjoint ones.
#[inline(always)]
fn chi_squared(a: &Half, b: &Half) -> f32 {
    /// Sums are kept in this many parts, which lets the compiler use vectors.
    const LANES: usize = 16;
    /// Keeps a feature that neither side has from dividing by zero.
    const TINY: f32 = 1e-6;
    let mut sums = [0.0; LANES];
    let scales = [1.0 / a.counted.max(1.0), 1.0 / b.counted.max(1.0)];
    let [a, b] = [a, b].map(|half| half.counts.as_chunks::<LANES>().0);
    for (a, b) in a.iter().zip(b) {
        for lane in 0..LANES {
            let a = a[lane] * scales[0];
            let b = b[lane] * scales[1];
            sums[lane] += (a - b) * (a - b) / (a + b + TINY);
        }
    }
    // Each of the two sides counts each byte under two features.
    sums.iter().sum::<f32>() / 4.0
}
