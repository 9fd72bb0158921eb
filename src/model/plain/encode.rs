//! Writes the plain blocks, which code bytes one by one.

use super::split::{self, Span};
use super::{alphabet, english};
use crate::huffman::bits::BitWriter;
use crate::huffman::frequency::Counts;
use crate::huffman::tree::Tree;
use crate::huffman::{header, pivot, sequential};
use crate::model::block::{Extent, Kind, write_header};
use crate::simd::Cpu;

/// Below this, the padding at each node costs more than the pivoted layout's speed is worth.
const SHORTEST_PIVOTED: usize = 512;

/// The built-in tree uses the slow layout, and past this length it seldom wins.
const LONGEST_ENGLISH: usize = 2048;

/// A block that would keep more of its size than this is stored, which is much faster.
const WORTHWHILE: f32 = 0.99;

/// A sample that was this far off has missed something, so everything is counted.
const MISLEADING: f32 = 1.08;

/// The sample of a shorter span is too small to make a good tree from.
const SHORTEST_SAMPLED: usize = 48 << 10;

pub struct PlainEncoder {
    cpu: Cpu,
    pivot: pivot::Encoder,
}

impl PlainEncoder {
    pub fn new(cpu: Cpu) -> Self {
        Self {
            cpu,
            pivot: pivot::Encoder::new(cpu),
        }
    }

    /// Appends a whole list of blocks for `data`.
    pub fn encode_list(&mut self, data: &[u8], out: &mut Vec<u8>) {
        self.encode(data, data.len(), out);
    }

    /// Appends blocks for `data`, which starts `remaining` bytes before the end of its list.
    pub fn encode(&mut self, mut data: &[u8], mut remaining: usize, out: &mut Vec<u8>) {
        for span in split::spans(self.cpu, data) {
            let (block, rest) = data.split_at(span.len);
            self.encode_span(block, span, Extent::new(block.len(), remaining), out);
            (data, remaining) = (rest, remaining - block.len());
        }
    }

    fn encode_span(&mut self, data: &[u8], mut span: Span, extent: Extent, out: &mut Vec<u8>) {
        let most_bits = WORTHWHILE * 8.0 * data.len() as f32;
        let expected_bits = span.bits();
        if expected_bits > most_bits && data.len() > LONGEST_ENGLISH {
            return store(data, extent, out);
        }
        let is_sampled = !span.is_exact();
        if is_sampled && data.len() < SHORTEST_SAMPLED {
            return self.encode_span(data, Span::exact(self.cpu, data), extent, out);
        }
        if is_sampled {
            alphabet::complete(self.cpu, &mut span.counts, data);
        }

        let start = out.len();
        self.encode_counted(data, &span.counts, extent, out);
        let bits = 8.0 * (out.len() - start) as f32;
        if is_sampled && bits > MISLEADING * expected_bits.max(data.len() as f32) {
            out.truncate(start);
            self.encode_span(data, Span::exact(self.cpu, data), extent, out);
        } else if out.len() - start > data.len() {
            out.truncate(start);
            store(data, extent, out);
        }
    }

    fn encode_counted(&mut self, data: &[u8], counts: &Counts, extent: Extent, out: &mut Vec<u8>) {
        let is_short = data.len() < SHORTEST_PIVOTED;
        let tree = if is_short {
            Tree::build(counts.present())
        } else {
            pivot::shape::flattened(counts)
        };
        let Some(tree) = tree else {
            write_header(Kind::Fill, extent, out);
            return out.push(data[0]);
        };
        let mut bits = BitWriter::default();
        if data.len() <= LONGEST_ENGLISH
            && english::coded_bits(counts) < bits_with_header(&tree, counts)
        {
            write_header(Kind::English, extent, out);
            sequential::encode(&english::TREE, data, &mut bits);
            bits.finish(out);
        } else if is_short {
            write_header(Kind::Sequential, extent, out);
            header::write(&tree, &mut bits);
            sequential::encode(&tree, data, &mut bits);
            bits.finish(out);
        } else {
            write_header(Kind::Pivoted, extent, out);
            header::write(&tree, &mut bits);
            bits.finish(out);
            self.pivot.encode(&tree, data, out);
        }
    }
}

pub fn store(data: &[u8], extent: Extent, out: &mut Vec<u8>) {
    write_header(Kind::Stored, extent, out);
    out.extend_from_slice(data);
}

fn bits_with_header(tree: &Tree, counts: &Counts) -> u64 {
    let mut bits = header::size_in_bits(tree.forks().len() + 1) as u64;
    tree.for_each_leaf(|byte, code| {
        bits += u64::from(counts.0[usize::from(byte)]) * code.len as u64
    });
    bits
}
