//! Chooses the blocks of a chunk.

use std::ops::Range;

use super::block::{Extent, Kind, write_header, write_stored};
use super::plain::PlainEncoder;
use super::regions::{self, Array, Region};
use super::repeats::RepeatsEncoder;
use super::{estimate, numbers, planes, table};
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

/// Holds the buffers of all models, so that they serve many chunks.
pub struct BlockEncoder {
    pub(super) cpu: Cpu,
    pub(super) plain: PlainEncoder,
    pub(super) table: table::encode::Workspace,
    level: u8,
    buffers: Buffers,
    /// `None` up to level 1.
    repeats: Option<RepeatsEncoder>,
    /// Whether the lists of the current table may hold repeats.
    lists_repeat: bool,
}

impl BlockEncoder {
    pub fn new(cpu: Cpu, level: u8) -> Self {
        Self {
            cpu,
            plain: PlainEncoder::new(cpu, level),
            table: Default::default(),
            level,
            buffers: Buffers::default(),
            repeats: RepeatsEncoder::new(cpu, level),
            lists_repeat: false,
        }
    }

    /// Appends the payload for `chunk`, which is at most one byte longer than it.
    pub fn encode(&mut self, chunk: &[u8], out: &mut Vec<u8>) {
        let start = out.len();
        match self.level {
            0 => self.encode_plain(chunk, chunk.len(), out),
            1 => self.encode_passage(chunk, table::find(self.cpu, chunk), None, chunk.len(), out),
            _ => self.encode_with_repeats(chunk, out),
        }
        if out.len() - start > chunk.len() + 1 {
            out.truncate(start);
            write_stored(chunk, Extent::Rest, out);
        }
    }

    /// Codes each passage just as level 1 would, and in the ways that use repeats, and keeps the smallest.
    fn encode_with_repeats(&mut self, chunk: &[u8], out: &mut Vec<u8>) {
        let (cpu, bodies) = (self.cpu, self.repeats_for(chunk));
        let with_layout = |(range, body): (Range<usize>, _)| {
            (table::find(cpu, &chunk[range.clone()]), range, body)
        };
        let passages: Vec<_> = bodies.into_iter().map(with_layout).collect();
        for alike in passages.chunk_by(|a, b| a.0 == b.0) {
            let start = out.len();
            for (layout, range, body) in alike {
                let (data, remaining, start) =
                    (&chunk[range.clone()], chunk.len() - range.start, out.len());
                let regions = self.regions(data);
                if layout.is_some() || could_beat(cpu, data, &regions, body.len()) {
                    self.encode_passage(data, *layout, Some(regions), remaining, out);
                }
                prefer_repeats(start, body, Extent::new(data.len(), remaining), out);
            }
            // Passages that are one table share their columns.
            if let (Some(layout), first, _) = &alike[0] {
                let (range, end) = (first.start..alike[alike.len() - 1].1.end, out.len());
                self.lists_repeat = true;
                self.encode_table(
                    layout,
                    &chunk[range.clone()],
                    chunk.len() - range.start,
                    out,
                );
                self.lists_repeat = false;
                keep_smaller(start, end, out);
            }
        }
    }

    /// Each passage of `list`, with the body of a repeats block for it.
    fn repeats_for(&mut self, list: &[u8]) -> Vec<(Range<usize>, Vec<u8>)> {
        let ranges: Vec<_> = (0..list.len())
            .step_by(PASSAGE)
            .map(|start| start..list.len().min(start + PASSAGE))
            .collect();
        let bodies = self
            .repeats
            .as_mut()
            .map(|repeats| repeats.bodies(&mut self.plain, list, &ranges));
        ranges.into_iter().zip(bodies.unwrap_or_default()).collect()
    }

    /// Codes `data` without repeats. It starts `remaining` bytes before the end of the chunk.
    fn encode_passage(
        &mut self,
        data: &[u8],
        layout: Option<table::Layout>,
        regions: Option<Vec<Region>>,
        remaining: usize,
        out: &mut Vec<u8>,
    ) {
        /// A table is slower to decode than plain blocks, so it must cut their size to this share.
        const WORTHWHILE: f32 = 0.97;
        if let Some(layout) = layout {
            let start = out.len();
            self.encode_table(&layout, data, remaining, out);
            let bits = 8.0 * (out.len() - start) as f32 / data.len() as f32;
            if bits < WORTHWHILE * estimate::plain_bits(self.cpu, data) {
                return;
            }
            out.truncate(start);
        }
        let regions = regions.unwrap_or_else(|| self.regions(data));
        self.encode_arrays(data, regions, remaining, out);
    }

    fn regions(&mut self, data: &[u8]) -> Vec<Region> {
        let mut scratch = self.buffers.take();
        let regions = regions::find(self.cpu, data, &mut scratch);
        self.buffers.give_back(scratch);
        regions
    }

    fn encode_table(
        &mut self,
        layout: &table::Layout,
        data: &[u8],
        remaining: usize,
        out: &mut Vec<u8>,
    ) {
        let done = table::encode::encode(self, layout, data, remaining, out);
        self.encode_plain(&data[done..], remaining - done, out);
    }

