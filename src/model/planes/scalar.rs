//! Splits and joins one element at a time: the definition of the transforms, and
//! the code for whatever the vector kernels leave.

use std::ops::Range;

use super::layout::Transform;

/// Writes the `WIDTH` planes one after the other.
pub fn split<const WIDTH: usize>(
    transform: Transform,
    data: &[u8],
    planes: &mut [u8],
    range: Range<usize>,
) {
    let elements = data.as_chunks::<WIDTH>().0;
    for index in range {
        let value = load(elements[index]);
        let coded = match transform {
            Transform::None => value,
            Transform::Rotate => value << 1 | sign::<WIDTH>(value),
            Transform::Delta | Transform::StereoDelta => {
                // Zigzag: 0, -1, 1, -2 become 0, 1, 2, 3, so small ones have zero high bytes.
                let difference = value.wrapping_sub(earlier(transform, elements, index));
                difference << 1 ^ sign::<WIDTH>(difference).wrapping_neg()
            }
        };
        for plane in 0..WIDTH {
            planes[plane * elements.len() + index] = (coded >> (8 * plane)) as u8;
        }
    }
}

/// The elements before `range` must be in `out` already.
pub fn join<const WIDTH: usize>(
    transform: Transform,
    planes: &[&[u8]],
    out: &mut [u8],
    range: Range<usize>,
) {
    let elements = out.as_chunks_mut::<WIDTH>().0;
    for index in range {
        let coded = (0..WIDTH).fold(0, |coded, plane| {
            coded | u64::from(planes[plane][index]) << (8 * plane)
        });
        let value = match transform {
            Transform::None => coded,
            Transform::Rotate => coded >> 1 | coded << (8 * WIDTH - 1),
            Transform::Delta | Transform::StereoDelta => earlier(transform, elements, index)
                .wrapping_add(coded >> 1 ^ (coded & 1).wrapping_neg()),
        };
        elements[index].copy_from_slice(&value.to_le_bytes()[..WIDTH]);
    }
}

fn load<const WIDTH: usize>(element: [u8; WIDTH]) -> u64 {
    let mut bytes = [0; 8];
    bytes[..WIDTH].copy_from_slice(&element);
    u64::from_le_bytes(bytes)
}

fn sign<const WIDTH: usize>(value: u64) -> u64 {
    value >> (8 * WIDTH - 1) & 1
}

/// The element to subtract, or 0 before the start.
fn earlier<const WIDTH: usize>(
    transform: Transform,
    elements: &[[u8; WIDTH]],
    index: usize,
) -> u64 {
    index
        .checked_sub(transform.lag())
        .map_or(0, |index| load(elements[index]))
}
