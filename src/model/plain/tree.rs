//! Takes a block from its counts to its tree, and decides how that tree is sent.
//!
//! The rule is Huffman's own tree, in the pre-order header. It is changed only for a gain:
//! reshaped to make the pivoted layout faster, or sent as its code lengths to make the block smaller.

use super::effort::{Aim, Effort};
use super::propose::Span;
use crate::huffman::bits::BitWriter;
use crate::huffman::lengths::Lengths;
use crate::huffman::pivot::shape;
use crate::huffman::tree::{Leaf, Tree};
use crate::huffman::{header, queues};
use crate::model::block::Kind;

/// Below this, the padding at each node costs more than the pivoted layout's speed is worth.
pub const SHORTEST_PIVOTED: usize = 512;

/// Below this, the heap would take longer than the coding, so its twin builds the same tree.
const SHORTEST_HEAPED: usize = 8 << 10;

/// Below this, searching for a tree that is faster to use takes longer than it saves.
const SHORTEST_NUDGED: usize = 8 << 10;

/// Code lengths replace the pre-order header only if they save more than this share of the block.
/// Raising it makes files of many short lists larger.
const LEAST_SAVING: f32 = 0.001;

/// The tree of one block, ready to be written.
pub struct BlockTree {
    /// The layout of the codes: sequential or pivoted.
    pub kind: Kind,
    pub leaves: Vec<Leaf>,
    /// What is sent in place of the pre-order header, if anything.
    lengths: Option<Lengths>,
    pub header_bits: usize,
    /// For the whole block. It is an estimate if only a sample was counted.
    pub code_bits: usize,
}

impl BlockTree {
    /// `None` for fewer than two symbols.
    pub fn new(span: &Span, effort: Effort) -> Option<Self> {
        let tree = if span.len < SHORTEST_HEAPED {
            queues::build(&span.counts)?
        } else {
            Tree::build(span.counts.present())?
        };
        let lengths = if effort.aim == Aim::Speed && span.len >= SHORTEST_NUDGED {
            shape::nudge(&tree, &span.counts)
        } else {
            Lengths::new(&tree.depths())
        };
        let code_bits = span.scaled_up(lengths.coded_bits(&span.counts));

        let preorder_bits = header::size_in_bits(tree.forks().len() + 1);
        let saves_enough = |lengths_bits: &usize| {
            let saved_bytes = preorder_bits.saturating_sub(*lengths_bits) / 8;
            let block_bytes = (preorder_bits + code_bits) / 8;
            saved_bytes as f32 > LEAST_SAVING * block_bytes as f32
        };
        // Code lengths take longer to read, so the levels that aim at speed do without.
        let lengths_bits = (effort.aim == Aim::Size)
            .then(|| lengths.size_in_bits())
            .filter(saves_enough);

        let kind = match span.len {
            ..SHORTEST_PIVOTED => Kind::Sequential,
            _ => Kind::Pivoted,
        };
        // Code lengths imply an order of the leaves, and that order also has large flat subtrees.
        let leaves = if kind == Kind::Pivoted || lengths_bits.is_some() {
            lengths.leaves()
        } else {
            tree.leaves()
        };
        Some(Self {
            kind,
            leaves,
            lengths: lengths_bits.map(|_| lengths),
            header_bits: lengths_bits.unwrap_or(preorder_bits),
            code_bits,
        })
    }

    pub fn write_header(&self, bits: &mut BitWriter) {
        match &self.lengths {
            Some(lengths) => lengths.write(bits),
            None => header::write(&self.leaves, bits),
        }
    }
}
