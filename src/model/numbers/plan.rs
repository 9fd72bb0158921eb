//! Chooses the steps for each lane, by trying them on a few windows of it.

use super::layout::{HIGHEST_ORDER, Steps};
use super::predict::{flip_floats, subtract, subtract_previous, total_cost};
use super::word::GROUP;
use super::word::{BIT, Word};
use crate::huffman::frequency::Counts;
use crate::model::entropy::Estimate;
use crate::model::sample::places;
use crate::simd::{Cpu, dispatch};

/// A group of numbers, and those before it that differences need.
pub const WINDOW: usize = HIGHEST_ORDER + GROUP;

/// Each step takes time both ways, so it counts as this much more size.
const STEP: f32 = 0.008;

/// A row that is shorter than a vector is slow to decode, so it counts as this many steps.
const SHORT_ROW_STEPS: usize = 20;

/// Added to every cost, so that steps count even where there is nothing left to code.
const FREE: f32 = 0.01;

/// The two estimates differ in kind, and classes adapt where a sample does not show it.
const LIST_WORTHWHILE: f32 = 0.9;

/// How many windows of each lane to look at.
pub fn window_count(lanes: usize, count: usize) -> usize {
    /// A long lane is worth a window for this many numbers.
    const SPACING: usize = 4096;
    (256 / lanes)
        .clamp(4, (count / SPACING).clamp(32, 64))
        .min(count.div_ceil(4 * WINDOW))
}

/// Where the windows start in lanes of `count` numbers, each with a row above it.
pub fn window_starts(lanes: usize, count: usize, row: usize) -> Vec<usize> {
    let Some(room) = count.checked_sub(row + WINDOW) else {
        return Vec::new();
    };
    places(window_count(lanes, count), room + 1)
        .map(|start| row + start)
        .collect()
}

/// Some windows of a lane, one after the other, and the same windows a row higher.
pub struct Windows<T> {
    pub numbers: Vec<T>,
    pub above: Option<Vec<T>>,
    pub row: usize,
}

