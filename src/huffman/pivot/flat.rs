//! The kernels for a *flat* subtree, whose leaves are all `depth` levels down. Each symbol is
//! the number of its leaf, packed in `depth` bits, lowest bit first. Eight of them fill exactly `depth` bytes.
//!
//! Why it is fast: there is one copy of each kernel for each depth, so every
//! shift and shuffle is a constant, and leaves are looked up by shuffle.

use fearless_simd::{i16x16, prelude::*, u8x32, u16x16, u64x4};

use super::sizes::GROUP;
use super::wide;
use crate::simd::{Cpu, HALF, Shuffles, VECTOR, WIDE, dispatch, table};

/// The length of a table of leaves, with its slack. Only one of depth 8 is longer.
pub const LEAVES_ROOM: usize = 2 * WIDE;

/// The packed bytes of `groups` groups, with their slack.
pub fn packed_room(groups: usize, depth: u8) -> usize {
    groups * GROUP / 8 * usize::from(depth) + WIDE
}

/// Packs each rank's distance from `first_rank`.
pub fn pack(cpu: Cpu, depth: u8, first_rank: u8, ranks: &[[u8; GROUP]], packed: &mut [u8]) {
    debug_assert!(packed.len() >= packed_room(ranks.len(), depth));
    match depth {
        1 => pack_at::<1>(cpu, first_rank, ranks, packed),
        2 => pack_at::<2>(cpu, first_rank, ranks, packed),
        3 => pack_at::<3>(cpu, first_rank, ranks, packed),
        4 => pack_at::<4>(cpu, first_rank, ranks, packed),
        5 => pack_at::<5>(cpu, first_rank, ranks, packed),
        6 => pack_at::<6>(cpu, first_rank, ranks, packed),
        7 => pack_at::<7>(cpu, first_rank, ranks, packed),
        // 256 codes of eight bits save nothing, so they need not be fast.
        _ => pack_scalar::<8>(first_rank, ranks, packed),
    }
}

/// Unpacks leaf numbers and replaces each with its entry in `leaves`.
pub fn unpack(cpu: Cpu, depth: u8, leaves: &[u8], packed: &[u8], out: &mut [[u8; GROUP]]) {
    debug_assert!(packed.len() >= packed_room(out.len(), depth) && leaves.len() >= LEAVES_ROOM);
    match depth {
        1 => unpack_at::<1>(cpu, leaves, packed, out),
        2 => unpack_at::<2>(cpu, leaves, packed, out),
        3 => unpack_at::<3>(cpu, leaves, packed, out),
        4 => unpack_at::<4>(cpu, leaves, packed, out),
        5 => unpack_at::<5>(cpu, leaves, packed, out),
        6 => unpack_at::<6>(cpu, leaves, packed, out),
        7 => unpack_at::<7>(cpu, leaves, packed, out),
        _ => unpack_scalar::<8>(leaves, packed, out),
    }
}

fn pack_at<const DEPTH: usize>(cpu: Cpu, first_rank: u8, ranks: &[[u8; GROUP]], packed: &mut [u8]) {
    dispatch!(cpu, simd => pack_vectors::<_, DEPTH>(simd, first_rank, ranks, packed),
        wide wide::pack::<_, DEPTH>(simd, first_rank, ranks, packed),
        else pack_scalar::<DEPTH>(first_rank, ranks, packed));
}

fn unpack_at<const DEPTH: usize>(cpu: Cpu, leaves: &[u8], packed: &[u8], out: &mut [[u8; GROUP]]) {
    dispatch!(cpu, simd => unpack_vectors::<_, DEPTH>(simd, leaves, packed, out),
        wide wide::unpack::<_, DEPTH>(simd, leaves, packed, out),
        else unpack_scalar::<DEPTH>(leaves, packed, out));
}

/// The plain form of [`pack`], eight numbers at a time.
fn pack_scalar<const DEPTH: usize>(first_rank: u8, ranks: &[[u8; GROUP]], packed: &mut [u8]) {
    for (index, eight) in ranks.as_flattened().as_chunks::<8>().0.iter().enumerate() {
        let word = eight.iter().rev().fold(0, |word, &rank| {
            word << DEPTH | u64::from(rank - first_rank)
        });
        packed[index * DEPTH..][..8].copy_from_slice(&word.to_le_bytes());
    }
}

/// The plain form of [`unpack`], eight numbers at a time.
fn unpack_scalar<const DEPTH: usize>(leaves: &[u8], packed: &[u8], out: &mut [[u8; GROUP]]) {
    let leaves = &leaves[..1 << DEPTH];
    for (index, eight) in out
        .as_flattened_mut()
        .as_chunks_mut::<8>()
        .0
        .iter_mut()
        .enumerate()
    {
        let mut bytes = [0; 8];
        bytes.copy_from_slice(&packed[index * DEPTH..][..8]);
        let word = u64::from_le_bytes(bytes);
        for (i, slot) in eight.iter_mut().enumerate() {
            *slot = leaves[(word >> (i * DEPTH)) as usize % leaves.len()];
        }
    }
}

