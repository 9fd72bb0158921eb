//! Reshapes Huffman's tree into one that is quicker to code: one with few forks, and large
//! *flat* subtrees, whose leaves are all equally deep.
//!
//! Each fork costs its symbols one pass in both directions, while a flat subtree
//! costs one pass however deep it is. So the symbols are sorted by count and cut
//! into *groups* of `2^D`, and the heap builds a tree over the groups.
//!
//! Cutting only where Huffman's code lengths change would cost no size at all.
//! The search here also *nudges* lengths, where that buys enough speed: a slightly
//! worse tree can have larger flat subtrees, and so need fewer passes over the data.

use crate::huffman::frequency::{Counts, SYMBOLS};
use crate::huffman::lengths::Lengths;
use crate::huffman::tree::{Node, Tree};
use crate::logarithm::log2;

/// From bold to careful. If one makes the output too large, the next is tried, and at last Huffman's own lengths.
const NUDGINGS: [Nudging; 3] = [
    Nudging {
        pass_worth: 0.018,
        cuts_per_doubling: 4,
    },
    Nudging {
        pass_worth: 0.01,
        cuts_per_doubling: 8,
    },
    Nudging {
        pass_worth: 0.004,
        cuts_per_doubling: 8,
    },
];

#[derive(Clone, Copy)]
struct Nudging {
    /// Saving every symbol a pass is worth this share of the size.
    pass_worth: f32,
    /// How many cuts are tried between the nth symbol and the 2nth. Far down the
    /// list, a few symbols more or less in a group seldom matter.
    cuts_per_doubling: usize,
}

/// The most by which nudged lengths may make the output larger than Huffman's, as a share.
const MOST_GROWTH: f32 = 0.006;

/// Unpacking a flat subtree takes this share of a pass through a fork.
const UNPACK_PASSES: f32 = 0.5;

/// Visiting a group at all takes about as long as this share of a pass.
const GROUP_PASSES: f32 = 0.006;

/// Code lengths that are quicker to use than those of `tree`, which is Huffman's for these `counts`.
pub fn nudge(tree: &Tree, counts: &Counts) -> Lengths {
    let symbols = Sorted::new(tree, counts);
    let huffmans = Lengths::new(&tree.depths());
    let fewest_bits = huffmans.coded_bits(counts) as f32;
    let nudged = |nudging: Nudging| {
        let pass_bits = nudging.pass_worth * fewest_bits / symbols.weight_from(0);
        symbols.lengths(&symbols.nudged_groups(pass_bits, nudging.cuts_per_doubling))
    };
    let is_small =
        |lengths: &Lengths| lengths.coded_bits(counts) as f32 <= fewest_bits * (1.0 + MOST_GROWTH);
    let mut tries = NUDGINGS.into_iter().map(nudged);
    tries.find(is_small).unwrap_or(huffmans)
}

/// `2^depth` of the sorted symbols.
#[derive(Clone, Copy, Default)]
struct Group {
    start: usize,
    depth: u32,
}

impl Group {
    fn end(self) -> usize {
        self.start + (1 << self.depth)
    }
}

/// The best way found to group the symbols before some cut.
#[derive(Clone, Copy, Default)]
struct Prefix {
    last: Group,
    /// In bits, passes included.
    cost: f32,
    /// The share of all codes that is still free. A node `n` levels down takes `2^-n`.
    space: f32,
    /// The cost, plus what that little space will cost the remaining symbols.
    outlook: f32,
}

/// The symbols, most frequent first.
struct Sorted {
    bytes: Vec<u8>,
    /// The sum of the counts from each symbol on, and a final 0.
    sums: Vec<u32>,
}

