//! What planes would take.

use super::layout::PlaneLayout;
use super::transpose::split;
use crate::model::entropy::Estimate;
use crate::model::sample::places;
use crate::simd::Cpu;

/// A layout is tried on this many pieces, each a whole number of elements of any width.
const PIECES: usize = 32;
const PIECE: usize = 96;

/// In bits. `data` starts with a whole element.
pub fn estimate(cpu: Cpu, layout: PlaneLayout, data: &[u8]) -> f32 {
    let mut gathered = [[0; PIECE]; PIECES];
    let mut planes = [0; PIECES * PIECE];
    let sample = if data.len() <= PIECES * PIECE {
        &data[..data.len() / layout.width() * layout.width()]
    } else {
        let pieces = data.as_chunks().0;
        for (piece, place) in gathered.iter_mut().zip(places(PIECES, pieces.len())) {
            *piece = pieces[place];
        }
        gathered.as_flattened()
    };
    let planes = &mut planes[..sample.len()];
    split(cpu, layout, sample, planes);
    let planes = planes.chunks((sample.len() / layout.width()).max(1));
    let bits =
        planes.map(|plane| Estimate::of_bytes(cpu, plane).block_bits(data.len() / layout.width()));
    bits.sum()
}
