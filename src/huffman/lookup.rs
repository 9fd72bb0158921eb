//! Step 6: walk the tree in advance. For each value of the next few bits, a
//! table holds the bytes that the walk would find in them.
//!
//! With the codes `s=0`, `i=11`, `M=100` and `p=101`, and an index of four bits:
//!
//! ```text
//! index   bytes   bits used
//! 0011    s s i   4
//! 1000    M s     4
//! 1110    i       2           10 is only the start of a code
//! ```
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
    /// How many bytes there are. 0 if the first code is longer than the index.
    count: u8,
    /// The length of their codes together.
    bits: u8,
}

/// The decoder for one tree.
pub struct Lookup {
    entries: Vec<Entry>,
    index_bits: usize,
    /// The length of each byte's code.
    lengths: [u8; SYMBOLS],
    leaves: Vec<Leaf>,
    /// Built from the leaves when the first long code has to be walked.
    tree: OnceLock<Tree>,
}

impl Lookup {
    /// The table is as large as is worth building for `len` bytes.
    pub fn new(leaves: Vec<Leaf>, len: usize) -> Self {
        let index_bits = index_bits_for(&leaves, len);
        let mut lengths = [0; SYMBOLS];
        for leaf in &leaves {
            lengths[usize::from(leaf.byte)] = leaf.depth;
        }
        let firsts = first_codes(&leaves, index_bits);
        let entries = (0..firsts.len()).map(|index| whole_codes(&firsts, index, index_bits));
        Self {
            entries: entries.collect(),
            index_bits,
            lengths,
            leaves,
            tree: OnceLock::new(),
        }
    }

    /// Fills `out`. The reader's `finish` tells if there were not enough bits.
    pub fn decode(&self, bits: &mut BitReader, mut out: &mut [u8]) -> Result<(), Defect> {
        /// The most output that the lookups in one word touch.
        const ROOM: usize = LOOKUPS_PER_WORD * BYTES_PER_ENTRY + 1;
        if bits.remaining() < out.len() {
            return Err(Defect::OutOfBytes);
        }
        let look_up = |word: u64| self.entries[(word >> (64 - self.index_bits)) as usize];
        while !out.is_empty() {
            let mut word = bits.peek();
            let mut done = 0;
            if look_up(word).count == 0 {
                // The code is too long for the table.
                let tree = self.tree.get_or_init(|| Tree::from_leaves(&self.leaves));
                out[0] = walk(tree, bits)?;
                done = 1;
            } else if out.len() < ROOM {
                // Near the end, a whole entry could be more than is wanted.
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

/// The width of the index. A table takes time to build, so it has no more entries than there are bytes to decode.
fn index_bits_for(leaves: &[Leaf], len: usize) -> usize {
    let deepest = leaves
        .iter()
        .fold(1, |deepest, leaf| leaf.depth.max(deepest));
    let affordable = len.max(2).ilog2() as usize;
    // Bits beyond the longest code only save lookups, so they must come eight times as cheap.
    let useful = affordable.saturating_sub(3).max(deepest.into());
    affordable.min(useful).min(WIDEST_INDEX)
}

/// The textbook table: for each index, only the first code in it.
fn first_codes(leaves: &[Leaf], index_bits: usize) -> Vec<Entry> {
    let mut firsts = vec![Entry::default(); 1 << index_bits];
    // The code of the next leaf, padded with zeros to 32 bits.
    let mut code = 0_u64;
    for &Leaf { byte, depth } in leaves {
        // Every index that starts with the code leads to this leaf, whatever its other bits are.
        if let Some(other_bits) = index_bits.checked_sub(depth.into()) {
            let first_index = (code >> (32 - index_bits)) as usize;
            firsts[first_index..][..1 << other_bits].fill(Entry {
                bytes: [byte, 0, 0, 0],
                count: 1,
                bits: depth,
            });
        }
        code += 1 << (32 - depth);
    }
    firsts
}

/// Looks up one code after another in `index`, for as long as they lie wholly inside it.
fn whole_codes(firsts: &[Entry], index: usize, index_bits: usize) -> Entry {
    let mut entry = Entry::default();
    for slot in 0..BYTES_PER_ENTRY {
        let unused_bits = (index << entry.bits) & (firsts.len() - 1);
        let next = firsts[unused_bits];
        // Multiplying by 0 or 1 avoids a branch that would be hard to predict.
        let fits = u8::from(usize::from(entry.bits + next.bits) <= index_bits);
        entry.bytes[slot] = next.bytes[0];
        entry.count += fits * next.count;
        entry.bits += fits * next.bits;
    }
    entry
}
