//! NEON, which every 64-bit ARM CPU has.

use fearless_simd::{Neon, prelude::*, u8x16};

use super::vectors::{SKIP, Shuffles};

impl Shuffles for Neon {
    #[inline(always)]
    fn shuffle_half(self, table: u8x16<Self>, indices: u8x16<Self>) -> u8x16<Self> {
        // NEON gives zero for every index past 15, so drop the bits that x86 ignores.
        table.swizzle_dyn_precise(indices & (SKIP | 0x0F))
    }
}
