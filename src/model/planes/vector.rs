//! Splits and joins a *tile* of 32 elements at a time.
//!
//! Why it is fast:
//! - The transform and the transposition happen in registers, in one pass.
//! - The first 16 elements stay in the low halves of the vectors and the others
//!   in the high halves, since moving bytes between halves is slow.
//! - Adding differences back up takes a few shifts for a whole vector.
//! - Three-byte elements are shuffled into four-byte lanes, and share that code.
//!
//! `L` is a vector whose lanes hold one element each, and `LANE` is their size.

use std::ops::Range;

use fearless_simd::{prelude::*, u8x32, u64x4};

use super::layout::Transform;
use crate::simd::{HALF, SKIP, Shuffles, VECTOR, table};

const TILE: usize = VECTOR;

/// Where the elements for one half of a vector start in their tile.
const fn half_start<const WIDTH: usize, const LANE: usize>(vector: usize, half: usize) -> usize {
    (half * LANE + vector) * (HALF / LANE) * WIDTH
}

/// The bytes that the loads or stores of one tile touch: more than its own if elements are widened.
const fn reach<const WIDTH: usize, const LANE: usize>() -> usize {
    half_start::<WIDTH, LANE>(LANE - 1, 1) + HALF
}

/// The tiles in `len` bytes, but for one whose reach would pass the end.
const fn whole_tiles<const WIDTH: usize, const LANE: usize>(len: usize) -> usize {
    (len + TILE * WIDTH).saturating_sub(reach::<WIDTH, LANE>()) / (TILE * WIDTH)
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
    let (count, tiles) = (data.len() / WIDTH, whole_tiles::<WIDTH, LANE>(data.len()));
    let sign_bit = 8 * LANE as u32 - 1;
    let zero = L::from_bytes(simd.splat_u8x32(0));
    for first in (1..tiles).map(|tile| tile * TILE) {
        let mut lanes = load::<S, L, WIDTH, LANE>(simd, &data[first * WIDTH..]);
        match transform {
            Transform::None => {}
            Transform::Rotate => {
                for values in &mut lanes {
                    *values = (*values + *values) | *values >> sign_bit;
                }
            }
            Transform::Delta | Transform::StereoDelta => {
                let earlier =
                    load::<S, L, WIDTH, LANE>(simd, &data[(first - transform.lag()) * WIDTH..]);
                for (values, earlier) in lanes.iter_mut().zip(earlier) {
                    let differences = *values - earlier;
                    *values = (differences + differences) ^ (zero - (differences >> sign_bit));
                }
            }
        }
        // Each round sorts the bytes by one more bit of their position in the lane.
        for _ in 0..LANE.ilog2() {
            let before = lanes;
            for pair in 0..LANE / 2 {
                let [even, odd] =
                    simd.unzip_bytes(before[2 * pair].to_bytes(), before[2 * pair + 1].to_bytes());
                (lanes[pair], lanes[LANE / 2 + pair]) = (L::from_bytes(even), L::from_bytes(odd));
            }
        }
        for plane in 0..WIDTH {
            lanes[LANE - WIDTH + plane]
                .to_bytes()
                .store_slice(&mut planes[plane * count + first..][..TILE]);
        }
    }
    TILE * tiles.min(1)..TILE * tiles
}

/// Three-byte elements go to the top of their lanes, where they wrap as the lane does.
#[inline(always)]
fn load<
    S: Shuffles,
    L: SimdInt<S, ByteVector = u8x32<S>>,
    const WIDTH: usize,
    const LANE: usize,
