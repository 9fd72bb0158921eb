//! Step 3: pack bits into bytes and unpack them, most significant bit first.
//!
//! Why it is fast: both sides move a 64-bit word at a time.

use bitvec::prelude::*;

use crate::bytes::zero_padded;
use crate::error::Defect;

const WORD: usize = u64::BITS as usize;

/// The bits of a word that are left if it starts at the last bit of a byte.
pub const MOST_BITS: usize = WORD - 7;

/// Appends bits to a buffer, then pads them with zeros to a whole byte.
pub struct BitWriter<'a> {
    out: &'a mut Vec<u8>,
    /// The newest bits are the lowest `word_len` of this.
    word: u64,
    word_len: usize,
}

impl<'a> BitWriter<'a> {
    /// The bits start at a new byte.
    pub fn new(out: &'a mut Vec<u8>) -> Self {
        Self {
            out,
            word: 0,
            word_len: 0,
        }
    }

    /// Appends `value` as `len` bits, from 1 to 57.
    #[inline(always)]
    pub fn write(&mut self, value: u64, len: usize) {
        self.word = self.word << len | value;
        self.word_len += len;
        // Writing all of the word and taking back the unfinished part needs no branch.
        let whole_bytes = self.out.len() + self.word_len / 8;
        self.out
            .extend_from_slice(&(self.word << (WORD - self.word_len)).to_be_bytes());
        self.out.truncate(whole_bytes);
        self.word_len %= 8;
    }

    /// The bits in the buffer, those that were there before included.
    pub(crate) fn len(&self) -> usize {
        8 * self.out.len() + self.word_len
    }

    /// Writes the last byte.
    pub fn finish(mut self) {
        if self.word_len > 0 {
            self.write(0, 8 - self.word_len);
        }
    }
}

/// Hands out the bits of a slice of bytes.
pub struct BitReader<'a> {
    bytes: &'a [u8],
    /// The bits used so far. [`Self::finish`] tells if there were not that many.
    position: usize,
}

impl<'a> BitReader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0 }
    }

    pub fn read_bit(&mut self) -> Result<bool, Defect> {
        let bit = self.bytes.view_bits::<Msb0>().get(self.position);
        self.position += 1;
        bit.map(|bit| *bit).ok_or(Defect::OutOfBytes)
    }

    /// At least the next [`MOST_BITS`], at the top of a word. Past the end they are zeros.
    #[inline(always)]
    pub fn peek(&self) -> u64 {
        let rest = self.bytes.get(self.position / 8..).unwrap_or_default();
        let word = rest
            .first_chunk()
            .copied()
            .unwrap_or_else(|| zero_padded(rest));
        u64::from_be_bytes(word) << (self.position % 8)
    }

    #[inline(always)]
    pub fn skip(&mut self, len: usize) {
        self.position += len;
    }

    /// The bits that have not been used.
    pub fn remaining(&self) -> usize {
        (8 * self.bytes.len()).saturating_sub(self.position)
    }

    /// Skips the padding and returns the bytes after it.
    pub fn finish(self) -> Result<&'a [u8], Defect> {
        let (used, rest) =
            (self.bytes.split_at_checked(self.position.div_ceil(8))).ok_or(Defect::OutOfBytes)?;
        if used.view_bits::<Msb0>()[self.position..].any() {
            return Err(Defect::Padding);
        }
        Ok(rest)
    }
}
