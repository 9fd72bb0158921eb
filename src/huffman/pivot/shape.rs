//! Trees with few forks and large flat subtrees.
//!
//! Each fork costs its symbols one pass in both directions, while a flat
//! subtree costs one pass however deep it is. Leaves at equal depth can change
//! places at no cost in size, so they are gathered into flat subtrees.

use std::cmp::Reverse;

use crate::huffman::frequency::{Counts, SYMBOLS};
use crate::huffman::tree::{Node, Tree};

/// A tree with Huffman's code lengths, rearranged for speed. `None` for fewer
/// than two symbols.
pub fn flattened(counts: &Counts) -> Option<Tree> {
    let count = |symbol: u8| u64::from(counts.0[usize::from(symbol)]);
    let mut lengths = [0; SYMBOLS];
    Tree::build(counts.present())?
        .for_each_leaf(|symbol, code| lengths[usize::from(symbol)] = code.len);
    let length = |symbol: u8| lengths[usize::from(symbol)];

    let mut symbols: Vec<u8> = counts.present().map(|(symbol, _)| symbol).collect();
    symbols.sort_by_key(|&symbol| (length(symbol), Reverse(count(symbol))));
    let mut groups = Vec::new();
    for mut equals in symbols.chunk_by(|&a, &b| length(a) == length(b)) {
        while !equals.is_empty() {
            let (group, rest) = equals.split_at(1 << equals.len().ilog2());
            groups.push(group);
            equals = rest;
        }
    }

    let weights = groups
        .iter()
        .map(|group| group.iter().copied().map(count).sum());
    let mut tree = Tree::default();
    match Tree::build((0..=u8::MAX).zip(weights)) {
        Some(top) => graft(&top, top.root(), &groups, &mut tree),
        None => flat_subtree(groups[0], &mut tree),
    };
    Some(tree)
}

/// Copies `top` into `tree`, with a flat subtree in place of each leaf.
fn graft(top: &Tree, node: Node, groups: &[&[u8]], tree: &mut Tree) -> Node {
    match node {
        Node::Leaf(group) => flat_subtree(groups[usize::from(group)], tree),
        Node::Inner(number) => {
            let left = graft(top, top.fork(number).left, groups, tree);
            let right = graft(top, top.fork(number).right, groups, tree);
            tree.join(left, right)
        }
    }
}

fn flat_subtree(symbols: &[u8], tree: &mut Tree) -> Node {
    if let [symbol] = symbols {
        return Node::Leaf(*symbol);
    }
    let (left, right) = symbols.split_at(symbols.len() / 2);
    let (left, right) = (flat_subtree(left, tree), flat_subtree(right, tree));
    tree.join(left, right)
}
