//! Keeps a quick parser out of a cycle of short matches.
//!
//! In periodic data the nearest match is always short, and leads to another like it. So now and
//! then the parser notes its position as a *landmark*, and compares it with an earlier landmark
//! that starts with the same bytes. A long match there breaks the cycle.

use super::keys::{Hasher, KEY_REACH};
use super::matches::Match;

/// The matches from one look to the next. Raising it saves time, and breaks a cycle later.
const SEQUENCES_BETWEEN: usize = 32;

/// A shorter match from a landmark is not taken. Raising it leaves more to the parser's own tables.
const SHORTEST_MATCH: usize = 64;

#[derive(Default)]
pub struct Landmarks {
    /// For each hash, the last landmark that had it.
    positions: [u32; 16],
    /// The number of sequences at the next look.
    due: usize,
}

impl Landmarks {
    #[inline(always)]
    pub fn is_due(&self, sequences: usize) -> bool {
        sequences >= self.due
    }

    /// Looks from `start`, if that is due after so many `sequences`.
    #[inline(always)]
    pub fn long_match(&mut self, data: &[u8], start: usize, sequences: usize) -> Option<Match> {
        if !self.is_due(sequences) {
            return None;
        }
        std::hint::cold_path();
        self.due = sequences + SEQUENCES_BETWEEN;
        let key = data[start..].first_chunk()?;
        let slot = Hasher::<2>::new(KEY_REACH).slot(key, self.positions.len().ilog2());
        let earlier = std::mem::replace(&mut self.positions[slot.index], start as u32) as usize;
        let found = (earlier < start).then(|| Match::measure(data, start, earlier));
        found.filter(|found| found.len() >= SHORTEST_MATCH)
    }
}
