//! Estimates the bits that each number of a sample would take, for the two ways to code what
//! prediction leaves over: sorted into *classes* by size, or as a *list* with a tree for each byte position.

use super::predict::map;
use super::steps::HIGHEST_ORDER;
use super::windows::WINDOW;
use super::word::{BIT, GROUP, Word, narrow};
use crate::model::entropy::Estimate;
use crate::simd::{Cpu, dispatch};

/// The cost of some residuals in classes.
pub struct InClasses<T> {
    /// What is best subtracted from all of them first.
    pub bias: T,
    /// For each number.
    pub bits: f32,
}

/// `residuals` are whole windows. They get a bias if they lie to one side of zero.
pub fn in_classes<T: Word>(cpu: Cpu, residuals: &[T]) -> InClasses<T> {
    /// A bias must leave less than this share of the bits.
    const WORTHWHILE: f32 = 0.97;
    let windows = residuals.as_chunks::<WINDOW>().0;
    let around = |bias: T| InClasses {
        bias,
        bits: bits_around(cpu, windows, bias),
    };
    let unbiased = around(T::new(0));
    match one_sided_median(windows).map(around) {
        Some(biased) if biased.bits < WORTHWHILE * unbiased.bits => biased,
        _ => unbiased,
    }
}

/// The median of a few residuals, if it is not zero and most of them have its sign.
fn one_sided_median<T: Word>(windows: &[[T; WINDOW]]) -> Option<T> {
    const PICKS: usize = 15;
    /// So many at either end may have any sign.
    const OUTLIERS: usize = 2;
    let mut picks: [T; PICKS] =
        std::array::from_fn(|pick| windows[pick * windows.len() / PICKS][HIGHEST_ORDER + 2 * pick]);
    picks.sort_unstable_by_key(|pick| pick.signed_rank());
    let median = picks[PICKS / 2];
    let is_one_sided = picks[OUTLIERS].sign() == picks[PICKS - 1 - OUTLIERS].sign();
    (is_one_sided && median != T::new(0)).then_some(median)
}

fn bits_around<T: Word>(cpu: Cpu, windows: &[[T; WINDOW]], bias: T) -> f32 {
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
}

/// The sum of the `costs`, and more if small and large ones take turns, as when two channels were
/// taken for one. They then share a tree, and pay up to a bit each for being told apart.
#[inline(always)]
fn group_cost(costs: &[u32; GROUP]) -> u32 {
    const BIT_EACH: u32 = GROUP as u32 * BIT;
    let mut all = 0;
    let mut odd = 0;
    for (index, cost) in (0..).zip(costs) {
        all += cost;
        odd += cost * (index % 2);
    }
    let imbalance = all.abs_diff(2 * odd);
    all + imbalance.saturating_sub(BIT_EACH / 4).min(BIT_EACH)
}

/// The bits of each number in a list of `count`, of which `numbers` are some windows.
/// The list holds what `coded` makes of them.
pub fn in_list<T: Word>(cpu: Cpu, numbers: &[T], count: usize, coded: impl Fn(T) -> T) -> f32 {
    let mut words = numbers.to_vec();
    map(cpu, &mut words, coded);
    list_bits(cpu, words.as_chunks().0, count) / count as f32
}

fn list_bits<T: Word>(cpu: Cpu, windows: &[[T; WINDOW]], count: usize) -> f32 {
    let varying = varying_bits(cpu, windows);
    let mut bits = 0.0;
    let mut rows = vec![[0; GROUP]; windows.len()];
    // A byte position that never changes costs next to nothing.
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
    bits
}

/// A word with those bits set that are not the same throughout.
fn varying_bits<T: Word>(cpu: Cpu, windows: &[[T; WINDOW]]) -> T {
    let first = windows[0][HIGHEST_ORDER];
    let mut varying = T::new(0);
    dispatch!(
        cpu,
        for window in windows {
            varying |= window[HIGHEST_ORDER..]
                .iter()
                .fold(T::new(0), |bits, &word| bits | word ^ first);
        }
    );
    varying
}
