//! Decodes the blocks of a chunk.

use super::block::{Header, Kind, read_header};
use super::numeric::{Layout, Planes};
use super::plain::PlainDecoder;
use super::repeats::RepeatsDecoder;
use crate::error::Defect;
use crate::simd::Cpu;

pub struct Decoder {
    plain: PlainDecoder,
    planes: Planes,
    repeats: RepeatsDecoder,
}

impl Decoder {
    pub fn new(cpu: Cpu) -> Self {
        Self {
            plain: PlainDecoder::new(cpu),
            planes: Planes::new(cpu),
            repeats: RepeatsDecoder::new(cpu),
        }
    }

    /// Fills `chunk` from all of `payload`.
    pub fn decode(&mut self, mut payload: &[u8], chunk: &mut [u8]) -> Result<(), Defect> {
        let input = &mut payload;
        let mut start = 0;
        while start < chunk.len() {
            let Header { kind, len } = read_header(input, chunk.len() - start)?;
            let out = &mut chunk[start..start + len];
            match kind {
                Kind::Planes => {
                    self.planes
                        .decode(Layout::read(input, len)?, &mut self.plain, input, out)?
                }
                Kind::Repeats => {
                    self.repeats
                        .decode(&mut self.plain, input, &mut chunk[..start + len], start)?
                }
                _ => self.plain.decode(kind, input, out)?,
            }
            start += len;
        }
        if payload.is_empty() {
            Ok(())
        } else {
            Err(Defect::UnusedBytes)
        }
    }
}
