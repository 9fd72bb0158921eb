//! Holds the finds that have not been judged, since it takes later ones to judge a find after damage.

use std::collections::VecDeque;
use std::io::Read;

use super::label::Tip;
use super::search::{ChunkSearch, Find, Kind};
use super::window::{REACH, Window};
use crate::error::Error;
use crate::format::{SECTION_SIZE, USUAL_LONG_CHUNK};
use crate::headroom;
use crate::stream::memory::{self, decoding_memory};

/// No more finds than this wait, which bounds the memory.
const MOST_FINDS: usize = 1 << 17;

/// Each find pays for so many to be weighed, which keeps the time linear.
const WEIGHED_PER_FIND: usize = 1 << 10;

/// Any header may claim the largest ordinary size. The window and the finds that wait hold two chunks each.
pub fn working_memory() -> usize {
    decoding_memory(SECTION_SIZE).needed + 4 * REACH
}

fn has_memory_to_spare() -> bool {
    let wanted = working_memory();
    headroom::admit_growth(0, wanted).is_ok() && memory::is_available(wanted)
}

pub struct Ahead<R> {
    window: Window<R>,
    pub search: ChunkSearch,
    pub finds: VecDeque<Find>,
    /// How far the output has got in its stream, which helps the search.
    pub output_tip: Tip,
    may_weigh: usize,
}

impl<R: Read> Ahead<R> {
    pub fn new(window: Window<R>, search: ChunkSearch) -> Self {
        Self {
            window,
            search,
            finds: VecDeque::new(),
            output_tip: Tip::default(),
            may_weigh: 0,
        }
    }

    /// The next find to be judged.
    pub fn first(&mut self) -> Result<&Find, Error> {
        if self.finds.is_empty() {
            self.look_further()?;
        }
        Ok(&self.finds[0])
    }

    /// Searches until a find waits that starts at `limit` or later.
    pub fn look_to(&mut self, limit: u64) -> Result<(), Error> {
        while self.is_short_of(limit) {
            self.look_further()?;
        }
        Ok(())
    }

    /// Searches for one more find, if a usual long chunk from `start` could reach it, and there is memory to spare.
    pub fn look_far(&mut self, start: u64) -> Result<bool, Error> {
        let may_look = self.is_short_of(start + (USUAL_LONG_CHUNK + REACH) as u64)
            && (self.finds.is_empty() || has_memory_to_spare());
        if may_look {
            self.look_further()?;
        }
        Ok(may_look)
    }

    /// As many of the finds as there is credit for.
    pub fn weigh(&mut self) -> &[Find] {
        let count = self.finds.len().min(self.may_weigh + WEIGHED_PER_FIND);
        self.may_weigh = self.may_weigh.saturating_sub(count);
        // With room to spare, the finds seldom have to move.
        self.finds.reserve(self.finds.len());
        &self.finds.make_contiguous()[..count]
    }

    fn is_short_of(&self, limit: u64) -> bool {
        let is_short = |last: &Find| last.bytes.start < limit && !matches!(last.kind, Kind::End);
        self.finds.back().is_none_or(is_short) && self.finds.len() < MOST_FINDS
    }

    fn look_further(&mut self) -> Result<(), Error> {
        let find = self.search.next(&mut self.window, self.output_tip)?;
        self.finds.push_back(find);
        self.may_weigh = (self.may_weigh + WEIGHED_PER_FIND).min(WEIGHED_PER_FIND * MOST_FINDS);
        Ok(())
    }
}
