//! Finds the length of a row: the lag at which numbers are most like earlier ones.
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
/// Wide numbers take longer to compare, and each says more.
const POINTS: usize = 64;
const POINT_BYTES: usize = 256;
const FINALISTS: usize = 12;
const WINDOWS: usize = 24;

/// The likeliest row length. Whether it is of any use is for the plan to find out.
pub fn find<T: Word>(cpu: Cpu, numbers: &[T]) -> Option<usize> {
    numbers.len().checked_sub(FEWEST_NUMBERS)?;
    let longest = LONGEST.min(numbers.len() / FEWEST_ROWS);
    // Where nothing changes, every lag fits.
    let is_busy = |&point: &usize| numbers[point] != numbers[point - 1];
    let busy_points = |count| {
        let starts =
            places(count, numbers.len() - longest - 2 * GROUP).map(|place| place + longest + 1);
        starts.filter_map(move |start| (start..numbers.len() - GROUP).take(8 * GROUP).find(is_busy))
    };

    let mut costs = vec![0_u32; longest + 1 - SHORTEST];
    for point in busy_points(POINTS.min(POINT_BYTES / T::BYTES)) {
        let number = numbers[point];
        let earlier = &numbers[point - longest..];
        dispatch!(
            cpu,
            for (cost, &other) in costs.iter_mut().zip(earlier) {
                *cost += (number - other).zigzag().magnitude();
            }
        );
    }
    // The best lag of each stretch, so that one broad valley does not take all places.
    const STRETCH: usize = 16;
    costs.reverse();
    let mut lags: Vec<(u32, usize)> = Vec::with_capacity(longest / STRETCH + 1);
    for (index, stretch) in costs.chunks(STRETCH).enumerate() {
        let key = |(&cost, place): (&u32, u32)| cost * STRETCH as u32 + place;
        let best = stretch.iter().zip(0..).map(key).fold(u32::MAX, u32::min);
        let lag = SHORTEST + STRETCH * index + best as usize % STRETCH;
        lags.push((best / STRETCH as u32, lag));
    }
    let finalists = FINALISTS.min(lags.len());
    lags.select_nth_unstable(finalists - 1);
    lags.truncate(finalists);
    lags.sort_unstable();

    let windows: Vec<usize> = busy_points(WINDOWS).collect();
    let judged = |lag: usize| (dispatch!(cpu, cost_with_row(numbers, &windows, lag)), lag);
    let mut best = lags.into_iter().map(|(_, lag)| judged(lag)).min()?;
    loop {
        // A multiple of the row fits about as well as the row.
        let divides = |&parts: &usize| best.1.is_multiple_of(parts) && best.1 / parts >= SHORTEST;
        let mut fractions = (2..=8).rev().filter(divides).map(|parts| best.1 / parts);
        if let Some(shorter) = fractions.find(|&lag| judged(lag).0 <= best.0 + best.0 / 32) {
            return Some(shorter);
        }
        let near = (best.1 - 2).max(SHORTEST)..=longest.min(best.1 + 2);
        match near.filter(|&lag| lag != best.1).map(judged).min() {
            Some(better) if better < best => best = better,
            _ => return Some(best.1),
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