>(
    simd: S,
    bytes: &[u8],
) -> [L; LANE] {
    let widen = simd.load_twice(&table!(HALF, |i| if i.is_multiple_of(4) {
        SKIP
    } else {
        (i - i / 4 - 1) as u8
    }));
    let tile = &bytes[..reach::<WIDTH, LANE>()];
    let mut lanes = [L::from_bytes(widen); LANE];
    for (vector, values) in lanes.iter_mut().enumerate() {
        let (low, high) = (
            half_start::<WIDTH, LANE>(vector, 0),
            half_start::<WIDTH, LANE>(vector, 1),
        );
        let loaded = simd.load_halves(&tile[low..], &tile[high..]);
        *values = L::from_bytes(if WIDTH == LANE {
            loaded
        } else {
            simd.shuffle(loaded, widen)
        });
    }
    lanes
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
    planes: &[&[u8]],
    out: &mut [u8],
) -> usize {
    let tiles = whole_tiles::<WIDTH, LANE>(out.len());
    let planes: [&[[u8; TILE]]; WIDTH] =
        std::array::from_fn(|plane| &planes[plane].as_chunks().0[..tiles]);
    let zero = L::from_bytes(simd.splat_u8x32(0));
    let mut sums = RunningSums::new(simd, LANE * transform.lag(), zero);
    for tile in 0..tiles {
        let mut lanes = [zero; LANE];
        for (bytes, plane) in lanes.iter_mut().zip(planes) {
            *bytes = L::from_bytes(simd.load(&plane[tile]));
        }
        for _ in 0..LANE.ilog2() {
            let before = lanes;
            for pair in 0..LANE / 2 {
                let [first, second] =
                    simd.zip_bytes(before[pair].to_bytes(), before[LANE / 2 + pair].to_bytes());
                (lanes[2 * pair], lanes[2 * pair + 1]) =
                    (L::from_bytes(first), L::from_bytes(second));
            }
        }
        if transform == Transform::Rotate {
            for values in &mut lanes {
                *values = *values >> 1 | *values << (8 * LANE as u32 - 1);
            }
        } else if transform == Transform::Delta {
            sums.add_up::<LANE, 1>(simd, &mut lanes);
        } else if transform == Transform::StereoDelta {
            sums.add_up::<LANE, 2>(simd, &mut lanes);
        }
        store::<S, L, WIDTH, LANE>(simd, lanes, &mut out[tile * TILE * WIDTH..]);
    }
    tiles * TILE
}

/// Three-byte elements come from the bottom of their lanes. Each store overwrites the excess of the one before.
#[inline(always)]
fn store<
    S: Shuffles,
    L: SimdInt<S, ByteVector = u8x32<S>>,
    const WIDTH: usize,
    const LANE: usize,
>(
    simd: S,
    lanes: [L; LANE],
    out: &mut [u8],
) {
    let narrow = simd.load_twice(&table!(HALF, |i| (i + i / 3) as u8));
    let tile = &mut out[..reach::<WIDTH, LANE>()];
    for half in 0..2 {
        for (vector, values) in lanes.iter().enumerate() {
            let (low, high) = if WIDTH == LANE {
                values.to_bytes()
            } else {
                simd.shuffle(values.to_bytes(), narrow)
            }
            .split();
            [low, high][half]
                .store_slice(&mut tile[half_start::<WIDTH, LANE>(vector, half)..][..HALF]);
        }
    }
}

/// Turns zigzag differences back into values. A *frame* is one element of each channel.
struct RunningSums<S: Shuffles, L> {
    /// Shuffles that repeat the last frame of the first eight bytes over the other
    /// eight, and the last frame of all over all sixteen.
    middle_frame: u8x32<S>,
    last_frame: u8x32<S>,
    /// The last frame of the tile before, repeated.
    carry: L,
}

impl<S: Shuffles, L: SimdInt<S, ByteVector = u8x32<S>>> RunningSums<S, L> {
    #[inline(always)]
    fn new(simd: S, frame: usize, zero: L) -> Self {
        let middle: [u8; HALF] = std::array::from_fn(|i| {
            if i < 8 || frame > 8 {
                SKIP
            } else {
                (8 - frame + i % frame) as u8
            }
        });
        let last: [u8; HALF] = std::array::from_fn(|i| (HALF - frame + i % frame) as u8);
        Self {
            middle_frame: simd.load_twice(&middle),
            last_frame: simd.load_twice(&last),
            carry: zero,
        }
    }

    #[inline(always)]
    fn add_up<const LANE: usize, const CHANNELS: usize>(&mut self, simd: S, lanes: &mut [L; LANE]) {
        let zero = L::from_bytes(simd.splat_u8x32(0));
        let one = L::from_bytes(simd.load(&table!(VECTOR, |i| i.is_multiple_of(LANE) as u8)));
        let mut totals = zero;
        for values in &mut *lanes {
            let mut sums = *values >> 1 ^ (zero - (*values & one));
            for round in (LANE * CHANNELS).ilog2()..3 {
                sums += L::from_bytes((sums.bitcast::<u64x4<S>>() << (8 << round)).to_bytes());
            }
            *values =
                sums + L::from_bytes(simd.shuffle(sums.to_bytes(), self.middle_frame)) + totals;
            totals = L::from_bytes(simd.shuffle(values.to_bytes(), self.last_frame));
        }
        // The high halves follow the low ones, and the next tile follows both.
        let (low, high) = totals.to_bytes().split();
        let before = self.carry + L::from_bytes(simd.splat_u8x16(0).combine(low));
        for values in lanes {
            *values += before;
        }
        self.carry += totals + L::from_bytes(high.combine(low));
    }
}
