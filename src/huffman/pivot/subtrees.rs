//! A tree as the pivoted layout sees it: forks on top, and below them *flat* subtrees,
//! whose leaves are all equally deep.
//!
//! Leaves are numbered from left to right, and that number is a symbol's *rank*. The symbols
//! under any node have consecutive ranks, so one comparison tells which way a symbol goes.

use super::flat::LEAVES_ROOM;
use crate::huffman::frequency::SYMBOLS;
use crate::huffman::tree::Leaf;

/// A node of a [`PivotTree`].
#[derive(Clone, Copy, Debug)]
pub enum Subtree {
    /// A leaf that is in no flat subtree.
    Leaf(u8),
    /// `2^depth` leaves, all `depth` levels down.
    Flat { first_rank: u8, depth: u8 },
    /// Ranks from `right_rank` on go right. `children` is for [`PivotTree::children`].
    Fork { right_rank: u8, children: u8 },
}

/// The tree that the encoder and the decoder walk.
pub struct PivotTree {
    /// The two children of each fork.
    children: Vec<[Subtree; 2]>,
    pub root: Subtree,
    /// The symbols in order of rank, and room for a vector load to reach past the last.
    pub symbols: [u8; SYMBOLS + LEAVES_ROOM],
}

impl PivotTree {
    pub fn new(leaves: &[Leaf]) -> Self {
        let mut symbols = [0; SYMBOLS + LEAVES_ROOM];
        for (symbol, leaf) in symbols.iter_mut().zip(leaves) {
            *symbol = leaf.byte;
        }
        let mut tree = Self {
            children: Vec::with_capacity(leaves.len()),
            root: Subtree::Leaf(0),
            symbols,
        };
        tree.root = tree.add(leaves, &mut 0, 0);
        tree
    }

    /// Left, then right.
    pub fn children(&self, index: u8) -> [Subtree; 2] {
        self.children[usize::from(index)]
    }

    /// Adds the node that is `level` levels down, and whose first leaf has `rank`.
    /// Moves `rank` past the node's last leaf.
    fn add(&mut self, leaves: &[Leaf], rank: &mut usize, level: u8) -> Subtree {
        let first_rank = *rank as u8;
        let first = leaves[*rank];
        let depth = first.depth - level;
        if depth == 0 {
            *rank += 1;
            return Subtree::Leaf(first.byte);
        }
        if starts_flat(&leaves[*rank..], depth) {
            *rank += 1 << depth;
            return Subtree::Flat { first_rank, depth };
        }
        let left = self.add(leaves, rank, level + 1);
        let right_rank = *rank as u8;
        let right = self.add(leaves, rank, level + 1);
        self.children.push([left, right]);
        Subtree::Fork {
            right_rank,
            children: (self.children.len() - 1) as u8,
        }
    }
}

/// Whether the first `2^depth` of `leaves` are all equally deep.
fn starts_flat(leaves: &[Leaf], depth: u8) -> bool {
    if u32::from(depth) > SYMBOLS.ilog2() {
        return false;
    }
    let Some(group) = leaves.get(..1 << depth) else {
        return false;
    };
    // The last leaf is the likeliest to differ.
    group.iter().rev().all(|leaf| leaf.depth == group[0].depth)
}
