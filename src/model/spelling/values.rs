//! Writes and reads a *value list*, which holds numbers of up to 64 bits.
//!
//! All of them take the same 1, 2, 4 or 8 bytes, the fewest that hold the largest. The model for
//! arrays of numbers can then code those bytes.

use crate::bytes::{put_varint, scratch, take_byte, take_count};
use crate::error::Defect;
use crate::format::SECTION_SIZE;
use crate::model::lists::{Holds, Overhead, Reader, Writer};

/// Writes the count of `numbers`, their width in bytes, and their list.
pub fn write(
    writer: &mut dyn Writer,
    numbers: impl ExactSizeIterator<Item = u64> + Clone,
    buffer: &mut Vec<u8>,
    out: &mut Vec<u8>,
) -> Overhead {
    let count = numbers.len();
    put_varint(count, out);
    if count == 0 {
        return Overhead::NONE;
    }
    let all_bits = numbers.clone().fold(1, |bits, number| bits | number);
    let width = (all_bits.ilog2() as usize / 8 + 1).next_power_of_two();
    let bytes = scratch(buffer, count * width + size_of::<u64>());
    // Each is written as a whole word, and the next overwrites the excess.
    for (index, number) in numbers.enumerate() {
        bytes[index * width..][..size_of::<u64>()].copy_from_slice(&number.to_le_bytes());
    }
    assert!(count * width <= SECTION_SIZE);
    out.push(width as u8);
    writer.list(&bytes[..count * width], Holds::Numbers { width }, out)
}

/// A value list that has been read. Each number has `width` bytes.
pub struct Values<'a> {
    pub width: usize,
    bytes: &'a [u8],
}

impl<'a> Values<'a> {
    /// Reads a list of no more than `most` numbers into `buffer`.
    pub fn read(
        reader: &mut dyn Reader,
        input: &mut &[u8],
        most: usize,
        buffer: &'a mut Vec<u8>,
    ) -> Result<Self, Defect> {
        let count @ 1.. = take_count(input, "the number of values in a column", most)? else {
            return Ok(Self {
                width: 1,
                bytes: &[],
            });
        };
        let width @ (1 | 2 | 4 | 8) = usize::from(take_byte(input)?) else {
            return Err(Defect::Form);
        };
        let len = count * width;
        Defect::at_most("the size of a column's values", len, SECTION_SIZE)?;
        let bytes = scratch(buffer, len);
        reader.list(input, bytes)?;
        Ok(Self { width, bytes })
    }

    pub fn len(&self) -> usize {
        self.bytes.len() / self.width
    }

    /// The numbers. `WIDTH` must be their width.
    #[inline(always)]
    pub fn iter<const WIDTH: usize>(&self) -> impl Iterator<Item = u64> + Clone {
        self.bytes.as_chunks::<WIDTH>().0.iter().map(|low| {
            let mut bytes = [0; _];
            bytes[..WIDTH].copy_from_slice(low);
            u64::from_le_bytes(bytes)
        })
    }

    /// Replaces `numbers` with these.
    pub fn widen(&self, numbers: &mut Vec<u64>) {
        numbers.clear();
        match self.width {
            1 => numbers.extend(self.iter::<1>()),
            2 => numbers.extend(self.iter::<2>()),
            4 => numbers.extend(self.iter::<4>()),
            _ => numbers.extend(self.iter::<8>()),
        }
    }
}
