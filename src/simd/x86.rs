//! SSE4.2, AVX2 and AVX-512.

use std::arch::x86_64::*;

use fearless_simd::{Avx2, Avx512, Sse4_2, kernel, prelude::*, u8x16, u8x32, u8x64, u16x16};

use super::vectors::{Shuffles, Wide};

/// Calls one two-operand intrinsic. The token proves that the CPU has it.
macro_rules! intrinsic {
    ($name:ident, $token:ident: $level:ident, $a:ident, $b:ident: $register:ty) => {{
        kernel!(
            #[inline(always)]
            fn call(_token: $level, a: $register, b: $register) -> $register {
                $name(a, b)
            }
        );
        call($token, $a.into(), $b.into()).simd_into($token)
    }};
}

impl Shuffles for Sse4_2 {
    #[inline(always)]
    fn shuffle_half(self, table: u8x16<Self>, indices: u8x16<Self>) -> u8x16<Self> {
        intrinsic!(_mm_shuffle_epi8, self: Sse4_2, table, indices: __m128i)
    }
}

impl Shuffles for Avx2 {
    #[inline(always)]
    fn shuffle_half(self, table: u8x16<Self>, indices: u8x16<Self>) -> u8x16<Self> {
        intrinsic!(_mm_shuffle_epi8, self: Avx2, table, indices: __m128i)
    }

    #[inline(always)]
    fn shuffle(self, table: u8x32<Self>, indices: u8x32<Self>) -> u8x32<Self> {
        intrinsic!(_mm256_shuffle_epi8, self: Avx2, table, indices: __m256i)
    }

    #[inline(always)]
    fn join_pairs(self, numbers: u8x32<Self>, bits: usize) -> u16x16<Self> {
        let weights = self.splat_u16x16(u16::from_le_bytes([1, 1 << bits]));
        intrinsic!(_mm256_maddubs_epi16, self: Avx2, weights, numbers: __m256i)
    }

    #[inline(always)]
    fn zip_bytes(self, a: u8x32<Self>, b: u8x32<Self>) -> [u8x32<Self>; 2] {
        [
            intrinsic!(_mm256_unpacklo_epi8, self: Avx2, a, b: __m256i),
            intrinsic!(_mm256_unpackhi_epi8, self: Avx2, a, b: __m256i),
        ]
    }

    #[inline(always)]
    fn zip_pairs(self, a: u8x32<Self>, b: u8x32<Self>) -> [u8x32<Self>; 2] {
        [
            intrinsic!(_mm256_unpacklo_epi16, self: Avx2, a, b: __m256i),
            intrinsic!(_mm256_unpackhi_epi16, self: Avx2, a, b: __m256i),
        ]
    }
}

impl Shuffles for Avx512 {
    #[inline(always)]
    fn shuffle_half(self, table: u8x16<Self>, indices: u8x16<Self>) -> u8x16<Self> {
        intrinsic!(_mm_shuffle_epi8, self: Avx512, table, indices: __m128i)
    }

    #[inline(always)]
    fn shuffle(self, table: u8x32<Self>, indices: u8x32<Self>) -> u8x32<Self> {
        intrinsic!(_mm256_shuffle_epi8, self: Avx512, table, indices: __m256i)
    }
}

impl Wide for Avx512 {
    #[inline(always)]
    fn bytes_at_bits(self, first_bits: u8x64<Self>, lanes: u8x64<Self>) -> u8x64<Self> {
        intrinsic!(_mm512_multishift_epi64_epi8, self: Avx512, first_bits, lanes: __m512i)
    }
}
