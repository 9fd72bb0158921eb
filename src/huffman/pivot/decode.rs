//! Decoding comes up the tree. A fork reads its bitmap, decodes both children, and
//! *merges* them: a 0 takes the next symbol of the left child, and a 1 of the right.
//!
//! Why it is fast:
//! - Bitmaps are read where they lie, and the root is merged straight into the output.
//! - Two buffers swap roles at each level, so a run stays in cache.
//! - A child's length is counted from its parent's bitmap. It is not stored,
//!   so there is no second number for a damaged file to contradict.

use super::flat;
use super::fork::count_ones;
use super::merge::{Child, merge};
use super::sizes::{GROUP, RUN, room_for};
use super::subtrees::{PivotTree, Subtree};
use crate::bytes::{self, LINE, aligned_scratch, scratch};
use crate::error::Defect;
use crate::huffman::tree::Leaf;
use crate::simd::Cpu;

/// Holds the buffers, so that they serve many blocks.
pub struct Decoder {
    cpu: Cpu,
    buffer: Vec<u8>,
    padded: Vec<u8>,
}

impl Decoder {
    pub fn new(cpu: Cpu) -> Self {
        Self {
            cpu,
            buffer: Vec::new(),
            padded: Vec::new(),
        }
    }

    /// Fills `out` from the runs at the front of `input`.
    pub fn decode(
        &mut self,
        leaves: &[Leaf],
        input: &mut &[u8],
        out: &mut [u8],
    ) -> Result<(), Defect> {
        let tree = PivotTree::new(leaves);
        let room = room_for(out.len());
        let (near, far) = aligned_scratch(&mut self.buffer, 2 * room).split_at_mut(room);
        let mut walk = Walk {
            cpu: self.cpu,
            tree: &tree,
            input,
            padded: &mut self.padded,
        };
        for run in out.chunks_mut(RUN) {
            if run.len() % GROUP == 0 {
                let step = walk.prepare(tree.root, run.len(), near, far)?;
                walk.finish(step, run.as_chunks_mut().0);
            } else {
                // Kernels write whole groups, for which the output has no room here.
                walk.decode(tree.root, run.len(), far, near)?;
                run.copy_from_slice(&far[..run.len()]);
            }
        }
        *input = walk.input;
        Ok(())
    }
}

/// What the whole way through the tree shares.
struct Walk<'a, 'input> {
    cpu: Cpu,
    tree: &'a PivotTree,
    input: &'input [u8],
    /// For bits so near the end of the input that a kernel would read past it.
    padded: &'a mut Vec<u8>,
}

/// What remains to do for a part once its children are decoded. It is a step of its own
/// so that the root can write straight to the output. `bits` run on to the end of the input.
enum LastStep<'a> {
    Fill(u8),
    Unpack {
        first_rank: u8,
        depth: u8,
        bits: &'a [u8],
    },
    Merge {
        left: Child<'a>,
        right: Child<'a>,
        bits: &'a [u8],
    },
}

impl<'input> Walk<'_, 'input> {
    /// Decodes the `len` symbols of `part` to the front of `out`.
    fn decode(
        &mut self,
        part: Subtree,
        len: usize,
        out: &mut [u8],
        spare: &mut [u8],
    ) -> Result<(), Defect> {
        if len > 0 && !matches!(part, Subtree::Leaf(_)) {
            let step = self.prepare(part, len, spare, out)?;
            self.finish(step, &mut out.as_chunks_mut().0[..len.div_ceil(GROUP)]);
        }
        Ok(())
    }

    /// Takes the bits of `part`, and decodes what is below it into `children`.
    #[inline(always)]
    fn prepare<'a>(
        &mut self,
        part: Subtree,
        len: usize,
        children: &'a mut [u8],
        spare: &mut [u8],
    ) -> Result<LastStep<'a>, Defect>
    where
        'input: 'a,
    {
        let bits = self.input;
        match part {
            Subtree::Leaf(symbol) => Ok(LastStep::Fill(symbol)),
            Subtree::Flat { first_rank, depth } => {
                self.take_bits(len * usize::from(depth))?;
                Ok(LastStep::Unpack {
                    first_rank,
                    depth,
                    bits,
                })
            }
            Subtree::Fork {
                children: index, ..
            } => {
                let [left, right] = self.tree.children(index);
                let bitmap = self.take_bits(len)?;
                let rights = count_ones(self.cpu, bitmap);
                let lefts = len - rights;
                // A leaf is one symbol over and over, and takes no room.
                let right_start = if matches!(left, Subtree::Leaf(_)) {
                    0
                } else {
                    lefts.next_multiple_of(LINE)
                };
                self.decode(left, lefts, children, spare)?;
                self.decode(right, rights, &mut children[right_start..], spare)?;
                let left = child(left, children);
                let right = child(right, &children[right_start..]);
                Ok(LastStep::Merge { left, right, bits })
            }
        }
    }

    /// Runs the kernel that writes a part's symbols.
    #[inline(always)]
    fn finish(&mut self, step: LastStep, out: &mut [[u8; GROUP]]) {
        match step {
            LastStep::Fill(symbol) => out.fill([symbol; GROUP]),
            LastStep::Unpack {
                first_rank,
                depth,
                bits,
            } => {
                let leaves = &self.tree.symbols[usize::from(first_rank)..];
                let bits = at_least(flat::packed_room(out.len(), depth), bits, self.padded);
                flat::unpack(self.cpu, depth, leaves, bits, out);
            }
            LastStep::Merge { left, right, bits } => {
                let bits = at_least((out.len() + 1) * GROUP / 8, bits, self.padded);
                merge(self.cpu, bits.as_chunks().0, left, right, out);
            }
        }
    }

    /// Takes the bytes that hold `count` bits and their padding.
    fn take_bits(&mut self, count: usize) -> Result<&'input [u8], Defect> {
        let taken = bytes::take(&mut self.input, count.div_ceil(8))?;
        let padding = taken.get(count / 8).map_or(0, |last| last >> (count % 8));
        if padding == 0 {
            Ok(taken)
        } else {
            Err(Defect::Padding)
        }
    }
}

fn child(part: Subtree, decoded: &[u8]) -> Child<'_> {
    match part {
        Subtree::Leaf(symbol) => Child::Leaf(symbol),
        _ => Child::Decoded(decoded),
    }
}

/// `bits`, or a longer copy in `padded` if they are fewer than `len` bytes.
pub fn at_least<'a>(len: usize, bits: &'a [u8], padded: &'a mut Vec<u8>) -> &'a [u8] {
    if bits.len() >= len {
        return bits;
    }
    scratch(padded, len)[..bits.len()].copy_from_slice(bits);
    padded
}
