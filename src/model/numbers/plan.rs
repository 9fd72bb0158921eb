//! Chooses the steps for each lane, by trying them on a few windows of it.

use super::layout::{HIGHEST_ORDER, Steps};
use super::predict::{combine, map, subtract_previous, total_cost};
use super::word::{BIT, GROUP, Word, narrow};
use crate::model::entropy::{Estimate, lightest};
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

/// Where there are more lanes, one that is shorter than this is not worth the time for trees of its own.
const FEW_LANES: usize = 64;
const SHORTEST_LIST: usize = 2048;

/// How many windows of each lane to look at.
pub fn window_count(lanes: usize, count: usize) -> usize {
    /// A long lane is worth a window for this many numbers.
    const SPACING: usize = 4096;
    let most = (count / SPACING).clamp(32, 64);
    (256 / lanes).clamp(4, most).min(count.div_ceil(4 * WINDOW))
}

/// Where the windows start in lanes of `count` numbers, each with a row above it.
pub fn window_starts(lanes: usize, count: usize, row: usize) -> Vec<usize> {
    let room = (count + 1).saturating_sub(row + WINDOW);
    let starts = places(window_count(lanes, count) * usize::from(room > 0), room);
    starts.map(|start| row + start).collect()
}

/// Some windows of a lane, one after the other, and the same windows a row higher.
pub struct Windows<T> {
    pub numbers: Vec<T>,
    pub above: Option<Vec<T>>,
    pub row: usize,
}

impl<T: Word> Windows<T> {
    /// For windows that are already one after the other.
    pub fn of_sample(numbers: Vec<T>) -> Self {
        let above = None;
        let row = 0;
        Self {
            numbers,
            above,
            row,
        }
    }

