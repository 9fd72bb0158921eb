//! Finds where the content of a chunk changes, as between the files of a tar or the columns of a data frame.
//!
//! It knows no kind of data. It compares how often each byte occurs in two *sections*, and
//! where they differ it looks for the byte before which one fits better and after which the other does.
//!
//! Why it is fast: it samples a few sections, and takes longer steps the longer nothing has changed.

use std::ops::Range;

use super::tuning::Choosing;
use crate::huffman::frequency::SYMBOLS;
use crate::model::sample::places;
use crate::simd::{Cpu, dispatch};

/// The unit that is compared. No part is much shorter.
const SECTION: usize = 12 << 10;

/// A shorter blank, such as the margin of a scan, belongs to what is around it.
const SHORTEST_BLANK: usize = 64 << 10;

/// Bytes are counted apart by their position modulo this, so that numbers of another alignment differ.
const COLUMNS: usize = 4;

/// A section's sample is two halves of this many rows.
const ROWS: usize = 16;
const ROW: usize = 32;

/// A byte that equals the one this far before it costs little in any model, and is not counted.
/// So the zeros of small numbers do not hide a change, and patches of one value make none.
const LAG: usize = 24;

/// With fewer bytes to count in a half, a section is blank.
const FEWEST_COUNTED: f32 = 12.0;

/// The bytes, and then each high nibble in each column.
const FEATURES: usize = SYMBOLS + 16 * COLUMNS;

/// The parts of `chunk`.
pub fn cut(cpu: Cpu, chunk: &[u8], level: Choosing) -> Vec<Range<usize>> {
    let cutter = Cutter { cpu, chunk, level };
    let mut parts = Vec::new();
    let mut start = 0;
    while let Some(border) = cutter.next_border(start) {
        parts.push(start..border);
        start = border;
    }
    parts.push(start..chunk.len());
    parts
}

struct Cutter<'a> {
    cpu: Cpu,
    chunk: &'a [u8],
    level: Choosing,
}

impl Cutter<'_> {
    fn next_border(&self, start: usize) -> Option<usize> {
        let last = start + SECTION + self.chunk.len().checked_sub(start + 2 * SECTION)?;
        let mut here = self.section(start);
        let mut looked = start;
        while looked + SECTION / 2 < last {
            looked = last.min(looked + (looked - start).clamp(SECTION, self.level.longest_step));
            let mut there = self.section(looked);
            if there.is_blank && !here.is_blank && !self.starts_long_blank(looked, last) {
                continue;
            }
            // A section that a border runs through differs less from both sides.
            let is_suspect =
                |a: &Section, b: &Section| self.distance(a, b) > self.level.contrast / 2.0;
            while is_suspect(&here, &there) && there.start - here.start >= 3 * SECTION {
                let middle = self.section(here.start.midpoint(there.start));
                let is_past = if middle.is_blank && !here.is_blank {
                    there.is_blank
                } else {
                    is_suspect(&here, &middle)
                };
                if is_past {
                    there = middle
                } else if middle.is_blank == here.is_blank {
                    here = middle
                } else {
                    break;
                }
            }
            if is_suspect(&here, &there) {
                let border = refine(self.chunk, &here, &there);
                let has_room = (start + SECTION / 2..=last + SECTION / 2).contains(&border);
                // A gradual change, as in an image, does not show across one place.
                let side = |start: usize, far: &Section| {
                    let near =
                        Some(self.section(start)).filter(|near| near.is_blank == far.is_blank);
                    near.unwrap_or_else(|| far.clone())
                };
                let before = || side(border.saturating_sub(SECTION).max(start), &here);
                let after = || side(border.min(last), &there);
                if has_room && self.distance(&before(), &after()) > self.level.contrast {
                    return Some(border);
                }
            }
            looked = there.start;
            here = there;
        }
        None
    }

    fn starts_long_blank(&self, start: usize, last: usize) -> bool {
        let is_blank = |at: usize| at <= last && self.section(at).is_blank;
        is_blank(start + SHORTEST_BLANK) && is_blank(start + SHORTEST_BLANK / 2)
    }

    fn section(&self, start: usize) -> Section {
        dispatch!(self.cpu, Section::at(self.chunk, start))
    }

    /// Less what chance alone would give.
    fn distance(&self, a: &Section, b: &Section) -> f32 {
        if a.is_blank || b.is_blank {
            return f32::from(a.is_blank != b.is_blank);
        }
        let across =
            |half: usize| dispatch!(self.cpu, chi_squared(&a.halves[half], &b.halves[half]));
        (across(0) + across(1) - a.noise - b.noise) / 2.0
    }
}

