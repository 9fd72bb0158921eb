//! Step 2: build the tree. Rare bytes sink deep and get long codes; frequent
//! ones stay near the root and get short codes.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fmt;

/// A place in a [`Tree`].
///
/// The derived order settles ties between equal counts, so that the same input
/// always gives the same tree: leaves first, then lower byte or earlier creation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Node {
    /// A byte.
    Leaf(u8),
    /// A fork, numbered in order of creation. 256 leaves need 255 of them.
    Inner(u8),
}

/// The two ways down from an inner node: left for a 0 bit, right for a 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fork {
    pub left: Node,
    pub right: Node,
}

/// A binary tree with bytes for leaves. The newest fork is the root.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Tree {
    forks: Vec<Fork>,
}

impl Tree {
    /// Huffman's algorithm, from each byte and its count. `None` for fewer than
    /// two bytes, which leave nothing to tell apart.
    pub fn build(counts: impl IntoIterator<Item = (u8, u64)>) -> Option<Self> {
        let leaves = counts
            .into_iter()
            .map(|(byte, count)| Reverse((count, Node::Leaf(byte))));
        let mut heap: BinaryHeap<_> = leaves.collect();
        let mut tree = Self::default();
        while let (Some(Reverse((left_count, left))), Some(Reverse((right_count, right)))) =
            (heap.pop(), heap.pop())
        {
            heap.push(Reverse((left_count + right_count, tree.join(left, right))));
        }
        (!tree.forks.is_empty()).then_some(tree)
    }

    /// Puts a new fork above two nodes.
    pub fn join(&mut self, left: Node, right: Node) -> Node {
        self.forks.push(Fork { left, right });
        self.root()
    }

    pub fn root(&self) -> Node {
        Node::Inner((self.forks.len() - 1) as u8)
    }

    pub fn fork(&self, number: u8) -> Fork {
        self.forks[usize::from(number)]
    }

    /// Every fork, in order of creation.
    pub fn forks(&self) -> &[Fork] {
        &self.forks
    }

    /// Visits the leaves from left to right, each with its byte and its code.
    pub fn for_each_leaf(&self, mut visit: impl FnMut(u8, Code)) {
        self.descend(self.root(), Code::default(), &mut visit);
    }

    fn descend(&self, node: Node, path: Code, visit: &mut impl FnMut(u8, Code)) {
        match node {
            Node::Leaf(byte) => visit(byte, path),
            Node::Inner(number) => {
                let Fork { left, right } = self.fork(number);
                self.descend(left, path.then(0), visit);
                self.descend(right, path.then(1), visit);
            }
        }
    }
}

/// The path from the root to a node.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Code {
    /// The last turn is the lowest bit. 64-bit counts give at most 91 turns.
    pub bits: u128,
    pub len: usize,
}

impl Code {
    fn then(self, bit: u128) -> Self {
        Self {
            bits: self.bits << 1 | bit,
            len: self.len + 1,
        }
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        (0..self.len)
            .rev()
            .try_for_each(|turn| write!(f, "{}", self.bits >> turn & 1))
    }
}
