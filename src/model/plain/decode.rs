//! Reads the *plain* blocks, which code bytes one by one. There is a function for each kind,
//! which fills `out` from the body of a block at the front of `input`.

use super::english;
use crate::bytes::{Scratch, take, take_byte};
use crate::error::Defect;
use crate::format::Version;
use crate::huffman::bits::BitReader;
use crate::huffman::header;
use crate::huffman::lengths::Lengths;
use crate::huffman::lookup::Lookup;
use crate::huffman::pivot::{self, fork};
use crate::huffman::tree::Leaf;
use crate::model::lists::Reader;

pub fn stored(input: &mut &[u8], out: &mut [u8]) -> Result<(), Defect> {
    take(input, out.len()).map(|bytes| out.copy_from_slice(bytes))
}

pub fn fill(input: &mut &[u8], out: &mut [u8]) -> Result<(), Defect> {
    take_byte(input).map(|byte| out.fill(byte))
}

pub fn sequential(version: Version, input: &mut &[u8], out: &mut [u8]) -> Result<(), Defect> {
    let mut bits = BitReader::new(input);
    Lookup::new(read_tree(version, &mut bits)?, out.len()).decode(&mut bits, out)?;
    *input = bits.finish()?;
    Ok(())
}

pub fn pivoted(
    version: Version,
    pivot: &mut pivot::Decoder,
    input: &mut &[u8],
    out: &mut [u8],
) -> Result<(), Defect> {
    let mut bits = BitReader::new(input);
    let leaves = read_tree(version, &mut bits)?;
    *input = bits.finish()?;
    pivot.decode(&leaves, input, out)
}

/// From format 3 on, a first bit of 1 says that the tree comes as its code lengths.
fn read_tree(version: Version, bits: &mut BitReader) -> Result<Vec<Leaf>, Defect> {
    let starts_with_one = bits.peek().leading_zeros() == 0;
    if starts_with_one && version >= Version::Three {
        return Ok(Lengths::read(bits)?.leaves());
    }
    header::read(bits)
}

pub fn english(input: &mut &[u8], out: &mut [u8]) -> Result<(), Defect> {
    let mut bits = BitReader::new(input);
    english::LOOKUP.decode(&mut bits, out)?;
    *input = bits.finish()?;
    Ok(())
}

/// A mask is the usual byte, a bitmap of where it is not, and the other bytes.
pub fn mask(reader: &mut dyn Reader, input: &mut &[u8], out: &mut [u8]) -> Result<(), Defect> {
    let usual = take_byte(input)?;
    let len = out.len();
    reader.with_scratch(fork::bitmap_room(len), |reader, room| {
        let (bitmap, slack) = room.split_at_mut(len.div_ceil(8));
        reader.list(input, bitmap)?;
        slack.fill(0);
        if bitmap[len / 8..].iter().any(|last| last >> (len % 8) != 0) {
            return Err(Defect::Padding);
        }
        let count = fork::count_ones(reader.cpu(), bitmap);
        reader.with_scratch(fork::others_room(count), |reader, others| {
            reader.list(input, &mut others[..count])?;
            fork::join(reader.cpu(), usual, room, others, out);
            Ok(())
        })
    })
}
