//! The encoder's kernel: sorts ranks to the left and the right of a fork.
//!
//! Why it is fast:
//! - One comparison makes 32 bits of the bitmap.
//! - One shuffle gathers the left ranks at the front of 16 bytes and the right
//!   ones, backwards, at the end. A fixed shuffle turns those around.
//! - Stores are whole vectors. The next one overwrites the excess.
//! - Nothing is kept for a child that is a leaf, which has no more bits to write.

use fearless_simd::prelude::*;

use super::{GROUP, GroupBits};
use crate::simd::{Cpu, HALF, Shuffles, VECTOR, dispatch, table};

/// The children whose ranks are needed further down.
#[derive(Clone, Copy)]
pub enum Keep {
    Left,
    Right,
    Both,
}

/// One fork's work. Both buffers have slack.
pub struct Partition<'a> {
    /// Ranks from this one on go right.
    pub right_rank: u8,
    /// The input. The left ranks replace it.
    pub ranks: &'a mut [u8],
    pub rights: &'a mut [u8],
    /// The output. Its length says how many groups there are.
    pub bitmap: &'a mut [GroupBits],
}

impl Partition<'_> {
    /// Returns how many ranks went right.
    pub fn run(self, cpu: Cpu, keep: Keep) -> usize {
        match keep {
            Keep::Left => {
                dispatch!(cpu, simd => self.vectors::<_, true, false>(simd), else self.scalar())
            }
            Keep::Right => {
                dispatch!(cpu, simd => self.vectors::<_, false, true>(simd), else self.scalar())
            }
            Keep::Both => {
                dispatch!(cpu, simd => self.vectors::<_, true, true>(simd), else self.scalar())
            }
        }
    }

    #[inline(always)]
    fn vectors<S: Shuffles, const KEEP_LEFT: bool, const KEEP_RIGHT: bool>(self, simd: S) -> usize {
        let backwards = simd.load_twice(&table!(HALF, |i| (HALF - 1 - i) as u8));
        let right_rank = simd.splat_u8x32(self.right_rank);
        let (mut lefts, mut rights) = (0, 0);
        for (group, bits) in self.bitmap.iter_mut().enumerate() {
            let input = &self.ranks[group * GROUP..][..GROUP];
            let mut vectors = [right_rank; GROUP / VECTOR];
            for (step, vector) in vectors.iter_mut().enumerate() {
                *vector = simd.load(&input[step * VECTOR..]);
            }
            let left_window = &mut self.ranks[lefts..lefts + GROUP];
            let right_window = &mut self.rights[rights..rights + GROUP];
            let mut ones = 0;
            for (step, bits) in bits.as_chunks_mut().0.iter_mut().enumerate() {
                let mask = vectors[step].simd_ge(right_rank).to_bitmask() as u32;
                *bits = mask.to_le_bytes();
                let [a, b, c, d] = bits.map(usize::from);
                let order = simd.load_halves(&OUTER[a], &OUTER[c])
                    | simd.load_halves(inner(a, b), inner(c, d));
                let sorted = simd.shuffle(vectors[step], order);
                let middle = ones + (mask as u16).count_ones() as usize;
                if KEEP_LEFT {
                    let (low, high) = sorted.split();
                    low.store_slice(&mut left_window[step * VECTOR - ones..][..HALF]);
                    high.store_slice(&mut left_window[step * VECTOR + HALF - middle..][..HALF]);
                }
                if KEEP_RIGHT {
                    let (low, high) = simd.shuffle(sorted, backwards).split();
                    low.store_slice(&mut right_window[ones..][..HALF]);
                    high.store_slice(&mut right_window[middle..][..HALF]);
                }
                ones += mask.count_ones() as usize;
            }
            rights += ones;
            lefts += GROUP - ones;
        }
        rights
    }

    fn scalar(self) -> usize {
        let (mut lefts, mut rights) = (0, 0);
        for (index, byte) in self.bitmap.as_flattened_mut().iter_mut().enumerate() {
            let mut input = [0; 8];
            input.copy_from_slice(&self.ranks[index * 8..][..8]);
            let left_window = &mut self.ranks[lefts..lefts + 8];
            let right_window = &mut self.rights[rights..rights + 8];
            let (mut bits, mut ones) = (0, 0);
            for (i, rank) in input.into_iter().enumerate() {
                let goes_right = rank >= self.right_rank;
                left_window[i - ones] = rank;
                right_window[ones] = rank;
                bits |= u8::from(goes_right) << i;
                ones += usize::from(goes_right);
            }
            *byte = bits;
            rights += ones;
            lefts += 8 - ones;
        }
        rights
    }
}

/// By the first byte of a 16-bit mask: where its eight ranks go, at the two
/// ends, around a gap of eight.
static OUTER: [[u8; HALF]; 256] = table!(256, |bits| sort_order(bits, 0, HALF));

/// By the second byte: the order of the other eight ranks, which fill that gap.
/// Each has eight zeros on either side, so that a load can shift it.
static INNER: [[u8; HALF]; 258] = table!(258, |row| match row {
    1..=256 => sort_order(row - 1, 8, 8),
    _ => [0; HALF],
});

/// The entry of [`INNER`] for `second`, moved to the gap that `first` leaves.
#[inline(always)]
fn inner(first: usize, second: usize) -> &'static [u8] {
    &INNER.as_flattened()[second * HALF + 8 + first.count_ones() as usize..]
}

/// Lists eight positions from `first` on: those with a 0 in `bits` forwards
/// from the start, and those with a 1 backwards from `end`.
const fn sort_order(bits: usize, first: u8, mut end: usize) -> [u8; HALF] {
    let mut order = [0; HALF];
    let (mut start, mut bit) = (0, 0);
    while bit < 8 {
        if bits >> bit & 1 == 0 {
            order[start] = first + bit;
            start += 1;
        } else {
            end -= 1;
            order[end] = first + bit;
        }
        bit += 1;
    }
    order
}
