//! A tree as the pivoted layout sees it: forks on top, flat subtrees below.

use crate::huffman::tree::{Fork, Node, Tree};

/// Leaves are numbered from left to right. That number is a symbol's *rank*,
/// so the symbols under any node have consecutive ranks.
#[derive(Clone, Copy, Debug)]
pub enum Part {
    /// `2^depth` leaves, all `depth` levels down. A lone leaf has depth 0.
    Flat { first_rank: u8, depth: u8 },
    /// Ranks from `right_rank` on go right. The children index the plan's parts.
    Fork {
        right_rank: u8,
        left: u16,
        right: u16,
    },
}

pub struct Plan {
    parts: Vec<Part>,
    pub root: Part,
    /// The symbols in order of rank.
    pub symbols: Vec<u8>,
}

impl Plan {
    pub fn new(tree: &Tree) -> Self {
        let leaves = tree.forks().len() + 1;
        let mut plan = Self {
            parts: Vec::with_capacity(2 * leaves),
            root: Part::Flat {
                first_rank: 0,
                depth: 0,
            },
            symbols: Vec::with_capacity(leaves),
        };
        plan.root = plan.add(tree, tree.root());
        plan
    }

    pub fn part(&self, index: u16) -> Part {
        self.parts[usize::from(index)]
    }

    fn add(&mut self, tree: &Tree, node: Node) -> Part {
        let first_rank = self.symbols.len() as u8;
        let Fork { left, right } = match node {
            Node::Inner(number) => tree.fork(number),
            Node::Leaf(symbol) => {
                self.symbols.push(symbol);
                return Part::Flat {
                    first_rank,
                    depth: 0,
                };
            }
        };
        let left = self.add(tree, left);
        let right_rank = self.symbols.len() as u8;
        let right = self.add(tree, right);
        match (left, right) {
            (Part::Flat { depth, .. }, Part::Flat { depth: other, .. }) if depth == other => {
                Part::Flat {
                    first_rank,
                    depth: depth + 1,
                }
            }
            _ => {
                let index = self.parts.len() as u16;
                self.parts.extend([left, right]);
                Part::Fork {
                    right_rank,
                    left: index,
                    right: index + 1,
                }
            }
        }
    }
}
