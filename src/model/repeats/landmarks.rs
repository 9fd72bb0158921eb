//! Keeps a parser out of a cycle of short matches.
//!
//! In periodic data the nearest match is always short, and leads to another like it. So now
//! and then the parser looks at where it was long ago, and a long match there breaks the cycle.

use super::keys::{Found, Hasher, KEY_REACH};

#[derive(Default)]
pub struct Landmarks {
    positions: [u32; 16],
    /// The number of sequences at the next look.
    due: usize,
}

impl Landmarks {
    const SEQUENCES_BETWEEN: usize = 32;
    const SHORTEST_MATCH: usize = 64;

    #[inline(always)]
    pub fn is_due(&self, sequences: usize) -> bool {
        sequences >= self.due
    }

    /// Looks from `start`, if that is due after so many `sequences`.
    #[inline(always)]
    pub fn long_match(&mut self, data: &[u8], start: usize, sequences: usize) -> Option<Found> {
        if !self.is_due(sequences) {
            return None;
        }
        std::hint::cold_path();
        self.due = sequences + Self::SEQUENCES_BETWEEN;
        let slot = Hasher::<2>::new(KEY_REACH)
            .slot(data[start..].first_chunk()?, self.positions.len().ilog2());
        let earlier = std::mem::replace(&mut self.positions[slot.index], start as u32) as usize;
        let found = (earlier < start).then(|| Found::measure(data, start, earlier));
        found.filter(|found| found.end - start >= Self::SHORTEST_MATCH)
    }
}
