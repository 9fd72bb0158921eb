//! Reads the plain blocks.

use super::english;
use crate::bytes::{take, take_byte};
use crate::error::Defect;
use crate::huffman::bits::BitReader;
use crate::huffman::tree::Tree;
use crate::huffman::{header, pivot, sequential};
use crate::model::block::{Header, Kind, read_header};
use crate::simd::Cpu;

pub struct PlainDecoder {
    pivot: pivot::Decoder,
}

impl PlainDecoder {
    pub fn new(cpu: Cpu) -> Self {
        Self {
            pivot: pivot::Decoder::new(cpu),
        }
    }

    /// Fills `out` from a list of plain blocks.
    pub fn decode_list(&mut self, input: &mut &[u8], mut out: &mut [u8]) -> Result<(), Defect> {
        while !out.is_empty() {
            let Header { kind, len } = read_header(input, out.len())?;
            let (block, rest) = out.split_at_mut(len);
            self.decode(kind, input, block)?;
            out = rest;
        }
        Ok(())
    }

    /// Like [`Self::decode_list`], but a list that is one stored block is left where it lies.
    pub fn view_list<'a, 'input: 'a>(
        &mut self,
        input: &mut &'input [u8],
        room: &'a mut [u8],
    ) -> Result<&'a [u8], Defect> {
        let mut body = *input;
        if matches!(read_header(&mut body, room.len()), Ok(Header { kind: Kind::Stored, len }) if len == room.len())
        {
            *input = body;
            return take(input, room.len());
        }
        self.decode_list(input, room)?;
        Ok(room)
    }

    /// Fills `out` from the body of one block.
    pub fn decode(&mut self, kind: Kind, input: &mut &[u8], out: &mut [u8]) -> Result<(), Defect> {
        let mut bits = BitReader::new(input);
        match kind {
            Kind::Stored => out.copy_from_slice(take(input, out.len())?),
            Kind::Fill => out.fill(take_byte(input)?),
            Kind::Sequential => {
                sequential::decode(
                    &Tree::from_leaves(&header::read(&mut bits)?),
                    &mut bits,
                    out,
                )?;
                *input = bits.finish()?;
            }
            Kind::Pivoted => {
                let leaves = header::read(&mut bits)?;
                *input = bits.finish()?;
                self.pivot.decode(&leaves, input, out)?;
            }
            Kind::English => {
                sequential::decode(&english::TREE, &mut bits, out)?;
                *input = bits.finish()?;
            }
            Kind::Planes | Kind::Repeats => return Err(Defect::Nested),
        }
        Ok(())
    }
}
