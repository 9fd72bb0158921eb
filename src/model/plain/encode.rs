//! Writes the *plain* blocks, which code bytes one by one.
//!
//! A list is cut into *spans* of like bytes. Each becomes whichever kind of block suits its
//! counts: most often Huffman codes with a tree of their own.

use super::effort::{DEEPEST_MASK, Effort};
use super::propose::{self, Span};
use super::tree::BlockTree;
use super::{alphabet, english, mask};
use crate::bytes::{Buffers, Lender};
use crate::huffman::bits::BitWriter;
use crate::huffman::pivot;
use crate::huffman::sequential::Codes;
use crate::model::block::{Kind, Piece};
use crate::model::lists::{Holds, Overhead, Writer};
use crate::simd::{Cpu, dispatch};

/// The built-in tree uses the slow layout, and past this length it seldom wins.
const LONGEST_ENGLISH: usize = 2048;

/// A block that would keep more of its size than this is stored, which is much faster.
const WORTHWHILE: f32 = 0.99;

/// Building a tree takes time both ways, so it must save this much.
const TREE_TIME_BITS: f32 = 32.0;

/// A sample that was this far off has missed something, so everything is counted.
const MISLEADING: f32 = 1.08;

/// About the bytes of a block's header, and of what says its length.
const BLOCK_OVERHEAD: Overhead = Overhead(4);

/// Writes plain blocks. It holds the buffers, so that they serve many of them.
pub struct Encoder {
    cpu: Cpu,
    effort: Effort,
    pivot: pivot::Encoder,
    buffers: Buffers,
}

impl Encoder {
    pub fn new(cpu: Cpu, effort: Effort) -> Self {
        assert!(effort.masks <= DEEPEST_MASK);
        Self {
            cpu,
            effort,
            pivot: pivot::Encoder::new(cpu),
            buffers: Buffers::default(),
        }
    }

    pub fn encode(&mut self, mut piece: Piece, out: &mut Vec<u8>) -> Overhead {
        if (1..=propose::SEGMENT).contains(&piece.bytes.len()) {
            return self.encode_span(piece, Span::exact(self.cpu, piece.bytes), out);
        }
        let spans = propose::spans(self.cpu, piece.bytes, self.effort);
        let encode = |span: Span| self.encode_span(piece.take(span.len), span, out);
        spans.into_iter().map(encode).sum()
    }

    /// Appends `piece` as the kind of block that suits the counts in `span`.
    fn encode_span(&mut self, piece: Piece, mut span: Span, out: &mut Vec<u8>) -> Overhead {
        let data = piece.bytes;
        if span.bits() > WORTHWHILE * 8.0 * data.len() as f32 && data.len() > LONGEST_ENGLISH {
            return store(piece, out);
        }
        if self.effort.masks > 0
            && let Some(usual) = mask::usual_byte(&span, data.len())
        {
            self.effort.masks -= 1;
            let overhead = mask::encode(self, piece, usual, out);
            self.effort.masks += 1;
            return BLOCK_OVERHEAD + overhead;
        }
        // A sample can have missed the other bytes.
        if span.estimate.symbols == 1 && data[1..] == data[..data.len() - 1] {
            piece.write_header(Kind::Fill, out);
            out.push(data[0]);
            return BLOCK_OVERHEAD;
        }
        if self.effort.insists_on_own_tree {
            return self.encode_with_tree(piece, &mut span, None, out);
        }
        let english_bits = (data.len() <= LONGEST_ENGLISH)
            .then(|| dispatch!(self.cpu, english::coded_bits(&span.counts)));
        // No tree beats the estimate, so most short text needs none built.
        if english_bits.is_some_and(|bits| (bits as f32) < span.bits()) {
            return write_english(piece, out);
        }
        if span.bits() + TREE_TIME_BITS >= 8.0 * data.len() as f32 {
            return store(piece, out);
        }
        self.encode_with_tree(piece, &mut span, english_bits, out)
    }

    /// Codes `piece` with a tree of its own, unless the built-in tree, at `english_bits`, is shorter.
    /// The block is taken back if storing turns out shorter, or if the sample has misled.
    fn encode_with_tree(
        &mut self,
        piece: Piece,
        span: &mut Span,
        english_bits: Option<u32>,
        out: &mut Vec<u8>,
    ) -> Overhead {
        let data = piece.bytes;
        let is_sampled = !span.is_exact();
        if is_sampled {
            alphabet::complete(self.cpu, &mut span.counts, data);
        }
        // A single symbol was a fill, so there is always a tree.
        let Some(tree) = BlockTree::new(span, self.effort) else {
            return store(piece, out);
        };
        let expected_bits = tree.header_bits + tree.code_bits;
        if english_bits.is_some_and(|bits| (bits as usize) < expected_bits) {
            return write_english(piece, out);
        }

        let start = out.len();
        self.write_with_tree(piece, &tree, out);
        if is_sampled && 8.0 * (out.len() - start) as f32 > MISLEADING * expected_bits as f32 {
            out.truncate(start);
            self.encode_span(piece, Span::exact(self.cpu, data), out)
        } else if out.len() - start > data.len() {
            out.truncate(start);
            store(piece, out)
        } else {
            BLOCK_OVERHEAD + Overhead(tree.header_bits / 8)
        }
    }

    fn write_with_tree(&mut self, piece: Piece, tree: &BlockTree, out: &mut Vec<u8>) {
        piece.write_header(tree.kind, out);
        let mut bits = BitWriter::new(out);
        tree.write_header(&mut bits);
        if tree.kind == Kind::Sequential {
            Codes::new(&tree.leaves).encode(piece.bytes, &mut bits);
            bits.finish();
        } else {
            bits.finish();
            self.pivot.encode(&tree.leaves, piece.bytes, out);
        }
    }
}

impl Lender for Encoder {
    fn buffers(&mut self) -> &mut Buffers {
        &mut self.buffers
    }
}

/// For lists that may hold only plain blocks.
impl Writer for Encoder {
    fn cpu(&self) -> Cpu {
        self.cpu
    }

    fn list(&mut self, list: &[u8], holds: Holds, out: &mut Vec<u8>) -> Overhead {
        match holds {
            _ if list.is_empty() => Overhead::NONE,
            Holds::LikeBytes => {
                self.encode_span(Piece::whole(list), Span::sampled(self.cpu, list), out)
            }
            _ => self.encode(Piece::whole(list), out),
        }
    }
}

fn write_english(piece: Piece, out: &mut Vec<u8>) -> Overhead {
    piece.write_header(Kind::English, out);
    let mut bits = BitWriter::new(out);
    english::CODES.encode(piece.bytes, &mut bits);
    bits.finish();
    BLOCK_OVERHEAD
}

fn store(piece: Piece, out: &mut Vec<u8>) -> Overhead {
    piece.store(out);
    BLOCK_OVERHEAD
}
