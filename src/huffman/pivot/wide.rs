//! Looking up, packing and unpacking on 64-byte vectors, for CPUs with AVX-512 VBMI2.
//! Their shuffles reach a whole vector, so these are the simplest vector forms, as well as the fastest.

use fearless_simd::{i16x32, prelude::*, u8x64, u16x32, u64x8};

use super::sizes::GROUP;
use crate::huffman::frequency::SYMBOLS;
use crate::simd::{WIDE, Wide, table};

/// A table with an entry for every byte, in four vectors.
#[derive(Clone, Copy)]
pub struct ByteTable<S: Wide>([u8x64<S>; SYMBOLS / WIDE]);

impl<S: Wide> ByteTable<S> {
    #[inline(always)]
    pub fn new(simd: S, entries: &[u8; SYMBOLS]) -> Self {
        let mut vectors = [simd.splat_u8x64(0); SYMBOLS / WIDE];
        for (index, vector) in vectors.iter_mut().enumerate() {
            *vector = simd.load_wide(&entries[index * WIDE..]);
        }
        Self(vectors)
    }

    #[inline(always)]
    pub fn get(self, bytes: u8x64<S>) -> u8x64<S> {
        let [a, b, c, d] = self.0;
        let low_bits = bytes & 0x7F;
        let is_high = bytes.cast_signed().simd_lt(0);
        is_high.select(
            c.concat_swizzle_dyn(d, low_bits),
            a.concat_swizzle_dyn(b, low_bits),
        )
    }
}

#[inline(always)]
pub fn look_up<S: Wide>(simd: S, table: &[u8; SYMBOLS], symbols: &[[u8; GROUP]], ranks: &mut [u8]) {
    let table = ByteTable::new(simd, table);
    let vectors = symbols.as_flattened().as_chunks::<WIDE>().0;
    for (symbols, out) in vectors.iter().zip(ranks.as_chunks_mut().0) {
        table.get(simd.load_wide(symbols)).store_array(out);
    }
}

#[inline(always)]
pub fn pack<S: Wide, const DEPTH: usize>(
    simd: S,
    first_rank: u8,
    ranks: &[[u8; GROUP]],
    packed: &mut [u8],
) {
    let close_gaps = simd.load_wide(&table!(WIDE, |i| ((i / DEPTH * 8 + i % DEPTH) % WIDE) as u8));
    let pair_weights = i16x32::load_array(simd, table!(32, |i| 1 << (i % 2 * 2 * DEPTH)));
    for (index, ranks) in ranks
        .as_flattened()
        .as_chunks::<WIDE>()
        .0
        .iter()
        .enumerate()
    {
        // Close the gaps between neighbours: two numbers, then four, then eight, then all.
        let ones = u16x32::from_bytes(simd.load_wide(ranks) - first_rank);
        let twos = ones - (ones >> 8) * (256 - (1 << DEPTH));
        let fours: u64x8<S> = simd
            .pairwise_dot_product_i16x32(twos.bitcast(), pair_weights)
            .bitcast();
        let eights = fours & u64::from(u32::MAX) | (fours >> 32) << (4 * DEPTH as u32);
        let all = eights.to_bytes().swizzle_dyn(close_gaps);
        all.store_slice(&mut packed[index * 8 * DEPTH..][..WIDE]);
    }
}

#[inline(always)]
pub fn unpack<S: Wide, const DEPTH: usize>(
    simd: S,
    leaves: &[u8],
    packed: &[u8],
    out: &mut [[u8; GROUP]],
) {
    // Each 64-bit lane gets the bytes of eight numbers, and then each number a byte.
    let to_lanes = simd.load_wide(&table!(WIDE, |i| (i / 8 * DEPTH + i % 8) as u8));
    let first_bits = simd.load_wide(&table!(WIDE, |i| (i % 8 * DEPTH) as u8));
    let low = simd.load_wide(leaves);
    let high = simd.load_wide(&leaves[WIDE..]);
    for (index, out) in out
        .as_flattened_mut()
        .as_chunks_mut::<WIDE>()
        .0
        .iter_mut()
        .enumerate()
    {
        let lanes = simd
            .load_wide(&packed[index * 8 * DEPTH..])
            .swizzle_dyn(to_lanes);
        let numbers = simd.bytes_at_bits(first_bits, lanes) & ((1 << DEPTH) - 1);
        let symbols = if 1 << DEPTH <= WIDE {
            low.swizzle_dyn(numbers)
        } else {
            low.concat_swizzle_dyn(high, numbers)
        };
        symbols.store_array(out);
    }
}
