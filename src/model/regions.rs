//! Divides a passage into the parts that suit a model, by content alone.

use std::ops::Range;

use super::arrays::{self, Array, SECTION};
use super::{pattern, table};
use crate::simd::Cpu;

/// A layout that a model proposes for some data.
#[derive(Clone, Copy)]
pub struct Proposal<Layout> {
    pub layout: Layout,
    /// The bytes before the first whole number.
    pub phase: usize,
    /// An estimate, for each byte of the data.
    pub bits: f32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Content {
    Table(table::Layout),
    Array(Array),
}

pub struct Region {
    pub range: Range<usize>,
    pub content: Content,
    /// An estimate, for each byte. Only coding a table tells its size, so that has 0.
    pub bits: f32,
}

/// The regions of `data`, in order. What lies between them suits plain blocks.
pub fn find(cpu: Cpu, data: &[u8], scratch: &mut Vec<u8>) -> Vec<Region> {
    let is_binary: Vec<bool> = data
        .chunks(SECTION)
        .map(|section| pattern::has_control_bytes(cpu, section))
        .collect();
    let (mut regions, mut done, mut start) = (Vec::new(), 0, 0);
    let mut add_arrays = |range: Range<usize>, regions: &mut Vec<Region>| {
        let moved = |region: Region| Region {
            range: range.start + region.range.start..range.start + region.range.end,
            ..region
        };
        regions.extend(
            arrays::find(cpu, &data[range.clone()], scratch)
                .into_iter()
                .map(moved),
        );
    };
    for alike in is_binary.chunk_by(|a, b| a == b) {
        let range = start..data.len().min(start + alike.len() * SECTION);
        start = range.end;
        let text = Some(&data[range.clone()]).filter(|_| !alike[0]);
        let layout = text.and_then(|text| table::find(cpu, text));
        if layout.is_some() || text.is_some_and(|text| pattern::has_gaps(cpu, text)) {
            add_arrays(done..range.start, &mut regions);
            done = range.end;
            regions.extend(layout.map(|layout| Region {
                range,
                content: Content::Table(layout),
                bits: 0.0,
            }));
        }
    }
    add_arrays(done..data.len(), &mut regions);
    regions
}
