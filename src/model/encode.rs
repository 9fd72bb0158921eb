//! Chooses the blocks of a chunk.

use std::ops::Range;

use super::arrays::Array;
use super::block::{Extent, Kind, write_header, write_stored};
use super::plain::PlainEncoder;
use super::regions::{self, Content, Region};
use super::repeats::RepeatsEncoder;
use super::{estimate, numbers, planes, table};
use crate::bytes::{Buffers, Lender};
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
            0 => self.plain.encode(chunk, chunk.len(), out),
            1 => {
                let regions = self.regions(chunk);
                self.encode_regions(chunk, &regions, chunk.len(), out);
            }
            _ => self.encode_with_repeats(chunk, out),
        }
        if out.len() - start > chunk.len() + 1 {
            out.truncate(start);
            write_stored(chunk, Extent::Rest, out);
        }
    }

    /// Codes each passage just as level 1 would, and in the ways that use repeats, and keeps the smallest.
    fn encode_with_repeats(&mut self, chunk: &[u8], out: &mut Vec<u8>) {
        let bodies = self.repeats_for(chunk);
        let with_regions = |(range, body): (Range<usize>, _)| Passage {
            regions: self.regions(&chunk[range.clone()]),
            range,
            body,
        };
        let passages: Vec<Passage> = bodies.into_iter().map(with_regions).collect();
        for alike in passages.chunk_by(|a, b| a.as_table() == b.as_table()) {
            let start = out.len();
            for passage in alike {
                let (data, remaining) = (
                    &chunk[passage.range.clone()],
                    chunk.len() - passage.range.start,
                );
                let start = out.len();
                if passage.could_do_without_repeats(self.cpu, data) {
                    self.encode_regions(data, &passage.regions, remaining, out);
                }
                prefer_repeats(
                    start,
                    &passage.body,
                    Extent::new(data.len(), remaining),
                    out,
                );
            }
            // Passages that are one table share their columns.
            if let Some(layout) = alike[0].as_table() {
                let (range, end) = (
                    alike[0].range.start..alike[alike.len() - 1].range.end,
                    out.len(),
                );
                self.lists_repeat = true;
                self.encode_table(
                    &layout,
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
        self.plain.encode(&data[done..], remaining - done, out);
    }

    /// Codes `data` without repeats. It starts `remaining` bytes before the end of the chunk.
    fn encode_regions(
        &mut self,
        data: &[u8],
        regions: &[Region],
        remaining: usize,
        out: &mut Vec<u8>,
    ) {
        let mut done = 0;
        for Region { range, content, .. } in regions {
            self.plain
                .encode(&data[done..range.start], remaining - done, out);
            done = range.end;
            let (remaining, data) = (remaining - range.start, &data[range.clone()]);
            match *content {
                Content::Table(layout) => {
                    self.encode_table_if_it_pays(&layout, data, remaining, out)
                }
                Content::Array(Array::Planes(layout)) => {
                    self.encode_planes(layout, data, remaining, out)
                }
                Content::Array(Array::Numbers(layout)) => {
                    self.encode_numbers(layout, data, remaining, out)
                }
            }
        }
        self.plain.encode(&data[done..], remaining - done, out);
    }

    fn encode_table_if_it_pays(
        &mut self,
        layout: &table::Layout,
        data: &[u8],
        remaining: usize,
        out: &mut Vec<u8>,
    ) {
        /// A table is slower to decode than plain blocks, so it must cut their size to this share.
        const WORTHWHILE: f32 = 0.97;
        let start = out.len();
        self.encode_table(layout, data, remaining, out);
        if 8.0 * (out.len() - start) as f32
            > WORTHWHILE * estimate::plain_bits(self.cpu, data) * data.len() as f32
        {
            out.truncate(start);
            self.plain.encode(data, remaining, out);
        }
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
}

/// The lists inside blocks. Each method appends a whole one.
impl BlockEncoder {
    /// For bytes, with repeats if the level allows.
    pub(super) fn list(&mut self, list: &[u8], out: &mut Vec<u8>) {
        if !self.may_repeat(list) {
            return self.plain.encode(list, list.len(), out);
        }
        for (range, body) in self.repeats_for(list) {
            let (start, remaining) = (out.len(), list.len() - range.start);
            self.plain.encode(&list[range.clone()], remaining, out);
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
}

impl Lender for BlockEncoder {
    fn buffers(&mut self) -> &mut Buffers {
        &mut self.buffers
    }
}

/// A part of a chunk, and the body of a repeats block for it.
struct Passage {
    range: Range<usize>,
    regions: Vec<Region>,
    body: Vec<u8>,
}

impl Passage {
    /// Its layout, if nearly all of it is one table.
    fn as_table(&self) -> Option<table::Layout> {
        self.regions.iter().find_map(|region| match region.content {
            Content::Table(layout) if 4 * region.range.len() > 3 * self.range.len() => Some(layout),
            _ => None,
        })
    }

    /// Whether coding it without repeats might take less room. The estimates are rough.
    fn could_do_without_repeats(&self, cpu: Cpu, data: &[u8]) -> bool {
        let plain = estimate::plain_bits(cpu, data);
        // The estimate for an array knows nothing of rows, which can more than halve it.
        let saved = self
            .regions
            .iter()
            .map(|region| (plain - region.bits / 3.0) * region.range.len() as f32);
        0.8 * (plain * data.len() as f32 - saved.sum::<f32>()) < 8.0 * self.body.len() as f32
    }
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
