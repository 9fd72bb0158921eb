//! Step 4: send the tree, so that the decoder has it too.
//!
//! The tree is walked in *pre-order*: a node, then its left subtree, then its right one.
//! A fork is written as `0`, and a leaf as `1` and the eight bits of its byte:
//!
//! ```text
//!   /\
//!  a /\       0  1 01100001  0  1 01100010  1 01100011
//!   b  c         a              b           c
//! ```

use bitvec::prelude::*;

use super::bits::{BitReader, BitWriter};
use super::frequency::SYMBOLS;
use super::tree::{Leaf, Node, Tree};
use crate::error::Defect;

/// The longest code. A tree covers at most 4 MiB, and a longer code would need twice as much data.
///
/// Other coders stop at 11 to 15 bits, to keep a table small. The pivoted layout
/// has no table that grows with the longest code, so Huffman's lengths need no limiting.
pub const MAX_DEPTH: usize = 32;

/// The `1` and the byte.
const LEAF_BITS: usize = 9;

/// The size of a header: its leaves, and one fork fewer than leaves.
pub const fn size_in_bits(leaves: usize) -> usize {
    ((LEAF_BITS + 1) * leaves).saturating_sub(1)
}

/// The plain writer.
pub fn write_tree(tree: &Tree, bits: &mut BitWriter) {
    write_node(tree, tree.root(), bits);
}

fn write_node(tree: &Tree, node: Node, bits: &mut BitWriter) {
    match node {
        Node::Leaf(byte) => {
            bits.write_bit(true);
            bits.write_bits(byte.view_bits());
        }
        Node::Inner(number) => {
            bits.write_bit(false);
            write_node(tree, tree.fork(number).left, bits);
            write_node(tree, tree.fork(number).right, bits);
        }
    }
}

/// The plain reader. It returns the leaves from left to right.
pub fn read_tree(bits: &mut BitReader) -> Result<Vec<Leaf>, Defect> {
    let mut leaves = Vec::new();
    read_node(bits, 0, &mut leaves)?;
    if leaves.len() == 1 {
        return Err(Defect::SingleLeaf);
    }
    Ok(leaves)
}

fn read_node(bits: &mut BitReader, depth: u8, leaves: &mut Vec<Leaf>) -> Result<(), Defect> {
    // Without a limit, a long run of zeros would overflow the stack.
    if usize::from(depth) > MAX_DEPTH {
        return Err(Defect::TreeTooDeep { limit: MAX_DEPTH });
    }
    let is_leaf = bits.read_bit()?;
    if is_leaf {
        let byte = bits.read_bits(8)?.load_be();
        if leaves.iter().any(|leaf| leaf.byte == byte) {
            return Err(Defect::DuplicateLeaf(byte));
        }
        leaves.push(Leaf { byte, depth });
    } else {
        read_node(bits, depth + 1, leaves)?;
        read_node(bits, depth + 1, leaves)?;
    }
    Ok(())
}

// The tuned forms take one step for each leaf, together with the forks just before it.
// That counts at level 0, where a whole block is coded in some tens of microseconds.

/// Writes what [`write_tree`] does, given only the leaves from left to right.
pub fn write(leaves: &[Leaf], bits: &mut BitWriter) {
    let mut walk = Walk::default();
    for leaf in leaves {
        let forks = usize::from(leaf.depth) - walk.depth;
        // The zeros of the forks are the leading zeros of this number.
        bits.write(1 << 8 | u64::from(leaf.byte), forks + LEAF_BITS);
        walk.descend(forks);
        walk.leave_leaf();
    }
}

/// Reads what [`read_tree`] does, with the same errors.
pub fn read(bits: &mut BitReader) -> Result<Vec<Leaf>, Defect> {
    let mut walk = Walk::default();
    let mut leaves = Vec::with_capacity(SYMBOLS);
    let mut seen = [false; SYMBOLS];
    while leaves.is_empty() || walk.depth > 0 {
        let word = bits.peek();
        let forks = (word.leading_zeros() as usize).min(bits.remaining());
        if walk.depth + forks > MAX_DEPTH {
            return Err(Defect::TreeTooDeep { limit: MAX_DEPTH });
        }
        if forks + LEAF_BITS > bits.remaining() {
            return Err(Defect::OutOfBytes);
        }
        let byte = (word >> (u64::BITS as usize - forks - LEAF_BITS)) as u8;
        bits.skip(forks + LEAF_BITS);
        if std::mem::replace(&mut seen[usize::from(byte)], true) {
            return Err(Defect::DuplicateLeaf(byte));
        }
        walk.descend(forks);
        leaves.push(Leaf {
            byte,
            depth: walk.depth as u8,
        });
        walk.leave_leaf();
    }
    if leaves.len() == 1 {
        return Err(Defect::SingleLeaf);
    }
    Ok(leaves)
}

/// Where a walk through the tree has got to. It stands in for the stack of the recursion.
#[derive(Default)]
struct Walk {
    /// The turns from the root, with 1 for right. The last turn is the lowest bit.
    path: u64,
    depth: usize,
}

impl Walk {
    fn descend(&mut self, left_turns: usize) {
        self.path <<= left_turns;
        self.depth += left_turns;
    }

    /// Climbs to the last left turn, and goes right there. After the last leaf that is the root.
    fn leave_leaf(&mut self) {
        let right_turns = self.path.trailing_ones() as usize;
        self.path = self.path >> right_turns | 1;
        self.depth -= right_turns;
    }
}
