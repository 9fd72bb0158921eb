//! Reads the plain blocks. Each function fills `out` from the body of one.

use super::english;
use crate::bytes::{take, take_byte};
use crate::error::Defect;
use crate::huffman::bits::BitReader;
use crate::huffman::lookup::Lookup;
use crate::huffman::{header, pivot};

pub fn stored(input: &mut &[u8], out: &mut [u8]) -> Result<(), Defect> {
    take(input, out.len()).map(|bytes| out.copy_from_slice(bytes))
}

pub fn fill(input: &mut &[u8], out: &mut [u8]) -> Result<(), Defect> {
    take_byte(input).map(|byte| out.fill(byte))
}

pub fn sequential(input: &mut &[u8], out: &mut [u8]) -> Result<(), Defect> {
    let mut bits = BitReader::new(input);
    Lookup::new(header::read(&mut bits)?, out.len()).decode(&mut bits, out)?;
    *input = bits.finish()?;
    Ok(())
}

pub fn pivoted(
    pivot: &mut pivot::Decoder,
    input: &mut &[u8],
    out: &mut [u8],
) -> Result<(), Defect> {
    let mut bits = BitReader::new(input);
    let leaves = header::read(&mut bits)?;
    *input = bits.finish()?;
    pivot.decode(&leaves, input, out)
}

pub fn english(input: &mut &[u8], out: &mut [u8]) -> Result<(), Defect> {
    let mut bits = BitReader::new(input);
    english::LOOKUP.decode(&mut bits, out)?;
    *input = bits.finish()?;
    Ok(())
}
