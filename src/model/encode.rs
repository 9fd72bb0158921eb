//! Chooses the blocks of a chunk.

use super::block::{Extent, Kind, write_header};
use super::numeric::{self, Planes, Region};
use super::plain::{PlainEncoder, store};
use crate::simd::Cpu;

/// Small enough that a slice, its planes and its output share the second-level cache.
const SLICE: usize = 256 << 10;

pub struct Encoder {
    cpu: Cpu,
    plain: PlainEncoder,
    planes: Planes,
}

impl Encoder {
    pub fn new(cpu: Cpu) -> Self {
        Self {
            cpu,
            plain: PlainEncoder::new(cpu),
            planes: Planes::new(cpu),
        }
    }

    pub fn chunk_size() -> usize {
        SLICE
    }

    /// Appends the payload for `chunk`, which is at most one byte longer than it.
    pub fn encode(&mut self, chunk: &[u8], out: &mut Vec<u8>) {
        let start = out.len();
        self.encode_slice(chunk, chunk.len(), out);
        if out.len() - start > chunk.len() + 1 {
            out.truncate(start);
            store(chunk, Extent::Rest, out);
        }
    }

    /// Planes for the numbers in `slice`, and plain blocks around them. The slice
    /// starts `remaining` bytes before the end of the chunk.
    fn encode_slice(&mut self, slice: &[u8], remaining: usize, out: &mut Vec<u8>) {
        let mut done = 0;
        for Region { range, layout } in numeric::find_regions(self.cpu, slice) {
            self.plain
                .encode(&slice[done..range.start], remaining - done, out);
            write_header(
                Kind::Planes,
                Extent::new(range.len(), remaining - range.start),
                out,
            );
            layout.write(out);
            done = range.end;
            self.planes
                .encode(layout, &mut self.plain, &slice[range], out);
        }
        self.plain.encode(&slice[done..], remaining - done, out);
    }
}
