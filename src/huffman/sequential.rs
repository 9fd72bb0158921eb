//! Step 5: replace each byte with its code, and get it back by walking from
//! the root to a leaf. No code is the start of another, so none needs an end mark.

use bitvec::prelude::*;

use super::bits::{BitReader, BitWriter, MOST_BITS};
use super::frequency::SYMBOLS;
use super::tree::{Leaf, Node, Tree};
use crate::error::Defect;

/// Each byte's code and its length.
pub struct Codes {
    /// A code is the last bits of its word.
    bits: [u32; SYMBOLS],
    /// 0 for a byte that has no code.
    pub lengths: [u8; SYMBOLS],
}

impl Codes {
    /// From left to right, each code is the one before plus 1, cut or padded to its length.
    /// Leaves at the depths 1, 3, 3 and 2 get `0`, `100`, `101` and `11`.
    pub fn new(leaves: &[Leaf]) -> Self {
        let mut bits = [0; SYMBOLS];
        let mut lengths = [0; SYMBOLS];
        // The next code, padded with zeros to 32 bits.
        let mut next = 0_u32;
        for &Leaf { byte, depth } in leaves {
            let padding = u32::BITS - u32::from(depth);
            bits[usize::from(byte)] = next >> padding;
            lengths[usize::from(byte)] = depth;
            next = next.wrapping_add(1 << padding);
        }
        Self { bits, lengths }
    }

    /// The plain encoder: writes the code of each byte of `data`, all of which must have one.
    pub fn encode_one_by_one(&self, data: &[u8], bits: &mut BitWriter) {
        for byte in data.iter().copied().map(usize::from) {
            let word = self.bits[byte].view_bits();
            let unused = word.len() - usize::from(self.lengths[byte]);
            bits.write_bits(&word[unused..]);
        }
    }
}

/// The plain decoder: reads one code, a bit at a time. Step 6 has the tuned one.
pub fn walk(tree: &Tree, bits: &mut BitReader) -> Result<u8, Defect> {
    let mut node = tree.root();
    loop {
        match node {
            Node::Leaf(byte) => return Ok(byte),
            Node::Inner(number) => {
                let fork = tree.fork(number);
                node = if bits.read_bit()? {
                    fork.right
                } else {
                    fork.left
                };
            }
        }
    }
}

impl Codes {
    /// The tuned encoder. It joins four codes before it writes them, which saves most of the writes.
    pub fn encode(&self, data: &[u8], bits: &mut BitWriter) {
        let (groups, rest) = data.as_chunks::<4>();
        for group in groups {
            let mut joined = 0;
            let mut len = 0;
            for byte in group.map(usize::from) {
                joined = joined << self.lengths[byte] | u64::from(self.bits[byte]);
                len += usize::from(self.lengths[byte]);
            }
            if len <= MOST_BITS {
                bits.write(joined, len);
            } else {
                self.encode_one_by_one(group, bits);
            }
        }
        self.encode_one_by_one(rest, bits);
    }
}