    pub fn of(lane: &[T], starts: &[usize], row: usize) -> Self {
        let windows = |lag: usize| {
            Vec::from_iter(starts.iter().map(|&start| &lane[start - lag..][..WINDOW])).concat()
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
    /// With the same differences in the lane before, if that is cheaper.
    following: Option<Plan<T>>,
    /// The least cost of the lanes so far that ends with this trial.
    total: f32,
}

/// Whether the numbers are closer to their neighbours as floats.
pub fn is_float<T: Word>(cpu: Cpu, numbers: &[T]) -> bool {
    let cost = |mut numbers: Vec<T>| {
        subtract_previous(cpu, &mut numbers);
        total_cost(cpu, &numbers[1..]) as f32
    };
    let mut flipped = numbers.to_vec();
    map(cpu, &mut flipped, T::flip_float);
    T::BYTES > 1 && flipped != numbers && cost(flipped) < (1.0 - STEP) * cost(numbers.to_vec())
}

/// The best steps for each lane of `count` numbers. A lane gains from following the one
/// before only if both take the same differences, so they are chosen together.
pub fn choose<T: Word>(cpu: Cpu, samples: &[Windows<T>], count: usize) -> Vec<Plan<T>> {
    let mut lanes: Vec<Vec<Trial<T>>> = Vec::new();
    for sample in samples {
        lanes.push(trials(cpu, sample, lanes.last().map(Vec::as_slice)));
    }
    let mut chosen = Vec::from_iter(lanes.iter().map(|trials| cheapest(trials)));
    for lane in (1..lanes.len()).rev() {
        if lanes[lane][chosen[lane]].following.is_some() {
            chosen[lane - 1] = chosen[lane];
        }
    }

    let mut plans: Vec<Plan<T>> = Vec::new();
    for (lane, sample) in samples.iter().enumerate() {
        let trial = &lanes[lane][chosen[lane]];
        let mut plan = trial.alone;
        let mut residuals = trial.differences.clone();
        if let Some(following) = trial.following
            && plans[lane - 1].steps.is_signed()
        {
            let before = &lanes[lane - 1][chosen[lane]].differences;
            combine(cpu, &mut residuals, before, T::sub);
            plan = following;
        }
        let may_list = samples.len() <= FEW_LANES || count >= SHORTEST_LIST;
        plans.push(if may_list {
            consider_lists(cpu, sample, &residuals, count, plan)
        } else {
            plan
        });
    }
    plans
}

fn cheapest<T>(trials: &[Trial<T>]) -> usize {
    lightest(0..trials.len(), |&index| trials[index].total).unwrap_or(0)
}

fn trials<T: Word>(cpu: Cpu, sample: &Windows<T>, before: Option<&[Trial<T>]>) -> Vec<Trial<T>> {
    let mut trials = Vec::new();
    let best_before = before.map_or(0.0, |before| before[cheapest(before)].total);
    for above in [None].into_iter().chain(sample.above.as_ref().map(Some)) {
        let mut differences = sample.numbers.clone();
        above.inspect(|above| combine(cpu, &mut differences, above, T::sub));
        let row_steps = match above {
            None => 0,
            Some(_) if sample.row < GROUP => SHORT_ROW_STEPS,
            Some(_) => 1,
        };
        for order in 0..=HIGHEST_ORDER {
            let charged = |bits: f32, more: usize| {
                (bits + FREE) * (1.0 + STEP * (row_steps + order + more) as f32)
            };
            let mut alone = centred(cpu, &differences);
            alone.steps.uses_row = above.is_some();
            alone.steps.order = order;
            let mut total = best_before + charged(alone.bits, 0);
            let mut following = None;
            if let Some(like) = before.map(|before| &before[trials.len()]) {
                let mut residuals = differences.clone();
                combine(cpu, &mut residuals, &like.differences, T::sub);
                let Plan { mut steps, bits } = centred(cpu, &residuals);
                steps.uses_row = above.is_some();
                steps.order = order;
                steps.follows = true;
                if like.total + charged(bits, 1) <= total {
                    total = like.total + charged(bits, 1);
                    following = Some(Plan { steps, bits });
                }
            }
            trials.push(Trial {
                differences: differences.clone(),
                alone,
                following,
                total,
            });
            subtract_previous(cpu, &mut differences);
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
    let mut steps = best.steps;
    let mut bar = LIST_WORTHWHILE * best.bits;
    steps.has_classes = false;
    if steps.is_signed() {
        let coded = move |residual: T| (residual - steps.bias).zigzag();
        let bits = list_bits(cpu, residuals, count, coded);
        if bits < bar {
            best = Plan { steps, bits };
            bar = bits;
        }
    }
    let bits = list_bits(cpu, &sample.numbers, count, |number| number);
    let steps = Steps::default();
    if bits <= bar {
        Plan { steps, bits }
    } else {
        best
    }
}

/// Puts the residuals in classes, with a bias if they lie to one side of zero.
fn centred<T: Word>(cpu: Cpu, residuals: &[T]) -> Plan<T> {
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
    picks.sort_unstable_by_key(|pick| pick.signed_rank());
    let uncentred = bits_around(T::new(0));
    let median = picks[PICKS / 2];
    let is_one_sided = picks[2].sign() == picks[PICKS - 3].sign() && median != T::new(0);
    let (bits, bias) = match is_one_sided.then(|| bits_around(median)) {
        Some(centred) if centred < 0.97 * uncentred => (centred, median),
        _ => (uncentred, T::new(0)),
    };
    let steps = Steps {
        bias,
        has_classes: true,
        ..Steps::default()
    };
    Plan { steps, bits }
}

/// Small and large residuals in turn share a tree, and pay up to a bit each for telling them apart.
/// They are a sign of two channels that were taken for one.
#[inline(always)]
fn group_cost(costs: &[u32; GROUP]) -> u32 {
    const FULL: u32 = GROUP as u32 * BIT;
    let mut all = 0;
    let mut odd = 0;
    for (index, cost) in (0..).zip(costs) {
        all += cost;
        odd += cost * (index % 2);
    }
    all + all.abs_diff(2 * odd).saturating_sub(FULL / 4).min(FULL)
}

/// The mean cost of the numbers in planes.
fn list_bits<T: Word>(cpu: Cpu, numbers: &[T], count: usize, coded: impl Fn(T) -> T) -> f32 {
    let mut words = numbers.to_vec();
    let mut varying = T::new(0);
    map(cpu, &mut words, coded);
    let windows = words.as_chunks::<WINDOW>().0;
    let first = words[HIGHEST_ORDER];
    dispatch!(
        cpu,
        for window in windows {
            varying |= window[HIGHEST_ORDER..]
                .iter()
                .fold(T::new(0), |bits, &word| bits | word ^ first);
        }
    );
    let mut bits = 0.0;
    let mut rows = vec![[0; GROUP]; windows.len()];
    for plane in (0..T::BYTES).filter(|plane| (varying >> (8 * plane)).get() as u8 != 0) {
        dispatch!(
            cpu,
            for (row, window) in rows.iter_mut().zip(windows) {
                *row = narrow(&window[HIGHEST_ORDER..].as_chunks().0[0], |word| {
                    word >> (8 * plane)
                });
            }
        );
        bits += Estimate::of_bytes(cpu, rows.as_flattened()).block_bits(count);
    }
    bits / count as f32
}
