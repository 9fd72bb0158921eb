//! Step 3: pack bits into bytes and unpack them, most significant bit first.
//!
//! The bits `1 0 1` become the byte `1010_0000`: zeros pad the last byte.

use crate::bytes::zero_padded;
use crate::error::Defect;

/// Appends bits to a buffer.
pub struct BitWriter<'a> {
    out: &'a mut Vec<u8>,
    /// Its lowest `pending_len` bits wait for their byte to fill.
    pending: u64,
    pending_len: usize,
}

impl<'a> BitWriter<'a> {
    /// The bits start at a new byte.
    pub fn new(out: &'a mut Vec<u8>) -> Self {
        Self {
            out,
            pending: 0,
            pending_len: 0,
        }
    }

    /// Appends one bit. Every eighth completes a byte.
    pub fn write_bit(&mut self, bit: bool) {
        self.pending = self.pending << 1 | u64::from(bit);
        self.pending_len += 1;
        if self.pending_len == 8 {
            self.out.push(self.pending as u8);
            self.pending_len = 0;
        }
    }

    /// Appends the lowest `len` bits of `value`, the highest of them first.
    pub fn write_each(&mut self, value: u32, len: u8) {
        for place in (0..len).rev() {
            self.write_bit(value >> place & 1 == 1);
        }
    }

    /// The bits in the buffer, those that were there before included.
    pub(crate) fn len(&self) -> usize {
        8 * self.out.len() + self.pending_len
    }

    /// Pads the last byte with zeros, and writes it.
    pub fn finish(self) {
        if self.pending_len > 0 {
            let padding = 8 - self.pending_len;
            self.out.push((self.pending << padding) as u8);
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
        let byte = self
            .bytes
            .get(self.position / 8)
            .ok_or(Defect::OutOfBytes)?;
        let mask = 0b1000_0000 >> (self.position % 8);
        self.position += 1;
        Ok(byte & mask != 0)
    }

    /// The bits that have not been used.
    pub fn remaining(&self) -> usize {
        (8 * self.bytes.len()).saturating_sub(self.position)
    }

    /// Checks that the rest of the last byte is zeros, and returns the bytes after it.
    pub fn finish(self) -> Result<&'a [u8], Defect> {
        let bytes_used = self.position.div_ceil(8);
        let rest = self.bytes.get(bytes_used..).ok_or(Defect::OutOfBytes)?;
        let bits_used = self.position % 8;
        if bits_used > 0 && self.bytes[bytes_used - 1] << bits_used != 0 {
            return Err(Defect::Padding);
        }
        Ok(rest)
    }
}

// The tuned forms move a 64-bit word at a time, so a long code costs no more than one bit.

const WORD: usize = u64::BITS as usize;

/// The most bits that are moved at a time. Up to 7 of a word belong to an unfinished byte.
pub const MOST_BITS: usize = WORD - 7;

impl BitWriter<'_> {
    /// Appends `value` as `len` bits, from 1 to 57.
    #[inline(always)]
    pub fn write(&mut self, value: u64, len: usize) {
        self.pending = self.pending << len | value;
        self.pending_len += len;
        // Writing all of the word and taking back the unfinished part needs no branch.
        let whole_bytes = self.out.len() + self.pending_len / 8;
        let word = self.pending << (WORD - self.pending_len);
        self.out.extend_from_slice(&word.to_be_bytes());
        self.out.truncate(whole_bytes);
        self.pending_len %= 8;
    }
}

impl BitReader<'_> {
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

    /// Moves past bits that [`Self::peek`] has shown.
    #[inline(always)]
    pub fn skip(&mut self, len: usize) {
        self.position += len;
    }
}
