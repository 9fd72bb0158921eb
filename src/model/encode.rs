//! Chooses the blocks of a chunk.

use std::ops::Range;

use super::block::{Extent, Kind, write_header, write_stored};
use super::plain::PlainEncoder;
use super::regions::{self, Array, Region};
use super::{numbers, planes};
use super::repeats::{self, Parser, Passage, Streams};
use crate::bytes::{Buffers, aligned_scratch};
use crate::format::MAX_CHUNK_SIZE;
use crate::simd::Cpu;

/// Models are chosen for this much at a time. Less would spend too much on trees,
/// palettes and searching; more would lump together the files of a tar.
const PASSAGE: usize = 1 << 20;

/// Small enough that a slice, its planes and its output share the second-level cache.
const SLICE: usize = 256 << 10;

/// Repeats stay inside their chunk, so the levels that seek them use the largest one.
pub fn chunk_size(level: u8) -> usize {
    match level {
        0 => SLICE,
        1 => PASSAGE,
        _ => MAX_CHUNK_SIZE,
    }
}

pub struct BlockEncoder {
    pub(super) cpu: Cpu,
    pub(super) plain: PlainEncoder,
    level: u8,
    buffers: Buffers,
    /// `None` at level 1.
    parser: Option<Box<dyn Parser>>,
    streams: Streams,
}

impl BlockEncoder {
    pub fn new(cpu: Cpu, level: u8) -> Self {
        Self {
            cpu,
            plain: PlainEncoder::new(cpu, level),
            level,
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
        for start in (0..chunk.len()).step_by(PASSAGE) {
            self.encode_range(chunk, start..chunk.len().min(start + PASSAGE), out);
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
        self.encode_arrays(&chunk[range.clone()], chunk.len() - range.start, out);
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

    /// Blocks for the arrays in `data`, and plain ones around them. The data starts
    /// `remaining` bytes before the end of its list.
    fn encode_arrays(&mut self, data: &[u8], remaining: usize, out: &mut Vec<u8>) {
        let mut scratch = self.buffers.take();
        let regions = if self.level == 0 { Vec::new() } else { regions::find(self.cpu, data, &mut scratch) };
        self.buffers.give_back(scratch);
        let mut done = 0;
        for Region { range, array } in regions {
            self.encode_plain(&data[done..range.start], remaining - done, out);
            done = range.end;
            match array {
                Array::Planes(layout) => self.encode_planes(layout, &data[range.clone()], remaining - range.start, out),
                Array::Numbers(layout) => {
                    write_header(Kind::Numbers, Extent::new(range.len(), remaining - range.start), out);
                    numbers::encode(self, layout, &data[range], out);
                }
            }
        }
        self.encode_plain(&data[done..], remaining - done, out);
    }

    fn encode_plain(&mut self, data: &[u8], remaining: usize, out: &mut Vec<u8>) {
        for (index, slice) in data.chunks(SLICE).enumerate() {
            self.plain.encode(slice, remaining - index * SLICE, out);
        }
    }

    fn encode_planes(&mut self, layout: planes::Layout, data: &[u8], remaining: usize, out: &mut Vec<u8>) {
        let most = SLICE.next_multiple_of(layout.width());
        for (index, slice) in data.chunks(most).enumerate() {
            write_header(Kind::Planes, Extent::new(slice.len(), remaining - index * most), out);
            planes::encode(self, layout, slice, out);
        }
    }

    /// Appends a whole list for little-endian elements of `width` bytes.
    pub(super) fn elements_list(&mut self, data: &[u8], width: usize, out: &mut Vec<u8>) {
        /// Fewer elements do not pay for the header of a block for each plane.
        const FEWEST: usize = 8;
        if width == 1 || data.len() < FEWEST * width {
            return self.plain.encode_list(data, out);
        }
        let layout = planes::best_layout(self.cpu, data, width).layout;
        self.encode_planes(layout, data, data.len(), out);
    }
}
