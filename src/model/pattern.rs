//! The quick first look for arrays: is each byte unusually close to the one a fixed
//! distance before it? In an array the high bytes are. In text none are.
//!
//! Why it is fast: it reads about 1% of the data, and compares one byte with all
//! distances at once, in loops that the compiler vectorizes.

use super::numbers::LONGEST_RECORD;
use super::sample::places;
use crate::simd::{Cpu, dispatch};

/// The shortest data that is worth a look.
pub const SHORTEST: usize = 768;

/// The distances that a glance covers.
const NEAR: usize = 32;

/// A sample is runs of bytes. A run covers all bytes of any number.
const RUN: usize = 12;
const RUNS: usize = 32;

/// The score of two equal bytes. Two random ones score 1 on average.
const EQUAL: u8 = 16;

/// The least gain in the summed score that chance does not explain.
const SIGNIFICANT: u32 = (RUN * RUNS) as u32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    /// Single numbers and short records.
    Near,
    /// Any record.
    Far,
}

/// What a section looks like.
pub enum Pattern {
    None,
    /// Nearly constant, as the edge of a scan or a silence is. That suits any layout.
    Blank,
    /// Only neighbours are alike, and not very. That is so in a grainy image, but in programs too.
    Faint,
    /// The shortest period that explains much, and the one that explains most.
    Periods {
        shortest: usize,
        best: usize,
    },
}

#[inline(always)]
fn closeness(a: u8, b: u8) -> u8 {
    // Doubling drops the top bit, which in a float is the sign.
    let difference = a.wrapping_sub(b);
    EQUAL.saturating_sub((difference.wrapping_add(difference) as i8).unsigned_abs())
}

/// How many bytes of a sample of 64-byte rows pass `test`.
#[inline(always)]
fn count_in_sample(data: &[u8], most_rows: usize, test: impl Fn(u8) -> bool) -> u32 {
    let (rows, mut count) = (data.as_chunks::<64>().0, 0);
    for place in places(most_rows.min(rows.len()), rows.len()) {
        let mut in_row = 0;
        for &byte in &rows[place] {
            in_row += u8::from(test(byte));
        }
        count += u32::from(in_row);
    }
    count
}

/// Whether a sample has bytes that no text has.
pub fn has_control_bytes(cpu: Cpu, data: &[u8]) -> bool {
    dispatch!(
        cpu,
        count_in_sample(data, 4, |byte| (byte < b' ')
            & (byte.wrapping_sub(b'\t') > b'\r' - b'\t'))
    ) > 0
}

/// Spaces or line ends tell text from a quiet signal that happens to stay among the letters.
/// Columns of digits have periods too, but as an array nothing to gain from them.
pub fn has_gaps(cpu: Cpu, data: &[u8]) -> bool {
    let gaps = dispatch!(
        cpu,
        count_in_sample(data, 16, |byte| (byte == b' ') | (byte == b'\n'))
    );
    gaps > 0 && dispatch!(cpu, count_in_sample(data, 16, |byte| byte > b'~')) <= 16 * gaps
}

/// Looks at `section`, which is at least [`SHORTEST`] long.
pub fn find(cpu: Cpu, section: &[u8], reach: Reach) -> Pattern {
    match reach {
        Reach::Far if section.len() >= 32 * LONGEST_RECORD => {
            judge(&mut dispatch!(cpu, scores::<LONGEST_RECORD>(section)))
        }
        _ => judge(&mut dispatch!(cpu, scores::<NEAR>(section))),
    }
}

/// The summed closeness at each distance, from `FARTHEST` down to 1.
#[inline(always)]
fn scores<const FARTHEST: usize>(section: &[u8]) -> [u16; FARTHEST] {
    let mut totals = [0; FARTHEST];
    for start in places(RUNS, section.len() - FARTHEST - RUN) {
        let (window, mut sums) = (&section[start..][..FARTHEST + RUN], [0_u8; FARTHEST]);
        for step in 0..RUN {
            for (sum, &earlier) in sums.iter_mut().zip(&window[step..][..FARTHEST]) {
                *sum += closeness(window[step + FARTHEST], earlier);
            }
        }
        for (total, sum) in totals.iter_mut().zip(sums) {
            *total += u16::from(sum);
        }
    }
    totals
}

