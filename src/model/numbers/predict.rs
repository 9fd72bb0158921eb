//! Subtracts from each number what its neighbours predict, and adds that back. No loop here reaches past its data.
//!
//! Subtracting is easy, as all numbers are known. Adding back is a running sum, in which
//! each number seems to wait for the one before. But a vector can add itself, shifted:
//!
//! ```text
//! differences    a    b     c      d
//! shifted by 1   a    a+b   b+c    c+d
//! shifted by 2   a    a+b   a+b+c  a+b+c+d
//! ```

use bytemuck::cast_slice_mut;
use fearless_simd::prelude::*;

use super::steps::{HIGHEST_ORDER, Steps};
use super::word::Word;
use crate::simd::{Cpu, HALF, SKIP, Shuffles, VECTOR, WIDE, Wide, dispatch, table};

/// The summed cost of a sample, which is too short to overflow it.
pub fn total_cost<T: Word>(cpu: Cpu, residuals: &[T]) -> u32 {
    dispatch!(cpu, {
        let mut cost = 0;
        for residual in residuals {
            cost += residual.cost();
        }
        cost
    })
}

/// Replaces each number with what `step` makes of it.
pub fn map<T: Word>(cpu: Cpu, numbers: &mut [T], step: impl Fn(T) -> T) {
    dispatch!(cpu, map_inline(numbers, step));
}

/// Owning `step` tells the compiler that no store changes what it has captured.
#[inline(always)]
fn map_inline<T: Word>(numbers: &mut [T], step: impl Fn(T) -> T) {
    for number in numbers {
        *number = step(*number);
    }
}

/// Like [`map`], for a step that also takes the number at the same place among `others`.
pub fn combine<T: Word>(cpu: Cpu, numbers: &mut [T], others: &[T], step: impl Fn(T, T) -> T) {
    dispatch!(
        cpu,
        for (number, &other) in numbers.iter_mut().zip(others) {
            *number = step(*number, other);
        }
    );
}

/// Subtracts from each number the one before it. For samples and palettes.
pub fn subtract_previous<T: Word>(cpu: Cpu, numbers: &mut [T]) {
    let earlier = numbers.to_vec();
    let later = numbers.get_mut(1..).unwrap_or_default();
    combine(cpu, later, &earlier, T::sub);
}

/// Takes the differences of `steps` for the numbers from `start` on, which are one tile.
/// Those before it must still be as they were. `spare` has room for the tile and [`HIGHEST_ORDER`] more.
pub fn take_differences<T: Word>(
    cpu: Cpu,
    steps: &Steps<T>,
    row: usize,
    numbers: &mut [T],
    start: usize,
    spare: &mut [T],
) {
    let first = start.saturating_sub(HIGHEST_ORDER);
    let len = numbers.len() - start;
    // Numbers before the lane count as zero.
    let (zeros, known) = spare[..HIGHEST_ORDER + len].split_at_mut(HIGHEST_ORDER - (start - first));
    zeros.fill(T::new(0));
    known.copy_from_slice(&numbers[first..]);
    if steps.uses_row
        && let Some(with_above) = known.get_mut(row.saturating_sub(first)..)
    {
        let above = &numbers[first.saturating_sub(row)..];
        combine(cpu, with_above, above, T::sub);
    }
    // `a` is the numbers themselves, `b` the one before each, and so on.
    let [d, c, b, a] = [0, 1, 2, 3].map(|first| &spare[first..][..len]);
    let out = &mut numbers[start..];
    // A loop for each order, because one with the `match` inside is not vectorized.
    match steps.order {
        0 => out.copy_from_slice(a),
        1 => dispatch!(cpu, fill(out, [a, b, c, d], |[a, b, ..]| a - b)),
        2 => dispatch!(cpu, fill(out, [a, b, c, d], |[a, b, c, _]| a - b - b + c)),
        _ => dispatch!(
            cpu,
            fill(out, [a, b, c, d], |[a, b, c, d]| a
                - d
                - T::new(3) * (b - c))
        ),
    }
}

/// Fills `out` with a `formula` of the numbers at the same place in four `lists`.
#[inline(always)]
fn fill<T: Word>(out: &mut [T], lists: [&[T]; 4], formula: impl Fn([T; 4]) -> T) {
    let [a, b, c, d] = lists;
    for ((((out, &a), &b), &c), &d) in out.iter_mut().zip(a).zip(b).zip(c).zip(d) {
        *out = formula([a, b, c, d]);
    }
}

/// Adds to each number from `start` on the one `lag` before it, if there is one.
pub fn add_earlier<T: Word>(cpu: Cpu, numbers: &mut [T], start: usize, lag: usize) {
    let mut start = start.max(lag);
    if lag < VECTOR {
        for index in start..numbers.len() {
            let earlier = numbers[index - lag];
            numbers[index] += earlier;
        }
        return;
    }
    while start < numbers.len() {
        let (done, rest) = numbers.split_at_mut(start);
        combine(cpu, rest, &done[start - lag..], T::add);
        start += lag;
    }
}

