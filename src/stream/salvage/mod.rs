//! Decompresses what is left of a damaged input.
//!
//! It takes three steps:
//!
//! 1. `search` tries each byte as the start of a chunk. What it recognises is a *find*: a magic number,
//!    a chunk that passes its checksum, or a *husk*, which is a damaged chunk whose header seems right.
//!    A chunk states its position and its stream. For formats 1 to 4, `guess` makes up for that.
//! 2. `nesting` drops the finds that belong to another `.huf` file, which a damaged chunk had only stored.
//!    It tells them by what comes later, so finds wait in `ahead`.
//! 3. `output` writes each of the rest where the `ledger` of its stream has room, with zeros for what is lost.

mod ahead;
mod candidate;
mod credit;
mod guess;
mod label;
mod ledger;
mod loss;
mod nesting;
mod output;
mod proof;
mod search;
mod window;

use std::io::{Read, Seek, Write};

use self::ahead::{Ahead, working_memory};
use self::label::{Label, Tip};
use self::ledger::Slot;
pub use self::loss::{Loss, TooFar};
use self::output::{Output, SeekBy};
use self::proof::Prover;
use self::search::{ChunkSearch, Find, Kind};
use self::window::{REACH, Window};
use super::memory::{Assured, decoding_memory};
use crate::error::Error;
use crate::format::SECTION_SIZE;
use crate::frame::Cursor;
use crate::headroom;
use crate::options::{Limits, Options};

/// Writes the chunks of `reader` that pass their checksum, and tells `report` of each loss,
/// and of what it leaves out. Returns the number of bytes written.
///
/// The zeros for lost chunks are limited, since a header may lie. A larger [`Options::max_size`] raises that limit.
/// A chunk that comes after later ones of its stream is only reported. [`salvage_seeking`] puts it in its place.
///
/// # Errors
///
/// Those of the reader and the writer, [`Error::TooLarge`], [`Error::OutOfMemory`], and the error of
/// [`decompress`](crate::decompress) if there is no sign of a stream at all.
/// If chunks need a reference that is missing or wrong, they count as lost, and that error comes at the end.
pub fn salvage(
    reader: impl Read,
    writer: impl Write,
    options: &Options,
    report: impl FnMut(Loss),
) -> Result<u64, Error> {
    run(
        reader,
        Output::new(writer, None, report, options.max_size),
        options,
    )
}

/// Like [`salvage`], but takes the chunks of a stream in any order, unless `writer` fails to tell its position.
/// The stream's losses are then reported at its end.
///
/// # Errors
///
/// As for [`salvage`].
pub fn salvage_seeking<W: Write + Seek>(
    reader: impl Read,
    mut writer: W,
    options: &Options,
    report: impl FnMut(Loss),
) -> Result<u64, Error> {
    let can_seek = writer.stream_position().is_ok();
    let seek_by = can_seek.then_some(W::seek_relative as SeekBy<W>);
    run(
        reader,
        Output::new(writer, seek_by, report, options.max_size),
        options,
    )
}

fn run(
    reader: impl Read,
    output: Output<impl Write, impl FnMut(Loss)>,
    options: &Options,
) -> Result<u64, Error> {
    headroom::admit(decoding_memory(SECTION_SIZE).likely + REACH)?;
    Assured::default().at_least(working_memory())?;
    let mut window = Window::new(reader);
    let first_error = Cursor::new(Limits::NONE).next_in(window.at(0)?).err();
    let mut salvage = Salvage {
        ahead: Ahead::new(window, ChunkSearch::new(Prover::new(options))),
        own_end: 0,
        due: None,
        version_offset: None,
        output,
    };
    let outcome = salvage.write_all(options);
    let mut output = salvage.output;
    let end = outcome.inspect_err(|_| output.give_up_holes())?;
    let error = first_error.filter(|_| !output.has_started);
    // What was left out is reported. It may be foreign data that only looks like chunks, so the error stands.
    if error.is_none() || output.has_left_out() {
        output.break_off(end);
    }
    let complaint = salvage.ahead.search.prover.into_complaint();
    complaint.or(error).map_or(Ok(output.size), Err)
}

struct Salvage<R, W, F> {
    ahead: Ahead<R>,
    /// Where the last find ends that was taken for the input's own, and what it leaves due.
    own_end: u64,
    due: Option<Tip>,
    /// Of the last magic number, while all since then has been sound.
    version_offset: Option<u64>,
    output: Output<W, F>,
}

impl<R: Read, W: Write, F: FnMut(Loss)> Salvage<R, W, F> {
    /// Writes each find that belongs to the input itself. Returns where the zeros start that end the input.
    fn write_all(&mut self, options: &Options) -> Result<u64, Error> {
        loop {
            let find = self.next_own()?;
            let bytes = find.bytes.clone();
            self.check_version(&find);
            match &find.kind {
                Kind::Magic if self.is_late_magic(&find)? => self.output.late_magic(bytes),
                Kind::Magic => self.output.start_stream(bytes),
                Kind::Chunk(chunk) => {
                    options.count_done((bytes.end - bytes.start) as usize);
                    let slot = self.slot(&find, chunk.label)?;
                    let contents = self.ahead.search.prover.contents(chunk, bytes.start)?;
                    self.output.chunk(bytes, chunk.label, slot, contents)?;
                }
                Kind::Husk(husk) if husk.header.is_last => self.output.end_stream(bytes, *husk)?,
                Kind::Husk(_) => {}
                Kind::End => return Ok(bytes.start),
            }
            self.own_end = find.bytes.end;
            self.due = find.tip();
            self.ahead.output_tip = self.output.ledger.open_tip();
        }
    }