fn judge(scores: &mut [u16]) -> Pattern {
    scores.reverse();
    let sum = |scores: &[u16]| scores.iter().map(|&score| u32::from(score)).sum::<u32>();
    let usual = sum(scores) / scores.len() as u32;
    let gain = u32::from(scores.iter().copied().max().unwrap_or(0)) - usual;
    if gain < SIGNIFICANT {
        let is_blank = usual > SIGNIFICANT * u32::from(EQUAL) * 3 / 4;
        return if is_blank {
            Pattern::Blank
        } else {
            Pattern::None
        };
    }
    if u32::from(scores[0]) == usual + gain && gain < 3 * SIGNIFICANT {
        return Pattern::Faint;
    }
    // Multiples of the true period score about as well, so the first good one wins.
    let first_with = |percent: u32| {
        let is_good = |&score: &u16| u32::from(score) >= usual + gain * percent / 100;
        scores.iter().position(is_good).unwrap_or(0) + 1
    };
    Pattern::Periods {
        shortest: first_with(60),
        best: first_with(92),
    }
}

/// A multiple of the width of every number.
const COLUMNS: usize = 24;

/// How close the bytes in each column are to those one period before. A column
/// is a position modulo 24, so it holds the same byte of every number.
#[derive(Clone, Copy)]
pub struct Profile([f32; COLUMNS]);

impl Profile {
    /// `section` starts at column 0, and is at least [`SHORTEST`] long.
    pub fn of(cpu: Cpu, section: &[u8], period: usize) -> Self {
        const ROW: usize = 4 * COLUMNS;
        const ROWS: usize = 12;
        let (first, mut sums) = (period.div_ceil(ROW), [0_u8; ROW]);
        dispatch!(
            cpu,
            for row in places(ROWS, section.len() / ROW - first) {
                let start = (first + row) * ROW;
                let (row, earlier) = (&section[start..][..ROW], &section[start - period..][..ROW]);
                for column in 0..ROW {
                    sums[column] += closeness(row[column], earlier[column]);
                }
            }
        );
        // Only columns that are the same byte of a record tell something apart.
        let cycle = [8, 6, 4, 3, 2, 1]
            .into_iter()
            .find(|&cycle| period.is_multiple_of(cycle))
            .unwrap_or(1);
        let mut totals = [0.0; COLUMNS];
        for row in sums.chunks_exact(cycle) {
            totals
                .iter_mut()
                .zip(row)
                .for_each(|(total, &sum)| *total += f32::from(sum));
        }
        let scale = cycle as f32 / (ROW * ROWS) as f32;
        Self(std::array::from_fn(|column| totals[column % cycle] * scale))
    }

    /// Whether `other` surely continues the array that this came from.
    pub fn is_like(&self, other: &Self) -> bool {
        /// In points of closeness.
        const TOLERANCE: f32 = 3.0;
        other.0.iter().any(|&score| score > 2.0)
            && self
                .0
                .iter()
                .zip(other.0)
                .all(|(a, b)| (a - b).abs() < TOLERANCE)
    }

    /// Whether the same columns stand out in both, if any do.
    pub fn has_shape_of(&self, other: &Self) -> bool {
        let [a, b] = [self, other].map(|profile| {
            let mean = profile.0.iter().sum::<f32>() / COLUMNS as f32;
            profile.0.map(|score| score - mean)
        });
        let dot =
            |a: [f32; COLUMNS], b: [f32; COLUMNS]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
        dot(a, a).min(dot(b, b)) < COLUMNS as f32
            || dot(a, b) > 0.7 * (dot(a, a) * dot(b, b)).sqrt()
    }

    /// Where little-endian numbers of `width` bytes start: after the greatest drop in closeness.
    pub fn phase(&self, width: usize) -> usize {
        let drop_at = |phase: usize| self.0[phase + width - 1] - self.0[phase];
        (0..width)
            .rev()
            .max_by(|&a, &b| drop_at(a).total_cmp(&drop_at(b)))
            .unwrap_or(0)
    }
}