#[inline(always)]
fn pack_vectors<S: Shuffles, const DEPTH: usize>(
    simd: S,
    first_rank: u8,
    ranks: &[[u8; GROUP]],
    packed: &mut [u8],
) {
    if DEPTH == 1 {
        let vectors = ranks.as_flattened().as_chunks::<VECTOR>().0;
        for (bits, ranks) in packed.as_chunks_mut().0.iter_mut().zip(vectors) {
            let is_second = simd.load(ranks).simd_eq(first_rank + 1);
            *bits = (is_second.to_bitmask() as u32).to_le_bytes();
        }
        return;
    }
    // At an even depth, four numbers fill whole bytes already. At an odd one it takes eight.
    let close_gaps = simd.load_twice(&table!(HALF, |i| match DEPTH % 2 {
        0 => i / (DEPTH / 2) * 4 + i % (DEPTH / 2),
        _ => i / DEPTH * 8 + i % DEPTH,
    } as u8));
    let pair_weights = i16x16::load_array(simd, table!(16, |i| 1 << (i % 2 * 2 * DEPTH)));
    for (index, group) in ranks.iter().enumerate() {
        let window = &mut packed[index * HALF * DEPTH..][..HALF * DEPTH + HALF];
        for step in 0..GROUP / VECTOR {
            // Close the gaps between neighbours: two numbers, then four, then eight.
            let twos = simd.join_pairs(simd.load(&group[step * VECTOR..]) - first_rank, DEPTH);
            let fours: u64x4<S> = simd
                .pairwise_dot_product_i16x16(twos.bitcast(), pair_weights)
                .bitcast();
            let whole_bytes = match DEPTH % 2 {
                0 => fours,
                _ => fours & u64::from(u32::MAX) | (fours >> 32) << (4 * DEPTH as u32),
            };
            let (low, high) = simd.shuffle(whole_bytes.to_bytes(), close_gaps).split();
            low.store_slice(&mut window[4 * step * DEPTH..][..HALF]);
            high.store_slice(&mut window[(4 * step + 2) * DEPTH..][..HALF]);
        }
    }
}

#[inline(always)]
fn unpack_vectors<S: Shuffles, const DEPTH: usize>(
    simd: S,
    leaves: &[u8],
    packed: &[u8],
    out: &mut [[u8; GROUP]],
) {
    if DEPTH.is_power_of_two() {
        return unpack_within_bytes::<S, DEPTH>(simd, leaves, packed, out);
    }
    // A shuffle reads 16 leaves. Each row holds its XOR with the row before,
    // and answers for all numbers from its own on, so earlier answers cancel.
    let row_count = (1_usize << DEPTH).div_ceil(HALF);
    let mut rows = [simd.load_twice(leaves); 8];
    for row in 1..row_count {
        rows[row] =
            simd.load_twice(&leaves[row * HALF..]) ^ simd.load_twice(&leaves[(row - 1) * HALF..]);
    }

    for (index, group) in out.iter_mut().enumerate() {
        let window = &packed[index * HALF * DEPTH..][..HALF * DEPTH + HALF];
        for (step, out) in group.as_chunks_mut::<VECTOR>().0.iter_mut().enumerate() {
            let bytes = simd.load_halves(
                &window[4 * step * DEPTH..],
                &window[(4 * step + 2) * DEPTH..],
            );
            let even = to_high_bytes::<S, DEPTH, 0>(simd, bytes) >> 8;
            let odd = to_high_bytes::<S, DEPTH, 1>(simd, bytes) & 0xFF00;
            let numbers = (even | odd).to_bytes() & ((1 << DEPTH) - 1);
            let mut symbols = simd.shuffle(rows[0], numbers);
            for (row, &changes) in rows.iter().enumerate().take(row_count).skip(1) {
                symbols ^= simd.shuffle(changes, numbers - (row * HALF) as u8);
            }
            symbols.store_array(out);
        }
    }
}

/// Numbers of 1, 2 or 4 bits lie inside one nibble, and need no shifting into
/// place: the table of leaves answers for each place.
#[inline(always)]
fn unpack_within_bytes<S: Shuffles, const DEPTH: usize>(
    simd: S,
    leaves: &[u8],
    packed: &[u8],
    out: &mut [[u8; GROUP]],
) {
    let spread = simd.load(&table!(VECTOR, |i| (i * DEPTH / 8) as u8));
    let own_bits = simd.load(&table!(VECTOR, |i| (((1 << DEPTH) - 1) << (i * DEPTH % 8)) as u8));
    let numbers = table!(HALF, |nibble| (nibble
        >> ((nibble | HALF).trailing_zeros() as usize / DEPTH * DEPTH))
        % (1 << DEPTH));
    let by_nibble = simd.load_twice(&numbers.map(|number| leaves[number]));
    for (index, group) in out.iter_mut().enumerate() {
        let window = &packed[index * HALF * DEPTH..][..HALF * DEPTH + HALF];
        for (step, out) in group.as_chunks_mut::<VECTOR>().0.iter_mut().enumerate() {
            let bytes = u16x16::from_bytes(
                simd.shuffle(simd.load_twice(&window[4 * step * DEPTH..]), spread) & own_bits,
            );
            simd.shuffle(by_nibble, (bytes | bytes >> 4).to_bytes() & 0x0F)
                .store_array(out);
        }
    }
}

/// Gives every other number, from `FIRST` on, a 16-bit lane and the low bits of
/// that lane's high byte. The product shifts each lane by its own amount.
#[inline(always)]
fn to_high_bytes<S: Shuffles, const DEPTH: usize, const FIRST: usize>(
    simd: S,
    bytes: u8x32<S>,
) -> u16x16<S> {
    let spread = table!(HALF, |i| ((i / 2 * 2 + FIRST) * DEPTH / 8 + i % 2) as u8);
    let shifts = table!(16, |lane| 256 >> ((lane * 2 + FIRST) * DEPTH % 8));
    u16x16::from_bytes(simd.shuffle(bytes, simd.load_twice(&spread)))
        * u16x16::load_array(simd, shifts)
}
