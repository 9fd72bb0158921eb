//! Step 4: send the tree. Each node comes before its left and then its right
//! subtree: `0` for an inner node, `1` and eight bits for a leaf.
//!
//! So a leaf is preceded by one zero for each level that it lies below the node
//! where the walk went on, and the leaves with their depths are all it takes.

use super::bits::{BitReader, BitWriter};
use super::frequency::SYMBOLS;
use super::tree::Leaf;
use crate::error::Defect;

/// The longest code. Only more data than a chunk holds could need a longer one.
pub const MAX_DEPTH: usize = 32;

/// The `1` and the byte.
const LEAF_BITS: usize = 9;

/// The size of a header: its leaves, and one fork fewer than leaves.
pub const fn size_in_bits(leaves: usize) -> usize {
    ((LEAF_BITS + 1) * leaves).saturating_sub(1)
}

/// Writes the tree that has these leaves, from left to right.
pub fn write(leaves: &[Leaf], bits: &mut BitWriter) {
    let mut walk = Walk::default();
    for leaf in leaves {
        let forks = usize::from(leaf.depth) - walk.depth;
        bits.write(1 << 8 | u64::from(leaf.byte), forks + LEAF_BITS);
        walk.descend(forks);
        walk.leave_leaf();
    }
}

/// Reads a tree, and returns its leaves from left to right.
pub fn read(bits: &mut BitReader) -> Result<Vec<Leaf>, Defect> {
    let mut walk = Walk::default();
    let mut leaves = Vec::with_capacity(SYMBOLS);
    let mut seen = [false; SYMBOLS];
    while leaves.is_empty() || walk.depth > 0 {
        let word = bits.peek();
        let forks = (word.leading_zeros() as usize).min(bits.remaining());
        if walk.depth + forks > MAX_DEPTH {
            return Err(Defect::TreeTooDeep { limit: MAX_DEPTH });
        } else if forks + LEAF_BITS > bits.remaining() {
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
        Err(Defect::SingleLeaf)
    } else {
        Ok(leaves)
    }
}

/// Where a walk through the tree has got to.
#[derive(Default)]
struct Walk {
    /// The turns from the root, the last one lowest.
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
