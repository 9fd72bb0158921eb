//! Decodes the blocks of a chunk.

use super::block::{Header, Kind, read_header};
use crate::bytes::{take, take_byte};
use crate::error::Defect;
use crate::huffman::bits::BitReader;
use crate::huffman::{header, pivot, sequential};
use crate::simd::Cpu;

pub struct Decoder {
    pivot: pivot::Decoder,
}

impl Decoder {
    pub fn new(cpu: Cpu) -> Self {
        Self {
            pivot: pivot::Decoder::new(cpu),
        }
    }

    /// Fills `chunk` from all of `payload`.
    pub fn decode(&mut self, mut payload: &[u8], mut chunk: &mut [u8]) -> Result<(), Defect> {
        let input = &mut payload;
        while !chunk.is_empty() {
            let Header { kind, len } = read_header(input, chunk.len())?;
            let (out, rest) = chunk.split_at_mut(len);
            match kind {
                Kind::Stored => out.copy_from_slice(take(input, len)?),
                Kind::Fill => out.fill(take_byte(input)?),
                Kind::Sequential => {
                    let mut bits = BitReader::new(input);
                    sequential::decode(&header::read(&mut bits)?, &mut bits, out)?;
                    *input = bits.finish()?;
                }
                Kind::Pivoted => {
                    let mut bits = BitReader::new(input);
                    let tree = header::read(&mut bits)?;
                    *input = bits.finish()?;
                    self.pivot.decode(&tree, input, out)?;
                }
            }
            chunk = rest;
        }
        if payload.is_empty() {
            Ok(())
        } else {
            Err(Defect::UnusedBytes)
        }
    }
}
