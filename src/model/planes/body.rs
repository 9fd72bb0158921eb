//! The body of a planes block, in both directions. The kernels are in [`vector`].

use fearless_simd::{u8x32, u16x16, u32x8, u64x4};

use super::layout::Layout;
use super::{scalar, vector};
use crate::error::Defect;
use crate::model::{BlockDecoder, BlockEncoder};
use crate::simd::{Cpu, dispatch};

pub fn encode(encoder: &mut BlockEncoder, layout: Layout, data: &[u8], out: &mut Vec<u8>) {
    layout.write(out);
    encoder.with_scratch(data.len(), |encoder, planes| {
        split(encoder.cpu, layout, data, planes);
        for plane in planes.chunks(data.len() / layout.width()) {
            encoder.plain.encode_list(plane, out);
        }
    });
}

pub fn decode(
    decoder: &mut BlockDecoder,
    input: &mut &[u8],
    out: &mut [u8],
) -> Result<Layout, Defect> {
    let layout = Layout::read(input, out.len())?;
    decoder.with_scratch(out.len(), |decoder, rooms| {
        let planes: Vec<&[u8]> = rooms
            .chunks_mut(out.len() / layout.width())
            .map(|room| decoder.view_list(input, room))
            .collect::<Result<_, _>>()?;
        join(decoder.cpu, layout, &planes, out);
        Ok(layout)
    })
}

/// Expands `$kernel` with the width, and the vector and lane size that hold it.
macro_rules! for_width {
    ($layout:expr, $kernel:ident) => {
        match $layout.width() {
            1 => $kernel!(1, u8x32, 1),
            2 => $kernel!(2, u16x16, 2),
            3 => $kernel!(3, u32x8, 4),
            4 => $kernel!(4, u32x8, 4),
            _ => $kernel!(8, u64x4, 8),
        }
    };
}

/// Transforms whole elements, and puts byte 0 of each in the first plane, byte 1 in the next, and so on.
pub fn split(cpu: Cpu, layout: Layout, data: &[u8], planes: &mut [u8]) {
    let transform = layout.transform;
    macro_rules! kernel {
        ($width:literal, $lanes:ident, $lane:literal) => {{
            let done = dispatch!(cpu, simd => vector::split::<_, $lanes<_>, $width, $lane>(simd, transform, data, planes), else 0..0);
            scalar::split::<$width>(transform, data, planes, 0..done.start);
            scalar::split::<$width>(transform, data, planes, done.end..data.len() / layout.width());
        }};
    }
    for_width!(layout, kernel);
}

fn join(cpu: Cpu, layout: Layout, planes: &[&[u8]], out: &mut [u8]) {
    let transform = layout.transform;
    macro_rules! kernel {
        ($width:literal, $lanes:ident, $lane:literal) => {{
            let done = dispatch!(cpu, simd => vector::join::<_, $lanes<_>, $width, $lane>(simd, transform, planes, out), else 0);
            scalar::join::<$width>(transform, planes, out, done..planes[0].len());
        }};
    }
    for_width!(layout, kernel);
}

#[cfg(test)]
mod tests {
    use super::super::layout::Transform;
    use super::*;

    fn planes_of(cpu: Cpu, layout: Layout, data: &[u8]) -> Vec<u8> {
        let mut planes = vec![0; data.len()];
        split(cpu, layout, data, &mut planes);
        planes
    }

    #[test]
    fn transforms_give_the_documented_values() {
        let data = [0x01, 0x80, 0x00, 0x80, 0x03, 0x80];
        let planes = |transform| planes_of(Cpu::Scalar, Layout::new(2, transform).unwrap(), &data);
        assert_eq!(
            planes(Transform::None),
            [0x01, 0x00, 0x03, 0x80, 0x80, 0x80]
        );
        assert_eq!(
            planes(Transform::Rotate),
            [0x03, 0x01, 0x07, 0x00, 0x00, 0x00]
        );
        assert_eq!(
            planes(Transform::Delta),
            [0xFD, 0x01, 0x06, 0xFF, 0x00, 0x00]
        );
        assert_eq!(
            planes(Transform::StereoDelta),
            [0xFD, 0xFF, 0x04, 0xFF, 0xFF, 0x00]
        );
    }

    #[test]
    fn every_layout_round_trips_alike_on_every_level() {
        let mut rng = fastrand::Rng::with_seed(1);
        let layouts =
            (1..=8).flat_map(|width| Transform::ALL.map(|transform| Layout::new(width, transform)));
        for layout in layouts.flatten() {
            for count in 1..140 {
                let data: Vec<u8> = (0..count * layout.width()).map(|_| rng.u8(..)).collect();
                let expected = planes_of(Cpu::Scalar, layout, &data);
                for cpu in Cpu::levels() {
                    assert_eq!(
                        planes_of(cpu, layout, &data),
                        expected,
                        "{cpu:?} {layout:?}"
                    );
                    let mut out = vec![0; data.len()];
                    join(
                        cpu,
                        layout,
                        &Vec::from_iter(expected.chunks(count)),
                        &mut out,
                    );
                    assert_eq!(out, data, "{cpu:?} {layout:?}");
                }
            }
        }
    }
}
