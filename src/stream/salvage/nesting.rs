//! Tells the input's own chunks from those of a `.huf` file that a damaged chunk has stored.
//!
//! Compressed data does not shrink again, so an archive's `.huf` files are stored as they are, and
//! their chunks, the *strangers*, pass their checksums too. Writing a stranger shifts all that follows,
//! but leaving out one of the input's own would be worse. So that takes evidence that damage seldom fakes.

use std::collections::VecDeque;

use super::proof::Proved;
use super::search::{Find, Kind};
use super::window::REACH;
use crate::frame::REGULAR;

/// The most that a stored chunk takes beyond its contents, with a magic number.
const MOST_OVERHEAD: u64 = 17;

/// No more finds than this are weighed for one gap, which keeps the search linear.
const MOST_WEIGHED: usize = 4096;

/// Where the stream that is being written has broken off.
#[derive(Clone, Copy)]
pub struct Break {
    /// In the input, after the last find that was written.
    pub offset: u64,
    /// In its stream.
    pub position: u64,
}

impl Break {
    /// How many of the first `finds` lie inside chunks that were lost here.
    /// That shows when the stream goes on behind them.
    pub fn enclosed(self, finds: &VecDeque<Find>) -> usize {
        if !self.position.is_multiple_of(REGULAR as u64) {
            return 0;
        }
        let mut strangers = Strangers::default();
        let mut end = self.offset;
        for (count, find) in finds.iter().take(MOST_WEIGHED).enumerate() {
            if find.is_husk() {
                continue;
            }
            let is_after_gap = find.bytes.start > end;
            if is_after_gap {
                strangers.end_run();
                if let Some(chunk) = find.chunk()
                    && self.goes_on_at(find.bytes.start, chunk, &strangers)
                {
                    return count;
                }
            }
            strangers.add(find, is_after_gap, self.position);
            end = find.bytes.end;
        }
        0
    }

    /// Whether `chunk`, found at `offset`, continues the broken stream, and the `strangers` before it do not.
    fn goes_on_at(self, offset: u64, chunk: &Proved, strangers: &Strangers) -> bool {
        let position = chunk.position;
        if position <= self.position || !position.is_multiple_of(REGULAR as u64) {
            return false;
        }
        let lost = position - self.position;
        let gap = offset - self.offset;
        let longest = lost + lost / REGULAR as u64 * MOST_OVERHEAD;
        let was_stored = (lost..=longest).contains(&gap);
        // The full chunks of a stream have one size, and none is larger.
        let are_too_small = (strangers.full_size).is_some_and(|size| size < chunk.header.size);
        let cannot_fill_it = strangers.has_misfit || strangers.furthest > position || are_too_small;
        let holds_whole_stream = gap <= longest && strangers.whole == Whole::Found;
        (was_stored && cannot_fill_it) || holds_whole_stream
    }
}

/// What the finds in a gap look like. A run is those that follow each other directly.
#[derive(Default)]
struct Strangers {
    /// Whether a chunk comes too early for the broken stream, or would end it.
    has_misfit: bool,
    /// The highest position that a chunk reaches.
    furthest: u64,
    /// The size of the largest chunk that seems to be full.
    full_size: Option<usize>,
    run: Option<Run>,
    whole: Whole,
}

#[derive(Clone, Copy)]
struct Run {
    has_magic: bool,
    /// Whether it can be part of the broken stream.
    goes_on: bool,
    has_end: bool,
}

/// Whether the gap has a whole stream with other bytes on both sides, as a file in an archive is.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Whole {
    #[default]
    NotYet,
    Found,
    /// A run before it could be the stream that holds it.
    TooLate,
}

impl Strangers {
    fn add(&mut self, find: &Find, starts_run: bool, written: u64) {
        let chunk = find.chunk();
        let goes_on = chunk.is_some_and(|chunk| chunk.position >= written);
        let has_end = chunk.is_some_and(|chunk| chunk.header.is_last);
        if starts_run {
            self.run = Some(Run {
                has_magic: chunk.is_none(),
                goes_on,
                has_end,
            });
        } else if let Some(run) = &mut self.run {
            run.has_end = has_end;
        }
        if let Some(chunk) = chunk {
            self.has_misfit |= has_end || !goes_on;
            self.furthest = self.furthest.max(chunk.position + chunk.header.size as u64);
            let full_size = Some(chunk.header.size).filter(|size| size.is_multiple_of(REGULAR));
            self.full_size = self.full_size.max(full_size);
        }
    }

    fn end_run(&mut self) {
        match self.run.take().filter(|_| self.whole == Whole::NotYet) {
            Some(run) if run.goes_on || !run.has_end => self.whole = Whole::TooLate,
            Some(run) if run.has_magic => self.whole = Whole::Found,
            _ => {}
        }
    }
}

/// Whether `finds`, which follow damage, meet more damage so soon that one chunk could have held them.
pub fn is_island(finds: &VecDeque<Find>) -> bool {
    let limit = finds[0].bytes.start + REACH as u64;
    (finds.iter().zip(finds.iter().skip(1)))
        .take_while(|(find, _)| find.bytes.end < limit)
        .any(|(find, next)| next.bytes.start > find.bytes.end || next.is_husk())
}

/// How many of the `later` finds lie inside `husk`. `None` unless what follows bears its header out.
pub fn inside_husk(husk: &Find, later: &VecDeque<Find>) -> Option<usize> {
    let Kind::Husk { header, position } = husk.kind else {
        return None;
    };
    let count = later
        .iter()
        .position(|find| find.bytes.end > husk.bytes.end || matches!(find.kind, Kind::End))?;
    let next = &later[count];
    let next_position = match &next.kind {
        Kind::End => {
            let is_padded = header.is_last && next.bytes.start <= husk.bytes.end;
            return (is_padded || next.bytes.end == husk.bytes.end).then_some(count);
        }
        Kind::Magic => None,
        Kind::Chunk(chunk) => Some(chunk.position),
        Kind::Husk { position, .. } => Some(*position),
    };
    let is_next =
        next_position.is_none_or(|next| !header.is_last && next == position + header.size as u64);
    (next.bytes.start == husk.bytes.end && is_next).then_some(count)
}
