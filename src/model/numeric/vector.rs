//! Splits and joins a *tile* of 32 elements at a time.
//!
//! Why it is fast:
//! - The transform and the transposition happen in registers, in one pass.
//! - Adding differences back up takes a few shifts for a whole vector, and only
//!   one addition waits for the vector before.
//! - Three-byte elements are shuffled into four-byte lanes, and share that code.
//!
//! `L` is a vector whose lanes hold one element each, and `LANE` is their size.

use std::ops::Range;

use fearless_simd::{prelude::*, u8x32};

use super::layout::Transform;
use crate::simd::{HALF, SKIP, Shuffles, VECTOR, table};

const TILE: usize = VECTOR;

/// The bytes of three-byte elements that fill half a vector.
const THREES: usize = 12;

/// The bytes that the loads or stores of one tile touch.
const fn tile_reach(width: usize) -> usize {
    TILE * width + if width == 3 { HALF - THREES } else { 0 }
}

/// The elements in whole tiles, but for those whose reach would pass the end.
const fn whole_tiles(len: usize, width: usize) -> usize {
    (len + TILE * width).saturating_sub(tile_reach(width)) / (TILE * width) * TILE
}

/// Returns the elements done. That is never the first tile, which has nothing before it.
#[inline(always)]
pub fn split<
    S: Shuffles,
    L: SimdInt<S, ByteVector = u8x32<S>>,
    const WIDTH: usize,
    const LANE: usize,
>(
    simd: S,
    transform: Transform,
    data: &[u8],
    planes: &mut [u8],
) -> Range<usize> {
    let count = data.len() / WIDTH;
    let end = whole_tiles(data.len(), WIDTH);
    let done = TILE.min(end)..end;
    let sign_bit = 8 * LANE as u32 - 1;
    let zero = L::from_bytes(simd.splat_u8x32(0));
    for first in done.clone().step_by(TILE) {
        let tile = &data[first * WIDTH..][..tile_reach(WIDTH)];
        let earlier = &data[(first - transform.lag()) * WIDTH..][..tile.len()];
        let mut vectors = [zero.to_bytes(); LANE];
        for (index, vector) in vectors.iter_mut().enumerate() {
            let start = index * TILE / LANE * WIDTH;
            let values = L::from_bytes(load::<S, WIDTH>(simd, &tile[start..]));
            let coded = match transform {
                Transform::None => values,
                Transform::Rotate => (values + values) | values >> sign_bit,
                Transform::Delta | Transform::StereoDelta => {
                    let differences =
                        values - L::from_bytes(load::<S, WIDTH>(simd, &earlier[start..]));
                    (differences + differences) ^ (zero - (differences >> sign_bit))
                }
            };
            *vector = coded.to_bytes();
        }
        // Each round sorts the bytes by one more bit of their position in the lane.
        for _ in 0..LANE.ilog2() {
            let before = vectors;
            for pair in 0..LANE / 2 {
                (vectors[pair], vectors[LANE / 2 + pair]) =
                    before[2 * pair].deinterleave(before[2 * pair + 1]);
            }
        }
        for plane in 0..WIDTH {
            vectors[LANE - WIDTH + plane].store_slice(&mut planes[plane * count + first..][..TILE]);
        }
    }
    done
}

/// Three-byte elements go to the top of their lanes, where they wrap as the lane does.
#[inline(always)]
fn load<S: Shuffles, const WIDTH: usize>(simd: S, bytes: &[u8]) -> u8x32<S> {
    if WIDTH != 3 {
        return simd.load(bytes);
    }
    let widen = table!(HALF, |i| if i % 4 == 0 {
        SKIP
    } else {
        (i - i / 4 - 1) as u8
    });
    simd.shuffle(
        simd.load_halves(bytes, &bytes[THREES..]),
        simd.load_twice(&widen),
    )
}

/// Returns how many elements were done.
#[inline(always)]
pub fn join<
    S: Shuffles,
    L: SimdInt<S, ByteVector = u8x32<S>>,
    const WIDTH: usize,
    const LANE: usize,
>(
    simd: S,
    transform: Transform,
    planes: &[u8],
    out: &mut [u8],
) -> usize {
    let count = out.len() / WIDTH;
    let done = whole_tiles(out.len(), WIDTH);
    let sign_bit = 8 * LANE as u32 - 1;
    let zero = L::from_bytes(simd.splat_u8x32(0));
    let mut carry = zero;
    for first in (0..done).step_by(TILE) {
        let mut vectors = [zero.to_bytes(); LANE];
        for plane in 0..WIDTH {
            vectors[plane] = simd.load(&planes[plane * count + first..]);
        }
        for _ in 0..LANE.ilog2() {
            let before = vectors;
            for pair in 0..LANE / 2 {
                (vectors[2 * pair], vectors[2 * pair + 1]) =
                    before[pair].interleave(before[LANE / 2 + pair]);
            }
        }
        let tile = &mut out[first * WIDTH..][..tile_reach(WIDTH)];
        for (index, vector) in vectors.into_iter().enumerate() {
            let coded = L::from_bytes(vector);
            let (half, low_bit) = (coded >> 1, coded << sign_bit);
            let differences = half ^ (zero - (low_bit >> sign_bit));
            let values = match transform {
                Transform::None => coded,
                Transform::Rotate => half | low_bit,
                Transform::Delta => running_sums::<S, L, LANE, 1>(simd, differences, &mut carry),
                Transform::StereoDelta => {
                    running_sums::<S, L, LANE, 2>(simd, differences, &mut carry)
                }
            };
            store::<S, WIDTH>(
                simd,
                values.to_bytes(),
                &mut tile[index * TILE / LANE * WIDTH..],
            );
        }
    }
    done
}

/// Three-byte elements come from the bottom of their lanes.
#[inline(always)]
fn store<S: Shuffles, const WIDTH: usize>(simd: S, lanes: u8x32<S>, out: &mut [u8]) {
    if WIDTH != 3 {
        return lanes.store_slice(&mut out[..VECTOR]);
    }
    let narrow = table!(HALF, |i| (i + i / 3) as u8);
    let (low, high) = simd.shuffle(lanes, simd.load_twice(&narrow)).split();
    low.store_slice(&mut out[..HALF]);
    high.store_slice(&mut out[THREES..][..HALF]);
}

/// Adds to each lane all earlier ones of its channel. `carry` has each channel's
/// sum so far, in all its lanes.
#[inline(always)]
fn running_sums<
    S: Shuffles,
    L: SimdInt<S, ByteVector = u8x32<S>>,
    const LANE: usize,
    const CHANNELS: usize,
>(
    simd: S,
    mut sums: L,
    carry: &mut L,
) -> L {
    let positions = simd.load_twice(&table!(HALF, |i| i as u8));
    for round in (LANE * CHANNELS).ilog2()..HALF.ilog2() {
        // Positions before the start wrap around to ones with `SKIP`.
        sums += L::from_bytes(simd.shuffle(sums.to_bytes(), positions - (1 << round)));
    }
    let last_frame = table!(HALF, |i| (HALF - LANE * CHANNELS + i % (LANE * CHANNELS))
        as u8);
    let totals = simd.shuffle(sums.to_bytes(), simd.load_twice(&last_frame));
    let (low, high) = totals.split();
    let swapped = high.combine(low);
    let low_total_for_high_half =
        swapped & simd.load(&table!(VECTOR, |i| if i < HALF { 0 } else { u8::MAX }));
    sums += L::from_bytes(low_total_for_high_half) + *carry;
    *carry += L::from_bytes(totals) + L::from_bytes(swapped);
    sums
}
