//! Chooses the steps for each lane, by trying them on a few windows of it.

use super::GROUP;
use super::layout::{HIGHEST_ORDER, Steps};
use super::predict::{flip_floats, subtract, subtract_previous, total_cost};
use super::word::{BIT, Word};
use crate::huffman::frequency::Counts;
use crate::model::estimate::Estimate;
use crate::simd::{Cpu, dispatch};

/// A group of numbers, and those before it that differences need.
pub const WINDOW: usize = HIGHEST_ORDER + GROUP;

/// A further step takes time both ways, so it must cut the size to this share.
const WORTHWHILE: f32 = 0.992;

/// A row that is shorter than a vector is slow to decode.
const WORTH_A_SHORT_ROW: f32 = 0.85;

/// The two estimates differ in kind, and classes adapt where a sample does not show it.
const LIST_WORTHWHILE: f32 = 0.9;

/// How many windows of each lane to look at.
pub fn window_count(lanes: usize, count: usize) -> usize {
    (256 / lanes).clamp(4, 32).min(count.div_ceil(4 * WINDOW))
}

/// Some windows of a lane, one after the other, and the same windows a row higher.
pub struct Sample<T> {
    pub numbers: Vec<T>,
    pub above: Option<Vec<T>>,
    pub row: usize,
}

impl<T: Word> Sample<T> {
    pub fn of(lane: &[T], starts: &[usize], row: usize) -> Self {
        let windows = |lag: usize| {
            let mut numbers = Vec::with_capacity(starts.len() * WINDOW);
            starts.iter().for_each(|&start| numbers.extend_from_slice(&lane[start - lag..][..WINDOW]));
            numbers
        };
        Self { numbers: windows(0), above: (row > 0).then(|| windows(row)), row }
    }
}

pub struct Plan<T> {
    pub steps: Steps<T>,
    /// For each number.
    pub bits: f32,
    /// The sample after the differences, which the next lane may follow.
    pub differences: Vec<T>,
}

/// Whether the numbers are closer to their neighbours as floats.
pub fn is_float<T: Word>(cpu: Cpu, numbers: &[T]) -> bool {
    let cost = |mut numbers: Vec<T>| {
        subtract_previous(cpu, &mut numbers);
        total_cost(cpu, &numbers[1..]) as f32
    };
    let mut flipped = numbers.to_vec();
    flip_floats(cpu, &mut flipped);
    T::BYTES > 1 && flipped != numbers && cost(flipped) < WORTHWHILE * cost(numbers.to_vec())
}

/// The best steps for a lane of `count` numbers, given the plan of the lane before.
pub fn choose<T: Word>(cpu: Cpu, sample: &Sample<T>, count: usize, before: Option<&Plan<T>>) -> Plan<T> {
    let mut best = Plan { steps: Steps::none(), bits: f32::INFINITY, differences: Vec::new() };
    let mut residuals = Vec::new();
    for above in [None].into_iter().chain(sample.above.as_ref().map(Some)) {
        let (mut differences, mut last_bits) = (sample.numbers.clone(), f32::INFINITY);
        above.inspect(|above| subtract(cpu, &mut differences, above));
        for order in 0..=HIGHEST_ORDER {
            let mut bits_here = f32::INFINITY;
            for followed in [None].into_iter().chain(before.map(Some)) {
                residuals.clone_from(&differences);
                followed.inspect(|plan| subtract(cpu, &mut residuals, &plan.differences));
                let (bits, bias) = centred_bits(cpu, &residuals);
                bits_here = bits_here.min(bits);
                let has_short_row = above.is_some() && sample.row < GROUP && !best.steps.uses_row;
                if bits < best.bits * if has_short_row { WORTH_A_SHORT_ROW } else { WORTHWHILE } {
                    let (uses_row, follows) = (above.is_some(), followed.is_some());
                    best.steps = Steps { uses_row, order, follows, bias, has_classes: true, ..Steps::none() };
                    best.bits = bits;
                    best.differences.clone_from(&differences);
                }
            }
            if bits_here > std::mem::replace(&mut last_bits, bits_here) && order > 1 {
                break;
            }
            subtract_previous(cpu, &mut differences);
        }
    }
    consider_lists(cpu, sample, count, before, best)
}

