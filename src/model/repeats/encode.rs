//! Writes repeats blocks: it sets up a parser that suits the data, has it choose the matches of
//! each block, and writes those as lists.

use std::ops::Range;

use super::Copies;
use super::fast::Fast;
use super::greedy::Greedy;
use super::hints::ParserHints;
use super::lazy::Lazy;
use super::lists::Lists;
use super::missed::add_missed;
use super::optimal::Optimal;
use super::parser::{Parser, Passage};
use super::settings::ParserSettings;
use super::symbols::{Sequence, covered};
use crate::bytes::aligned_scratch;
use crate::model::block::Kind;
use crate::model::lists::Writer;
use crate::model::sample::{self, Sample};
use crate::model::task::{Coded, Task};
use crate::simd::Cpu;

/// The most bytes in a block. Raising it saves trees, and takes memory in proportion.
const LONGEST_BLOCK: usize = 1 << 20;

/// Of the parts that other models code, one position in this many is remembered. It is a prime, to
/// fall in step with nothing. Raising it saves time, and finds long matches there later.
const SPARSE: usize = 31;

/// For each byte that is left to parse, at most so many positions of a history are remembered.
/// Raising it finds more short matches in a dictionary, and takes longer for each small file.
const REMEMBERED_PER_BYTE: usize = 64;

/// A list of up to this length gets no trial parse, as all of it is parsed about as soon.
/// Raising it saves time, and leaves more parsers with only a guess about their data.
const SHORT_LIST: usize = 16 << 10;

/// A trial parses one byte in this many, within these bounds. Raising it saves time, and gives
/// rougher hints.
const TRIAL_RATIO: usize = 64;
const SHORTEST_TRIAL: usize = 2 << 10;
const LONGEST_TRIAL: usize = 32 << 10;

/// Holds the buffers, so that they serve many lists.
#[derive(Default)]
pub struct Encoder {
    tables: Vec<u8>,
    sequences: Vec<Sequence>,
    lists: Lists,
}

impl Encoder {
    /// Appends blocks for these `tasks`, which are in order, and are parts of the list that has
    /// `copies`. Matches reach back into all of the list, so one parser serves them all.
    pub fn encode(
        &mut self,
        writer: &mut dyn Writer,
        settings: ParserSettings,
        copies: &Copies,
        tasks: &[Task],
        out: &mut Vec<u8>,
    ) -> Vec<Coded> {
        let cpu = writer.cpu();
        let list = copies.list;
        let hints_for = |task: &Task| self.hints_for(cpu, settings, list, task.part.clone());
        let all_hints = Vec::from_iter(tasks.iter().map(hints_for));
        let hinted = || tasks.iter().zip(all_hints.iter().copied());
        // The parser suits the part that will take most room.
        let expected_bits =
            |(task, hints): &(&Task, ParserHints)| hints.expected_bits(task.part.len());
        let Some((_, main_hints)) = hinted().max_by_key(expected_bits) else {
            return Vec::new();
        };
        let settings = settings.suited_to(list.len(), main_hints);
        let mut done = copies.history;
        let mut written = Vec::new();
        // Growing step by step would leave holes in the heap.
        self.sequences.clear();
        self.sequences.reserve(list.len().min(LONGEST_BLOCK) / 6);
        with_parser(cpu, settings, &mut self.tables, |parser| {
            let step = step_in_history(copies, settings);
            parser.remember(list, (0..copies.history).step_by(step));
            for (task, hints) in hinted() {
                parser.remember(list, (done..task.part.start).step_by(SPARSE));
                done = task.part.start;
                written.push(task.run(list, out, |piece, out| {
                    let block = piece.take_slice(LONGEST_BLOCK, 1);
                    let range = done..done + block.bytes.len();
                    done = range.end;
                    parse(parser, copies, range, hints, &mut self.sequences);
                    self.lists.fill(cpu, block.bytes, &self.sequences);
                    block.write_header(Kind::Repeats, out);
                    self.lists.write(writer, block.bytes.len(), out)
                }));
            }
        });
        written
    }