    /// Blocks for the arrays in `data`, and plain ones around them.
    fn encode_arrays(
        &mut self,
        data: &[u8],
        regions: Vec<Region>,
        remaining: usize,
        out: &mut Vec<u8>,
    ) {
        let mut done = 0;
        for Region { range, array, .. } in regions {
            self.encode_plain(&data[done..range.start], remaining - done, out);
            done = range.end;
            let (remaining, data) = (remaining - range.start, &data[range]);
            match array {
                Array::Planes(layout) => self.encode_planes(layout, data, remaining, out),
                Array::Numbers(layout) => self.encode_numbers(layout, data, remaining, out),
            }
        }
        self.encode_plain(&data[done..], remaining - done, out);
    }

    fn encode_numbers(
        &mut self,
        layout: numbers::Layout,
        data: &[u8],
        remaining: usize,
        out: &mut Vec<u8>,
    ) {
        write_header(Kind::Numbers, Extent::new(data.len(), remaining), out);
        numbers::encode(self, layout, data, out);
    }

    fn encode_planes(
        &mut self,
        layout: planes::Layout,
        data: &[u8],
        remaining: usize,
        out: &mut Vec<u8>,
    ) {
        let most = SLICE.next_multiple_of(layout.width());
        for (index, slice) in data.chunks(most).enumerate() {
            write_header(
                Kind::Planes,
                Extent::new(slice.len(), remaining - index * most),
                out,
            );
            planes::encode(self, layout, slice, out);
        }
    }

    fn encode_plain(&mut self, data: &[u8], remaining: usize, out: &mut Vec<u8>) {
        for (index, slice) in data.chunks(SLICE).enumerate() {
            self.plain.encode(slice, remaining - index * SLICE, out);
        }
    }
}

/// The lists inside blocks. Each method appends a whole one.
impl BlockEncoder {
    /// For bytes, with repeats if the level allows.
    pub(super) fn list(&mut self, list: &[u8], out: &mut Vec<u8>) {
        if !self.may_repeat(list) {
            return self.encode_plain(list, list.len(), out);
        }
        for (range, body) in self.repeats_for(list) {
            let (start, remaining) = (out.len(), list.len() - range.start);
            self.encode_plain(&list[range.clone()], remaining, out);
            prefer_repeats(start, &body, Extent::new(range.len(), remaining), out);
        }
    }

    /// For little-endian elements of `width` bytes that do not follow from each other.
    pub(super) fn elements_list(&mut self, list: &[u8], width: usize, out: &mut Vec<u8>) {
        /// Fewer elements do not pay for the header of a block for each plane.
        const FEWEST: usize = 8;
        if width == 1 || list.len() < FEWEST * width {
            return self.plain.encode_list(list, out);
        }
        self.encode_planes(
            planes::layout_for(self.cpu, list, width),
            list,
            list.len(),
            out,
        );
    }

    /// For little-endian numbers of `width` bytes that may follow from each other, or repeat.
    pub(super) fn numbers_list(&mut self, list: &[u8], width: usize, out: &mut Vec<u8>) {
        /// Fewer numbers are not worth a plan.
        const FEWEST: usize = 64;
        let start = out.len();
        if list.len() < FEWEST * width || list[width..] == list[..list.len() - width] {
            return self.elements_list(list, width, out);
        }
        self.encode_numbers(numbers::Layout::simple(width), list, list.len(), out);
        if self.may_repeat(list) {
            let end = out.len();
            self.list(list, out);
            keep_smaller(start, end, out);
        }
    }

    fn may_repeat(&self, list: &[u8]) -> bool {
        const SHORTEST: usize = 64;
        self.lists_repeat && list.len() >= SHORTEST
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
}

/// Whether coding `data` without repeats might take less than `len` bytes. The estimates are rough.
fn could_beat(cpu: Cpu, data: &[u8], regions: &[Region], len: usize) -> bool {
    let plain = estimate::plain_bits(cpu, data);
    // The estimate for an array knows nothing of rows, which can halve it.
    let saved = regions
        .iter()
        .map(|region| (plain - region.bits / 3.0) * region.range.len() as f32);
    0.8 * (plain * data.len() as f32 - saved.sum::<f32>()) < 8.0 * len as f32
}

/// Puts a repeats block in the place of the blocks from `start` on, if it is smaller or there are none.
fn prefer_repeats(start: usize, body: &[u8], extent: Extent, out: &mut Vec<u8>) {
    let end = out.len();
    write_header(Kind::Repeats, extent, out);
    if start == end || out.len() - end + body.len() < end - start {
        out.drain(start..end);
        out.extend_from_slice(body);
    } else {
        out.truncate(end);
    }
}

/// `out` ends with two codings of the same bytes, from `first` and from `second` on.
fn keep_smaller(first: usize, second: usize, out: &mut Vec<u8>) {
    if out.len() - second < second - first {
        out.drain(first..second);
    } else {
        out.truncate(second);
    }
}
