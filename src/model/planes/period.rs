//! The quick first look for numbers: is each byte unusually close to the one a
//! fixed distance before it? In an array the high bytes are. In text none are.
//!
//! Why it is fast: it reads 3% of the data, in loops that the compiler vectorizes.

use crate::simd::{Cpu, dispatch};

/// The sizes of an element, or of a stereo pair of them.
const PERIODS: [usize; 6] = [1, 2, 3, 4, 6, 8];

/// A multiple of every period, so each column of a row is one position in the element.
pub const ROW: usize = 96;

/// No period divides this distance, so it shows how close bytes are anyway.
const UNRELATED: usize = 23;

const PIECES: usize = 4;
const ROWS_IN_PIECE: usize = 2;
const SAMPLE: usize = PIECES * ROWS_IN_PIECE * ROW;

/// The shortest data that holds a sample.
pub const SHORTEST: usize = SAMPLE + ROW;

/// The score of two equal bytes. Two random ones score 1 on average.
const EQUAL: u8 = 16;

/// The least gain in the summed score that chance does not explain.
const SIGNIFICANT: i32 = SAMPLE as i32;

/// Neighbours are a little alike in most data. A signal of single bytes must gain this much.
const SMOOTH: i32 = 3 * SIGNIFICANT;

/// Elements of `period` bytes, which start at `phase` modulo that.
#[derive(Clone, Copy, Debug)]
pub struct Pattern {
    pub period: usize,
    pub phase: usize,
}

/// The closeness of each column to the bytes some distance before it.
#[derive(Clone, Copy)]
struct Columns([u8; ROW]);

impl Columns {
    #[inline(always)]
    fn measure(data: &[u8], distance: usize) -> Self {
        let mut scores = [0_u8; ROW];
        for start in sample_rows(data) {
            let (row, before) = (&data[start..][..ROW], &data[start - distance..][..ROW]);
            for column in 0..ROW {
                // Doubling drops the top bit, which in a float is the sign.
                let difference = row[column].wrapping_sub(before[column]).wrapping_mul(2);
                scores[column] = scores[column]
                    .wrapping_add(EQUAL.saturating_sub((difference as i8).unsigned_abs()));
            }
        }
        Self(scores)
    }

    #[inline(always)]
    fn sum(&self) -> i32 {
        self.0.iter().map(|&score| i32::from(score)).sum()
    }

    /// How much less alike the bytes at `phase` are than those before them.
    /// That is greatest where one element's high byte meets the next one's low byte.
    fn drop_at(&self, period: usize, phase: usize) -> i32 {
        let total = |phase: usize| {
            self.0[phase % period..]
                .iter()
                .step_by(period)
                .map(|&score| i32::from(score))
                .sum::<i32>()
        };
        total(phase + period - 1) - total(phase)
    }
}

/// Where the rows of the sample start. Each has a row before it.
#[inline(always)]
fn sample_rows(data: &[u8]) -> impl Iterator<Item = usize> {
    let spacing = (data.len() - ROW) / PIECES / ROW * ROW;
    (0..PIECES * ROWS_IN_PIECE)
        .map(move |row| row / ROWS_IN_PIECE * spacing + (1 + row % ROWS_IN_PIECE) * ROW)
}

/// Columns of digits have periods too, but nothing to gain from planes. Spaces or
/// line ends tell text from a quiet signal that happens to stay among the letters.
fn is_text(data: &[u8]) -> bool {
    let (mut has_binary, mut has_gaps) = (false, false);
    for start in sample_rows(data) {
        for &byte in &data[start..][..ROW] {
            let is_gap = (byte == b' ') | (byte.wrapping_sub(b'\t') <= b'\r' - b'\t');
            has_gaps |= is_gap;
            has_binary |= !is_gap & !byte.is_ascii_graphic();
        }
    }
    has_gaps && !has_binary
}

pub enum Verdict {
    /// The one that the section before had fits here too.
    Same,
    Changed(Option<Pattern>),
}

/// Looks for a pattern in `section`, which is at least [`SHORTEST`] long.
pub fn judge(cpu: Cpu, section: &[u8], before: Option<Pattern>) -> Verdict {
    if is_text(section) {
        return Verdict::Changed(None);
    }
    let mut columns = [Columns([0; ROW]); PERIODS.len()];
    let mut gains = [0; PERIODS.len()];
    let baseline = dispatch!(cpu, {
        let baseline = Columns::measure(section, UNRELATED).sum();
        for (index, period) in PERIODS.into_iter().enumerate() {
            columns[index] = Columns::measure(section, period);
            gains[index] = columns[index].sum() - baseline;
        }
        baseline
    });
    let best_gain = gains.into_iter().max().unwrap_or(0);
    if best_gain < SIGNIFICANT {
        // A blank stretch of a scan or a silence in a recording suits any pattern.
        let is_blank = baseline > SAMPLE as i32 * i32::from(EQUAL) * 3 / 4;
        return if is_blank {
            Verdict::Same
        } else {
            Verdict::Changed(None)
        };
    }

    // Multiples of the true period score about as well, so the first good one wins.
    let index = gains
        .iter()
        .position(|&gain| 5 * gain >= 4 * best_gain)
        .unwrap_or(0);
    let period = PERIODS[index];
    if period == 1 && best_gain < SMOOTH {
        return Verdict::Changed(None);
    }
    let drop_at = |phase| columns[index].drop_at(period, phase);
    let phase = (0..period)
        .rev()
        .max_by_key(|&phase| drop_at(phase))
        .unwrap_or(0);
    match before {
        Some(before) if before.period == period && 2 * drop_at(before.phase) >= drop_at(phase) => {
            Verdict::Same
        }
        _ => Verdict::Changed(Some(Pattern { period, phase })),
    }
}
