//! Compresses an input only to see what becomes of it: which models won, and where the bytes go.
//! `huff explain` prints the result.

use std::collections::BTreeMap;
use std::io::{self, Read};

use super::compress::{ChunkEncoder, run_on_reader};
use super::memory::{Memory, decoding_memory};
use super::pipeline::{Coder, Pipeline};
use super::savings::{ChunkSample, Saving, savings};
use super::sections::{self, Contents};
use crate::choose::{Chooser, Level, Verdict};
use crate::error::{Error, Failure};
use crate::format::{SECTION_SIZE, Version};
use crate::frame::{Place, write_chunk};
use crate::huffman::frequency::{Counts, SYMBOLS};
use crate::model::{BlockDecoder, Coding, ColumnReport, Payload, machine_code, plain, templates};
use crate::options::Options;

/// An input's byte counts, and what compressing it writes.
pub struct Survey {
    /// How often each byte occurs.
    pub counts: [u64; SYMBOLS],
    /// The first [`Self::START`] bytes, or all if there are fewer.
    pub start: Vec<u8>,
    /// The size of the stream.
    pub compressed_size: u64,
    /// The blocks of all chunks, by how they are coded.
    pub blocks: BTreeMap<Coding, BlockTotals>,
    /// The columns of all tables, in order. Those with the same class and index are added up.
    pub columns: Vec<ColumnReport>,
    /// The commonest templates and the busiest slots.
    pub templates: templates::Report,
    /// The lists of the machine code.
    pub machine_code: machine_code::Report,
    /// What was tried on the parts of the first [`Self::EXPLAINED`] bytes, in order.
    pub verdicts: Vec<Verdict>,
    /// What longer chunks would save, for each size that is longer than those of the survey.
    pub savings: Vec<Saving>,
    samples: Vec<ChunkSample>,
    /// For each class and index, the position of the first chunk with that column, and its totals.
    by_place: BTreeMap<[usize; 2], (u64, ColumnReport)>,
}

/// The sums over some blocks.
#[derive(Clone, Copy, Default)]
pub struct BlockTotals {
    /// How many there are.
    pub count: u64,
    /// The bytes that they stand for.
    pub size: u64,
    /// The bytes that they take, with their headers.
    pub compressed_size: u64,
}

impl Survey {
    /// How much of the input is kept: all of one that is short enough for the sequential layout.
    pub const START: usize = plain::SHORTEST_PIVOTED - 1;

    /// Verdicts are kept for this much of the input, which bounds their memory.
    pub const EXPLAINED: u64 = 1 << 30;

    /// Reads all of `reader`, in bounded memory.
    ///
    /// # Errors
    ///
    /// [`Error::Read`].
    pub fn of(reader: impl Read + Send, options: &Options) -> Result<Self, Error> {
        let mut pipeline = Pipeline::<Surveyor>::new(options);
        let mut all = Self::empty();
        all.compressed_size = run_on_reader(&mut pipeline, reader, io::sink())?;
        for surveyor in pipeline.into_coders() {
            all.absorb(surveyor.survey);
        }
        all.verdicts.sort_by_key(|verdict| verdict.range.start);
        all.savings = savings(options, std::mem::take(&mut all.samples));
        all.columns = all
            .by_place
            .values()
            .map(|(_, column)| column.clone())
            .collect();
        Ok(all)
    }

    fn empty() -> Self {
        Self {
            counts: [0; SYMBOLS],
            start: Vec::new(),
            compressed_size: 0,
            blocks: BTreeMap::new(),
            columns: Vec::new(),
            verdicts: Vec::new(),
            templates: Default::default(),
            machine_code: Default::default(),
            savings: Vec::new(),
            samples: Vec::new(),
            by_place: BTreeMap::new(),
        }
    }

    /// Adds what one thread has seen.
    fn absorb(&mut self, other: Self) {
        self.start.extend(other.start);
        self.templates.absorb(other.templates);
        self.machine_code.absorb(other.machine_code);
        self.verdicts.extend(other.verdicts);
        self.samples.extend(other.samples);
        for (count, more) in self.counts.iter_mut().zip(other.counts) {
            *count += more;
        }
        for (coding, totals) in other.blocks {
            self.add_block_totals(coding, totals);
        }
        for (position, column) in other.by_place.into_values() {
            self.add_column(position, column);
        }
    }

