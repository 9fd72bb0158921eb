//! Step 3: pack bits into bytes and unpack them, most significant bit first.
//!
//! The bits `1 0 1` become the byte `1010_0000`: zeros pad the last byte. The crate bitvec
//! lets bytes be indexed and sliced by the bit, and `Msb0` names that order.

use bitvec::prelude::*;

use crate::bytes::zero_padded;
use crate::error::Defect;

/// Appends bits to a buffer.
pub struct BitWriter<'a> {
    out: &'a mut Vec<u8>,
    /// The byte that is being filled. After its first `pending_len` bits come zeros.
    pending: BitArray<u8, Msb0>,
    pending_len: usize,
}

impl<'a> BitWriter<'a> {
    /// The bits start at a new byte.
    pub fn new(out: &'a mut Vec<u8>) -> Self {
        Self {
            out,
            pending: BitArray::ZERO,
            pending_len: 0,
        }
    }

    /// Appends one bit. Every eighth completes a byte.
    pub fn write_bit(&mut self, bit: bool) {
        self.pending.set(self.pending_len, bit);
        self.pending_len += 1;
        if self.pending_len == self.pending.len() {
            self.out.push(self.pending.into_inner());
            self.pending = BitArray::ZERO;
            self.pending_len = 0;
        }
    }

    /// Appends several bits, in their order.
    pub fn write_bits<T: BitStore>(&mut self, bits: &BitSlice<T, Msb0>) {
        for bit in bits.iter().by_vals() {
            self.write_bit(bit);
        }
    }

    /// Writes the last byte, if one has been begun.
    pub fn finish(self) {
        if self.pending_len > 0 {
            self.out.push(self.pending.into_inner());
        }
    }
}

/// Hands out the bits of a slice of bytes.
pub struct BitReader<'a> {
    bytes: &'a [u8],
    /// The same bytes, seen as bits.
    bits: &'a BitSlice<u8, Msb0>,
    /// The bits used so far. [`Self::finish`] tells if there were not that many.
    position: usize,
}

impl<'a> BitReader<'a> {
    /// The bits start at the first of `bytes`, and need not use them all.
    pub fn new(bytes: &'a [u8]) -> Self {
        // On a 32-bit CPU, bitvec can view only 64 MiB. No block takes that much.
        let viewable = bytes.len().min(BitSlice::<u8, Msb0>::MAX_BITS / 8);
        Self {
            bytes,
            bits: bytes[..viewable].view_bits(),
            position: 0,
        }
    }

    /// Takes the next bit.
    pub fn read_bit(&mut self) -> Result<bool, Defect> {
        let bit = self.bits.get(self.position).ok_or(Defect::OutOfBytes)?;
        self.position += 1;
        Ok(*bit)
    }

    /// Takes the next `len` bits.
    pub fn read_bits(&mut self, len: usize) -> Result<&'a BitSlice<u8, Msb0>, Defect> {
        let wanted = self.position..self.position + len;
        let bits = self.bits.get(wanted).ok_or(Defect::OutOfBytes)?;
        self.position += len;
        Ok(bits)
    }

    /// The bits that have not been used.
    pub fn remaining(&self) -> usize {
        self.bits.len().saturating_sub(self.position)
    }

    /// Checks that the rest of the last byte is zeros, and returns the bytes after it.
    pub fn finish(mut self) -> Result<&'a [u8], Defect> {
        let end_of_byte = self.position.next_multiple_of(8);
        let padding = self.read_bits(end_of_byte - self.position)?;
        if padding.any() {
            return Err(Defect::Padding);
        }
        Ok(&self.bytes[end_of_byte / 8..])
    }
}

// The tuned forms move a 64-bit word at a time, so a long code costs no more than one bit.
// They work on the same writer and reader, and can be mixed with the plain forms.

const WORD: usize = u64::BITS as usize;

/// The most bits that are moved at a time. One byte of the word is for unfinished bits.
pub const MOST_BITS: usize = WORD - 8;

impl BitWriter<'_> {
    /// Appends `value` as `len` bits, from 1 to 56.
    #[inline(always)]
    pub fn write(&mut self, value: u64, len: usize) {
        let filled = self.pending_len + len;
        let earlier = u64::from(self.pending.into_inner()) << MOST_BITS;
        let word = earlier | value << (WORD - filled);
        let whole_bytes = filled / 8;
        // Writing all of the word and taking back the unfinished part needs no branch.
        let end = self.out.len() + whole_bytes;
        self.out.extend_from_slice(&word.to_be_bytes());
        self.out.truncate(end);
        self.pending = BitArray::new((word << (8 * whole_bytes) >> MOST_BITS) as u8);
        self.pending_len = filled % 8;
    }
}

impl BitReader<'_> {
    /// At least the next 56 bits, at the top of a word. Past the end they are zeros.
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
