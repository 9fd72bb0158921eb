//! Reads the body of a planes block. It holds an array as *planes*, which are a list for each byte
//! position of its elements, and the decoder interleaves those again.

use super::layout::{PlaneLayout, Transform};
use super::transpose::join;
use crate::bytes::Scratch;
use crate::error::Defect;
use crate::model::lists::Reader;

pub fn decode(
    reader: &mut dyn Reader,
    input: &mut &[u8],
    out: &mut [u8],
) -> Result<PlaneLayout, Defect> {
    let layout = PlaneLayout::read(input, out.len())?;
    reader.with_scratch(out.len(), |reader, rooms| {
        let rooms = rooms.chunks_mut(out.len() / layout.width());
        let planes: Result<Vec<_>, _> = rooms.map(|room| reader.view_list(input, room)).collect();
        join(reader.cpu(), layout, &planes?, out);
        Ok(())
    })?;
    match layout.transform {
        Transform::None | Transform::Rotate => {}
        Transform::Delta | Transform::StereoDelta => undo_differences(layout, out),
    }
    Ok(layout)
}

/// Only files of format 1 have differences in planes.
fn undo_differences(layout: PlaneLayout, elements: &mut [u8]) {
    match layout.width() {
        1 => add_up::<1>(layout.transform, elements),
        2 => add_up::<2>(layout.transform, elements),
        3 => add_up::<3>(layout.transform, elements),
        4 => add_up::<4>(layout.transform, elements),
        _ => add_up::<8>(layout.transform, elements),
    }
}

fn add_up<const WIDTH: usize>(transform: Transform, elements: &mut [u8]) {
    let is_stereo = transform == Transform::StereoDelta;
    let mut last = 0_u64;
    let mut last_but_one = 0_u64;
    for element in elements.as_chunks_mut::<WIDTH>().0 {
        let mut bytes = [0; 8];
        bytes[..WIDTH].copy_from_slice(element);
        let zigzag = u64::from_le_bytes(bytes);
        let earlier = if is_stereo { last_but_one } else { last };
        let difference = zigzag >> 1 ^ (zigzag & 1).wrapping_neg();
        last_but_one = last;
        last = earlier.wrapping_add(difference);
        element.copy_from_slice(&last.to_le_bytes()[..WIDTH]);
    }
}
