//! Keeps the search linear. Each byte of input earns a fixed credit of work, and each
//! failed attempt spends some. Without credit, nothing large is attempted.

use super::candidate::{Candidate, Hints};

/// With credit for fewer guesses than this, a chunk does not count as refuted.
const FEWEST_GUESSES: u64 = 16;

/// Each guess is a chance for random bytes to pass.
const MOST_UNLIKELY_GUESSES: u64 = 256;

/// The work that is allowed before any input has earned it.
const FIRST_CREDIT: u64 = 1 << 31;

/// Chunks that were cut out earn nothing, so a row starts with enough to find its place behind a few hundred of them.
const FIRST_FOR_ROWS: u64 = 1 << 33;

/// Enough to try every position that is guessed for a chunk of 4 MiB.
const MOST_FOR_ONE: u64 = 1 << 35;

/// Several seconds of hashing, which find a chunk after some thousands of lost ones.
const MOST_FOR_ROWS: u64 = 1 << 37;

/// How likely a candidate is to be a chunk. Each class has its own credit, so that junk cannot use up that of real chunks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Odds {
    Unlikely,
    Likely,
    /// Formats 1 to 4 only: it needs a guess, and is the first in a row of good headers. All in that row depend on it.
    LeadsRow,
    /// Formats 1 to 4 only: it needs a guess, and stands in such a row where a chunk is due. Chunks before it may have been cut out.
    InRow,
}

impl Odds {
    pub fn of(candidate: &Candidate, hints: &Hints) -> Self {
        let id = candidate.label.place.stream;
        let has_known_id = id.is_some() && [hints.output_tip.id, hints.found.id].contains(&id);
        if candidate.needs_guess() && candidate.fits_what_follows() {
            hints.due.map_or(Self::LeadsRow, |_| Self::InRow)
        } else if candidate.is_due(hints) || has_known_id || candidate.is_likely() {
            Self::Likely
        } else {
            Self::Unlikely
        }
    }

    /// The work that the input has earned for a candidate of `len` bytes at `offset`.
    fn earned(self, offset: u64, len: usize) -> u64 {
        let earned = |per_byte: u64| per_byte.saturating_mul(offset);
        let (by_input, first) = match self {
            // Random bytes are full of these, but they fail long before they have used the credit that they take.
            Self::Unlikely => (earned(24 << 10), FIRST_CREDIT),
            Self::Likely => (earned(64), FIRST_CREDIT),
            Self::InRow => {
                // The more a chunk holds, the more it is worth, and each guess costs more too.
                let by_itself = (len as u64 * (8 << 10)).min(MOST_FOR_ONE);
                (earned(64), FIRST_FOR_ROWS + by_itself)
            }
            // Each 11 bytes of a compressed disk image can be a lost chunk, which takes some guesses of 4 MiB.
            Self::LeadsRow => (
                earned(64).max(earned(2 << 20).min(MOST_FOR_ROWS)),
                FIRST_FOR_ROWS,
            ),
        };
        by_input.saturating_add(first)
    }

    /// How many positions may be guessed, if the credit pays for so many `tries`. Half stays for later candidates.
    pub fn most_guesses(self, tries: u64) -> u64 {
        match self {
            Self::Unlikely => MOST_UNLIKELY_GUESSES.min(tries / 2),
            _ => tries / 2,
        }
    }

    /// Whether a candidate may be intact, though none of the guesses was right.
    pub fn may_lie_further(self, hints: &Hints, most_guesses: u64) -> bool {
        match self {
            Self::Unlikely => false,
            // One chunk that fails where it is due is damaged. A row of them has more likely moved.
            Self::InRow if hints.gap > 0 => true,
            _ => hints.due.is_none() || most_guesses < FEWEST_GUESSES,
        }
    }
}

#[derive(Default)]
pub struct Credit {
    /// For each of the [`Odds`], the work that failed attempts have cost, in bytes decoded or hashed.
    spent: [u64; 4],
}

impl Credit {
    pub fn left(&self, odds: Odds, offset: u64, len: usize) -> u64 {
        odds.earned(offset, len)
            .saturating_sub(self.spent[odds as usize])
    }

    pub fn spend(&mut self, odds: Odds, work: u64) {
        self.spent[odds as usize] += work;
    }

    /// Little input can stand for much output, so an intact chunk that took `work` earns credit too.
    pub fn reward(&mut self, work: u64) {
        for odds in [Odds::Likely, Odds::InRow] {
            let spent = &mut self.spent[odds as usize];
            *spent = spent.saturating_sub(FEWEST_GUESSES * work);
        }
    }
}
