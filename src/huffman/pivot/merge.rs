//! The decoder's kernel: interleaves two children under their parent's bitmap.
//!
//! Why it is fast:
//! - Two shuffles place 32 symbols, and no branch depends on the data.
//! - The shuffle indices of 128 symbols come from about 20 vector operations,
//!   and not from tables, which would double the number of loads.
//! - One bounds check for each child covers a whole group.
//! - A child that is a leaf is never written out or loaded.

use fearless_simd::{prelude::*, u8x32, u16x16, u32x8};

use super::{GROUP, GroupBits};
use crate::simd::{Cpu, HALF, SKIP, Shuffles, VECTOR, dispatch, table};

/// What one side of a fork decoded to.
#[derive(Clone, Copy)]
pub enum Child<'a> {
    /// The same symbol every time.
    Leaf(u8),
    /// Its symbols in order, and slack.
    Decoded(&'a [u8]),
}

/// Fills `out` with the next symbol of `left` for each 0 in `bitmap`, and of
/// `right` for each 1.
pub fn merge(cpu: Cpu, bitmap: &[GroupBits], left: Child, right: Child, out: &mut [[u8; GROUP]]) {
    match (left, right) {
        (Child::Decoded(left), Child::Decoded(right)) => {
            merge_sources(cpu, bitmap, left, right, out)
        }
        (Child::Decoded(left), Child::Leaf(right)) => merge_sources(cpu, bitmap, left, right, out),
        (Child::Leaf(left), Child::Decoded(right)) => merge_sources(cpu, bitmap, left, right, out),
        (Child::Leaf(left), Child::Leaf(right)) => merge_sources(cpu, bitmap, left, right, out),
    }
}

fn merge_sources(
    cpu: Cpu,
    bitmap: &[GroupBits],
    left: impl Source,
    right: impl Source,
    out: &mut [[u8; GROUP]],
) {
    dispatch!(cpu, simd => merge_vectors(simd, bitmap, left, right, out), else merge_scalar(bitmap, left, right, out));
}

/// A [`Child`] whose variant is known at compile time.
trait Source: Copy {
    /// The part that one group can use, from `start` on.
    fn window(self, start: usize) -> Self;
    fn symbol(self, at: usize) -> u8;
    /// The 16 symbols from `low` on, and the 16 from `high` on.
    fn halves<S: Shuffles>(self, simd: S, low: usize, high: usize) -> u8x32<S>;
}

impl Source for &[u8] {
    #[inline(always)]
    fn window(self, start: usize) -> Self {
        &self[start..start + GROUP + HALF]
    }

    #[inline(always)]
    fn symbol(self, at: usize) -> u8 {
        self[at]
    }

    #[inline(always)]
    fn halves<S: Shuffles>(self, simd: S, low: usize, high: usize) -> u8x32<S> {
        simd.load_halves(&self[low..], &self[high..])
    }
}

impl Source for u8 {
    #[inline(always)]
    fn window(self, _: usize) -> Self {
        self
    }

    #[inline(always)]
    fn symbol(self, _: usize) -> u8 {
        self
    }

    #[inline(always)]
    fn halves<S: Shuffles>(self, simd: S, _: usize, _: usize) -> u8x32<S> {
        simd.splat_u8x32(self)
    }
}

#[inline(always)]
fn merge_vectors<S: Shuffles>(
    simd: S,
    bitmap: &[GroupBits],
    left: impl Source,
    right: impl Source,
    out: &mut [[u8; GROUP]],
) {
    // Of the `i` symbols before position `i`, those that did not come from the
    // right came from the left. The subtraction also flips `SKIP`.
    let positions = simd.load_twice(&table!(HALF, |i| SKIP + i as u8));
    let (mut lefts, mut rights) = (0, 0);
    for (bits, out) in bitmap.iter().zip(out) {
        let (left, right) = (left.window(lefts), right.window(rights));
        let ones = ones_before_each_half(bits);
        let indices = right_indices(simd, bits);
        for (step, out) in out.as_chunks_mut::<VECTOR>().0.iter_mut().enumerate() {
            let (low, high) = (2 * step, 2 * step + 1);
            let from_left = left.halves(simd, low * HALF - ones[low], high * HALF - ones[high]);
            let from_right = right.halves(simd, ones[low], ones[high]);
            let merged = simd.shuffle(from_left, positions - indices[step])
                | simd.shuffle(from_right, indices[step]);
            merged.store_array(out);
        }
        rights += ones[GROUP / HALF];
        lefts += GROUP - ones[GROUP / HALF];
    }
}