    /// Adds the original bytes of the chunk at `position`.
    fn add_contents(&mut self, position: u64, contents: &[u8]) {
        for (byte, count) in Counts::of(contents).present() {
            self.counts[usize::from(byte)] += count;
        }
        if position == 0 {
            self.start = contents[..contents.len().min(Self::START)].to_vec();
        }
    }

    /// Threads see chunks in any order, so the `position` of the chunk decides whose first cell is kept.
    fn add_column(&mut self, position: u64, more: ColumnReport) {
        let empty = || ColumnReport {
            size: 0,
            compressed_size: 0,
            ..more.clone()
        };
        let (first, column) = self
            .by_place
            .entry([more.class, more.index])
            .or_insert_with(|| (position, empty()));
        column.size += more.size;
        column.compressed_size += more.compressed_size;
        if position < *first {
            *first = position;
            column.first_cell = more.first_cell;
        }
    }

    fn add_block_totals(&mut self, coding: Coding, more: BlockTotals) {
        let totals = self.blocks.entry(coding).or_default();
        totals.count += more.count;
        totals.size += more.size;
        totals.compressed_size += more.compressed_size;
    }
}

/// Surveys the chunks of one thread.
struct Surveyor {
    survey: Survey,
    options: Options,
    chooser: Chooser,
    decoder: BlockDecoder,
    room: Vec<u8>,
}

impl Coder for Surveyor {
    type Label = Place;

    fn new(options: &Options) -> Self {
        Self {
            survey: Survey::empty(),
            options: options.clone(),
            chooser: Chooser::new(options.cpu, Level::new(options.level)),
            decoder: BlockDecoder::reporting(options),
            room: Vec::new(),
        }
    }

    fn memory(options: &Options, place: &Place, len: usize) -> Memory {
        let Memory {
            likely,
            needed,
            most,
            usual,
            at_once,
        } = ChunkEncoder::memory(options, place, len);
        let ordinary = ChunkEncoder::memory(options, place, SECTION_SIZE);
        Memory {
            likely: likely + 3 * len.min(SECTION_SIZE) / 2,
            needed: needed + decoding_memory(len).needed,
            most: most + most.min(ordinary.most),
            usual: usual + usual.min(ordinary.usual),
            at_once,
        }
    }

    fn code(&mut self, place: &Place, bytes: &[u8], out: &mut Vec<u8>) -> Result<(), Error> {
        let mut payload_size = 0;
        out.clear();
        let all_choices = write_chunk(*place, bytes, out, |out| {
            let start = out.len();
            let choices = sections::encode(&mut self.chooser, &self.options, bytes, out);
            payload_size = out.len() - start;
            choices
        })?;
        let starts = (place.position..Survey::EXPLAINED).step_by(SECTION_SIZE);
        for (choices, start) in all_choices.iter().zip(starts) {
            let moved = choices.verdicts().map(|verdict| verdict.moved(start));
            self.survey.verdicts.extend(moved);
        }
        self.survey
            .samples
            .extend(ChunkSample::of(&self.options, *place, bytes, out.len()));
        self.survey.add_contents(place.position, bytes);
        let payload = &out[out.len() - payload_size..];
        let outcome = self.add_blocks(place.position, payload, bytes);
        outcome.map_err(|failure| failure.in_chunk(place.position))
    }
}

impl Surveyor {
    /// Only decoding tells where one block ends and the next begins.
    fn add_blocks(&mut self, position: u64, payload: &[u8], chunk: &[u8]) -> Result<(), Failure> {
        let payload = Payload::new(Version::LATEST, chunk.len(), payload)?;
        let contents = Contents::Compared {
            known: chunk,
            room: &mut self.room,
        };
        sections::decode(&mut self.decoder, payload, contents, &mut |block| {
            let totals = BlockTotals {
                count: 1,
                size: block.size as u64,
                compressed_size: block.compressed_size as u64,
            };
            self.survey.add_block_totals(block.coding, totals);
        })?;
        let reports = self.decoder.take_reports();
        self.survey.templates.absorb(reports.templates);
        self.survey.machine_code.absorb(reports.machine_code);
        for column in reports.columns {
            self.survey.add_column(position, column);
        }
        Ok(())
    }
}
