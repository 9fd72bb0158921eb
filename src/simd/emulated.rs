//! The operations as plain loops, for testing kernels on a CPU that lacks their instructions.

use fearless_simd::{Fallback, prelude::*, u8x16, u8x64};

use super::vectors::{HALF, SKIP, Shuffles, Wide};

impl Shuffles for Fallback {
    fn shuffle_half(self, table: u8x16<Self>, indices: u8x16<Self>) -> u8x16<Self> {
        u8x16::from_fn(self, |i| match indices[i] {
            SKIP.. => 0,
            index => table[usize::from(index) % HALF],
        })
    }
}

impl Wide for Fallback {
    fn bytes_at_bits(self, first_bits: u8x64<Self>, lanes: u8x64<Self>) -> u8x64<Self> {
        let lane = |i: usize| u64::from_le_bytes(lanes.as_chunks().0[i / 8]);
        u8x64::from_fn(self, |i| lane(i).rotate_right(first_bits[i].into()) as u8)
    }
}
