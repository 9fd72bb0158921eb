//! Takes a quick first look for arrays, by finding the *period* at which their records follow each other.
//!
//! In an array, the high bytes of a number are unusually close to those one record before. In text,
//! no bytes are. So each distance gets a *score* for how close the bytes are that lie so far apart.
//!
//! Why it is fast: it reads a few hundred bytes, and compares one byte with all
//! distances at once, in loops that the compiler vectorizes.

use std::ops::Range;

use super::sample::{Sample, places};
use crate::simd::{Cpu, dispatch};

/// The shortest data that is worth a look.
const SHORTEST: usize = 768;

/// Text without gaps may be fields of one width, but less of it is not worth the time.
const SHORTEST_TEXT: usize = 24 << 10;

/// In bytes, the farthest distance that is tried in a short part, and in a longer one.
const NEAR: usize = 32;
const FAR: usize = 256;

/// Distances past [`FAR`] and up to this are looked for in a smaller sample.
const LONGEST: usize = 4096;

/// A sample is runs of bytes. A run covers all bytes of any number.
const RUN: usize = 12;
const RUNS: usize = 32;

/// The score of two equal bytes. Two random ones score 1 on average.
const EQUAL: u8 = 16;

/// Data with this many bits for each byte is neither flat nor grainy.
const MIDDLING_BITS: Range<f32> = 3.0..7.0;

/// The least gain in the summed score that chance does not explain.
const SIGNIFICANT: u32 = (RUN * RUNS) as u32;

/// A multiple of a period scores about as well as the period. So a distance with this
/// percentage of the best gain counts as just as good.
const AS_GOOD_PERCENT: u32 = 92;

#[derive(Clone, Copy)]
pub struct Periods {
    /// The shortest distance that explains much.
    pub shortest: usize,
    /// The one that explains most.
    pub best: usize,
}

/// The layout of an array in some part, and the bytes before its first whole record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Phased<L> {
    pub layout: L,
    pub phase: usize,
}

/// `None` if no distance stands out.
pub fn find(sample: &Sample) -> Option<Periods> {
    let Sample { cpu, part, .. } = *sample;
    if sample.is_sparse() || part.len() < SHORTEST || is_ordinary_text(sample) {
        return None;
    }
    if part.len() < 32 * FAR {
        let scores = dispatch!(cpu, scores::<NEAR>(part, RUNS));
        return judge(&scores, sample.plain_bits);
    }
    let scores = dispatch!(cpu, scores::<FAR>(part, RUNS));
    let near = judge(&scores, sample.plain_bits);
    let Some(best) = long_period(cpu, part, &scores) else {
        return near;
    };
    let shortest = near.map_or(best, |near| near.shortest);
    Some(Periods { shortest, best })
}

/// Columns of digits have periods too, but nothing to gain from being taken as an array.
fn is_ordinary_text(sample: &Sample) -> bool {
    let gaps: u32 = b" \n\t,".map(|gap| sample.count(gap..=gap)).iter().sum();
    let has_gaps = 16 * gaps > sample.count(0x7F..=0xFF).max(sample.count(0..=0xFF) / 16);
    (has_gaps || sample.part.len() < SHORTEST_TEXT) && sample.may_be_text()
}

/// From 0 for bytes that are far apart in value, to [`EQUAL`].
#[inline(always)]
fn closeness(a: u8, b: u8) -> u8 {
    // Doubling drops the top bit, which in a float is the sign.
    let difference = a.wrapping_sub(b);
    EQUAL.saturating_sub((difference.wrapping_add(difference) as i8).unsigned_abs())
}

/// The summed closeness at each distance, from 1 to `FARTHEST`.
#[inline(always)]
fn scores<const FARTHEST: usize>(part: &[u8], runs: usize) -> [u16; FARTHEST] {
    let mut totals = [0; FARTHEST];
    for start in places(runs, part.len() - FARTHEST - RUN) {
        let window = &part[start..][..FARTHEST + RUN];
        let mut sums = [0_u8; FARTHEST];
        for step in 0..RUN {
            for (sum, &earlier) in sums.iter_mut().zip(&window[step..][..FARTHEST]) {
                *sum += closeness(window[step + FARTHEST], earlier);
            }
        }
        for (total, sum) in totals.iter_mut().zip(sums) {
            *total += u16::from(sum);
        }
    }
    totals.reverse();
    totals
}

