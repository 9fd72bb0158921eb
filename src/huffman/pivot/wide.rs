//! The kernels on 64-byte vectors, for CPUs with AVX-512 VBMI2.
//!
//! Those have one instruction that *expands* bytes to the set bits of a mask, one
//! that *compresses* them from there, and shuffles that reach a whole vector. So
//! these are the plainest statement of each kernel, as well as the fastest.

use fearless_simd::{i16x32, mask8x64, prelude::*, u8x64, u16x32, u64x8};

use super::merge::Side;
use super::partition::Partition;
use super::{GROUP, GroupBits};
use crate::huffman::frequency::SYMBOLS;
use crate::simd::{WIDE, Wide, table};

#[inline(always)]
pub fn merge<S: Wide>(
    simd: S,
    bitmap: &[GroupBits],
    mut lefts: impl Side,
    mut rights: impl Side,
    out: &mut [[u8; GROUP]],
) {
    for (bits, out) in bitmap.iter().zip(out) {
        let (left, right) = (lefts.window(), rights.window());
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
        (lefts, rights) = (lefts.skip(GROUP - ones), rights.skip(ones));
    }
}

#[inline(always)]
pub fn partition<S: Wide, const KEEP_LEFT: bool, const KEEP_RIGHT: bool>(
    simd: S,
    Partition {
        right_rank,
        ranks,
        rights,
        bitmap,
    }: Partition,
) -> usize {
    let (mut zeros, mut ones) = (0, 0);
    for bits in bitmap {
        let group = &ranks[zeros + ones..][..GROUP];
        let vectors = [simd.load_wide(group), simd.load_wide(&group[WIDE..])];
        let (left_window, right_window) =
            (&mut ranks[zeros..][..GROUP], &mut rights[ones..][..GROUP]);
        let mut group_ones = 0;
        for (step, bits) in bits.as_chunks_mut().0.iter_mut().enumerate() {
            let goes_right = vectors[step].simd_ge(right_rank);
            *bits = goes_right.to_bitmask().to_le_bytes();
            if KEEP_LEFT {
                let room = &mut left_window[step * WIDE - group_ones..][..WIDE];
                vectors[step].compress(!goes_right).store_slice(room);
            }
            if KEEP_RIGHT {
                let room = &mut right_window[group_ones..][..WIDE];
                vectors[step].compress(goes_right).store_slice(room);
            }
            group_ones += goes_right.to_bitmask().count_ones() as usize;
        }
        zeros += GROUP - group_ones;
        ones += group_ones;
    }
    ones
}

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
        let ([a, b, c, d], low_bits) = (self.0, bytes & 0x7F);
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
    let (low, high) = (simd.load_wide(leaves), simd.load_wide(&leaves[WIDE..]));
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
