//! Decodes the blocks of a chunk.

use super::block::{Header, Kind, read_header};
use super::coding::Coding;
use super::numeric::{Layout, Planes};
use super::plain::PlainDecoder;
use super::repeats::RepeatsDecoder;
use crate::error::Defect;
use crate::simd::Cpu;

pub struct Decoded {
    pub coding: Coding,
    pub size: usize,
    pub compressed_size: usize,
}

pub struct BlockDecoder {
    plain: PlainDecoder,
    planes: Planes,
    repeats: RepeatsDecoder,
}

impl BlockDecoder {
    pub fn new(cpu: Cpu) -> Self {
        Self {
            plain: PlainDecoder::new(cpu),
            planes: Planes::new(cpu),
            repeats: RepeatsDecoder::new(cpu),
        }
    }

    /// Fills `chunk` from all of `payload`.
    pub fn decode(&mut self, payload: &[u8], chunk: &mut [u8]) -> Result<(), Defect> {
        self.inspect(payload, chunk, drop)
    }

    /// Decodes, and reports each block.
    pub fn inspect(
        &mut self,
        mut payload: &[u8],
        chunk: &mut [u8],
        mut report: impl FnMut(Decoded),
    ) -> Result<(), Defect> {
        let input = &mut payload;
        let mut start = 0;
        while start < chunk.len() {
            let unread = input.len();
            let Header { kind, len } = read_header(input, chunk.len() - start)?;
            let end = start + len;
            let layout = (kind == Kind::Planes)
                .then(|| Layout::read(input, len))
                .transpose()?;
            match (kind, layout) {
                (_, Some(layout)) => {
                    self.planes
                        .decode(layout, &mut self.plain, input, &mut chunk[start..end])?
                }
                (Kind::Repeats, _) => {
                    self.repeats
                        .decode(&mut self.plain, input, &mut chunk[..end], start)?
                }
                _ => self.plain.decode(kind, input, &mut chunk[start..end])?,
            }
            report(Decoded {
                coding: Coding { kind, layout },
                size: len,
                compressed_size: unread - input.len(),
            });
            start = end;
        }
        if payload.is_empty() {
            Ok(())
        } else {
            Err(Defect::UnusedBytes)
        }
    }
}
