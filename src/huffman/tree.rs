//! Step 2: build the tree. Rare bytes sink deep and get long codes; frequent
//! ones stay near the root and get short codes.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fmt;

use super::frequency::SYMBOLS;

/// A place in a [`Tree`].
///
/// Their order settles ties between equal counts, so that the same input always
/// gives the same tree: leaves first, then lower byte or earlier creation.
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
    /// Huffman's algorithm, from each byte and its count. `None` for fewer than two bytes,
    /// which leave nothing to tell apart. The counts must add up to less than 2^55.
    pub fn build(counts: impl IntoIterator<Item = (u8, u64)>) -> Option<Self> {
        // A `Counted` is a count and a node. `Reverse` makes the heap give out the rarest first.
        let leaf = |(byte, count)| Reverse(Counted::new(count, Node::Leaf(byte)));
        let mut heap = BinaryHeap::with_capacity(SYMBOLS);
        heap.extend(counts.into_iter().map(leaf));

        let mut tree = Self::with_room_for(heap.len())?;
        while let Some(Reverse(left)) = heap.pop()
            && let Some(Reverse(right)) = heap.pop()
        {
            heap.push(Reverse(tree.merge(left, right)));
        }
        Some(tree)
    }

    /// A tree that has no forks yet. `None` if so few leaves need none.
    pub(super) fn with_room_for(leaves: usize) -> Option<Self> {
        let forks = Vec::with_capacity(leaves);
        (leaves >= 2).then_some(Self { forks })
    }

    /// One step of the algorithm: a new fork, which counts as much as its two children.
    pub(super) fn merge(&mut self, left: Counted, right: Counted) -> Counted {
        let fork = self.join(left.node(), right.node());
        Counted::new(left.count() + right.count(), fork)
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

    /// The length of each byte's code, or 0 if it has none.
    pub fn depths(&self) -> [u8; SYMBOLS] {
        let mut depths = [0; Node::NUMBERS];
        // From the root down, since a fork is newer than its children.
        for (number, fork) in self.forks.iter().enumerate().rev() {
            let below = depths[Node::Inner(number as u8).number()] + 1;
            depths[fork.left.number()] = below;
            depths[fork.right.number()] = below;
        }
        std::array::from_fn(|byte| depths[Node::Leaf(byte as u8).number()])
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
    /// The last turn is the lowest bit. The largest counts give fewer than 80 turns.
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

// What follows only makes the heap faster, and can be skipped on a first reading.

impl Node {
    /// There are as many numbers for forks as for leaves.
    const NUMBERS: usize = 2 * SYMBOLS;

    /// The place of the node in the order of ties.
    fn number(self) -> usize {
        match self {
            Self::Leaf(byte) => usize::from(byte),
            Self::Inner(number) => SYMBOLS + usize::from(number),
        }
    }
}

/// A node and its count, ordered by the count and then by the node.
///
/// They are kept as one number, with the count in its high bits. The heap is then
/// over twice as fast as with a pair, since it compares two of them in one step.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Counted(u64);

impl Counted {
    pub fn new(count: u64, node: Node) -> Self {
        Self(count * Node::NUMBERS as u64 + node.number() as u64)
    }

    pub fn count(self) -> u64 {
        self.0 / Node::NUMBERS as u64
    }

    pub fn node(self) -> Node {
        let number = self.0 as usize % Node::NUMBERS;
        if number < SYMBOLS {
            Node::Leaf(number as u8)
        } else {
            Node::Inner((number - SYMBOLS) as u8)
        }
    }
}
