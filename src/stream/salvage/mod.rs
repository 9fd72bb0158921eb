//! Decompresses what is left of a damaged input.
//!
//! It takes three steps:
//!
//! 1. `search` tries each byte as the start of a chunk. What it recognises is a *find*: a magic number,
//!    a chunk that passes its checksum, or a *husk*, which is a damaged chunk whose header seems right.
//! 2. `nesting` drops the finds that belong to another `.huf` file, which a damaged chunk had only stored.
//! 3. `output` writes the rest, with zeros for what is lost.

mod candidate;
mod nesting;
mod output;
mod proof;
mod search;
mod window;

use std::collections::VecDeque;
use std::io::{Read, Write};
use std::ops::Range;

pub use self::output::Loss;
use self::output::Output;
use self::proof::Prover;
use self::search::{Find, Kind, Search};
use self::window::{REACH, Window};
use super::decompress::decoding_memory;
use super::memory::Assured;
use crate::error::Error;
use crate::format::SECTION_SIZE;
use crate::frame::Cursor;
use crate::options::{Limits, Options};

/// No more finds than this wait to be judged, which bounds the memory.
const MOST_AHEAD: usize = 1 << 16;

/// Writes the chunks of `reader` that pass their checksum, and tells `report` of each loss,
/// and of what it leaves out. Returns the number of bytes written.
///
/// # Errors
///
/// Those of the reader and the writer, [`Error::TooLarge`], [`Error::OutOfMemory`], and the error of
/// [`decompress`](crate::decompress) if there is no sign of a stream at all.
pub fn salvage(
    reader: impl Read,
    writer: impl Write,
    options: &Options,
    report: impl FnMut(Loss),
) -> Result<u64, Error> {
    // Any header may claim the largest ordinary size. The window and the finds that wait hold two chunks each.
    Assured::default().at_least(decoding_memory(SECTION_SIZE).needed + 4 * REACH)?;
    let mut window = Window::new(reader);
    let first_error = Cursor::new(Limits::NONE).next_in(window.at(0)?).err();
    let mut salvage = Salvage {
        window,
        search: Search::new(Prover::new(options.cpu)),
        ahead: VecDeque::new(),
        own_end: 0,
        output: Output::new(writer, report, options.max_size),
    };
    let padding = salvage.write_all(options)?;
    if let Some(error) = first_error.filter(|_| !salvage.output.has_started()) {
        // What was left out is reported. It may be foreign data that only looks like chunks, so the error stands.
        if salvage.output.has_left_out() {
            salvage.output.finish(padding);
        }
        return Err(error);
    }
    Ok(salvage.output.finish(padding))
}

struct Salvage<R, W, F> {
    window: Window<R>,
    search: Search,
    /// Finds that have not been judged.
    ahead: VecDeque<Find>,
    /// Where the last find ends that was taken for the input's own.
    own_end: u64,
    output: Output<W, F>,
}

impl<R: Read, W: Write, F: FnMut(Loss)> Salvage<R, W, F> {
    /// Writes each find that belongs to the input itself. Returns where the zeros are that end the input.
    fn write_all(&mut self, options: &Options) -> Result<Range<u64>, Error> {
        loop {
            let Find { kind, bytes, .. } = self.next_own()?;
            self.own_end = bytes.end;
            match kind {
                Kind::Magic => self.output.start_stream(bytes),
                Kind::Chunk(chunk) => {
                    options.count_done((bytes.end - bytes.start) as usize);
                    let contents = self.search.prover.contents(&chunk, bytes.start)?;
                    self.output
                        .chunk(bytes, chunk.header, chunk.position, contents)?;
                }
                Kind::Husk { header, position } if header.is_last => {
                    self.output
                        .end_stream(bytes, position + header.size as u64)?;
                }
                Kind::Husk { .. } => {}
                Kind::End => return Ok(bytes),
            }
        }
    }

    /// The next find that belongs to the input itself.
    fn next_own(&mut self) -> Result<Find, Error> {
        loop {
            if self.ahead.is_empty() {
                self.look_further()?;
            }
            let is_husk = self.ahead[0].is_husk();
            // What follows directly on the input's own cannot lie inside anything else.
            if !is_husk && self.ahead[0].bytes.start <= self.own_end {
                return Ok(self.take());
            }
            self.look_past_a_chunk()?;
            if !is_husk {
                let enclosed = self.output.place().enclosed(&self.ahead);
                if enclosed == 0 && nesting::is_island(&self.ahead) {
                    self.output.doubt(self.ahead[0].bytes.start);
                }
                self.leave_out(enclosed);
                return Ok(self.take());
            }
            // A husk counts only if what follows it confirms its header.
            let husk = self.take();
            if let Some(inside) = nesting::inside_husk(&husk, &self.ahead) {
                self.leave_out(inside);
                return Ok(husk);
            }
        }
    }

    fn look_further(&mut self) -> Result<(), Error> {
        let find = self
            .search
            .next(&mut self.window, self.output.place().position)?;
        self.ahead.push_back(find);
        Ok(())
    }

    /// Searches as far as a chunk that holds the first find can reach.
    fn look_past_a_chunk(&mut self) -> Result<(), Error> {
        let first = &self.ahead[0];
        let mut limit = first.bytes.start + REACH as u64;
        if first.is_husk() {
            // The husk of a long chunk reaches further.
            limit = limit.max(first.bytes.end);
        }
        let is_short = |last: &Find| last.bytes.start < limit && !matches!(last.kind, Kind::End);
        while self.ahead.back().is_some_and(is_short) && self.ahead.len() < MOST_AHEAD {
            self.look_further()?;
        }
        Ok(())
    }

    fn take(&mut self) -> Find {
        self.leave_out_undecided();
        self.ahead.pop_front().expect("a find waits")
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
        if let Some(undecided) = self.ahead[0].undecided.take() {
            self.output.leave_out(undecided);
        }
    }
}
