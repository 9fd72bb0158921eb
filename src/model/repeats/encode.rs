//! Writes repeats blocks.

use std::ops::Range;

use super::finder::Finder;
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
pub struct Encoder {
    pub(super) cpu: Cpu,
    tables: Vec<u8>,
    sequences: Vec<Sequence>,
    lists: Lists,
}

impl Encoder {
    pub fn new(cpu: Cpu) -> Self {
        Self {
            cpu,
            tables: Vec::new(),
            sequences: Vec::new(),
            lists: Lists::default(),
        }
    }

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
        let Some((_, main)) = parts.iter().max_by_key(|(range, _)| range.len()) else {
            return Vec::new();
        };
        let Self {
            cpu,
            tables,
            sequences,
            lists,
        } = self;
        let (mut done, mut written) = (0, Vec::new());
        with_parser(
            *cpu,
            search.suited_to(list.len(), *main),
            tables,
            |parser| {
                for (range, layout) in parts {
                    parser.remember(list, (done..range.start).step_by(SPARSE));
                    let start = out.len();
                    done = range.start;
                    for block in Piece::of(list, range.clone()).slices(LONGEST_BLOCK, 1) {
                        sequences.clear();
                        parser.parse(
                            &Passage::new(&list[..done + block.bytes.len()], done, *layout),
                            sequences,
                        );
                        done += block.bytes.len();
                        lists.fill(*cpu, block.bytes, sequences);
                        block.write_header(Kind::Repeats, out);
                        lists.write(writer, block.bytes.len(), out);
                    }
                    written.push(start..out.len());
                }
            },
        );
        written
    }

    /// The lists that the quick parser makes of `bytes` from `start` on.
    pub(super) fn parse_quickly(&mut self, layout: Layout, bytes: &[u8], start: usize) -> &Lists {
        with_parser(
            self.cpu,
            Search::QUICK.suited_to(bytes.len(), layout),
            &mut self.tables,
            |parser| {
                for passage in [
                    Passage::new(&bytes[..start], 0, layout),
                    Passage::new(bytes, start, layout),
                ] {
                    self.sequences.clear();
                    parser.parse(&passage, &mut self.sequences);
                }
            },
        );
        self.lists.fill(self.cpu, &bytes[start..], &self.sequences);
        &self.lists
    }
}

/// Lends `work` the parser for `search`, with empty tables.
fn with_parser(cpu: Cpu, search: Search, memory: &mut Vec<u8>, work: impl FnOnce(&mut dyn Parser)) {
    let memory = bytemuck::cast_slice_mut(aligned_scratch(memory, search.memory()));
    match search {
        Search::Greedy {
            tables,
            patience_bits,
        } => match tables.map(|table| table.key_len.div_ceil(size_of::<u64>())) {
            [1, 1] => work(&mut Greedy::<1, 1>::new(cpu, tables, patience_bits, memory)),
            [1, _] => work(&mut Greedy::<1, 2>::new(cpu, tables, patience_bits, memory)),
            _ => work(&mut Greedy::<2, 2>::new(cpu, tables, patience_bits, memory)),
        },
        Search::Lazy { tables, effort } => work(&mut Lazy {
            cpu,
            effort,
            finder: Finder::<4, _>::new(tables, memory),
        }),
        Search::DeepLazy { tables, effort } => work(&mut Lazy {
            cpu,
            effort,
            finder: Finder::<8, _>::new(tables, memory),
        }),
        Search::Optimal { tables, effort } => work(&mut Optimal::new(
            cpu,
            effort,
            Finder::<8, _>::new(tables, memory),
        )),
        Search::DeepOptimal { tables, effort } => work(&mut Optimal::new(
            cpu,
            effort,
            Finder::<16, _>::new(tables, memory),
        )),
    }
}