/// The number of ones among the first 0, 16, 32, ... 128 bits.
#[inline(always)]
fn ones_before_each_half(bits: &GroupBits) -> [usize; GROUP / HALF + 1] {
    let mut ones = [0; GROUP / HALF + 1];
    for (half, &pair) in bits.as_chunks().0.iter().enumerate() {
        ones[half + 1] = ones[half] + u16::from_le_bytes(pair).count_ones() as usize;
    }
    ones
}

/// For each bit, the number of ones before it among its 16, plus `SKIP` if it
/// is a zero: the shuffle that puts the right child's symbols in place.
#[inline(always)]
fn right_indices<S: Shuffles>(simd: S, bits: &GroupBits) -> [u8x32<S>; GROUP / VECTOR] {
    /// Deals the 16-bit words to the two halves in turn, a byte to each 16-bit lane.
    const DEAL: [u8; VECTOR] = table!(VECTOR, |i| match i % 2 {
        0 => (i % HALF / 4 * 4 + i / HALF * 2 + i / 2 % 2) as u8,
        _ => SKIP,
    });
    const ONES: [u8; HALF] = table!(HALF, |nibble| nibble.count_ones() as u8);
    /// For each bit of a nibble, the index that it would have with no nibble before it.
    const WITHIN: [[u8; HALF]; 4] = table!(4, |bit| nibble_indices(bit));

    let bytes = u16x16::from_bytes(simd.shuffle(simd.load_twice(bits), simd.load(&DEAL)));
    let nibbles = (bytes | bytes << 4).to_bytes() & 0x0F;
    // The product adds each of four bytes to those above it.
    let ones = u32x8::from_bytes(simd.shuffle(simd.load_twice(&ONES), nibbles));
    let ones_before = (ones * 0x0101_0100).to_bytes();

    let mut by_bit = [ones_before; 4];
    for (indices, within) in by_bit.iter_mut().zip(&WITHIN) {
        *indices += simd.shuffle(simd.load_twice(within), nibbles);
    }
    let low_bits = simd.zip_bytes(by_bit[0], by_bit[1]);
    let high_bits = simd.zip_bytes(by_bit[2], by_bit[3]);
    let [first, second] = simd.zip_pairs(low_bits[0], high_bits[0]);
    let [third, fourth] = simd.zip_pairs(low_bits[1], high_bits[1]);
    [first, second, third, fourth]
}

const fn nibble_indices(bit: usize) -> [u8; HALF] {
    let mut indices = [0; HALF];
    let mut nibble = 0;
    while nibble < HALF {
        let ones_before = (nibble % (1 << bit)).count_ones() as u8;
        indices[nibble] = ones_before + if nibble >> bit & 1 == 0 { SKIP } else { 0 };
        nibble += 1;
    }
    indices
}

fn merge_scalar(
    bitmap: &[GroupBits],
    left: impl Source,
    right: impl Source,
    out: &mut [[u8; GROUP]],
) {
    let (mut lefts, mut rights) = (0, 0);
    for (bits, out) in bitmap.iter().zip(out) {
        for (&byte, out) in bits.iter().zip(out.as_chunks_mut::<8>().0) {
            let (left, right) = (left.window(lefts), right.window(rights));
            let mut ones = 0;
            for (i, slot) in out.iter_mut().enumerate() {
                let goes_right = byte >> i & 1 == 1;
                *slot = std::hint::select_unpredictable(
                    goes_right,
                    right.symbol(ones),
                    left.symbol(i - ones),
                );
                ones += usize::from(goes_right);
            }
            rights += ones;
            lefts += 8 - ones;
        }
    }
}
