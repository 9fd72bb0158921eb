//! Step 4: send the tree. Each node comes before its left and then its right
//! subtree: `0` for an inner node, `1` and eight bits for a leaf.

use super::bits::{BitReader, BitWriter};
use super::frequency::SYMBOLS;
use super::tree::{Fork, Node, Tree};
use crate::error::Defect;

/// The longest code. Only more data than a chunk holds could need a longer one.
pub const MAX_DEPTH: usize = 32;

/// The size of a header: nine bits a leaf, and one fork fewer than leaves.
pub const fn size_in_bits(leaves: usize) -> usize {
    (10 * leaves).saturating_sub(1)
}

pub fn write(tree: &Tree, bits: &mut BitWriter) {
    write_node(tree, tree.root(), bits);
}

fn write_node(tree: &Tree, node: Node, bits: &mut BitWriter) {
    match node {
        Node::Leaf(byte) => bits.write(1 << 8 | u64::from(byte), 9),
        Node::Inner(number) => {
            let Fork { left, right } = tree.fork(number);
            bits.write(0, 1);
            write_node(tree, left, bits);
            write_node(tree, right, bits);
        }
    }
}

pub fn read(bits: &mut BitReader) -> Result<Tree, Defect> {
    let mut parser = Parser {
        bits,
        tree: Tree::default(),
        seen: [false; SYMBOLS],
    };
    match parser.read_node(0)? {
        Node::Leaf(_) => Err(Defect::SingleLeaf),
        Node::Inner(_) => Ok(parser.tree),
    }
}

struct Parser<'a, 'b> {
    bits: &'a mut BitReader<'b>,
    tree: Tree,
    seen: [bool; SYMBOLS],
}

impl Parser<'_, '_> {
    fn read_node(&mut self, depth: usize) -> Result<Node, Defect> {
        if self.bits.read_bit()? {
            let byte = self.bits.read_byte()?;
            if std::mem::replace(&mut self.seen[usize::from(byte)], true) {
                return Err(Defect::DuplicateLeaf(byte));
            }
            return Ok(Node::Leaf(byte));
        }
        if depth == MAX_DEPTH {
            return Err(Defect::TreeTooDeep { limit: MAX_DEPTH });
        }
        let left = self.read_node(depth + 1)?;
        let right = self.read_node(depth + 1)?;
        Ok(self.tree.join(left, right))
    }
}
