//! What all parsers share. A *parser* goes through a list, and chooses which bytes become
//! *matches*, which copy earlier bytes, and which stay *literals*. Some literals and then a match
//! are a *sequence*.

use std::iter::StepBy;
use std::ops::Range;

use super::compare::{few_equal_before, match_len_before};
use super::hints::ParserHints;
use super::matches::{Match, match_bits};
use super::symbols::Sequence;

/// A match is replaced for sure only from this length on, as shorter ones are rare.
/// Raising it takes the quick way more often, and replaces fewer.
const SHORTEST_REPLACED: usize = 4;

/// The longest step over data without matches. Raising it saves time there, and can miss whole
/// repeated pages.
const LONGEST_STRIDE: usize = 61;

/// Savings are counted in this fraction of a bit.
pub const QUARTERS: i32 = 4;

/// Chooses the matches in one list.
pub trait Parser {
    /// Appends the sequences of the next passage.
    fn parse(&mut self, passage: &Passage, sequences: &mut Vec<Sequence>);

    /// Takes note of some positions that are in no passage.
    fn remember(&mut self, list: &[u8], positions: StepBy<Range<usize>>);
}

/// The part of a list to parse.
#[derive(Clone, Copy)]
pub struct Passage<'a> {
    /// The list up to the end of the passage. Matches may reach back into all of it.
    pub data: &'a [u8],
    pub start: usize,
    /// What a literal costs, in quarters of a bit.
    pub literal_cost: i32,
}

impl<'a> Passage<'a> {
    pub fn new(data: &'a [u8], start: usize, hints: ParserHints) -> Self {
        Self {
            data,
            start,
            literal_cost: (QUARTERS as f32 * hints.literal_bits) as i32,
        }
    }

    /// In quarters of a bit, about what a match saves. One with a recent offset has no `offset`.
    #[inline(always)]
    pub fn saving(&self, len: usize, offset: Option<usize>) -> i32 {
        len as i32 * self.literal_cost - QUARTERS * match_bits(offset) as i32
    }

    /// The shortest match that saves anything, if its offset is a recent one.
    pub fn shortest_match(&self) -> usize {
        (-self.saving(0, None) / self.literal_cost + 1) as usize
    }

    /// Adds `found`, after extending it backwards over the literals, which start at
    /// `written`.
    ///
    /// It also replaces the matches before it, if it covers them whole. That saves about 5% on
    /// logs and XML, for next to no time.
    #[inline(always)]
    pub fn push(&self, sequences: &mut Vec<Sequence>, mut written: usize, mut found: Match) {
        let offset = found.offset;
        // Most matches reach back only a few bytes, which is too few to replace another.
        if let Some(equal) = few_equal_before(self.data, found.start, offset)
            && found.start + SHORTEST_REPLACED > written + equal
        {
            found.start = written.max(found.start - equal);
            return sequences.push(found.after(written));
        }
        loop {
            let before = sequences.last().copied().unwrap_or_default();
            let before_start = written - before.len as usize;
            found.start -= match_len_before(self.data, before_start..found.start, offset);
            if found.start > before_start || sequences.pop().is_none() {
                break;
            }
            written = before_start - before.literals as usize;
        }
        found.start = found.start.max(written);
        sequences.push(found.after(written));
    }
}

/// How far to move on after `misses` bytes without a useful match. The step grows by one for every
/// `2^patience_bits` of them, so that data without repeats is passed over quickly.
#[inline(always)]
pub fn stride(misses: usize, patience_bits: u32) -> usize {
    (1 + (misses >> patience_bits)).min(LONGEST_STRIDE)
}
