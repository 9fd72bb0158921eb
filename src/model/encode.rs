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
    /// Whether the lists inside a block may hold repeats. The finder serves either them or the chunk.
    lists_repeat: bool,
}

/// Passages in a row that are one table, or none.
struct Stretch {
    range: Range<usize>,
    layout: Option<table::Layout>,
    /// All of it as one table with repeats in its columns.
    as_table: Option<Vec<u8>>,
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
            1 => self.encode_passage(chunk, table::find(self.cpu, chunk), chunk.len(), out),
            _ => self.encode_with_repeats(chunk, out),
        }
        if out.len() - start > chunk.len() + 1 {
            out.truncate(start);
            write_stored(chunk, Extent::Rest, out);
        }
    }

    /// Codes each passage just as level 1 would, and in the ways that use repeats, and keeps the smallest.
    fn encode_with_repeats(&mut self, chunk: &[u8], out: &mut Vec<u8>) {
        let mut stretches: Vec<Stretch> = Vec::new();
        for range in passages(0..chunk.len()) {
            let layout = table::find(self.cpu, &chunk[range.clone()]);
            match stretches.last_mut() {
                Some(last) if last.layout == layout => last.range.end = range.end,
                _ => stretches.push(Stretch {
                    range,
                    layout,
                    as_table: None,
                }),
            }
        }
        self.lists_repeat = true;
        for Stretch {
            range,
            layout,
            as_table,
        } in &mut stretches
        {
            if let Some(layout) = layout {
                self.encode_table(
                    layout,
                    &chunk[range.clone()],
                    chunk.len() - range.start,
                    as_table.insert(Vec::new()),
                );
            }
        }
        self.lists_repeat = false;

        self.repeats
            .iter_mut()
            .for_each(|repeats| repeats.start_list(chunk.len()));
        for Stretch {
            range,
            layout,
            as_table,
        } in stretches
        {
            let stretch_start = out.len();
            for range in passages(range) {
                let start = out.len();
                self.encode_passage(
                    &chunk[range.clone()],
                    layout,
                    chunk.len() - range.start,
                    out,
                );
                self.try_repeats(chunk, range, start, out);
            }
            if let Some(table) = as_table.filter(|table| table.len() < out.len() - stretch_start) {
                out.truncate(stretch_start);
                out.extend(table);
            }
        }
    }

    /// Replaces the blocks from `start` on, which stand for `range` of `list`, if repeats are smaller.
    fn try_repeats(&mut self, list: &[u8], range: Range<usize>, start: usize, out: &mut Vec<u8>) {
        if let Some(repeats) = &mut self.repeats {
            let end = out.len();
            write_header(
                Kind::Repeats,
                Extent::new(range.len(), list.len() - range.start),
                out,
            );
            repeats.encode(&mut self.plain, &list[..range.end], range.start, out);
            keep_smaller(start, end, out);
        }
    }

    /// Codes `data` without repeats. It starts `remaining` bytes before the end of the chunk.
    fn encode_passage(
        &mut self,
        data: &[u8],
        layout: Option<table::Layout>,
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
        self.encode_arrays(data, remaining, out);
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
    fn encode_arrays(&mut self, data: &[u8], remaining: usize, out: &mut Vec<u8>) {
        let mut scratch = self.buffers.take();
        let regions = regions::find(self.cpu, data, &mut scratch);
        self.buffers.give_back(scratch);
        let mut done = 0;
        for Region { range, array } in regions {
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
        let has_repeats = self.start_repeats(list);
        for range in passages(0..list.len()) {
            let start = out.len();
            self.encode_plain(&list[range.clone()], list.len() - range.start, out);
            if has_repeats {
                self.try_repeats(list, range, start, out);
            }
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
        if self.start_repeats(list) {
            self.try_repeats(list, 0..list.len(), start, out);
        }
    }

    /// Readies the finder for a list inside a block, if that may hold repeats.
    fn start_repeats(&mut self, list: &[u8]) -> bool {
        const SHORTEST: usize = 64;
        let repeats = self
            .repeats
            .as_mut()
            .filter(|_| self.lists_repeat && list.len() >= SHORTEST);
        repeats
            .map(|repeats| repeats.start_list(list.len()))
            .is_some()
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

fn passages(range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    let end = range.end;
    range
        .step_by(PASSAGE)
        .map(move |start| start..end.min(start + PASSAGE))
}

/// `out` ends with two codings of the same bytes, from `first` and from `second` on.
fn keep_smaller(first: usize, second: usize, out: &mut Vec<u8>) {
    if out.len() - second < second - first {
        out.drain(first..second);
    } else {
        out.truncate(second);
    }
}
