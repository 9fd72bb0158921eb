//! Step 3: pack bits into bytes and unpack them, most significant bit first.
//!
//! Why it is fast: both sides work on a 64-bit word, and go to the bit slice
//! only when that is full or empty.

use bitvec::prelude::*;

use crate::error::Defect;

const WORD: usize = u64::BITS as usize;

/// Collects bits, then pads them with zeros to a whole byte.
#[derive(Default)]
pub struct BitWriter {
    bits: BitVec<u8, Msb0>,
    /// The newest bits are the lowest `word_len` of this.
    word: u64,
    word_len: usize,
}

impl BitWriter {
    /// Appends `value` as `len` bits, fewer than 64.
    #[inline]
    pub fn write(&mut self, value: u64, len: usize) {
        if self.word_len + len > WORD {
            self.flush();
        }
        self.word = self.word << len | value;
        self.word_len += len;
    }

    /// Appends the bytes to `out`.
    pub fn finish(mut self, out: &mut Vec<u8>) {
        self.flush();
        self.bits.set_uninitialized(false);
        out.extend_from_slice(self.bits.as_raw_slice());
    }

    fn flush(&mut self) {
        let (start, len) = (self.bits.len(), std::mem::take(&mut self.word_len));
        if len > 0 {
            self.bits.resize(start + len, false);
            self.bits[start..].store_be(self.word);
        }
    }
}

/// Hands out the bits of a slice of bytes.
pub struct BitReader<'a> {
    bytes: &'a [u8],
    /// The next bits are the highest `word_len` of this. Zeros follow them.
    word: u64,
    word_len: usize,
    /// The bits read so far.
    position: usize,
}

impl<'a> BitReader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self {
            bytes,
            word: 0,
            word_len: 0,
            position: 0,
        }
    }

    /// Reads a number of `len` bits, from 1 to 63.
    #[inline]
    pub fn read(&mut self, len: usize) -> Result<u64, Defect> {
        if self.word_len < len {
            self.refill();
            if self.word_len < len {
                return Err(Defect::OutOfBytes);
            }
        }
        let value = self.word >> (WORD - len);
        self.word <<= len;
        self.word_len -= len;
        self.position += len;
        Ok(value)
    }

    /// The number of zeros before the next one, without reading them. At most 64.
    #[inline]
    pub fn peek_zeros(&mut self) -> usize {
        if self.word == 0 {
            self.refill();
        }
        (self.word.leading_zeros() as usize).min(self.word_len)
    }

    /// Skips the padding and returns the bytes after it.
    pub fn finish(self) -> Result<&'a [u8], Defect> {
        let (used, rest) = self.bytes.split_at(self.position.div_ceil(8));
        if used.view_bits::<Msb0>()[self.position..].any() {
            Err(Defect::Padding)
        } else {
            Ok(rest)
        }
    }

    fn refill(&mut self) {
        let unread = &self.bytes.view_bits::<Msb0>()[self.position..];
        self.word_len = unread.len().min(WORD);
        if self.word_len > 0 {
            self.word = unread[..self.word_len].load_be::<u64>() << (WORD - self.word_len);
        }
    }
}
