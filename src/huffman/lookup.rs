//! Step 6: walk the tree in advance. For each value of the next few bits, a
//! table holds the bytes that the walk would find in them.
//!
//! Why it is fast: one load gives up to three bytes, and no branch depends on a
//! bit. Only a code that is longer than the table's index is still walked.

use std::sync::OnceLock;

use super::bits::{BitReader, MOST_BITS};
use super::frequency::SYMBOLS;
use super::sequential::walk;
use super::tree::{Leaf, Tree};
use crate::error::Defect;

/// A table of this many bits still fits the first-level cache.
const WIDEST_INDEX: usize = 12;
const LOOKUPS_PER_WORD: usize = MOST_BITS / WIDEST_INDEX;
const BYTES_PER_ENTRY: usize = 3;

/// The whole codes at the start of an index.
#[derive(Clone, Copy, Default)]
#[repr(align(8))]
struct Entry {
    /// One more than are used, since four bytes are one store.
    bytes: [u8; BYTES_PER_ENTRY + 1],
    count: u8,
    bits: u8,
}

pub struct Lookup {
    entries: Vec<Entry>,
    index_bits: usize,
    lengths: [u8; SYMBOLS],
    leaves: Vec<Leaf>,
    tree: OnceLock<Tree>,
}

impl Lookup {
    /// The table is as large as is worth building for `len` bytes.
    pub fn new(leaves: Vec<Leaf>, len: usize) -> Self {
        let deepest = leaves
            .iter()
            .fold(1, |deepest, leaf| leaf.depth.max(deepest));
        let affordable = len.max(2).ilog2() as usize;
        // An index that is longer than every code only saves lookups, and that pays later.
        let index_bits = affordable
            .min(affordable.saturating_sub(3).max(deepest.into()))
            .min(WIDEST_INDEX);
        let mut firsts = vec![Entry::default(); 1 << index_bits];
        let mut lengths = [0; SYMBOLS];
        // The code of a leaf, with zeros after it, is the first index that leads there.
        let mut code = 0_u64;
        for &Leaf { byte, depth } in &leaves {
            lengths[usize::from(byte)] = depth;
            if let Some(free_bits) = index_bits.checked_sub(depth.into()) {
                firsts[(code >> (32 - index_bits)) as usize..][..1 << free_bits].fill(Entry {
                    bytes: [byte, 0, 0, 0],
                    count: 1,
                    bits: depth,
                });
            }
            code += 1 << (32 - depth);
        }
        let entry = |index: usize| {
            let mut entry = Entry::default();
            for slot in 0..BYTES_PER_ENTRY {
                let next = firsts[(index << entry.bits) & (firsts.len() - 1)];
                let fits = u8::from(usize::from(entry.bits + next.bits) <= index_bits);
                entry.bytes[slot] = next.bytes[0];
                entry.count += fits * next.count;
                entry.bits += fits * next.bits;
            }
            entry
        };
        Self {
            entries: (0..firsts.len()).map(entry).collect(),
            index_bits,
            lengths,
            leaves,
            tree: OnceLock::new(),
        }
    }

    /// Fills `out`. The reader's `finish` tells if there were not enough bits.
    pub fn decode(&self, bits: &mut BitReader, mut out: &mut [u8]) -> Result<(), Defect> {
        const ROOM: usize = LOOKUPS_PER_WORD * BYTES_PER_ENTRY + 1;
        if bits.remaining() < out.len() {
            return Err(Defect::OutOfBytes);
        }
        let look_up = |word: u64| self.entries[(word >> (64 - self.index_bits)) as usize];
        while !out.is_empty() {
            let mut word = bits.peek();
            let mut done = 0;
            if look_up(word).count == 0 {
                let tree = self.tree.get_or_init(|| Tree::from_leaves(&self.leaves));
                out[0] = walk(tree, bits)?;
                done = 1;
            } else if out.len() < ROOM {
                out[0] = look_up(word).bytes[0];
                done = 1;
                bits.skip(self.lengths[usize::from(out[0])].into());
            } else {
                for _ in 0..LOOKUPS_PER_WORD {
                    let entry = look_up(word);
                    out[done..][..entry.bytes.len()].copy_from_slice(&entry.bytes);
                    done += usize::from(entry.count);
                    word <<= entry.bits;
                    bits.skip(entry.bits.into());
                }
            }
            out = &mut out[done..];
        }
        Ok(())
    }
}