    /// Reports a magic number whose own chunks are of another version.
    fn check_version(&mut self, find: &Find) {
        let version_offset = self.version_offset.take();
        match (&find.kind, version_offset) {
            (Kind::Magic, _) => self.version_offset = Some(find.bytes.end - 1),
            (Kind::Chunk(chunk), Some(offset)) if self.is_due(find) => {
                if chunk.suits_magic {
                    self.version_offset = version_offset;
                } else {
                    self.output.report_harmless(offset);
                }
            }
            _ => {}
        }
    }

    /// Whether `find` is the chunk that directly goes on from the last find.
    fn is_due(&self, find: &Find) -> bool {
        let both = find.chunk().zip(self.due);
        find.bytes.start == self.output.offset
            && both.is_some_and(|(chunk, due)| chunk.is_due_at(due))
    }

    /// Where the chunk of `find` goes. It belongs to the current stream if it has its id, and contradicts nothing that is written.
    /// Streams that start with the same chunk have the same id, so the chunks that it leads to must not do so either.
    fn slot(&mut self, find: &Find, chunk: Label) -> Result<Slot, Error> {
        let ledger = &self.output.ledger;
        let slot = ledger.slot(chunk);
        let is_foreign = ledger.is_ended_by(find.bytes.start - self.output.offset, chunk)
            || slot.goes_back()
                && !self.is_due(find)
                && self.leads_to(find)? == Some(Slot::Foreign);
        Ok(if is_foreign { Slot::Foreign } else { slot })
    }

    /// Whether `magic` is the one that the current stream lacks, as when the halves of a file are swapped.
    fn is_late_magic(&mut self, magic: &Find) -> Result<bool, Error> {
        Ok(self.output.can_seek()
            && self.output.ledger.lacks_start()
            && self
                .leads_to(magic)?
                .is_some_and(|slot| slot != Slot::Foreign))
    }

    /// Follows the chunks that directly go on from `find`, until one does not go back. Returns the slot of the last intact one.
    fn leads_to(&mut self, find: &Find) -> Result<Option<Slot>, Error> {
        let mut slot = None;
        let mut index = 0;
        let mut end = find.bytes.end;
        let mut due = find.tip();
        while let Some(tip) = due
            && slot.is_none_or(Slot::goes_back)
            && (index < self.ahead.finds.len() || self.ahead.look_far(find.bytes.end)?)
            && let next = &self.ahead.finds[index]
            && next.bytes.start == end
            && (next.is_husk() || next.chunk().is_some_and(|chunk| chunk.is_due_at(tip)))
        {
            slot = (next.chunk().map(|chunk| self.output.ledger.slot(chunk))).or(slot);
            index += 1;
            end = next.bytes.end;
            due = next.tip();
        }
        Ok(slot)
    }

    /// The next find that belongs to the input itself.
    fn next_own(&mut self) -> Result<Find, Error> {
        loop {
            let first = self.ahead.first()?;
            let Kind::Husk(husk) = first.kind else {
                // What follows directly on the input's own cannot lie inside anything else.
                if first.bytes.start > self.own_end {
                    self.leave_out_strangers()?;
                }
                return Ok(self.take());
            };
            // A husk counts only if what follows it confirms its header.
            let end = first.bytes.end;
            self.ahead.look_to(end)?;
            let find = self.take();
            if let Some(inside) = nesting::inside_husk(husk, end, self.ahead.weigh()) {
                self.leave_out(inside);
                return Ok(find);
            }
        }
    }

    /// Leaves out the finds that a damaged chunk has stored, or doubts them if that is not sure.
    fn leave_out_strangers(&mut self) -> Result<(), Error> {
        let ledger = &self.output.ledger;
        let first = self.ahead.first()?;
        if nesting::is_own(ledger, first) {
            return Ok(());
        }
        let start = first.bytes.start;
        self.ahead.look_to(start + REACH as u64)?;
        // A host with an id is waited for as long as a long chunk can hide it.
        while !ledger.is_old()
            && !(self.ahead.finds.back()).is_some_and(|last| nesting::is_kin(ledger, last))
            && self.ahead.look_far(start)?
        {}
        let finds = self.ahead.weigh();
        let enclosed = nesting::enclosed(ledger, self.output.offset, finds);
        if enclosed.is_none() && nesting::is_island(finds) {
            self.output.doubt(start);
        }
        self.leave_out(enclosed.unwrap_or(0));
        Ok(())
    }

    fn take(&mut self) -> Find {
        self.leave_out_undecided();
        self.ahead.finds.pop_front().expect("a find waits")
    }

    /// Leaves out the first `count` finds, and what is undecided up to the next.
    fn leave_out(&mut self, count: usize) {
        for _ in 0..count {
            let find = self.take();
            self.output.leave_out(find.bytes);
        }
        self.leave_out_undecided();
    }

    fn leave_out_undecided(&mut self) {
        if let Some(undecided) = self.ahead.finds[0].undecided.take() {
            self.output.leave_out(undecided);
        }
    }
}
