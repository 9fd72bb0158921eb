//! Step 5: replace each byte with its code, and get it back by walking from
//! the root to a leaf. No code is the start of another, so none needs an end mark.

use super::bits::{BitReader, BitWriter, MOST_BITS};
use super::frequency::SYMBOLS;
use super::tree::{Leaf, Node, Tree};
use crate::error::Defect;

/// Each byte's code and its length.
pub struct Codes {
    bits: [u32; SYMBOLS],
    pub lengths: [u8; SYMBOLS],
}

impl Codes {
    /// From left to right, each code is the one before plus 1, cut or padded to its length.
    pub fn new(leaves: &[Leaf]) -> Self {
        let mut bits = [0; SYMBOLS];
        let mut lengths = [0; SYMBOLS];
        let mut next = 0_u32;
        for &Leaf { byte, depth } in leaves {
            let unused = u32::BITS - u32::from(depth);
            bits[usize::from(byte)] = next >> unused;
            lengths[usize::from(byte)] = depth;
            next = next.wrapping_add(1 << unused);
        }
        Self { bits, lengths }
    }

    /// Writes the code of each byte of `data`, all of which must have one.
    pub fn encode(&self, data: &[u8], bits: &mut BitWriter) {
        // Joining a few codes first saves most of the writes.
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

    #[inline(always)]
    fn encode_one_by_one(&self, data: &[u8], bits: &mut BitWriter) {
        for byte in data.iter().copied().map(usize::from) {
            bits.write(self.bits[byte].into(), self.lengths[byte].into());
        }
    }
}

/// The textbook decoder: reads one code, a bit at a time.
pub fn walk(tree: &Tree, bits: &mut BitReader) -> Result<u8, Defect> {
    let mut node = tree.root();
    loop {
        match node {
            Node::Leaf(byte) => return Ok(byte),
            Node::Inner(number) if bits.read_bit()? => node = tree.fork(number).right,
            Node::Inner(number) => node = tree.fork(number).left,
        }
    }
}
