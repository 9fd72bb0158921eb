//! The decoder's kernel: interleaves two children under their parent's bitmap.
//!
//! A *shuffle* fills each lane of a vector with the byte that an index names.
//! With eight lanes for short, and `-` for an index that gives zero:
//!
//! ```text
//! bitmap          1 1 0 0 1 0 0 1
//! right  w x y z  0 1 - - 2 - - 3   the ones before each 1    w x . . y . . z
//! left   a b c d  - - 0 1 - 2 3 -   the zeros before each 0   . . a b . c d .
//!                                   both shuffles, ORed       w x a b y c d z
//! ```
//!
//! Why it is fast:
//! - Two shuffles place 32 symbols, and no branch depends on the data.
//! - The shuffle indices of 128 symbols come from about 20 vector operations,
//!   and not from tables, which would double the number of loads.
//! - One bounds check for each child covers a whole group.
//! - A child that is a leaf is never written out or loaded.

use fearless_simd::{mask8x64, prelude::*, u8x32, u8x64, u16x16, u32x8};

use super::sizes::{GROUP, GroupBits};
use crate::simd::{Cpu, HALF, SKIP, Shuffles, VECTOR, WIDE, Wide, dispatch, table};

/// A child is read up to this far past the symbols of the groups before the current one.
pub const SLACK: usize = GROUP + HALF;

/// What one side of a fork decoded to.
#[derive(Clone, Copy)]
pub enum Child<'a> {
    /// The same symbol every time.
    Leaf(u8),
    /// Its symbols in order, and [`SLACK`].
    Decoded(&'a [u8]),
}

/// Fills `out` with the next symbol of `left` for each 0 in `bitmap`, and of
/// `right` for each 1. The slack of `bitmap` is one group.
pub fn merge(cpu: Cpu, bitmap: &[GroupBits], left: Child, right: Child, out: &mut [[u8; GROUP]]) {
    debug_assert!(bitmap.len() > out.len());
    debug_assert!(
        [left, right]
            .iter()
            .all(|child| !matches!(child, Child::Decoded(symbols) if symbols.len() < SLACK))
    );
    match (left, right) {
        (Child::Decoded(left), Child::Decoded(right)) => merge_sides(cpu, bitmap, left, right, out),
        (Child::Decoded(left), Child::Leaf(right)) => merge_sides(cpu, bitmap, left, right, out),
        (Child::Leaf(left), Child::Decoded(right)) => merge_sides(cpu, bitmap, left, right, out),
        (Child::Leaf(left), Child::Leaf(right)) => merge_sides(cpu, bitmap, left, right, out),
    }
}

fn merge_sides(
    cpu: Cpu,
    bitmap: &[GroupBits],
    left: impl Side,
    right: impl Side,
    out: &mut [[u8; GROUP]],
) {
    dispatch!(cpu, simd => merge_vectors(simd, bitmap, left, right, out),
        wide merge_wide(simd, bitmap, left, right, out),
        else merge_scalar(bitmap, left, right, out));
}

/// The plain form, eight symbols at a time.
fn merge_scalar(
    bitmap: &[GroupBits],
    mut lefts: impl Side,
    mut rights: impl Side,
    out: &mut [[u8; GROUP]],
) {
    for (&byte, out) in bitmap
        .as_flattened()
        .iter()
        .zip(out.as_flattened_mut().as_chunks_mut::<8>().0)
    {
        let left = lefts.eight();
        let right = rights.eight();
        let mut ones = 0;
        for (i, slot) in out.iter_mut().enumerate() {
            let goes_right = byte >> i & 1 == 1;
            *slot = std::hint::select_unpredictable(goes_right, right[ones], left[i - ones]);
            ones += usize::from(goes_right);
        }
        lefts = lefts.skip(8 - ones);
        rights = rights.skip(ones);
    }
}

