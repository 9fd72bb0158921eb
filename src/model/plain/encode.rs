//! Writes the plain blocks, which code bytes one by one.

use super::split::{self, Care, Span};
use super::{alphabet, english, mask};
use crate::bytes::{Buffers, Lender};
use crate::huffman::bits::BitWriter;
use crate::huffman::pivot::shape::{self, Aim};
use crate::huffman::sequential::Codes;
use crate::huffman::tree::{Leaf, coded_bits};
use crate::huffman::{header, pivot};
use crate::model::block::{Extent, Kind, write_header, write_stored};
use crate::simd::{Cpu, dispatch};

/// Below this, the padding at each node costs more than the pivoted layout's speed is worth.
const SHORTEST_PIVOTED: usize = 512;

/// Below this, searching for a tree that is faster to use takes longer than it saves.
const SHORTEST_NUDGED: usize = 8 << 10;

/// The built-in tree uses the slow layout, and past this length it seldom wins.
const LONGEST_ENGLISH: usize = 2048;

/// A block that would keep more of its size than this is stored, which is much faster.
const WORTHWHILE: f32 = 0.99;

/// A sample that was this far off has missed something, so everything is counted.
const MISLEADING: f32 = 1.08;

pub struct PlainEncoder {
    pub(super) cpu: Cpu,
    pivot: pivot::Encoder,
    aim: Aim,
    care: Care,
    buffers: Buffers,
    /// How many more masks may be put inside each other.
    pub(super) masks_left: usize,
}

impl PlainEncoder {
    /// Level 0 is the textbook algorithm, and so has no masks.
    pub fn new(cpu: Cpu, level: u8) -> Self {
        Self {
            cpu,
            pivot: pivot::Encoder::new(cpu),
            aim: if level <= 1 { Aim::Speed } else { Aim::Size },
            care: if level <= 3 {
                Care::HASTY
            } else {
                Care::THOROUGH
            },
            buffers: Buffers::default(),
            masks_left: if level == 0 { 0 } else { mask::DEEPEST },
        }
    }

    /// Appends a whole list of blocks for `data`.
    pub fn encode_list(&mut self, data: &[u8], out: &mut Vec<u8>) {
        self.encode(data, data.len(), out);
    }

    /// Like [`Self::encode_list`], but faster, for data that is known to be alike throughout.
    pub fn encode_uniform_list(&mut self, data: &[u8], out: &mut Vec<u8>) {
        if !data.is_empty() {
            self.encode_span(data, Span::sampled(self.cpu, data), Extent::Rest, out);
        }
    }

    /// Appends blocks for `data`, which starts `remaining` bytes before the end of its list.
    pub fn encode(&mut self, mut data: &[u8], mut remaining: usize, out: &mut Vec<u8>) {
        for span in split::spans(self.cpu, data, self.care) {
            let (block, rest) = data.split_at(span.len);
            self.encode_span(block, span, Extent::new(block.len(), remaining), out);
            (data, remaining) = (rest, remaining - block.len());
        }
    }

    fn encode_span(&mut self, data: &[u8], mut span: Span, extent: Extent, out: &mut Vec<u8>) {
        if span.bits() > WORTHWHILE * 8.0 * data.len() as f32 && data.len() > LONGEST_ENGLISH {
            return write_stored(data, extent, out);
        }
        if self.masks_left > 0
            && let Some(usual) = mask::usual_byte(&span.counts, data.len())
        {
            return mask::encode(self, data, usual, extent, out);
        } else if span.estimate.symbols == 1
            && data
                .iter()
                .fold(true, |is_same, &byte| is_same & (byte == data[0]))
        {
            write_header(Kind::Fill, extent, out);
            return out.push(data[0]);
        }
        let english_bits = (data.len() <= LONGEST_ENGLISH)
            .then(|| dispatch!(self.cpu, english::coded_bits(&span.counts)));
        // No tree beats the estimate, so most short text needs none built.
        if english_bits.is_some_and(|bits| (bits as f32) < span.bits()) {
            return write_english(data, extent, out);
        }
        if span.bits() >= 8.0 * data.len() as f32 {
            return write_stored(data, extent, out);
        }
        let is_sampled = !span.is_exact();
        if is_sampled {
            alphabet::complete(self.cpu, &mut span.counts, data);
        }
        let aim = if data.len() < SHORTEST_NUDGED {
            Aim::Size
        } else {
            self.aim
        };
        let leaves = shape::choose(&span.counts, aim);
        // A single symbol was a fill, so there is always a tree.
        let Some(leaves) = leaves else {
            return write_stored(data, extent, out);
        };

        let start = out.len();
        let own_bits =
            || header::size_in_bits(leaves.len()) as u64 + coded_bits(&leaves, &span.counts);
        if english_bits.is_some_and(|bits| u64::from(bits) < own_bits()) {
            write_english(data, extent, out);
        } else {
            self.write_with_tree(data, &leaves, extent, out);
        }
        let scale = data.len() as f32 / span.estimate.total;
        let expected_bits = header::size_in_bits(leaves.len()) as f32
            + scale * coded_bits(&leaves, &span.counts) as f32;
        if is_sampled && 8.0 * (out.len() - start) as f32 > MISLEADING * expected_bits {
            out.truncate(start);
            self.encode_span(data, Span::exact(self.cpu, data), extent, out);
        } else if out.len() - start > data.len() {
            out.truncate(start);
            write_stored(data, extent, out);
        }
    }

    fn write_with_tree(&mut self, data: &[u8], leaves: &[Leaf], extent: Extent, out: &mut Vec<u8>) {
        let is_short = data.len() < SHORTEST_PIVOTED;
        write_header(
            if is_short {
                Kind::Sequential
            } else {
                Kind::Pivoted
            },
            extent,
            out,
        );
        let mut bits = BitWriter::new(out);
        header::write(leaves, &mut bits);
        if is_short {
            Codes::new(leaves).encode(data, &mut bits);
            bits.finish();
        } else {
            bits.finish();
            self.pivot.encode(leaves, data, out);
        }
    }
}

impl Lender for PlainEncoder {
    fn buffers(&mut self) -> &mut Buffers {
        &mut self.buffers
    }
}

fn write_english(data: &[u8], extent: Extent, out: &mut Vec<u8>) {
    write_header(Kind::English, extent, out);
    let mut bits = BitWriter::new(out);
    english::CODES.encode(data, &mut bits);
    bits.finish();
}
