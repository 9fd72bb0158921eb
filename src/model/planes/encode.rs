//! Chooses the layout of a planes block, and writes its body.

use super::layout::{Layout, Transform};
use super::transpose::split;
use crate::bytes::Lender;
use crate::huffman::frequency::Counts;
use crate::model::BlockEncoder;
use crate::model::estimate::Estimate;
use crate::model::pattern::Profile;
use crate::model::regions::Proposal;
use crate::model::sample::places;
use crate::simd::{Cpu, dispatch};

/// A layout is tried on this many pieces, each a whole number of elements of any width.
const PIECES: usize = 32;
const PIECE: usize = 96;

/// For elements of `period` bytes, if there can be such.
pub fn find(cpu: Cpu, data: &[u8], period: usize, profile: &Profile) -> Option<Proposal<Layout>> {
    Layout::new(period, Transform::None).filter(|_| period > 1)?;
    let phase = profile.phase(period);
    Some(Proposal {
        phase,
        ..best_layout(cpu, &data[phase..], period)
    })
}

/// For elements of a width that the format has.
pub fn layout_for(cpu: Cpu, data: &[u8], width: usize) -> Layout {
    /// Rotating gains a fraction of a bit for each float, which for fewer is not worth finding out.
    const FEWEST: usize = 4096;
    let plain = Layout::new(width, Transform::None).filter(|_| data.len() < FEWEST * width);
    plain.unwrap_or_else(|| best_layout(cpu, data, width).layout)
}

fn best_layout(cpu: Cpu, data: &[u8], width: usize) -> Proposal<Layout> {
    let layouts =
        [Transform::None, Transform::Rotate].map(|transform| Layout::new(width, transform));
    let proposals = layouts.into_iter().flatten().map(|layout| Proposal {
        layout,
        phase: 0,
        bits: estimate(cpu, layout, data),
    });
    proposals
        .min_by(|a, b| a.bits.total_cmp(&b.bits))
        .expect("every width can go untransformed")
}

/// The bits for each byte of `data`, which starts with a whole element.
pub fn estimate(cpu: Cpu, layout: Layout, data: &[u8]) -> f32 {
    let (mut gathered, mut planes) = ([[0; PIECE]; PIECES], [0; PIECES * PIECE]);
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
    let bits = planes
        .chunks((sample.len() / layout.width()).max(1))
        .map(|plane| {
            let counts = Counts::of(plane);
            dispatch!(cpu, Estimate::of(&counts)).block_bits(data.len() / layout.width())
        });
    bits.sum::<f32>() / data.len().max(1) as f32
}

pub fn encode(encoder: &mut BlockEncoder, layout: Layout, data: &[u8], out: &mut Vec<u8>) {
    layout.write(out);
    encoder.with_scratch(data.len(), |encoder, planes| {
        split(encoder.cpu, layout, data, planes);
        for plane in planes.chunks(data.len() / layout.width()) {
            encoder.plain.encode_list(plane, out);
        }
    });
}