impl<T: Word> Windows<T> {
    pub fn of(lane: &[T], starts: &[usize], row: usize) -> Self {
        let windows = |lag: usize| {
            let mut numbers = Vec::with_capacity(starts.len() * WINDOW);
            starts
                .iter()
                .for_each(|&start| numbers.extend_from_slice(&lane[start - lag..][..WINDOW]));
            numbers
        };
        Self {
            numbers: windows(0),
            above: (row > 0).then(|| windows(row)),
            row,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Plan<T> {
    pub steps: Steps<T>,
    /// For each number.
    pub bits: f32,
}

/// One way of taking a lane's differences.
struct Trial<T> {
    differences: Vec<T>,
    alone: Plan<T>,
    /// With the same differences in the lane before.
    following: Option<Plan<T>>,
    /// The least cost of the lanes so far that ends with this trial, and whether that follows.
    total: f32,
    follows: bool,
}

/// Whether the numbers are closer to their neighbours as floats.
pub fn is_float<T: Word>(cpu: Cpu, numbers: &[T]) -> bool {
    let cost = |mut numbers: Vec<T>| {
        subtract_previous(cpu, &mut numbers);
        total_cost(cpu, &numbers[1..]) as f32
    };
    let mut flipped = numbers.to_vec();
    flip_floats(cpu, &mut flipped);
    T::BYTES > 1 && flipped != numbers && cost(flipped) < (1.0 - STEP) * cost(numbers.to_vec())
}

/// The best steps for each lane of `count` numbers. A lane gains from following the one
/// before only if both take the same differences, so they are chosen together.
pub fn choose<T: Word>(cpu: Cpu, samples: &[Windows<T>], count: usize) -> Vec<Plan<T>> {
    let mut lanes: Vec<Vec<Trial<T>>> = Vec::new();
    for sample in samples {
        lanes.push(trials(cpu, sample, lanes.last().map(Vec::as_slice)));
    }
    let (mut chosen, mut is_followed) = (vec![0; lanes.len()], false);
    for (lane, trials) in lanes.iter().enumerate().rev() {
        chosen[lane] = if is_followed {
            chosen[lane + 1]
        } else {
            cheapest(trials)
        };
        is_followed = trials[chosen[lane]].follows;
    }

    let mut plans: Vec<Plan<T>> = Vec::new();
    for (lane, sample) in samples.iter().enumerate() {
        let trial = &lanes[lane][chosen[lane]];
        let (mut plan, mut residuals) = (trial.alone, trial.differences.clone());
        if let Some(following) = trial
            .following
            .filter(|_| trial.follows && plans[lane - 1].steps.is_signed())
        {
            subtract(
                cpu,
                &mut residuals,
                &lanes[lane - 1][chosen[lane]].differences,
            );
            plan = following;
        }
        plans.push(consider_lists(cpu, sample, &residuals, count, plan));
    }
    plans
}

fn cheapest<T>(trials: &[Trial<T>]) -> usize {
    (0..trials.len())
        .min_by(|&a, &b| trials[a].total.total_cmp(&trials[b].total))
        .unwrap_or(0)
}

fn trials<T: Word>(cpu: Cpu, sample: &Windows<T>, before: Option<&[Trial<T>]>) -> Vec<Trial<T>> {
    let (mut trials, best_before) = (
        Vec::new(),
        before.map_or(0.0, |before| before[cheapest(before)].total),
    );
    for above in [None].into_iter().chain(sample.above.as_ref().map(Some)) {
        let mut differences = sample.numbers.clone();
        above.inspect(|above| subtract(cpu, &mut differences, above));
        for order in 0..=HIGHEST_ORDER {
            let plan = |residuals: &[T], follows| {
                let (bits, bias) = centred_bits(cpu, residuals);
                let steps = Steps {
                    uses_row: above.is_some(),
                    order,
                    follows,
                    bias,
                    has_classes: true,
                    ..Steps::none()
                };
                Plan { steps, bits }
            };
            let charged = |Plan { steps, bits }: Plan<T>| {
                let row = if sample.row < GROUP {
                    SHORT_ROW_STEPS
                } else {
                    1
                } * usize::from(steps.uses_row);
                (bits + FREE) * (1.0 + STEP * (row + order + usize::from(steps.follows)) as f32)
            };
            let (alone, like) = (
                plan(&differences, false),
                before.map(|before| &before[trials.len()]),
            );
            let following = like.map(|like| {
                let mut residuals = differences.clone();
                subtract(cpu, &mut residuals, &like.differences);
                plan(&residuals, true)
            });
            let total_following = like
                .zip(following)
                .map_or(f32::INFINITY, |(like, plan)| like.total + charged(plan));
            let total = total_following.min(best_before + charged(alone));
            let mut next = differences.clone();
            subtract_previous(cpu, &mut next);
            let differences = std::mem::replace(&mut differences, next);
            trials.push(Trial {
                differences,
                alone,
                following,
                total,
                follows: total == total_following,
            });
        }
    }
    trials
}

/// Classes suit residuals that cluster around zero. Others are better off in planes.
fn consider_lists<T: Word>(
    cpu: Cpu,
    sample: &Windows<T>,
    residuals: &[T],
    count: usize,
    mut best: Plan<T>,
) -> Plan<T> {
    let (steps, mut bar) = (
        Steps {
            has_classes: false,
            ..best.steps
        },
        LIST_WORTHWHILE * best.bits,
    );
    if steps.is_signed() {
        let bits = list_bits(cpu, residuals, count, |residual| {
            (residual - steps.bias).zigzag()
        });
        if bits < bar {
            (best, bar) = (Plan { steps, bits }, bits);
        }
    }
    let bits = list_bits(cpu, &sample.numbers, count, |number| number);
    if bits <= bar {
        Plan {
            steps: Steps::none(),
            bits,
        }
    } else {
        best
    }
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
    let mut picks: [T; PICKS] =
        std::array::from_fn(|pick| windows[pick * windows.len() / PICKS][HIGHEST_ORDER + 2 * pick]);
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
        dispatch!(
            cpu,
            for (row, window) in rows.iter_mut().zip(windows) {
                for (byte, &number) in row.iter_mut().zip(&window[HIGHEST_ORDER..]) {
                    *byte = (coded(number) >> (8 * plane)).get() as u8;
                }
            }
        );
        let bytes = rows.as_flattened();
        if bytes[1..] != bytes[..bytes.len() - 1] {
            let counts = Counts::of(bytes);
            bits += dispatch!(cpu, Estimate::of(&counts)).block_bits(count);
        }
    }
    bits / count as f32
}