/// Replaces each number with the sum of it and all before it, which start from `sum`. Returns the last.
pub fn running_sums<T: Word>(cpu: Cpu, numbers: &mut [T], sum: T) -> T {
    dispatch!(cpu, simd => sums_vectors(simd, numbers, sum),
        wide sums_wide(simd, numbers, sum),
        else sums_scalar(numbers, sum))
}

fn sums_scalar<T: Word>(numbers: &mut [T], mut sum: T) -> T {
    for number in numbers {
        sum += *number;
        *number = sum;
    }
    sum
}

/// The shuffles for vectors or halves of `LEN` bytes. Entry `n` moves the bytes up by `2^n`.
const fn shifts<const LEN: usize>() -> [[u8; LEN]; 6] {
    let mut shifts = [[SKIP; LEN]; 6];
    let mut index = 0;
    while index < 6 * LEN {
        if let Some(source) = (index % LEN).checked_sub(1 << (index / LEN)) {
            shifts[index / LEN][index % LEN] = source as u8;
        }
        index += 1;
    }
    shifts
}

#[inline(always)]
fn sums_vectors<S: Shuffles, T: Word>(simd: S, numbers: &mut [T], sum: T) -> T {
    let (whole, tail) = numbers.split_at_mut(numbers.len() / VECTOR * VECTOR);
    let last = simd.load_twice(&table!(HALF, |i| (HALF - T::BYTES + i % T::BYTES) as u8));
    let mut carry = simd.splat_u64x4(sum.repeated()).to_bytes();
    for bytes in cast_slice_mut(whole).as_chunks_mut::<VECTOR>().0 {
        let mut sums = simd.load(bytes);
        for step in T::BYTES.ilog2()..HALF.ilog2() {
            let shift = simd.load_twice(&const { shifts::<HALF>() }[step as usize]);
            sums = T::add_vectors(sums, simd.shuffle(sums, shift));
        }
        // The high half follows the low one, and the next vector follows both.
        let totals = simd.shuffle(sums, last);
        let (low, high) = totals.split();
        sums = T::add_vectors(sums, simd.splat_u8x16(0).combine(low));
        T::add_vectors(sums, carry).store_array(bytes);
        carry = T::add_vectors(carry, T::add_vectors(totals, high.combine(low)));
    }
    sums_scalar(tail, whole.last().copied().unwrap_or(sum))
}

#[inline(always)]
fn sums_wide<S: Wide, T: Word>(simd: S, numbers: &mut [T], sum: T) -> T {
    let (whole, tail) = numbers.split_at_mut(numbers.len() / WIDE * WIDE);
    let last = simd.load_wide(&table!(WIDE, |i| (WIDE - T::BYTES + i % T::BYTES) as u8));
    let mut carry = simd.splat_u64x8(sum.repeated()).to_bytes();
    for bytes in cast_slice_mut(whole).as_chunks_mut::<WIDE>().0 {
        let mut sums = simd.load_wide(bytes);
        for step in T::BYTES.ilog2()..WIDE.ilog2() {
            let shift = simd.load_wide(&const { shifts::<WIDE>() }[step as usize]);
            sums = T::add_wide(sums, sums.swizzle_dyn_precise(shift));
        }
        T::add_wide(sums, carry).store_array(bytes);
        carry = T::add_wide(carry, sums.swizzle_dyn(last));
    }
    sums_scalar(tail, whole.last().copied().unwrap_or(sum))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::numbers::word::for_width;

    fn sums_undo_differences<T: Word + std::fmt::Debug>() {
        let mut rng = fastrand::Rng::with_seed(1);
        for (cpu, len) in
            Cpu::levels().flat_map(|cpu| [0, 1, 63, 64, 200, 2500].map(|len| (cpu, len)))
        {
            let original: Vec<T> = (0..len).map(|_| T::new(rng.u64(..))).collect();
            let mut numbers = original.clone();
            let steps = Steps {
                uses_row: true,
                order: 1,
                ..Steps::default()
            };
            let mut spare = vec![T::new(1); len + HIGHEST_ORDER];
            take_differences(cpu, &steps, 37, &mut numbers, len / 2, &mut spare);
            take_differences(cpu, &steps, 37, &mut numbers[..len / 2], 0, &mut spare);
            let (first, second) = numbers.split_at_mut(len / 3);
            running_sums(cpu, second, running_sums(cpu, first, T::new(0)));
            add_earlier(cpu, &mut numbers, 0, 37);
            assert_eq!(numbers, original, "{cpu:?}");
        }
    }

    #[test]
    fn every_kernel_undoes_the_differences() {
        for width in [1, 2, 4, 8] {
            for_width!(width, sums_undo_differences());
        }
    }
}
