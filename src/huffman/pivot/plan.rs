//! A tree as the pivoted layout sees it: forks on top, flat subtrees below.

use super::flat::LEAVES_ROOM;
use crate::huffman::frequency::SYMBOLS;
use crate::huffman::tree::Leaf;

/// Leaves are numbered from left to right. That number is a symbol's *rank*,
/// so the symbols under any node have consecutive ranks.
#[derive(Clone, Copy, Debug)]
pub enum Part {
    /// A leaf that is in no flat subtree.
    Leaf(u8),
    /// `2^depth` leaves, all `depth` levels down.
    Flat { first_rank: u8, depth: u8 },
    /// Ranks from `right_rank` on go right. `children` is for [`Plan::children`].
    Fork { right_rank: u8, children: u8 },
}

pub struct Plan {
    children: Vec<[Part; 2]>,
    pub root: Part,
    /// The symbols in order of rank, and slack.
    pub symbols: [u8; SYMBOLS + LEAVES_ROOM],
}

impl Plan {
    pub fn new(leaves: &[Leaf]) -> Self {
        let mut symbols = [0; SYMBOLS + LEAVES_ROOM];
        for (symbol, leaf) in symbols.iter_mut().zip(leaves) {
            *symbol = leaf.byte;
        }
        let mut plan = Self {
            children: Vec::with_capacity(leaves.len()),
            root: Part::Leaf(0),
            symbols,
        };
        plan.root = plan.add(leaves, &mut 0, 0);
        plan
    }

    /// Left, then right.
    pub fn children(&self, index: u8) -> [Part; 2] {
        self.children[usize::from(index)]
    }

    /// Plans the node `level` levels down whose first leaf has `rank`, and moves that past its last.
    fn add(&mut self, leaves: &[Leaf], rank: &mut usize, level: u8) -> Part {
        let first_rank = *rank as u8;
        let first = leaves[*rank];
        let depth = first.depth - level;
        let flat = leaves[*rank..].get(..1 << depth.min(9));
        if let Some(flat) =
            flat.filter(|flat| flat.iter().rev().all(|leaf| leaf.depth == first.depth))
        {
            *rank += flat.len();
            return if depth == 0 {
                Part::Leaf(first.byte)
            } else {
                Part::Flat { first_rank, depth }
            };
        }
        let left = self.add(leaves, rank, level + 1);
        let right_rank = *rank as u8;
        let right = self.add(leaves, rank, level + 1);
        self.children.push([left, right]);
        Part::Fork {
            right_rank,
            children: (self.children.len() - 1) as u8,
        }
    }
}