/// Classes suit residuals that cluster around zero. Others are better off in planes.
fn consider_lists<T: Word>(cpu: Cpu, sample: &Sample<T>, count: usize, before: Option<&Plan<T>>, mut best: Plan<T>) -> Plan<T> {
    let mut residuals = best.differences.clone();
    before.filter(|_| best.steps.follows).inspect(|plan| subtract(cpu, &mut residuals, &plan.differences));
    let as_list = Steps { has_classes: false, ..best.steps };
    let mut bar = LIST_WORTHWHILE * best.bits;
    if as_list.is_signed() {
        let bits = list_bits(cpu, &residuals, count, |residual| (residual - as_list.bias).zigzag());
        if bits < bar {
            (best.steps, best.bits, bar) = (as_list, bits, bits);
        }
    }
    let bits = list_bits(cpu, &sample.numbers, count, |number| number);
    if bits <= bar {
        best = Plan { steps: Steps::none(), bits, differences: sample.numbers.clone() };
    }
    best
}

/// The mean cost of the residuals in their classes, and the bias that it takes.
fn centred_bits<T: Word>(cpu: Cpu, residuals: &[T]) -> (f32, T) {
    const PICKS: usize = 15;
    let windows = residuals.as_chunks::<WINDOW>().0;
    let bits_around = |bias: T| {
        let cost = dispatch!(cpu, {
            let mut cost = 0;
            for window in windows {
                let mut costs = [0; GROUP];
                for index in 0..GROUP {
                    costs[index] = (window[HIGHEST_ORDER + index] - bias).cost();
                }
                cost += group_cost(&costs).min((GROUP * T::BITS) as u32 * BIT);
            }
            cost
        });
        cost as f32 / (windows.len() * GROUP * BIT as usize) as f32
    };
    let mut picks: [T; PICKS] = std::array::from_fn(|pick| windows[pick * windows.len() / PICKS][HIGHEST_ORDER + 2 * pick]);
    picks.sort_unstable_by_key(|&pick| pick ^ T::new(1) << (T::BITS - 1));
    let (uncentred, median) = (bits_around(T::new(0)), picks[PICKS / 2]);
    let is_one_sided = picks[2].sign() == picks[PICKS - 3].sign() && median != T::new(0);
    match is_one_sided.then(|| bits_around(median)) {
        Some(centred) if centred < 0.97 * uncentred => (centred, median),
        _ => (uncentred, T::new(0)),
    }
}

/// Small and large residuals in turn share a tree, and pay up to a bit each for telling them apart.
/// They are a sign of two channels that were taken for one.
#[inline(always)]
fn group_cost(costs: &[u32; GROUP]) -> u32 {
    const FULL: u32 = GROUP as u32 * BIT;
    let (mut all, mut odd) = (0, 0);
    for (index, cost) in (0..).zip(costs) {
        all += cost;
        odd += cost * (index % 2);
    }
    all + all.abs_diff(2 * odd).saturating_sub(FULL / 4).min(FULL)
}

/// The mean cost of the numbers in planes.
fn list_bits<T: Word>(cpu: Cpu, numbers: &[T], count: usize, coded: impl Fn(T) -> T) -> f32 {
    let windows = numbers.as_chunks::<WINDOW>().0;
    let (mut bits, mut rows) = (0.0, vec![[0; GROUP]; windows.len()]);
    for plane in 0..T::BYTES {
        dispatch!(cpu, for (row, window) in rows.iter_mut().zip(windows) {
            for (byte, &number) in row.iter_mut().zip(&window[HIGHEST_ORDER..]) {
                *byte = (coded(number) >> (8 * plane)).get() as u8;
            }
        });
        let bytes = rows.as_flattened();
        if bytes[1..] != bytes[..bytes.len() - 1] {
            let counts = Counts::of(bytes);
            bits += dispatch!(cpu, Estimate::of(&counts)).block_bits(count);
        }
    }
    bits / count as f32
}