/// A distance past [`FAR`] that explains clearly more than any of those with `near` scores.
fn long_period(cpu: Cpu, part: &[u8], near: &[u16; FAR]) -> Option<usize> {
    /// The rows of an image look like long records, but do not stand out by this much.
    /// An image is better predicted from the row above than split into a lane for each column.
    const CLEARLY: f32 = 1.3;
    let likeliest = likeliest_long_period(cpu, part)?;
    let usual = mean(near) as f32;
    let gain = |distance: usize| f32::from(score_at(part, distance)) - usual;
    let near_best = 1 + (0..FAR).max_by_key(|&index| near[index])?;
    let best = gain(likeliest);
    if best < (CLEARLY * gain(near_best)).max(SIGNIFICANT as f32) {
        return None;
    }
    let as_good = AS_GOOD_PERCENT as f32 / 100.0 * best;
    (1..=likeliest / (FAR + 1))
        .rev()
        .filter(|&divisor| likeliest.is_multiple_of(divisor))
        .map(|divisor| likeliest / divisor)
        .find(|&distance| gain(distance) >= as_good)
}

/// The best distance past [`FAR`]. There are so many of those that they get only a few runs.
fn likeliest_long_period(cpu: Cpu, part: &[u8]) -> Option<usize> {
    const FEW_RUNS: usize = 4;
    /// With fewer records, a field cannot pay for being planned and coded by itself.
    const FEWEST_RECORDS: usize = 72;
    let longest = LONGEST.min(part.len() / FEWEST_RECORDS);
    if longest <= FAR {
        return None;
    }
    let rough = dispatch!(cpu, scores::<LONGEST>(part, FEW_RUNS));
    let top = dispatch!(cpu, rough[FAR..longest].iter().copied().fold(0, u16::max));
    let index = rough[FAR..].iter().position(|&score| score == top)?;
    Some(FAR + 1 + index)
}

/// The summed closeness of a whole sample at one distance.
fn score_at(part: &[u8], distance: usize) -> u16 {
    let run = |start: usize| {
        (start + LONGEST..start + LONGEST + RUN)
            .map(move |at| u16::from(closeness(part[at], part[at - distance])))
    };
    places(RUNS, part.len() - LONGEST - RUN).flat_map(run).sum()
}

fn mean(scores: &[u16]) -> u32 {
    scores.iter().map(|&score| u32::from(score)).sum::<u32>() / scores.len() as u32
}

/// The distances that stand out among `scores`, in data that plain blocks code in `plain_bits` for each byte.
fn judge(scores: &[u16], plain_bits: f32) -> Option<Periods> {
    /// A distance with this percentage of the best gain explains much.
    const MUCH_PERCENT: u32 = 60;
    let usual = mean(scores);
    let gain = u32::from(scores.iter().copied().max()?) - usual;
    // Most data has some likeness between neighbours. Only flat or grainy data can hide an array behind so little.
    let is_faint = u32::from(scores[0]) == usual + gain && gain < 3 * SIGNIFICANT;
    if is_faint && MIDDLING_BITS.contains(&plain_bits) {
        return None;
    }
    let first_with = |percent: u32| {
        let is_good = |&score: &u16| u32::from(score) >= usual + gain * percent / 100;
        scores.iter().position(is_good).unwrap_or(0) + 1
    };
    // Where most bytes are equal at any distance, there is less to gain.
    let most = SIGNIFICANT * u32::from(EQUAL);
    let is_significant = gain * most >= SIGNIFICANT * (most - usual) && gain > 0;
    is_significant.then(|| Periods {
        shortest: first_with(MUCH_PERCENT),
        best: first_with(AS_GOOD_PERCENT),
    })
}
