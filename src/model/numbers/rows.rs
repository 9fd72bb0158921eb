//! Finds the length of a row in a grid of numbers, such as an image. That is the distance, or *lag*,
//! at which numbers are most like earlier ones.
//!
//! Why it is fast: one number is compared with all lags in a loop that the compiler
//! vectorizes, and only the best few lags are then tried with a real prediction.

use super::word::{GROUP, Word};
use crate::model::sample::places;
use crate::simd::{Cpu, dispatch};

/// The longest row that is looked for, with a margin for a row's own header.
const LONGEST: usize = 8192 + 2 * GROUP;

/// In a smooth series the nearest numbers are always the most alike.
const SHORTEST: usize = 3;

/// For fewer, the search would take longer than all the rest.
const FEWEST_NUMBERS: usize = 4096;
const FEWEST_ROWS: usize = 4;

/// All lags are compared at up to this many points, with up to so many bytes in all.
/// Wide numbers take longer to compare, and each says more.
const POINTS: usize = 64;
const POINT_BYTES: usize = 256;

/// So many lags are then tried with a real prediction, on so many windows.
const FINALISTS: usize = 12;
const WINDOWS: usize = 24;

/// A lag and its cost. Of two that cost the same, the shorter sorts first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Judged {
    cost: u32,
    lag: usize,
}

/// The likeliest row length. Whether it is of any use is for the plan to find out.
pub fn find<T: Word>(cpu: Cpu, numbers: &[T]) -> Option<usize> {
    if numbers.len() < FEWEST_NUMBERS {
        return None;
    }
    let longest = LONGEST.min(numbers.len() / FEWEST_ROWS);
    let finalists = finalists(&rough_costs(cpu, numbers, longest));
    let windows = Vec::from_iter(busy_points(numbers, longest, WINDOWS));
    let judge = |lag: usize| Judged {
        cost: dispatch!(cpu, cost_with_row(numbers, &windows, lag)),
        lag,
    };
    let best = finalists.iter().map(|rough| judge(rough.lag)).min()?;
    Some(refine(best, longest, judge))
}

/// Up to `count` places where the numbers change, since elsewhere every lag fits.
/// Each has more than `longest` numbers before it, and a group after it.
fn busy_points<T: Word>(
    numbers: &[T],
    longest: usize,
    count: usize,
) -> impl Iterator<Item = usize> {
    /// How far to look for a change.
    const FARTHEST: usize = 8 * GROUP;
    let is_busy = |&point: &usize| numbers[point] != numbers[point - 1];
    places(count, numbers.len() - longest - 2 * GROUP).filter_map(move |place| {
        let start = place + longest + 1;
        (start..numbers.len() - GROUP).take(FARTHEST).find(is_busy)
    })
}

/// How far a few numbers are from those at each lag, from [`SHORTEST`] to `longest`.
fn rough_costs<T: Word>(cpu: Cpu, numbers: &[T], longest: usize) -> Vec<u32> {
    let mut costs = vec![0_u32; longest + 1 - SHORTEST];
    for point in busy_points(numbers, longest, POINTS.min(POINT_BYTES / T::BYTES)) {
        let number = numbers[point];
        let earlier = &numbers[point - longest..];
        dispatch!(
            cpu,
            for (cost, &other) in costs.iter_mut().zip(earlier) {
                *cost += (number - other).zigzag().magnitude();
            }
        );
    }
    costs.reverse();
    costs
}

/// The lags with the lowest `costs`, which start at [`SHORTEST`].
fn finalists(costs: &[u32]) -> Vec<Judged> {
    /// Only the best lag among so many counts, so that one broad valley does not take all places.
    const NEIGHBOURING_LAGS: usize = 16;
    let mut lags = Vec::with_capacity(costs.len().div_ceil(NEIGHBOURING_LAGS));
    for (index, stretch) in costs.chunks(NEIGHBOURING_LAGS).enumerate() {
        // With its place in the low bits of each cost, one minimum finds both.
        let key = |(&cost, place): (&u32, u32)| cost * NEIGHBOURING_LAGS as u32 + place;
        let best = stretch.iter().zip(0..).map(key).fold(u32::MAX, u32::min);
        lags.push(Judged {
            cost: best / NEIGHBOURING_LAGS as u32,
            lag: SHORTEST + NEIGHBOURING_LAGS * index + best as usize % NEIGHBOURING_LAGS,
        });
    }
    let count = FINALISTS.min(lags.len());
    lags.select_nth_unstable(count - 1);
    lags.truncate(count);
    lags.sort_unstable();
    lags
}

/// Moves on from `best` to nearby lags while they cost less, or to a fraction of it that costs about the same.
fn refine(mut best: Judged, longest: usize, judge: impl Fn(usize) -> Judged) -> usize {
    const MOST_ROWS: usize = 8;
    const NEARBY: usize = 2;
    loop {
        // Several rows fit about as well as one.
        let about_as_good = best.cost + best.cost / 32;
        let fraction = (2..=MOST_ROWS)
            .rev()
            .filter(|&rows| best.lag.is_multiple_of(rows))
            .map(|rows| best.lag / rows)
            .find(|&lag| lag >= SHORTEST && judge(lag).cost <= about_as_good);
        if let Some(shorter) = fraction {
            return shorter;
        }
        let near = (best.lag - NEARBY).max(SHORTEST)..=longest.min(best.lag + NEARBY);
        match near.filter(|&lag| lag != best.lag).map(&judge).min() {
            Some(better) if better < best => best = better,
            _ => return best.lag,
        }
    }
}

/// The cost of predicting from above, plus that of predicting from the left and above.
#[inline(always)]
fn cost_with_row<T: Word>(numbers: &[T], windows: &[usize], lag: usize) -> u32 {
    let mut cost = 0;
    for &start in windows {
        let here = &numbers[start - 1..][..=GROUP];
        let above = &numbers[start - 1 - lag..][..=GROUP];
        for index in 0..GROUP {
            let left = here[index] - above[index];
            let own = here[index + 1] - above[index + 1];
            cost += own.zigzag().magnitude() + (own - left).zigzag().magnitude();
        }
    }
    cost
}