#[derive(Clone)]
struct Section {
    start: usize,
    halves: [Half; 2],
    /// The distance between its own halves.
    noise: f32,
    is_blank: bool,
}

/// How often each feature occurs in some rows.
#[derive(Clone)]
struct Half {
    counts: [f32; FEATURES],
    counted: f32,
}

impl Section {
    #[inline(always)]
    fn at(chunk: &[u8], start: usize) -> Self {
        let first = (start + LAG).next_multiple_of(COLUMNS);
        let mut tables = [[[0_u16; SYMBOLS]; COLUMNS]; 2];
        for (index, place) in places(2 * ROWS, (SECTION - LAG - COLUMNS) / ROW).enumerate() {
            let bytes = &chunk[first + place * ROW - LAG..][..LAG + ROW];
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
    #[inline(always)]
    fn of(columns: &[[u16; SYMBOLS]; COLUMNS]) -> Self {
        let mut counts = [0.0; FEATURES];
        let mut counted = 0;
        for byte in 0..SYMBOLS {
            let count = columns[0][byte] + columns[1][byte] + columns[2][byte] + columns[3][byte];
            counts[byte] = f32::from(count);
            counted += count;
        }
        let nibbles = columns.as_flattened().as_chunks::<16>().0;
        for (count, nibble) in counts[SYMBOLS..].iter_mut().zip(nibbles) {
            *count = f32::from(nibble.iter().sum::<u16>());
        }
        let counted = counted.into();
        Self { counts, counted }
    }
}

/// From 0 for equal counts to 1 for disjoint ones.
#[inline(always)]
fn chi_squared(a: &Half, b: &Half) -> f32 {
    /// Sums are kept in this many parts, which lets the compiler use vectors.
    const LANES: usize = 16;
    let mut sums = [0.0; LANES];
    let scales = [1.0 / a.counted.max(1.0), 1.0 / b.counted.max(1.0)];
    let [a, b] = [a, b].map(|half| half.counts.as_chunks::<LANES>().0);
    for (a, b) in a.iter().zip(b) {
        for lane in 0..LANES {
            let a = a[lane] * scales[0];
            let b = b[lane] * scales[1];
            sums[lane] += (a - b) * (a - b) / (a + b + 1e-6);
        }
    }
    // Each side counts each byte twice.
    sums.iter().sum::<f32>() / 4.0
}

/// The byte at which the data stops being like `before` and starts to be like `after`.
#[inline(never)]
fn refine(chunk: &[u8], before: &Section, after: &Section) -> usize {
    /// The first search looks at one row in each stretch of this length, and the second at each byte.
    const STRETCH: usize = 8 * ROW;
    const NEARBY: usize = 3 * STRETCH;
    let lean = |count: &dyn Fn(&Half) -> f32| {
        let [old, new] =
            [before, after].map(|section| section.halves.iter().map(count).sum::<f32>());
        (64.0 * (new - old) / (new + old + 2.0)) as i32
    };
    let leaning: [i32; FEATURES] =
        std::array::from_fn(|feature| lean(&|half| half.counts[feature]));
    let uncounted = 2 * lean(&|half| (ROWS * ROW) as f32 - half.counted);
    let leaning_at = |position: usize| {
        let byte = usize::from(chunk[position]);
        let counted = leaning[byte] + leaning[SYMBOLS + 16 * (position % COLUMNS) + byte / 16];
        let is_counted = chunk[position] != chunk[position.saturating_sub(LAG)];
        if is_counted { counted } else { uncounted }
    };
    // The sum of the leanings falls up to the border, and rises after it.
    let lowest = |range: Range<usize>, step: usize, len: usize| {
        let mut sum = 0;
        let mut lowest = (0, range.start);
        for start in range.step_by(step) {
            sum += (start..start + len).map(leaning_at).sum::<i32>();
            lowest = lowest.min((sum, start + len));
        }
        lowest.1
    };
    let rough = lowest(before.start..after.start + SECTION - ROW, STRETCH, ROW);
    let nearby = rough.saturating_sub(NEARBY)..chunk.len().min(rough + NEARBY);
    lowest(nearby, 1, 1)
}
