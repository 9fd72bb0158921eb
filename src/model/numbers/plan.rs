//! Chooses how to predict each *lane* of an array, which is the numbers at one place in every record.
//!
//! A number can be predicted from those before it and from the one a row above. A lane can also
//! *follow* the lane before, by subtracting that lane's differences from its own. Every
//! combination is tried on a few windows of the lane.

use super::cost::{self, InClasses};
use super::predict::{combine, map, subtract_previous, total_cost};
use super::steps::{HIGHEST_ORDER, Steps};
use super::windows::Windows;
use super::word::{GROUP, Word};
use crate::model::entropy::lightest;
use crate::simd::Cpu;

/// Each step takes time both ways, so it counts as this much more size.
const STEP: f32 = 0.008;

/// A row that is shorter than a vector is slow to decode, so it counts as this many steps.
const SHORT_ROW_STEPS: usize = 20;

/// Added to every cost, so that steps count even where there is nothing left to code.
const LEAST_BITS: f32 = 0.01;

/// A list must promise less than this share of the bits in classes, since classes adapt to changes
/// that a sample does not show.
const LIST_WORTHWHILE: f32 = 0.9;

/// Among more than `FEW_LANES`, a lane shorter than `SHORTEST_LIST` is not worth the time for trees of its own.
const FEW_LANES: usize = 64;
const SHORTEST_LIST: usize = 2048;

/// The steps for one lane, and what they are expected to leave.
#[derive(Clone, Copy)]
pub struct LanePlan<T> {
    pub steps: Steps<T>,
    /// For each number.
    pub bits: f32,
}

impl<T: Word> LanePlan<T> {
    /// For the `residuals` that `steps` leave, sorted into classes.
    fn with_classes(cpu: Cpu, steps: Steps<T>, residuals: &[T]) -> Self {
        let InClasses { bias, bits } = cost::in_classes(cpu, residuals);
        let steps = Steps {
            bias,
            has_classes: true,
            ..steps
        };
        Self { steps, bits }
    }

    /// Its bits, and more for the time that its steps take with rows of this length.
    fn cost(&self, row: usize) -> f32 {
        let row_steps = match self.steps.uses_row {
            false => 0,
            true if row < GROUP => SHORT_ROW_STEPS,
            true => 1,
        };
        let steps = row_steps + self.steps.order + usize::from(self.steps.follows);
        (self.bits + LEAST_BITS) * (1.0 + STEP * steps as f32)
    }
}

/// One way of taking a lane's differences.
struct Candidate<T> {
    differences: Vec<T>,
    alone: LanePlan<T>,
    /// Following the same candidate of the lane before, if that is cheaper.
    following: Option<LanePlan<T>>,
    /// The least cost for all lanes so far, if this lane takes this candidate.
    total: f32,
}

impl<T: Word> Candidate<T> {
    /// Has this candidate follow `before`, if that is no dearer.
    fn try_following(&mut self, cpu: Cpu, before: &Self, row: usize) {
        let mut residuals = self.differences.clone();
        combine(cpu, &mut residuals, &before.differences, T::sub);
        let steps = Steps {
            follows: true,
            ..self.alone.steps
        };
        let plan = LanePlan::with_classes(cpu, steps, &residuals);
        let total = before.total + plan.cost(row);
        if total <= self.total {
            self.total = total;
            self.following = Some(plan);
        }
    }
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
pub fn choose<T: Word>(cpu: Cpu, samples: &[Windows<T>], count: usize) -> Vec<LanePlan<T>> {
    let mut lanes: Vec<Vec<Candidate<T>>> = Vec::new();
    for sample in samples {
        lanes.push(candidates(cpu, sample, lanes.last().map(Vec::as_slice)));
    }
    let chosen = cheapest_together(&lanes);
    let may_list = samples.len() <= FEW_LANES || count >= SHORTEST_LIST;

    let mut plans: Vec<LanePlan<T>> = Vec::new();
    for (lane, sample) in samples.iter().enumerate() {
        let candidate = &lanes[lane][chosen[lane]];
        let mut plan = candidate.alone;
        let mut residuals = candidate.differences.clone();
        // A lane that has become a list of its own numbers has no differences to follow.
        if let Some(following) = candidate.following
            && plans[lane - 1].steps.is_signed()
        {
            let before = &lanes[lane - 1][chosen[lane]].differences;
            combine(cpu, &mut residuals, before, T::sub);
            plan = following;
        }
        if may_list {
            plan = consider_lists(cpu, sample, &residuals, count, plan);
        }
        plans.push(plan);
    }
    plans
}

/// The index of the candidate that each lane takes. A lane that follows decides for the one before it.
fn cheapest_together<T>(lanes: &[Vec<Candidate<T>>]) -> Vec<usize> {
    let mut chosen = Vec::from_iter(lanes.iter().map(|candidates| cheapest(candidates)));
    for lane in (1..lanes.len()).rev() {
        if lanes[lane][chosen[lane]].following.is_some() {
            chosen[lane - 1] = chosen[lane];
        }
    }
    chosen
}

fn cheapest<T>(candidates: &[Candidate<T>]) -> usize {
    lightest(0..candidates.len(), |&index| candidates[index].total).unwrap_or(0)
}

/// Tries differences of every order, without the row above and then with it.
/// `before` are the same candidates for the lane before.
fn candidates<T: Word>(
    cpu: Cpu,
    sample: &Windows<T>,
    before: Option<&[Candidate<T>]>,
) -> Vec<Candidate<T>> {
    let mut candidates = Vec::new();
    let best_before = before.map_or(0.0, |before| before[cheapest(before)].total);
    for above in [None].into_iter().chain(sample.above.as_ref().map(Some)) {
        let mut differences = sample.numbers.clone();
        if let Some(above) = above {
            combine(cpu, &mut differences, above, T::sub);
        }
        for order in 0..=HIGHEST_ORDER {
            let steps = Steps {
                uses_row: above.is_some(),
                order,
                ..Steps::default()
            };
            let alone = LanePlan::with_classes(cpu, steps, &differences);
            let mut candidate = Candidate {
                differences: differences.clone(),
                alone,
                following: None,
                total: best_before + alone.cost(sample.row),
            };
            if let Some(before) = before {
                candidate.try_following(cpu, &before[candidates.len()], sample.row);
            }
            candidates.push(candidate);
            subtract_previous(cpu, &mut differences);
        }
    }
    candidates
}

/// Classes suit residuals that cluster around zero. Other lanes are better off as a list of their
/// `residuals`, or of their numbers with no prediction at all.
fn consider_lists<T: Word>(
    cpu: Cpu,
    sample: &Windows<T>,
    residuals: &[T],
    count: usize,
    mut best: LanePlan<T>,
) -> LanePlan<T> {
    let mut bar = LIST_WORTHWHILE * best.bits;
    let steps = Steps {
        has_classes: false,
        ..best.steps
    };
    if steps.is_signed() {
        let coded = move |residual: T| (residual - steps.bias).zigzag();
        let bits = cost::in_list(cpu, residuals, count, coded);
        if bits < bar {
            best = LanePlan { steps, bits };
            bar = bits;
        }
    }
    let unpredicted = LanePlan {
        steps: Steps::default(),
        bits: cost::in_list(cpu, &sample.numbers, count, |number| number),
    };
    if unpredicted.bits <= bar {
        unpredicted
    } else {
        best
    }
}
