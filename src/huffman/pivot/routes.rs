//! Works out how to send 16 bytes left and right at once. From each 16 bits of a fork's
//! bitmap come the shuffle that sorts those bytes, and the places where the two sides are stored.
//!
//! The shuffle is the OR of two table entries. The *outer* one, chosen by the
//! first byte, sends eight ranks to the two ends. The *inner* one, chosen by the
//! second byte, fills the gap between them. With positions in hex:
//!
//! ```text
//! bits    1 1 0 0 1 0 0 1   0 1 0 0 0 0 1 0
//! outer   2 3 5 6 . . . . . . . . 7 4 1 0     zeros forwards, ones backwards
//! inner   . . . . 8 A B C D F E 9 . . . .     moved along by the four zeros
//! ```

use fearless_simd::{prelude::*, u16x16, u64x4};

use super::sizes::{GROUP, GroupBits};
use crate::simd::{HALF, SKIP, Shuffles, VECTOR, table};

/// Groups that are planned together. Their ranks stay in the first-level cache.
pub const BATCH: usize = 32;

/// The pieces of 16 ranks in a group.
pub const HALVES: usize = GROUP / HALF;

/// Indices into a pair of [`Routes::ends`].
pub const RIGHT: usize = 0;
pub const LEFT: usize = 1;

/// Where the inner entries start. Each has eight zeros on either side, so that
/// reading it from an earlier offset moves it to the gap.
const INNER: usize = 257 * HALF;

/// Both tables, padded so that any `u16` is an offset. Only 8 KiB are ever read.
static ORDERS: [u8; u16::MAX as usize + HALF] = {
    let mut orders = [0; u16::MAX as usize + HALF];
    let mut bits = 0;
    while bits < 256 {
        sort(
            bits,
            0,
            orders.split_at_mut(bits * HALF).1.split_at_mut(HALF).0,
        );
        sort(
            bits,
            8,
            orders.split_at_mut(INNER + bits * HALF).1.split_at_mut(8).0,
        );
        bits += 1;
    }
    orders
};

/// Lists eight positions from `first` on: those with a 0 in `bits` forwards from
/// the start of `order`, and those with a 1 backwards from its end.
const fn sort(bits: usize, first: u8, order: &mut [u8]) {
    let mut start = 0;
    let mut end = order.len();
    let mut bit = 0;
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
}

#[inline(always)]
pub fn entry(offset: u16) -> &'static [u8] {
    &ORDERS[usize::from(offset)..]
}

/// By group, and by half within it.
#[derive(Default)]
pub struct Routes {
    /// Offsets for [`entry`].
    pub outer: [[u16; HALVES]; BATCH],
    pub inner: [[u16; HALVES]; BATCH],
    /// How many of the group's ranks have gone to each side after this half.
    pub ends: [[[u8; 2]; HALVES]; BATCH],
}

impl Routes {
    /// Plans two groups a step, one in each half of a vector.
    #[inline(always)]
    pub fn plan<S: Shuffles>(&mut self, simd: S, bitmap: &[GroupBits]) {
        let nibble_ones = simd.load_twice(&table!(HALF, |nibble| nibble.count_ones() as u8));
        let fourth_to_later = simd.load_twice(&table!(HALF, |i| if i < 8 {
            SKIP
        } else {
            6 + i as u8 % 2
        }));
        let ranks_so_far =
            u16x16::load_array(simd, table!(16, |lane| ((lane % HALVES + 1) * HALF) as u16));
        for (index, pair) in bitmap.chunks(2).enumerate() {
            let bytes = simd.load_halves(&pair[0], &pair[pair.len() - 1]);
            let ones = u16x16::from_bytes(
                simd.shuffle(nibble_ones, bytes & 0x0F) + simd.shuffle(nibble_ones, bytes >> 4),
            );
            let masks = u16x16::from_bytes(bytes);
            let first_ones = ones & 0xFF;
            let outer = (masks & 0xFF) << HALF.ilog2();
            let inner = ((masks >> 8) << HALF.ilog2()) + first_ones + (INNER - 8) as u16;

            // A running sum: over four lanes by shifts, and then over eight.
            let mut rights = first_ones + (ones >> 8);
            for shift in [16, 32] {
                rights += (rights.bitcast::<u64x4<S>>() << shift).bitcast::<u16x16<S>>();
            }
            rights += u16x16::from_bytes(simd.shuffle(rights.to_bytes(), fourth_to_later));
            let ends = rights | (ranks_so_far - rights) << 8;

            outer.store_slice(self.outer[2 * index..][..2].as_flattened_mut());
            inner.store_slice(self.inner[2 * index..][..2].as_flattened_mut());
            ends.to_bytes().store_slice(
                &mut self.ends[2 * index..].as_flattened_mut().as_flattened_mut()[..VECTOR],
            );
        }
    }
}
