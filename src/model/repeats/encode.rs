//! Writes repeats blocks.

use std::ops::Range;

use super::Copies;
use super::greedy::Greedy;
use super::keys::{Parser, Passage};
use super::layout::Layout;
use super::lazy::Lazy;
use super::lists::Lists;
use super::optimal::Optimal;
use super::search::Search;
use super::symbols::Sequence;
use crate::bytes::aligned_scratch;
use crate::model::block::{Kind, Piece};
use crate::model::lists::Writer;
use crate::simd::Cpu;

/// A block's lists and its parser's choices take memory in proportion.
const LONGEST_BLOCK: usize = 1 << 20;

/// Of the parts that other models code, one position in this many is remembered.
/// That finds a long match soon enough, and is a prime, to fall in step with nothing.
const SPARSE: usize = 31;

/// Holds the buffers, so that they serve many lists.
#[derive(Default)]
pub struct Encoder {
    tables: Vec<u8>,
    sequences: Vec<Sequence>,
    lists: Lists,
}

impl Encoder {
    /// Appends blocks for these parts of `list`, which are in order. Matches reach back into all of
    /// the list, so they are coded together. Returns where the blocks of each part are in `out`.
    pub fn encode(
        &mut self,
        writer: &mut dyn Writer,
        search: Search,
        list: &[u8],
        parts: &[(Range<usize>, Layout)],
        out: &mut Vec<u8>,
    ) -> Vec<Range<usize>> {
        let bits = |(range, layout): &&(Range<usize>, Layout)| {
            (range.len() as f32 * layout.literal_bits) as u64
        };
        let Some((_, main)) = parts.iter().max_by_key(bits) else {
            return Vec::new();
        };
        let (cpu, mut done, mut written) = (writer.cpu(), 0, Vec::new());
        let search = search.suited_to(list.len(), *main);
        let copies = Copies::of(cpu, list);
        // Growing step by step would leave holes in the heap.
        self.sequences.clear();
        self.sequences.reserve(list.len().min(LONGEST_BLOCK) / 6);
        with_parser(cpu, search, &mut self.tables, |parser| {
            for (range, layout) in parts {
                parser.remember(list, (done..range.start).step_by(SPARSE));
                let start = out.len();
                done = range.start;
                for block in Piece::of(list, range.clone()).slices(LONGEST_BLOCK, 1) {
                    let passage = Passage::new(&list[..done + block.bytes.len()], done, *layout);
                    self.sequences.clear();
                    parser.parse(&passage, &mut self.sequences);
                    copies.add_missed(&(done..passage.data.len()), &mut self.sequences);
                    done += block.bytes.len();
                    self.lists.fill(cpu, block.bytes, &self.sequences);
                    block.write_header(Kind::Repeats, out);
                    self.lists.write(writer, block.bytes.len(), out);
                }
                written.push(start..out.len());
            }
        });
        written
    }

    /// The lists that the quick parser makes of `bytes` from `start` on.
    pub fn parse_quickly(
        &mut self,
        cpu: Cpu,
        layout: Layout,
        bytes: &[u8],
        start: usize,
    ) -> &Lists {
        let search = Search::QUICK.suited_to(bytes.len(), layout);
        with_parser(cpu, search, &mut self.tables, |parser| {
            for (data, start) in [(&bytes[..start], 0), (bytes, start)] {
                self.sequences.clear();
                parser.parse(&Passage::new(data, start, layout), &mut self.sequences);
            }
        });
        self.lists.fill(cpu, &bytes[start..], &self.sequences);
        &self.lists
    }
}

/// Lends `work` the parser for `search`, with empty tables.
fn with_parser(cpu: Cpu, search: Search, memory: &mut Vec<u8>, work: impl FnOnce(&mut dyn Parser)) {
    let memory = bytemuck::cast_slice_mut(aligned_scratch(memory, search.memory()));
    match search {
        Search::Greedy(tables, effort) => match tables.map(|table| table.key_len.div_ceil(8)) {
            [1, 1] => work(&mut Greedy::<1, 1>::new(cpu, effort, tables, memory)),
            [1, _] => work(&mut Greedy::<1, 2>::new(cpu, effort, tables, memory)),
            _ => work(&mut Greedy::<2, 2>::new(cpu, effort, tables, memory)),
        },
        Search::Lazy(tables, effort) => work(&mut Lazy::<4>::new(cpu, effort, tables, memory)),
        Search::DeepLazy(tables, effort) => work(&mut Lazy::<8>::new(cpu, effort, tables, memory)),
        Search::Optimal(tables, effort) => {
            work(&mut Optimal::<8, _>::new(cpu, effort, tables, memory))
        }
        Search::DeepOptimal(tables, effort) => {
            work(&mut Optimal::<16, _>::new(cpu, effort, tables, memory))
        }
    }
}
