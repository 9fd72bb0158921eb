//! Chooses the blocks of a chunk.

use std::ops::Range;

use super::block::{Extent, Kind, write_header, write_stored};
use super::plain::PlainEncoder;
use super::planes::{self, Region};
use super::repeats::{self, Parser, Passage, Streams};
use crate::bytes::{Buffers, aligned_scratch};
use crate::format::MAX_CHUNK_SIZE;
use crate::simd::Cpu;

/// Small enough that a slice, its planes and its output share the second-level cache.
const SLICE: usize = 256 << 10;

/// Repeats are sought and weighed against plain coding this much at a time. Less
/// would spend too much on trees; more would lump together the files of a tar.
const REPEATS_BLOCK: usize = 4 * SLICE;

/// Repeats stay inside their chunk, so the levels that seek them use the largest one.
pub fn chunk_size(level: u8) -> usize {
    if level == 1 { SLICE } else { MAX_CHUNK_SIZE }
}

pub struct BlockEncoder {
    pub(super) cpu: Cpu,
    pub(super) plain: PlainEncoder,
    buffers: Buffers,
    /// `None` at level 1.
    parser: Option<Box<dyn Parser>>,
    streams: Streams,
}

impl BlockEncoder {
    pub fn new(cpu: Cpu, level: u8) -> Self {
        Self {
            cpu,
            plain: PlainEncoder::new(cpu),
            buffers: Buffers::default(),
            parser: repeats::parser(level),
            streams: Streams::default(),
        }
    }

    /// Appends the payload for `chunk`, which is at most one byte longer than it.
    pub fn encode(&mut self, chunk: &[u8], out: &mut Vec<u8>) {
        let payload_start = out.len();
        if let Some(parser) = &mut self.parser {
            parser.start_chunk(chunk.len());
        }
        for start in (0..chunk.len()).step_by(REPEATS_BLOCK) {
            self.encode_range(chunk, start..chunk.len().min(start + REPEATS_BLOCK), out);
        }
        if out.len() - payload_start > chunk.len() + 1 {
            out.truncate(payload_start);
            write_stored(chunk, Extent::Rest, out);
        }
    }

    /// Lends `work` a buffer of `len` bytes, which holds leftovers.
    pub(super) fn with_scratch<T>(
        &mut self,
        len: usize,
        work: impl FnOnce(&mut Self, &mut [u8]) -> T,
    ) -> T {
        let mut buffer = self.buffers.take();
        let result = work(self, aligned_scratch(&mut buffer, len));
        self.buffers.give_back(buffer);
        result
    }

    /// Codes `range` just as level 1 would, and then with repeats, and keeps the smaller.
    fn encode_range(&mut self, chunk: &[u8], range: Range<usize>, out: &mut Vec<u8>) {
        let first_start = out.len();
        for start in range.clone().step_by(SLICE) {
            self.encode_slice(
                &chunk[start..range.end.min(start + SLICE)],
                chunk.len() - start,
                out,
            );
        }
        let Some(parser) = &mut self.parser else {
            return;
        };
        let first = first_start..out.len();

        let bits_per_byte = 8.0 * first.len() as f32 / range.len() as f32;
        self.streams.start_block();
        parser.parse(
            &Passage {
                data: &chunk[..range.end],
                start: range.start,
                bits_per_byte,
            },
            &mut self.streams,
        );
        write_header(
            Kind::Repeats,
            Extent::new(range.len(), chunk.len() - range.start),
            out,
        );
        self.streams.write(&mut self.plain, out);
        if out.len() - first.end < first.len() {
            out.drain(first);
        } else {
            out.truncate(first.end);
        }
    }

    /// Planes for the numbers in `slice`, and plain blocks around them. The slice
    /// starts `remaining` bytes before the end of the chunk.
    fn encode_slice(&mut self, slice: &[u8], remaining: usize, out: &mut Vec<u8>) {
        let mut done = 0;
        for Region { range, layout } in planes::find(self.cpu, slice) {
            self.plain
                .encode(&slice[done..range.start], remaining - done, out);
            write_header(
                Kind::Planes,
                Extent::new(range.len(), remaining - range.start),
                out,
            );
            done = range.end;
            planes::encode(self, layout, &slice[range], out);
        }
        self.plain.encode(&slice[done..], remaining - done, out);
    }
}
