//! The tuned form of step 2, for lists so short that the heap would take longer than the coding.
//!
//! Forks are made in order of their counts. So once the leaves are sorted, the rarest node is
//! either the first unused leaf or the first unused fork, and two queues do the work of the heap.
//! The idea is Jan van Leeuwen's. It takes a quarter of the heap's time, which saves about 5% of the time on logs.

use super::frequency::{Counts, SYMBOLS};
use super::tree::{Counted, Node, Tree};

/// Builds the very tree that [`Tree::build`] does.
pub fn build(counts: &Counts) -> Option<Tree> {
    let mut leaves = sorted_leaves(counts);
    let mut forks = Queue::new();
    let mut tree = Tree::with_room_for(leaves.end)?;
    for _ in 1..leaves.end {
        let left = take_rarest(&mut leaves, &mut forks);
        let right = take_rarest(&mut leaves, &mut forks);
        forks.push(tree.merge(left, right));
    }
    Some(tree)
}

/// Nodes in rising order. The unused ones are those from `next` up to `end`.
struct Queue {
    /// What follows the last node is larger than any, so an empty queue needs no branch.
    nodes: [Counted; SYMBOLS + 1],
    next: usize,
    end: usize,
}

impl Queue {
    fn new() -> Self {
        Self {
            nodes: [Counted::new(u32::MAX.into(), Node::Inner(u8::MAX)); _],
            next: 0,
            end: 0,
        }
    }

    fn push(&mut self, node: Counted) {
        self.nodes[self.end] = node;
        self.end += 1;
    }
}

#[inline(always)]
fn take_rarest(leaves: &mut Queue, forks: &mut Queue) -> Counted {
    let leaf = leaves.nodes[leaves.next];
    let fork = forks.nodes[forks.next];
    leaves.next += usize::from(leaf < fork);
    forks.next += usize::from(leaf > fork);
    leaf.min(fork)
}

/// Most bytes of a short list are rare. Those are sorted into a bucket for each count, which has
/// no branch to guess. The frequent ones share the last bucket, and only they need comparing.
fn sorted_leaves(counts: &Counts) -> Queue {
    /// The least count that goes into the last bucket.
    const FREQUENT: usize = 64;
    let bucket = |leaf: Counted| FREQUENT.min(leaf.count() as usize);
    let present = leaves_by_byte(counts);
    let present = &present.nodes[..present.end];

    // Where the next leaf of each bucket goes.
    let mut next = [0_u16; FREQUENT + 2];
    for &leaf in present {
        next[bucket(leaf) + 1] += 1;
    }
    for bucket in 1..=FREQUENT {
        next[bucket] += next[bucket - 1];
    }
    let first_frequent = usize::from(next[FREQUENT]);

    let mut sorted = Queue::new();
    sorted.end = present.len();
    for &leaf in present {
        sorted.nodes[usize::from(next[bucket(leaf)])] = leaf;
        next[bucket(leaf)] += 1;
    }
    sorted.nodes[first_frequent..sorted.end].sort_unstable();
    sorted
}

/// The bytes that occur, not yet sorted by count.
#[inline(always)]
fn leaves_by_byte(counts: &Counts) -> Queue {
    /// Counts are checked for zeros this many at a time, since most data lacks whole ranges of bytes.
    const ROW: usize = 16;
    let mut leaves = Queue::new();
    for (first, row) in (0..).step_by(ROW).zip(counts.0.as_chunks::<ROW>().0) {
        if row.iter().fold(0, |all, count| all | count) > 0 {
            // To save a branch, every byte is written, and one that does not occur is overwritten.
            for (byte, &count) in (first..SYMBOLS).zip(row) {
                leaves.nodes[leaves.end] = Counted::new(count.into(), Node::Leaf(byte as u8));
                leaves.end += usize::from(count > 0);
            }
        }
    }
    leaves
}
