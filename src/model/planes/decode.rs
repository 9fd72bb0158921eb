//! Reads the body of a planes block.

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
    let is_stereo = match layout.transform {
        Transform::None | Transform::Rotate => return Ok(layout),
        Transform::Delta => false,
        Transform::StereoDelta => true,
    };
    match layout.width() {
        1 => add_up::<1>(out, is_stereo),
        2 => add_up::<2>(out, is_stereo),
        3 => add_up::<3>(out, is_stereo),
        4 => add_up::<4>(out, is_stereo),
        _ => add_up::<8>(out, is_stereo),
    }
    Ok(layout)
}

/// Undoes the differences that format 1 put in planes. They are now the numbers model's business.
fn add_up<const WIDTH: usize>(elements: &mut [u8], is_stereo: bool) {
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
