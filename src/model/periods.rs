//! The quick first look for arrays: is each byte unusually close to the one a fixed
//! distance before it? In an array the high bytes are. In text none are.
//!
//! Why it is fast: it reads a few hundred bytes, and compares one byte with all
//! distances at once, in loops that the compiler vectorizes.

use super::sample::{Sample, places};
use crate::simd::dispatch;

/// The shortest data that is worth a look.
const SHORTEST: usize = 768;

/// The distances that are tried in a short part, and in a longer one.
const NEAR: usize = 32;
const FAR: usize = 256;

/// A sample is runs of bytes. A run covers all bytes of any number.
const RUN: usize = 12;
const RUNS: usize = 32;

/// The score of two equal bytes. Two random ones score 1 on average.
const EQUAL: u8 = 16;

/// A program takes this many bits for each byte. An image that is hard to see takes fewer if it is flat, or more.
const FLAT_BITS: f32 = 3.0;
const GRAINY_BITS: f32 = 7.0;

/// The least gain in the summed score that chance does not explain.
const SIGNIFICANT: u32 = (RUN * RUNS) as u32;

#[derive(Clone, Copy)]
pub struct Periods {
    /// The shortest distance that explains much.
    pub shortest: usize,
    /// The one that explains most.
    pub best: usize,
}

/// The layout of an array in some part, and the bytes before its first whole record.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Phased<Layout> {
    pub layout: Layout,
    pub phase: usize,
}

impl<Layout> Phased<Layout> {
    /// For data that starts `distance` bytes later, if a record has `size` bytes.
    pub fn moved(self, distance: usize, size: usize) -> Self {
        let phase = (self.phase + size - distance % size) % size;
        Self { phase, ..self }
    }
}

/// `None` if no distance stands out.
pub fn find(sample: &Sample) -> Option<Periods> {
    let Sample { cpu, part, .. } = *sample;
    // Columns of digits have periods too, but as an array nothing to gain from them.
    let gaps = sample.count(b' '..=b' ') + sample.count(b'\n'..=b'\n');
    if part.len() < SHORTEST || sample.may_be_text() && 16 * gaps > sample.count(0x7F..=0xFF) {
        None
    } else if part.len() < 32 * FAR {
        judge(&mut dispatch!(cpu, scores::<NEAR>(part)), sample.plain_bits)
    } else {
        judge(&mut dispatch!(cpu, scores::<FAR>(part)), sample.plain_bits)
    }
}

#[inline(always)]
pub fn closeness(a: u8, b: u8) -> u8 {
    // Doubling drops the top bit, which in a float is the sign.
    let difference = a.wrapping_sub(b);
    EQUAL.saturating_sub((difference.wrapping_add(difference) as i8).unsigned_abs())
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

fn judge(scores: &mut [u16], plain_bits: f32) -> Option<Periods> {
    scores.reverse();
    let usual = scores.iter().map(|&score| u32::from(score)).sum::<u32>() / scores.len() as u32;
    let gain = u32::from(scores.iter().copied().max()?) - usual;
    // If only neighbours are alike, and not very, it is a grainy image or else a program.
    let is_faint = u32::from(scores[0]) == usual + gain && gain < 3 * SIGNIFICANT;
    if is_faint && (FLAT_BITS..GRAINY_BITS).contains(&plain_bits) {
        return None;
    }
    // Multiples of the true period score about as well, so the first good one wins.
    let first_with = |percent: u32| {
        let is_good = |&score: &u16| u32::from(score) >= usual + gain * percent / 100;
        scores.iter().position(is_good).unwrap_or(0) + 1
    };
    // Where most bytes are equal at any distance, there is less to gain.
    let most = SIGNIFICANT * u32::from(EQUAL);
    (gain * most >= SIGNIFICANT * (most - usual) && gain > 0).then(|| Periods {
        shortest: first_with(60),
        best: first_with(92),
    })
}
