//! Writes the plain blocks, which code bytes one by one.

use super::block::{Extent, Kind, write_header};
use crate::huffman::bits::BitWriter;
use crate::huffman::frequency::Counts;
use crate::huffman::tree::Tree;
use crate::huffman::{header, pivot, sequential};
use crate::simd::Cpu;

/// Below this, the padding at each node costs more than the pivoted layout's speed is worth.
const SHORTEST_PIVOTED: usize = 512;

pub struct PlainEncoder {
    pivot: pivot::Encoder,
}

impl PlainEncoder {
    pub fn new(cpu: Cpu) -> Self {
        Self {
            pivot: pivot::Encoder::new(cpu),
        }
    }

    pub fn encode(&mut self, data: &[u8], remaining: usize, out: &mut Vec<u8>) {
        let (counts, extent) = (Counts::of(data), Extent::new(data.len(), remaining));
        let is_short = data.len() < SHORTEST_PIVOTED;
        let tree = if is_short {
            Tree::build(counts.present())
        } else {
            pivot::shape::flattened(&counts)
        };
        let Some(tree) = tree else {
            write_header(Kind::Fill, extent, out);
            return out.push(data[0]);
        };
        write_header(
            if is_short {
                Kind::Sequential
            } else {
                Kind::Pivoted
            },
            extent,
            out,
        );
        let mut bits = BitWriter::default();
        header::write(&tree, &mut bits);
        if is_short {
            sequential::encode(&tree, data, &mut bits);
            bits.finish(out);
        } else {
            bits.finish(out);
            self.pivot.encode(&tree, data, out);
        }
    }
}