    /// Guesses from the bytes of `part`. A trial corrects that, unless `settings` parse the whole
    /// list about as soon.
    fn hints_for(
        &mut self,
        cpu: Cpu,
        settings: ParserSettings,
        list: &[u8],
        part: Range<usize>,
    ) -> ParserHints {
        let part = &list[part];
        let hints = ParserHints::guessed(&Sample::new(cpu, part));
        if list.len() <= SHORT_LIST || matches!(settings, ParserSettings::Fast(_)) {
            return hints;
        }
        self.correct_by_trial(cpu, part, hints)
    }

    /// Has the quick parser look at a little of `part`.
    fn correct_by_trial(&mut self, cpu: Cpu, part: &[u8], hints: ParserHints) -> ParserHints {
        let len = (part.len() / TRIAL_RATIO).clamp(SHORTEST_TRIAL, LONGEST_TRIAL);
        let bytes = &sample::stretches(part, len.min(part.len()))[..];
        // The first third has nothing to repeat yet, and so is not counted.
        let start = bytes.len() / 3;
        let settings = ParserSettings::LEVEL_3.suited_to(bytes.len(), hints);
        with_parser(cpu, settings, &mut self.tables, |parser| {
            for (data, start) in [(&bytes[..start], 0), (bytes, start)] {
                self.sequences.clear();
                parser.parse(&Passage::new(data, start, hints), &mut self.sequences);
            }
        });
        self.lists.fill(cpu, &bytes[start..], &self.sequences);
        hints.corrected(cpu, &self.lists, bytes.len() - start)
    }
}

/// One position of the history in so many is remembered: as many as the tables hold, and the bytes to parse are worth.
fn step_in_history(copies: &Copies, settings: ParserSettings) -> usize {
    let entries = settings.memory() / size_of::<u32>();
    // A position is entered in two tables.
    let positions = (entries / 2).min(REMEMBERED_PER_BYTE * copies.uncopied());
    copies.history.div_ceil(positions.max(1)).clamp(1, SPARSE)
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
    let skipped = copies.needing_no_parse(&block);
    // From `start` up to the skipped copy at `index`, or to the end of the block.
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
    add_missed(copies, &block, sequences);
}

/// Lends `work` the parser for `settings`, with empty tables.
fn with_parser(
    cpu: Cpu,
    settings: ParserSettings,
    memory: &mut Vec<u8>,
    work: impl FnOnce(&mut dyn Parser),
) {
    let memory = bytemuck::cast_slice_mut(aligned_scratch(memory, settings.memory()));
    match settings {
        ParserSettings::Fast([table]) => match table.key_len.div_ceil(8) {
            1 => work(&mut Fast::<1>::new(cpu, table, memory)),
            _ => work(&mut Fast::<2>::new(cpu, table, memory)),
        },
        ParserSettings::Greedy(tables, effort) => {
            match tables.map(|table| table.key_len.div_ceil(8)) {
                [1, 1] => work(&mut Greedy::<1, 1>::new(cpu, effort, tables, memory)),
                [1, _] => work(&mut Greedy::<1, 2>::new(cpu, effort, tables, memory)),
                _ => work(&mut Greedy::<2, 2>::new(cpu, effort, tables, memory)),
            }
        }
        ParserSettings::Lazy(tables, effort) => {
            work(&mut Lazy::<4>::new(cpu, effort, tables, memory))
        }
        ParserSettings::DeepLazy(tables, effort) => {
            work(&mut Lazy::<8>::new(cpu, effort, tables, memory))
        }
        ParserSettings::Optimal(tables, effort) => {
            work(&mut Optimal::<8, _>::new(cpu, effort, tables, memory))
        }
        ParserSettings::DeepOptimal(tables, effort) => {
            work(&mut Optimal::<16, _>::new(cpu, effort, tables, memory))
        }
    }
}
