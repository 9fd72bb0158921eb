//! Step 3: pack bits into bytes and unpack them, most significant bit first.

use bitvec::prelude::*;

use crate::error::Defect;

/// Collects bits, then pads them with zeros to a whole byte.
#[derive(Default)]
pub struct BitWriter {
    bits: BitVec<u8, Msb0>,
}

impl BitWriter {
    /// Appends the lowest `len` bits of `value`, at most 64.
    pub fn write(&mut self, value: u64, len: usize) {
        let start = self.bits.len();
        self.bits.resize(start + len, false);
        self.bits[start..].store_be(value);
    }

    pub fn finish(mut self, out: &mut Vec<u8>) {
        self.bits.set_uninitialized(false);
        out.extend_from_slice(self.bits.as_raw_slice());
    }
}

/// Hands out the bits of a slice of bytes.
pub struct BitReader<'a> {
    bytes: &'a [u8],
    unread: &'a BitSlice<u8, Msb0>,
}

impl<'a> BitReader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self {
            bytes,
            unread: bytes.view_bits(),
        }
    }

    pub fn read_bit(&mut self) -> Result<bool, Defect> {
        let (bit, rest) = self.unread.split_first().ok_or(Defect::OutOfBytes)?;
        self.unread = rest;
        Ok(*bit)
    }

    pub fn read_byte(&mut self) -> Result<u8, Defect> {
        let byte = self.unread.get(..8).ok_or(Defect::OutOfBytes)?.load_be();
        self.unread = &self.unread[8..];
        Ok(byte)
    }

    /// Skips the padding and returns the bytes after it.
    pub fn finish(self) -> Result<&'a [u8], Defect> {
        if self.unread[..self.unread.len() % 8].any() {
            return Err(Defect::Padding);
        }
        Ok(&self.bytes[self.bytes.len() - self.unread.len() / 8..])
    }
}
