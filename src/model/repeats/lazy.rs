//! The parser of the middle levels, which takes the best match at a position unless the next
//! position has a better one.

use std::iter::StepBy;
use std::ops::Range;

use super::compare::{match_len, word_at};
use super::finder::MatchFinder;
use super::keys::{KEY_REACH, Table};
use super::matches::Match;
use super::parser::{Parser, Passage, QUARTERS, stride};
use super::symbols::{FIRST_OFFSET, Sequence};
use crate::simd::{Cpu, dispatch};

/// What waiting one more position must save, in quarters of a bit, since the next match might have
/// covered that byte. Raising it keeps the earlier match more often.
const DELAY: i32 = 4;

/// Raising any of these takes time, and finds better matches.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LazyEffort {
    /// How many positions after a match are looked at in vain before it is taken.
    pub look_ahead: usize,
    /// A match this long is taken at once.
    pub good: usize,
    /// How many positions at each end of a match are remembered.
    pub remembered: usize,
    /// See [`stride`].
    pub patience_bits: u32,
}

/// A match that may be taken. Without a saving, there is none.
#[derive(Clone, Copy, Default)]
struct Choice {
    found: Match,
    saving: i32,
}

/// Its tables keep `WAYS` positions for a key.
pub struct Lazy<'a, const WAYS: usize> {
    cpu: Cpu,
    effort: LazyEffort,
    finder: MatchFinder<'a, WAYS, 2>,
}

impl<const WAYS: usize> Parser for Lazy<'_, WAYS> {
    fn parse(&mut self, passage: &Passage, sequences: &mut Vec<Sequence>) {
        dispatch!(self.cpu, self.take_matches(passage, sequences));
    }

    fn remember(&mut self, list: &[u8], positions: StepBy<Range<usize>>) {
        positions.for_each(|position| self.finder.insert(list, position));
    }
}

impl<'a, const WAYS: usize> Lazy<'a, WAYS> {
    pub fn new(cpu: Cpu, effort: LazyEffort, tables: [Table; 2], memory: &'a mut [u32]) -> Self {
        Self {
            cpu,
            effort,
            finder: MatchFinder::new(tables, memory),
        }
    }

    #[inline(always)]
    fn take_matches(&mut self, passage: &Passage, sequences: &mut Vec<Sequence>) {
        let data = passage.data;
        let effort = self.effort;
        let mut written = passage.start;
        let mut position = passage.start.max(1);
        let mut recent = [FIRST_OFFSET as usize; 3];
        let mut best = Choice::default();
        while position + KEY_REACH < data.len() || best.saving > 0 {
            if position + KEY_REACH < data.len() {
                let delay = if best.saving > 0 { DELAY } else { 0 };
                let bar = best.saving + delay * (position - best.found.start) as i32;
                best = self.improve(passage, position, recent, bar).unwrap_or(best);
            }
            let Match { start, end, offset } = best.found;
            let len = best.found.len();
            if best.saving == 0 {
                position += stride(position - written, effort.patience_bits);
            } else if len < effort.good && position < start + effort.look_ahead.min(len - 1) {
                position += 1;
            } else {
                passage.push(sequences, written, best.found);
                // The offset moves to the front.
                recent = match recent {
                    _ if recent[0] == offset => recent,
                    [a, b, c] => [offset, a, if b == offset { c } else { b }],
                };
                written = end;
                self.finder
                    .insert_all(data, position + 1..written, effort.remembered);
                position = written;
                best = Choice::default();
            }
        }
    }

    /// The match at `start` that saves most, if that is more than `bar`.
    /// The `recent` offsets are tried first, and each costs a bit more than the one before.
    #[inline(always)]
    fn improve(
        &mut self,
        passage: &Passage,
        start: usize,
        recent: [usize; 3],
        mut bar: i32,
    ) -> Option<Choice> {
        const THREE_BYTES: u32 = 0xFF_FFFF;
        let data = passage.data;
        let mut best = Match::default();
        for (age, offset) in (0..).zip(recent) {
            if (word_at(data, start) ^ word_at(data, start - offset)) & THREE_BYTES == 0 {
                let len = match_len(data, start, start - offset);
                let saving = passage.saving(len, None) - QUARTERS * age;
                if saving > bar {
                    best = Match::new(start, len, offset);
                    bar = saving;
                }
            }
        }
        // No match that is too short to pass the bar is worth measuring.
        let too_short =
            ((bar - passage.saving(0, Some(16))) / passage.literal_cost).max(3) as usize;
        self.finder.search(data, start, too_short, |found| {
            let saving = passage.saving(found.len(), Some(found.offset));
            if saving > bar {
                best = found;
                bar = saving;
            }
        });
        (best.len() > 0).then_some(Choice {
            found: best,
            saving: bar,
        })
    }
}
