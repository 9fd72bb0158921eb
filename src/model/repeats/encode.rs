//! Writes repeats blocks.

use std::ops::Range;

use super::Copies;
use super::greedy::Greedy;
use super::hasty::Hasty;
use super::hints::ParserHints;
use super::keys::{Parser, Passage};
use super::lazy::Lazy;
use super::lists::Lists;
use super::optimal::Optimal;
use super::search::Search;
use super::symbols::{Sequence, covered};
use crate::bytes::aligned_scratch;
use crate::model::block::{Kind, Piece};
use crate::model::lists::Writer;
use crate::model::sample::{self, Sample};
use crate::simd::Cpu;

/// A block's lists and its parser's choices take memory in proportion.
const LONGEST_BLOCK: usize = 1 << 20;

/// Of the parts that other models code, one position in this many is remembered.
/// That finds a long match soon enough, and is a prime, to fall in step with nothing.
const SPARSE: usize = 31;

/// Data that shrinks this many times is so regular that a parser's size depends on which of many equal
/// matches it falls in with. It is also quick to parse, so the simpler parsers get a turn.
const REGULAR: usize = 10;

/// Holds the buffers, so that they serve many lists.
#[derive(Default)]
pub struct Encoder {
    tables: Vec<u8>,
    sequences: Vec<Sequence>,
    lists: Lists,
}

impl Encoder {
    /// Appends blocks for these parts of the list that has `copies`, which are in order. Matches reach back into all of
    /// the list, so they are coded together. Returns where the blocks of each part are in `out`.
    pub fn encode(
        &mut self,
        writer: &mut dyn Writer,
        search: Search,
        copies: &Copies,
        parts: &[Range<usize>],
        out: &mut Vec<u8>,
    ) -> Vec<Range<usize>> {
        let start = out.len();
        let written = self.encode_with(writer, search, copies, parts, out);
        let size = out.len() - start;
        let is_regular = size * REGULAR < parts.iter().map(Range::len).sum();
        if let Some(simpler) = search.simpler().filter(|_| is_regular) {
            let rival = self.encode(writer, simpler, copies, parts, out);
            if out.len() - start < 2 * size {
                out.drain(start..start + size);
                return Vec::from_iter(
                    rival
                        .iter()
                        .map(|blocks| blocks.start - size..blocks.end - size),
                );
            }
            out.truncate(start + size);
        }
        written
    }

    fn encode_with(
        &mut self,
        writer: &mut dyn Writer,
        search: Search,
        copies: &Copies,
        parts: &[Range<usize>],
        out: &mut Vec<u8>,
    ) -> Vec<Range<usize>> {
        let cpu = writer.cpu();
        let list = copies.list;
        let suited = |range: &Range<usize>| {
            (
                range.clone(),
                self.layout_for(cpu, search, list, range.clone()),
            )
        };
        let parts = Vec::from_iter(parts.iter().map(suited));
        // They share the parser, which suits the one that will take most room.
        let bits = |(range, hints): &&(Range<usize>, ParserHints)| {
            (range.len() as f32 * hints.literal_bits * hints.share_left) as u64
        };
        let Some((_, main)) = parts.iter().max_by_key(bits) else {
            return Vec::new();
        };
        let mut done = 0;
        let mut written = Vec::new();
        let search = search.suited_to(list.len(), *main);
        // Growing step by step would leave holes in the heap.
        self.sequences.clear();
        self.sequences.reserve(list.len().min(LONGEST_BLOCK) / 6);
        with_parser(cpu, search, &mut self.tables, |parser| {
            for (range, hints) in &parts {
                parser.remember(list, (done..range.start).step_by(SPARSE));
                let start = out.len();
                done = range.start;
                for block in Piece::of(list, range.clone()).slices(LONGEST_BLOCK, 1) {
                    let range = done..done + block.bytes.len();
                    done = range.end;
                    parse(parser, copies, range, *hints, &mut self.sequences);
                    self.lists.fill(cpu, block.bytes, &self.sequences);
                    block.write_header(Kind::Repeats, out);
                    self.lists.write(writer, block.bytes.len(), out);
                }
                written.push(start..out.len());
            }
        });
        written
    }

    /// Has the quick parser look at a little of `part`, unless `search` parses the whole list about as soon.
    fn layout_for(
        &mut self,
        cpu: Cpu,
        search: Search,
        list: &[u8],
        part: Range<usize>,
    ) -> ParserHints {
        const SHORT_LIST: usize = 16 << 10;
        let part = &list[part];
        let hints = ParserHints::guessed(&Sample::new(cpu, part));
        if list.len() <= SHORT_LIST || matches!(search, Search::Hasty(_)) {
            return hints;
        }
        let len = (part.len() / 64).clamp(2 << 10, 32 << 10);
        let bytes = &sample::stretches(part, len.min(part.len()))[..];
        // The first third has nothing to repeat yet, and so is not counted.
        let start = bytes.len() / 3;
        let search = Search::QUICK.suited_to(bytes.len(), hints);
        with_parser(cpu, search, &mut self.tables, |parser| {
            for (data, start) in [(&bytes[..start], 0), (bytes, start)] {
                self.sequences.clear();
                parser.parse(&Passage::new(data, start, hints), &mut self.sequences);
            }
        });
        self.lists.fill(cpu, &bytes[start..], &self.sequences);
        hints.corrected(cpu, &self.lists, bytes.len() - start)
    }
}

/// Replaces the `sequences` with those for a `block` of the list that has `copies`.
fn parse(
    parser: &mut dyn Parser,
    copies: &Copies,
    block: Range<usize>,
    hints: ParserHints,
    sequences: &mut Vec<Sequence>,
) {
    let list = copies.list;
    let skipped = Vec::from_iter(copies.needing_no_parse(&block));
    let passage = |start: usize, index: usize| {
        let end = skipped.get(index).map_or(block.end, |copy| copy.start);
        Passage::new(&list[..end], start, hints)
    };
    sequences.clear();
    parser.parse(&passage(block.start, 0), sequences);
    let mut counted = 0;
    let mut matched_to = block.start;
    let mut later = Vec::new();
    for (index, copy) in skipped.iter().enumerate() {
        matched_to += covered(&sequences[counted..]);
        counted = sequences.len();
        parser.remember(list, copy.clone().step_by(SPARSE));
        parser.parse(&passage(copy.end, index + 1), &mut later);
        // The copy counts as literals, until it is added as one that the parser missed.
        if let Some(first) = later.first_mut() {
            first.literals += (copy.end - matched_to) as u32;
        }
        sequences.append(&mut later);
    }
    copies.add_missed(&block, sequences);
}

/// Lends `work` the parser for `search`, with empty tables.
fn with_parser(cpu: Cpu, search: Search, memory: &mut Vec<u8>, work: impl FnOnce(&mut dyn Parser)) {
    let memory = bytemuck::cast_slice_mut(aligned_scratch(memory, search.memory()));
    match search {
        Search::Hasty([table]) => match table.key_len.div_ceil(8) {
            1 => work(&mut Hasty::<1>::new(cpu, table, memory)),
            _ => work(&mut Hasty::<2>::new(cpu, table, memory)),
        },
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