/// A [`Child`] whose variant is known at compile time.
trait Side: Copy {
    /// The part that one group can use.
    fn window(self) -> Self;
    /// What is left after `count` symbols.
    fn skip(self, count: usize) -> Self;
    /// The next eight symbols.
    fn eight(self) -> [u8; 8];
    /// Shuffles, in each half, the 16 symbols from that half's start on.
    fn pick<S: Shuffles>(self, simd: S, starts: [usize; 2], indices: u8x32<S>) -> u8x32<S>;
    /// Puts the symbols from `start` on in `places`. The other lanes hold leftovers.
    fn spread<S: Wide>(self, simd: S, start: usize, places: mask8x64<S>) -> u8x64<S>;
    /// Puts the symbols from `start` on in the `places` of `others`.
    fn expand<S: Wide>(
        self,
        simd: S,
        start: usize,
        places: mask8x64<S>,
        others: u8x64<S>,
    ) -> u8x64<S>;
}

impl Side for &[u8] {
    #[inline(always)]
    fn window(self) -> Self {
        &self[..SLACK]
    }

    #[inline(always)]
    fn skip(self, count: usize) -> Self {
        &self[count..]
    }

    #[inline(always)]
    fn eight(self) -> [u8; 8] {
        self[..8].as_chunks().0[0]
    }

    #[inline(always)]
    fn pick<S: Shuffles>(self, simd: S, [low, high]: [usize; 2], indices: u8x32<S>) -> u8x32<S> {
        simd.shuffle(simd.load_halves(&self[low..], &self[high..]), indices)
    }

    #[inline(always)]
    fn spread<S: Wide>(self, simd: S, start: usize, places: mask8x64<S>) -> u8x64<S> {
        // On Zen 4, the form that zeroes the other lanes waits for the step before.
        self.expand(simd, start, places, simd.load_wide(&self[start..]))
    }

    #[inline(always)]
    fn expand<S: Wide>(
        self,
        simd: S,
        start: usize,
        places: mask8x64<S>,
        others: u8x64<S>,
    ) -> u8x64<S> {
        simd.load_wide(&self[start..]).expand_merge(places, others)
    }
}

impl Side for u8 {
    #[inline(always)]
    fn window(self) -> Self {
        self
    }

    #[inline(always)]
    fn skip(self, _: usize) -> Self {
        self
    }

    #[inline(always)]
    fn eight(self) -> [u8; 8] {
        [self; 8]
    }

    #[inline(always)]
    fn pick<S: Shuffles>(self, _: S, _: [usize; 2], indices: u8x32<S>) -> u8x32<S> {
        // Shuffles are the scarce operation, and a comparison does as well here.
        let is_skipped = indices.cast_signed().simd_lt(0).to_vector().to_bytes();
        !is_skipped & self
    }

    #[inline(always)]
    fn spread<S: Wide>(self, simd: S, _: usize, _: mask8x64<S>) -> u8x64<S> {
        simd.splat_u8x64(self)
    }

    #[inline(always)]
    fn expand<S: Wide>(self, simd: S, _: usize, places: mask8x64<S>, others: u8x64<S>) -> u8x64<S> {
        places.select(simd.splat_u8x64(self), others)
    }
}

/// The form for 32-byte vectors, as in the picture at the top.
#[inline(always)]
fn merge_vectors<S: Shuffles>(
    simd: S,
    bitmap: &[GroupBits],
    mut lefts: impl Side,
    mut rights: impl Side,
    out: &mut [[u8; GROUP]],
) {
    // Of the `i` symbols before position `i`, those that did not come from the
    // right came from the left. The subtraction also flips `SKIP`.
    let positions = simd.load_twice(&table!(HALF, |i| SKIP + i as u8));
    // The first steps towards the indices are slow, so they run one group ahead.
    let mut next = Nibbles::of(simd, &bitmap[0]);
    for ((bits, next_bits), out) in bitmap.iter().zip(&bitmap[1..]).zip(out) {
        let left = lefts.window();
        let right = rights.window();
        let indices = next.right_indices(simd);
        next = Nibbles::of(simd, next_bits);
        let ones = ones_before_each_half(bits);
        for (step, out) in out.as_chunks_mut::<VECTOR>().0.iter_mut().enumerate() {
            let low = 2 * step;
            let high = 2 * step + 1;
            let from_left = left.pick(
                simd,
                [low * HALF - ones[low], high * HALF - ones[high]],
                positions - indices[step],
            );
            let from_right = right.pick(simd, [ones[low], ones[high]], indices[step]);
            (from_left | from_right).store_array(out);
        }
        let all_ones = ones[GROUP / HALF];
        lefts = lefts.skip(GROUP - all_ones);
        rights = rights.skip(all_ones);
    }
}

