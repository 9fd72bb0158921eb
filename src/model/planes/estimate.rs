//! Estimates the size of an array as *planes*, which are a list for each byte position of its
//! elements. A sample is split into planes, and the bytes of each are counted.

use super::layout::PlaneLayout;
use super::transpose::split;
use crate::model::entropy::Estimate;
use crate::model::sample::places;
use crate::simd::Cpu;

/// A layout is tried on this many pieces, each a whole number of elements of any width.
const PIECES: usize = 32;
const PIECE: usize = 96;

/// The size in bits of `data`, which starts with a whole element.
pub fn estimate(cpu: Cpu, layout: PlaneLayout, data: &[u8]) -> f32 {
    let mut gathered = [[0; PIECE]; PIECES];
    let count = data.len() / layout.width();
    let sample = if data.len() <= PIECES * PIECE {
        &data[..count * layout.width()]
    } else {
        let pieces = data.as_chunks().0;
        for (piece, place) in gathered.iter_mut().zip(places(PIECES, pieces.len())) {
            *piece = pieces[place];
        }
        gathered.as_flattened()
    };
    let mut room = [0; PIECES * PIECE];
    let planes = &mut room[..sample.len()];
    split(cpu, layout, sample, planes);
    let plane_len = (sample.len() / layout.width()).max(1);
    planes
        .chunks(plane_len)
        .map(|plane| Estimate::of_bytes(cpu, plane).block_bits(count))
        .sum()
}