impl Sorted {
    /// The heap gave out the leaves from the rarest on, so the forks have them in order already.
    fn new(tree: &Tree, counts: &Counts) -> Self {
        let mut bytes = vec![0; tree.forks().len() + 2];
        let mut len = 0;
        for fork in tree.forks().iter().rev() {
            for node in [fork.right, fork.left] {
                // To save a branch, a fork is written too, and then overwritten.
                let (Node::Leaf(number) | Node::Inner(number)) = node;
                bytes[len] = number;
                len += usize::from(matches!(node, Node::Leaf(_)));
            }
        }
        bytes.truncate(len);
        let mut sums = vec![0; bytes.len() + 1];
        for (index, &byte) in bytes.iter().enumerate().rev() {
            sums[index] = sums[index + 1] + counts.0[usize::from(byte)];
        }
        Self { bytes, sums }
    }

    /// How often the symbols from `start` on occur, together.
    fn weight_from(&self, start: usize) -> f32 {
        self.sums[start] as f32
    }

    fn weight(&self, group: Group) -> u32 {
        self.sums[group.start] - self.sums[group.end()]
    }

    /// Good groups, if a pass costs each symbol as much as `pass_bits`: the best
    /// prefix at each cut is extended by each size of group.
    fn nudged_groups(&self, pass_bits: f32, cuts_per_doubling: usize) -> Vec<Group> {
        let len = self.bytes.len();
        let mut best = vec![
            Prefix {
                outlook: f32::INFINITY,
                ..Prefix::default()
            };
            len + 1
        ];
        best[0] = Prefix {
            space: 1.0,
            ..Prefix::default()
        };
        for start in 0..len {
            let before = best[start];
            // No prefix ends here, or it has left no codes for the rest.
            if before.space == 0.0 {
                continue;
            }
            for group in (0..=(len - start).ilog2()).map(|depth| Group { start, depth }) {
                let spacing = 1 << (group.end() >> cuts_per_doubling.ilog2()).max(1).ilog2();
                let is_cut_tried = (len - group.end()) & (spacing - 1) == 0;
                if is_cut_tried {
                    self.extend(before, group, pass_bits, &mut best[group.end()]);
                }
            }
        }
        // Follow the best prefixes back from the end.
        let earlier = |group: &Group| (group.start > 0).then(|| best[group.start].last);
        std::iter::successors(Some(best[len].last), earlier).collect()
    }

    /// Tries `group` after `before`, at the levels just above and below its fair share of the space.
    fn extend(&self, before: Prefix, group: Group, pass_bits: f32, best: &mut Prefix) {
        let weight = self.weight(group) as f32;
        let rest = self.weight_from(group.end());
        // Each level above the group costs its symbols one bit and one pass.
        let level_bits = 1.0 + pass_bits;
        let unpack = if group.depth > 0 {
            UNPACK_PASSES * weight
        } else {
            0.0
        };
        // What the group costs at whatever level it is.
        let fixed =
            weight * group.depth as f32 + pass_bits * (unpack + GROUP_PASSES * self.weight_from(0));
        let below = power_of_two_below(before.space * weight / (weight + rest));
        for taken in [2.0 * below, below] {
            let space = before.space - taken;
            let cost = before.cost + fixed - level_bits * weight * log2(taken);
            let outlook = cost - level_bits * rest * log2(space);
            if outlook < best.outlook && (space > 0.0 || space == 0.0 && rest == 0.0) {
                *best = Prefix {
                    last: group,
                    cost,
                    space,
                    outlook,
                };
            }
        }
    }

    /// The code lengths if Huffman's algorithm takes each group for one symbol.
    fn lengths(&self, groups: &[Group]) -> Lengths {
        let weights = groups.iter().map(|&group| u64::from(self.weight(group)));
        // A lone group is the root.
        let top = Tree::build((0..=u8::MAX).zip(weights));
        let levels = top.map_or([0; SYMBOLS], |top| top.depths());
        let mut by_byte = [0; SYMBOLS];
        for (group, level) in groups.iter().zip(levels) {
            for &byte in &self.bytes[group.start..group.end()] {
                by_byte[usize::from(byte)] = level + group.depth as u8;
            }
        }
        Lengths::new(&by_byte)
    }
}

/// The greatest power of two that is at most `x`: its exponent without its mantissa.
fn power_of_two_below(x: f32) -> f32 {
    f32::from_bits(x.to_bits() & f32::INFINITY.to_bits())
}
