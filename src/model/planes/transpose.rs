//! Splits the elements of an array into *planes*, a list for each byte position, and joins them
//! again. No loop here reaches past its data.
//!
//! Why it is fast: as many vectors as an element has bytes are transposed in registers.
//! Each round sorts their bytes by one more bit of their position in the element:
//!
//! ```text
//! elements   a0 a1 a2 a3   b0 b1 b2 b3   c0 c1 c2 c3   d0 d1 d2 d3
//! round 1    a0 a2 b0 b2   c0 c2 d0 d2   a1 a3 b1 b3   c1 c3 d1 d3
//! round 2    a0 b0 c0 d0   a1 b1 c1 d1   a2 b2 c2 d2   a3 b3 c3 d3
//! ```

use fearless_simd::prelude::*;

use super::layout::{PlaneLayout, Transform};
use crate::simd::{Cpu, dispatch};

/// Puts byte 0 of each element in the first plane, byte 1 in the next, and so on. Rotates first if the layout says so.
pub fn split(cpu: Cpu, layout: PlaneLayout, data: &[u8], planes: &mut [u8]) {
    debug_assert!(planes.len() == data.len() && data.len().is_multiple_of(layout.width()));
    let rotates = layout.transform == Transform::Rotate;
    match layout.width() {
        1 => planes.copy_from_slice(data),
        2 => split_at::<2>(cpu, rotates, data, planes),
        3 => split_scalar::<3>(rotates, data, planes, 0),
        4 => split_at::<4>(cpu, rotates, data, planes),
        _ => split_at::<8>(cpu, rotates, data, planes),
    }
}

/// Undoes [`split`].
pub fn join(cpu: Cpu, layout: PlaneLayout, planes: &[&[u8]], out: &mut [u8]) {
    debug_assert!(planes.len() == layout.width() && planes.len() * planes[0].len() == out.len());
    let rotates = layout.transform == Transform::Rotate;
    match layout.width() {
        1 => out.copy_from_slice(planes[0]),
        2 => join_at::<2>(cpu, rotates, planes, out),
        3 => join_scalar::<3>(rotates, planes, out, 0),
        4 => join_at::<4>(cpu, rotates, planes, out),
        _ => join_at::<8>(cpu, rotates, planes, out),
    }
}

fn split_at<const WIDTH: usize>(cpu: Cpu, rotates: bool, data: &[u8], planes: &mut [u8]) {
    dispatch!(cpu, simd => split_vectors::<_, WIDTH>(simd, rotates, data, planes),
        else split_scalar::<WIDTH>(rotates, data, planes, 0));
}

fn join_at<const WIDTH: usize>(cpu: Cpu, rotates: bool, planes: &[&[u8]], out: &mut [u8]) {
    dispatch!(cpu, simd => join_vectors::<_, WIDTH>(simd, rotates, planes, out),
        else join_scalar::<WIDTH>(rotates, planes, out, 0));
}

#[inline(always)]
fn split_vectors<S: Simd, const WIDTH: usize>(
    simd: S,
    rotates: bool,
    data: &[u8],
    planes: &mut [u8],
) {
    let len = S::u8s::LEN;
    let count = data.len() / WIDTH;
    for (tile, elements) in data.chunks_exact(WIDTH * len).enumerate() {
        let mut vectors = [S::u8s::splat(simd, 0); WIDTH];
        for (index, vector) in vectors.iter_mut().enumerate() {
            *vector = S::u8s::from_slice(simd, &elements[index * len..][..len]);
        }
        for _ in 0..WIDTH.ilog2() {
            let before = vectors;
            for pair in 0..WIDTH / 2 {
                (vectors[pair], vectors[WIDTH / 2 + pair]) =
                    before[2 * pair].deinterleave(before[2 * pair + 1]);
            }
        }
        for plane in 0..WIDTH {
            let own = vectors[plane];
            let below = vectors[(plane + WIDTH - 1) % WIDTH];
            let rotated = (own + own) | below >> 7;
            let bytes = if rotates { rotated } else { own };
            bytes.store_slice(&mut planes[plane * count + tile * len..][..len]);
        }
    }
    split_scalar::<WIDTH>(rotates, data, planes, count / len * len);
}

