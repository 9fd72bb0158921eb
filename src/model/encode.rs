//! Chooses the blocks of a chunk.

use super::block::{Extent, Kind, write_header};
use super::plain::PlainEncoder;
use crate::simd::Cpu;

/// Small enough that a chunk, its planes and its output share the second-level cache.
const SLICE: usize = 256 << 10;

pub struct Encoder {
    plain: PlainEncoder,
}

impl Encoder {
    pub fn new(cpu: Cpu) -> Self {
        Self {
            plain: PlainEncoder::new(cpu),
        }
    }

    pub fn chunk_size() -> usize {
        SLICE
    }

    /// Appends the payload for `chunk`, which is at most one byte longer than it.
    pub fn encode(&mut self, chunk: &[u8], out: &mut Vec<u8>) {
        let start = out.len();
        for (index, block) in chunk.chunks(SLICE / 2).enumerate() {
            self.plain
                .encode(block, chunk.len() - index * SLICE / 2, out);
        }
        if out.len() - start > chunk.len() {
            out.truncate(start);
            write_header(Kind::Stored, Extent::Rest, out);
            out.extend_from_slice(chunk);
        }
    }
}