/// The number of ones among the first 0, 16, 32, ... 128 bits.
#[inline(always)]
fn ones_before_each_half(bits: &GroupBits) -> [usize; GROUP / HALF + 1] {
    let mut ones = [0; GROUP / HALF + 1];
    for (index, &word) in bits.as_chunks().0.iter().enumerate() {
        let word = u64::from_le_bytes(word);
        let before = ones[4 * index];
        ones[4 * index + 1] = before + (word as u16).count_ones() as usize;
        ones[4 * index + 2] = before + (word as u32).count_ones() as usize;
        ones[4 * index + 3] = before + (word << 16).count_ones() as usize;
        ones[4 * index + 4] = before + word.count_ones() as usize;
    }
    ones
}

/// A group's bitmap with four bits to a byte. The 16-bit words go to the two halves in turn.
#[derive(Clone, Copy)]
struct Nibbles<S: Shuffles> {
    bits: u8x32<S>,
    /// The ones in the earlier nibbles of the same word.
    ones_before: u8x32<S>,
}

impl<S: Shuffles> Nibbles<S> {
    #[inline(always)]
    fn of(simd: S, bits: &GroupBits) -> Self {
        /// Gives each byte a 16-bit lane.
        const DEAL: [u8; VECTOR] = table!(VECTOR, |i| match i % 2 {
            0 => (i % HALF / 4 * 4 + i / HALF * 2 + i / 2 % 2) as u8,
            _ => SKIP,
        });
        const ONES: [u8; HALF] = table!(HALF, |nibble| nibble.count_ones() as u8);
        let bytes = u16x16::from_bytes(simd.shuffle(simd.load_twice(bits), simd.load(&DEAL)));
        let bits = (bytes | bytes << 4).to_bytes() & 0x0F;
        // The product adds each of four bytes to those above it.
        let ones = u32x8::from_bytes(simd.shuffle(simd.load_twice(&ONES), bits));
        Self {
            bits,
            ones_before: (ones * 0x0101_0100).to_bytes(),
        }
    }

    /// For each bit, the number of ones before it among its 16, plus `SKIP` if it
    /// is a zero: the shuffle that puts the right child's symbols in place.
    #[inline(always)]
    fn right_indices(self, simd: S) -> [u8x32<S>; GROUP / VECTOR] {
        /// For each bit of a nibble, the index that it would have with no nibble before it.
        const WITHIN: [[u8; HALF]; 4] = table!(4, |bit| nibble_indices(bit));
        let mut by_bit = [self.ones_before; 4];
        for (indices, within) in by_bit.iter_mut().zip(&WITHIN) {
            *indices += simd.shuffle(simd.load_twice(within), self.bits);
        }
        let low_bits = simd.zip_bytes(by_bit[0], by_bit[1]);
        let high_bits = simd.zip_bytes(by_bit[2], by_bit[3]);
        let [first, second] = simd.zip_pairs(low_bits[0], high_bits[0]);
        let [third, fourth] = simd.zip_pairs(low_bits[1], high_bits[1]);
        [first, second, third, fourth]
    }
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

/// AVX-512 has one instruction that *expands* bytes to the set bits of a mask.
#[inline(always)]
fn merge_wide<S: Wide>(
    simd: S,
    bitmap: &[GroupBits],
    mut lefts: impl Side,
    mut rights: impl Side,
    out: &mut [[u8; GROUP]],
) {
    for (bits, out) in bitmap.iter().zip(out) {
        let left = lefts.window();
        let right = rights.window();
        let mut ones = 0;
        for (step, out) in out.as_chunks_mut::<WIDE>().0.iter_mut().enumerate() {
            let word = u64::from_le_bytes(bits.as_chunks().0[step]);
            let goes_right = mask8x64::from_bitmask(simd, word);
            let merged = left.spread(simd, step * WIDE - ones, !goes_right);
            right
                .expand(simd, ones, goes_right, merged)
                .store_array(out);
            ones += word.count_ones() as usize;
        }
        lefts = lefts.skip(GROUP - ones);
        rights = rights.skip(ones);
    }
}
