//! Hashes the first few bytes at a position, its *key*, so that a table can tell where they
//! occurred before.

use super::compare::bytes_at;
use crate::format::SECTION_BITS;

/// The bytes that are read to make a key. No match is looked for closer to the end of the data.
pub const KEY_REACH: usize = 16;

/// The shape of one hash table.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Table {
    /// The bytes that are hashed.
    pub key_len: usize,
    /// Its entries, as a power of two.
    pub bits: u32,
}

/// Hashes a fixed number of bytes, of at most `WORDS` words.
#[derive(Clone, Copy)]
pub struct Hasher<const WORDS: usize> {
    /// An odd number for each word, shifted up so that the bytes past the key drop out of the
    /// product.
    factors: [u64; WORDS],
}

/// Where a key belongs in a table. An entry there is a position, and above that a *tag*:
/// more bits of the hash, so that a false entry seldom costs a look at the data.
#[derive(Clone, Copy, Default)]
pub struct Slot {
    pub index: usize,
    tag: u32,
}

impl Slot {
    #[inline(always)]
    pub fn entry_for(self, position: usize) -> u32 {
        self.tag | position as u32
    }

    /// The position in `entry`. If that has another tag, high bits are left, which put the result
    /// past every position.
    #[inline(always)]
    pub fn position_in(self, entry: u32) -> u32 {
        entry ^ self.tag
    }

    /// Puts `position` into `entry`, and returns the position that was there.
    #[inline(always)]
    pub fn exchange(self, entry: &mut u32, position: usize) -> usize {
        self.position_in(std::mem::replace(entry, self.entry_for(position))) as usize
    }
}

impl<const WORDS: usize> Hasher<WORDS> {
    /// For keys of `len` bytes.
    pub fn new(len: usize) -> Self {
        /// The fractions of the golden ratio and of the square root of 2, which have well-mixed
        /// bits.
        const MIXERS: [u64; 2] = [crate::hash::MIXER, 0x6A09_E667_F3BC_C909];
        let unused = |word: usize| (8 * word + 8).saturating_sub(len) as u32;
        let factors = std::array::from_fn(|word| MIXERS[word].unbounded_shl(8 * unused(word)));
        Self { factors }
    }

    /// The place of `key` in a table of `2^index_bits` entries.
    #[inline(always)]
    pub fn slot(&self, key: &[u8; KEY_REACH], index_bits: u32) -> Slot {
        let shift = u64::BITS - index_bits;
        let mut hash = 0_u64;
        for (&word, factor) in key.as_chunks().0.iter().zip(self.factors) {
            hash = hash.wrapping_add(u64::from_le_bytes(word).wrapping_mul(factor));
        }
        let tag = ((hash >> (shift - (u32::BITS - SECTION_BITS))) as u32) << SECTION_BITS;
        let index = (hash >> shift) as usize;
        Slot { index, tag }
    }
}

#[inline(always)]
pub fn key_at(bytes: &[u8], index: usize) -> &[u8; KEY_REACH] {
    bytes_at(bytes, index).unwrap()
}
