//! Encoding goes down the tree. The data is cut into *runs*, and each symbol is replaced
//! by its *rank*, the number of its leaf. Each fork then writes a bitmap of which ranks
//! go right, and hands each child its own.
//!
//! Why it is fast: the left ranks stay in place and the right ones move to a
//! second buffer, so a whole run needs two buffers of its own size.

use super::flat;
use super::partition::{Keep, Partition};
use super::rank::RankTable;
use super::sizes::{GROUP, RUN, room_for};
use super::subtrees::{PivotTree, Subtree};
use crate::bytes::{LINE, aligned_scratch};
use crate::huffman::tree::Leaf;
use crate::simd::Cpu;

/// Holds the buffers, so that they serve many blocks.
pub struct Encoder {
    cpu: Cpu,
    buffer: Vec<u8>,
}

impl Encoder {
    pub fn new(cpu: Cpu) -> Self {
        Self {
            cpu,
            buffer: Vec::new(),
        }
    }

    /// Appends the runs of `data`, every byte of which must be among `leaves`.
    pub fn encode(&mut self, leaves: &[Leaf], data: &[u8], out: &mut Vec<u8>) {
        let tree = PivotTree::new(leaves);
        let table = RankTable::new(self.cpu, &tree.symbols[..leaves.len()]);
        let room = room_for(data.len());
        let (ranks, rest) = aligned_scratch(&mut self.buffer, 3 * room).split_at_mut(room);
        let (spare, bits) = rest.split_at_mut(room);
        let mut walk = Walk {
            cpu: self.cpu,
            tree: &tree,
            bits,
            out,
        };
        for run in data.chunks(RUN) {
            table.look_up(self.cpu, run, ranks);
            walk.encode(tree.root, run.len(), ranks, spare);
        }
    }
}

/// What stays the same on the way through the tree.
struct Walk<'a> {
    cpu: Cpu,
    tree: &'a PivotTree,
    /// Where a kernel writes one part's bits, excess and all.
    bits: &'a mut [u8],
    out: &'a mut Vec<u8>,
}

impl Walk<'_> {
    /// Writes `part` and all below it, for the first `len` of `ranks`.
    fn encode(&mut self, part: Subtree, len: usize, ranks: &mut [u8], spare: &mut [u8]) {
        if len == 0 {
            return;
        }
        let groups = len.div_ceil(GROUP);
        // The excess is filled with the part's lowest rank, whose bits are all
        // zero: it goes left after the real ranks, and makes the padding.
        let excess = len..len + GROUP;
        match part {
            Subtree::Leaf(_) => {}
            Subtree::Flat { first_rank, depth } => {
                ranks[excess].fill(first_rank);
                flat::pack(
                    self.cpu,
                    depth,
                    first_rank,
                    &ranks.as_chunks().0[..groups],
                    self.bits,
                );
                self.emit(len * usize::from(depth));
            }
            Subtree::Fork {
                right_rank,
                children,
            } => {
                let [left, right] = self.tree.children(children);
                // A leaf writes nothing, so its ranks are not needed.
                let keep = match (left, right) {
                    (Subtree::Leaf(_), _) => Keep::Right,
                    (_, Subtree::Leaf(_)) => Keep::Left,
                    _ => Keep::Both,
                };
                ranks[excess].fill(0);
                let bitmap = &mut self.bits.as_chunks_mut().0[..groups];
                let partition = Partition {
                    right_rank,
                    ranks,
                    rights: spare,
                    bitmap,
                };
                let rights = partition.run(self.cpu, keep);
                self.emit(len);
                // The right ranks wait at the front of `spare` while the left child uses the rest.
                let left_spare = &mut spare[rights.next_multiple_of(LINE)..];
                self.encode(left, len - rights, ranks, left_spare);
                self.encode(right, rights, spare, ranks);
            }
        }
    }

    /// Appends what a kernel has written, without the excess.
    fn emit(&mut self, bit_count: usize) {
        self.out
            .extend_from_slice(&self.bits[..bit_count.div_ceil(8)]);
    }
}