#[inline(always)]
fn join_vectors<S: Simd, const WIDTH: usize>(
    simd: S,
    rotates: bool,
    planes: &[&[u8]],
    out: &mut [u8],
) {
    let len = S::u8s::LEN;
    let count = out.len() / WIDTH;
    let sources: [&[u8]; WIDTH] = std::array::from_fn(|plane| &planes[plane][..count]);
    for (tile, elements) in out.chunks_exact_mut(WIDTH * len).enumerate() {
        let mut vectors = [S::u8s::splat(simd, 0); WIDTH];
        for (vector, plane) in vectors.iter_mut().zip(sources) {
            *vector = S::u8s::from_slice(simd, &plane[tile * len..][..len]);
        }
        if rotates {
            let before = vectors;
            for plane in 0..WIDTH {
                vectors[plane] = before[plane] >> 1 | before[(plane + 1) % WIDTH] << 7;
            }
        }
        for _ in 0..WIDTH.ilog2() {
            let before = vectors;
            for pair in 0..WIDTH / 2 {
                (vectors[2 * pair], vectors[2 * pair + 1]) =
                    before[pair].interleave(before[WIDTH / 2 + pair]);
            }
        }
        for (index, vector) in vectors.iter().enumerate() {
            vector.store_slice(&mut elements[index * len..][..len]);
        }
    }
    join_scalar::<WIDTH>(rotates, planes, out, count / len * len);
}

/// Splits the elements from number `first` on.
fn split_scalar<const WIDTH: usize>(rotates: bool, data: &[u8], planes: &mut [u8], first: usize) {
    let elements = data.as_chunks::<WIDTH>().0;
    for index in first..elements.len() {
        for plane in 0..WIDTH {
            let own = elements[index][plane];
            let below = elements[index][(plane + WIDTH - 1) % WIDTH];
            planes[plane * elements.len() + index] =
                if rotates { own << 1 | below >> 7 } else { own };
        }
    }
}

/// Joins the elements from number `first` on.
fn join_scalar<const WIDTH: usize>(rotates: bool, planes: &[&[u8]], out: &mut [u8], first: usize) {
    let elements = out.as_chunks_mut::<WIDTH>().0;
    for index in first..elements.len() {
        for plane in 0..WIDTH {
            let own = planes[plane][index];
            let above = planes[(plane + 1) % WIDTH][index];
            elements[index][plane] = if rotates { own >> 1 | above << 7 } else { own };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn planes_of(cpu: Cpu, layout: PlaneLayout, data: &[u8]) -> Vec<u8> {
        let mut planes = vec![0; data.len()];
        split(cpu, layout, data, &mut planes);
        planes
    }

    #[test]
    fn transforms_give_the_documented_values() {
        let data = [0x01, 0x80, 0x00, 0x80, 0x03, 0x80];
        let planes =
            |transform| planes_of(Cpu::Scalar, PlaneLayout::new(2, transform).unwrap(), &data);
        assert_eq!(planes(Transform::None), [1, 0, 3, 0x80, 0x80, 0x80]);
        assert_eq!(planes(Transform::Rotate), [3, 1, 7, 0, 0, 0]);
    }

    #[test]
    fn every_layout_round_trips_alike_on_every_level() {
        let mut rng = fastrand::Rng::with_seed(1);
        let layouts = (1..=8).flat_map(|width| {
            [Transform::None, Transform::Rotate].map(|transform| PlaneLayout::new(width, transform))
        });
        for layout in layouts.flatten() {
            for count in 1..140 {
                let data: Vec<u8> = (0..count * layout.width()).map(|_| rng.u8(..)).collect();
                let expected = planes_of(Cpu::Scalar, layout, &data);
                let planes = Vec::from_iter(expected.chunks(count));
                for cpu in Cpu::levels() {
                    let split = planes_of(cpu, layout, &data);
                    let mut out = vec![0; data.len()];
                    assert_eq!(split, expected, "{cpu:?} {layout:?}");
                    join(cpu, layout, &planes, &mut out);
                    assert_eq!(out, data, "{cpu:?} {layout:?}");
                }
            }
        }
    }
}
