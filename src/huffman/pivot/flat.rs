//! The kernels for a flat subtree: leaf numbers packed `depth` bits each,
//! lowest bit first. Eight of them fill exactly `depth` bytes.
//!
//! Why it is fast: there is one copy of each kernel for each depth, so every
//! shift and shuffle is a constant, and leaves are looked up by shuffle.

use fearless_simd::{i16x16, prelude::*, u8x32, u16x16, u64x4};

use super::GROUP;
use crate::simd::{Cpu, HALF, Shuffles, VECTOR, dispatch, table};

/// The bytes that the kernels touch for `groups` groups.
pub fn packed_room(groups: usize, depth: u8) -> usize {
    groups * GROUP / 8 * usize::from(depth) + HALF
}

/// Runs the kernel that was compiled for `$depth`, from 1 to 8.
macro_rules! for_depth {
    ($depth:expr, $cpu:expr, $vectors:ident or $scalar:ident $arguments:tt) => {
        for_depth!(@ $depth, $cpu, $vectors, $scalar, $arguments, 1 2 3 4 5 6 7)
    };
    (@ $depth:expr, $cpu:expr, $vectors:ident, $scalar:ident, $arguments:tt, $($known:literal)*) => {
        match $depth {
            $($known => for_depth!(@call $known, $cpu, $vectors, $scalar, $arguments),)*
            // 256 codes of eight bits save nothing, so huff does not write them.
            _ => $scalar::<8> $arguments,
        }
    };
    (@call $depth:literal, $cpu:expr, $vectors:ident, $scalar:ident, ($($argument:expr),*)) => {
        dispatch!($cpu, simd => $vectors::<_, $depth>(simd, $($argument),*), else $scalar::<$depth>($($argument),*))
    };
}

/// Packs each rank's distance from `first_rank`.
pub fn pack(cpu: Cpu, depth: u8, first_rank: u8, ranks: &[[u8; GROUP]], packed: &mut [u8]) {
    for_depth!(depth, cpu, pack_vectors or pack_scalar(first_rank, ranks, packed));
}

/// Unpacks leaf numbers and replaces each with its entry in `leaves`.
pub fn unpack(cpu: Cpu, depth: u8, leaves: &[u8], packed: &[u8], out: &mut [[u8; GROUP]]) {
    for_depth!(depth, cpu, unpack_vectors or unpack_scalar(leaves, packed, out));
}

#[inline(always)]
fn pack_vectors<S: Shuffles, const DEPTH: usize>(
    simd: S,
    first_rank: u8,
    ranks: &[[u8; GROUP]],
    packed: &mut [u8],
) {
    let close_gap =
        simd.load_twice(&table!(HALF, |i| if i < DEPTH { i } else { i + 8 - DEPTH } as u8));
    let pair_weights = i16x16::load_array(simd, table!(16, |i| 1 << (i % 2 * 2 * DEPTH)));
    for (index, group) in ranks.iter().enumerate() {
        let window = &mut packed[index * HALF * DEPTH..][..HALF * DEPTH + HALF];
        for step in 0..GROUP / VECTOR {
            // Close the gaps between neighbours: two numbers, then four, then eight.
            let ones = u16x16::from_bytes(simd.load(&group[step * VECTOR..]) - first_rank);
            let twos = ones - (ones >> 8) * (256 - (1 << DEPTH));
            let fours: u64x4<S> = simd
                .pairwise_dot_product_i16x16(twos.bitcast(), pair_weights)
                .bitcast();
            let eights = fours & u64::from(u32::MAX) | (fours >> 32) << (4 * DEPTH as u32);
            let (low, high) = simd.shuffle(eights.to_bytes(), close_gap).split();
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
    let mut padded = [0; 128];
    padded[..1 << DEPTH].copy_from_slice(leaves);
    let mut rows = [simd.load_twice(&padded); 8];
    for row in 1..row_count {
        rows[row] =
            simd.load_twice(&padded[row * HALF..]) ^ simd.load_twice(&padded[(row - 1) * HALF..]);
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

fn pack_scalar<const DEPTH: usize>(first_rank: u8, ranks: &[[u8; GROUP]], packed: &mut [u8]) {
    for (index, eight) in ranks.as_flattened().as_chunks::<8>().0.iter().enumerate() {
        let word = eight.iter().rev().fold(0, |word, &rank| {
            word << DEPTH | u64::from(rank - first_rank)
        });
        packed[index * DEPTH..][..8].copy_from_slice(&word.to_le_bytes());
    }
}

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
