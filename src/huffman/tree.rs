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

/// The two ways down from an inner node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fork {
    /// For a 0 bit.
    pub left: Node,
    /// For a 1 bit.
    pub right: Node,
}

/// A byte and the length of its code. A tree can be rebuilt from its leaves in order,
/// so the later steps pass it around as a list of these.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Leaf {
    pub byte: u8,
    pub depth: u8,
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
        // `Reverse` makes the heap give out its rarest node first.
        let mut heap: BinaryHeap<_> = counts
            .into_iter()
            .map(|(byte, count)| Reverse((count, Node::Leaf(byte))))
            .collect();
        let mut tree = Self::default();
        while let Some(Reverse((left_count, left))) = heap.pop()
            && let Some(Reverse((right_count, right))) = heap.pop()
        {
            let fork = tree.join(left, right);
            heap.push(Reverse((left_count + right_count, fork)));
        }
        (!tree.forks.is_empty()).then_some(tree)
    }

    /// The tree that has these leaves, from left to right. Undoes [`Self::leaves`].
    pub fn from_leaves(leaves: &[Leaf]) -> Self {
        let mut tree = Self::default();
        // Finished subtrees that wait for their right sibling, each with its depth.
        let mut waiting = Vec::new();
        for leaf in leaves {
            let mut node = Node::Leaf(leaf.byte);
            let mut depth = leaf.depth;
            // Two neighbours at the same depth are siblings.
            while let Some((left, _)) = waiting.pop_if(|(_, left_depth)| *left_depth == depth) {
                node = tree.join(left, node);
                depth -= 1;
            }
            waiting.push((node, depth));
        }
        tree
    }

    /// The leaves from left to right.
    pub fn leaves(&self) -> Vec<Leaf> {
        let mut leaves = Vec::with_capacity(self.forks.len() + 1);
        self.for_each_leaf(|byte, code| {
            leaves.push(Leaf {
                byte,
                depth: code.len as u8,
            })
        });
        leaves
    }

    /// Puts a new fork above two nodes.
    fn join(&mut self, left: Node, right: Node) -> Node {
        self.forks.push(Fork { left, right });
        self.root()
    }

    /// Where every code starts.
    pub fn root(&self) -> Node {
        Node::Inner((self.forks.len() - 1) as u8)
    }

    /// The children of `Node::Inner(number)`.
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
    /// The number of turns.
    pub len: usize,
}

impl Code {
    /// The path that goes on with one more turn.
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
