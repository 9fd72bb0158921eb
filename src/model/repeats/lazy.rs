//! The middle parser: take the best match here, unless the next position has a better one.

use std::iter::StepBy;
use std::ops::Range;

use super::finder::Finder;
use super::keys::{KEY_REACH, Parser, Passage, match_len, stride, word_at};
use super::symbols::{FIRST_OFFSET, Sequence};
use crate::simd::{Cpu, dispatch};

#[derive(Clone, Copy)]
pub struct Effort {
    /// How many positions after a match are looked at in vain before it is taken.
    pub look_ahead: usize,
    /// A match this long is taken at once.
    pub good: usize,
    /// How many positions at each end of a match are remembered.
    pub remembered: usize,
    /// See [`stride`].
    pub patience_bits: u32,
}

#[derive(Clone, Copy, Default)]
struct Choice {
    start: usize,
    len: usize,
    offset: usize,
    saving: i32,
}

pub struct Lazy<'a, const WAYS: usize, const TABLES: usize> {
    pub cpu: Cpu,
    pub effort: Effort,
    pub finder: Finder<'a, WAYS, TABLES>,
}

impl<const WAYS: usize, const TABLES: usize> Parser for Lazy<'_, WAYS, TABLES> {
    fn parse(&mut self, passage: &Passage, sequences: &mut Vec<Sequence>) {
        dispatch!(
            self.cpu,
            parse(&mut self.finder, self.effort, passage, sequences)
        );
    }

    fn remember(&mut self, list: &[u8], positions: StepBy<Range<usize>>) {
        positions.for_each(|position| self.finder.insert(list, position));
    }
}

#[inline(always)]
fn parse<const WAYS: usize, const TABLES: usize>(
    finder: &mut Finder<WAYS, TABLES>,
    effort: Effort,
    passage: &Passage,
    sequences: &mut Vec<Sequence>,
) {
    /// What waiting one more position must save, in quarters of a bit. The next match might have covered that byte.
    const DELAY: i32 = 4;
    let data = passage.data;
    let (mut written, mut position) = (passage.start, passage.start.max(1));
    let (mut recent, mut best) = ([FIRST_OFFSET as usize; 3], Choice::default());
    while position + KEY_REACH < data.len() || best.saving > 0 {
        if position + KEY_REACH < data.len() {
            let bar = if best.saving > 0 {
                best.saving + DELAY * (position - best.start) as i32
            } else {
                0
            };
            best = improve(finder, passage, position, recent, bar).unwrap_or(best);
        }
        if best.saving == 0 {
            position += stride(position - written, effort.patience_bits);
        } else if best.len < effort.good
            && position < best.start + effort.look_ahead
            && position + 1 < best.start + best.len
        {
            position += 1;
        } else {
            let Choice {
                start, len, offset, ..
            } = std::mem::take(&mut best);
            passage.push(sequences, written, start..start + len, offset);
            recent = match recent {
                _ if recent[0] == offset => recent,
                [a, b, c] => [offset, a, if b == offset { c } else { b }],
            };
            written = start + len;
            finder.insert_all(data, position + 1..written, effort.remembered);
            position = written;
        }
    }
}

/// The match at `start` that saves most, if that is more than `bar`.
#[inline(always)]
fn improve<const WAYS: usize, const TABLES: usize>(
    finder: &mut Finder<WAYS, TABLES>,
    passage: &Passage,
    start: usize,
    recent: [usize; 3],
    bar: i32,
) -> Option<Choice> {
    const THREE_BYTES: u32 = 0xFF_FFFF;
    let (data, mut best) = (
        passage.data,
        Choice {
            saving: bar,
            ..Choice::default()
        },
    );
    for (age, offset) in (0..).zip(recent) {
        if (word_at(data, start) ^ word_at(data, start - offset)) & THREE_BYTES == 0 {
            let len = match_len(data, start, start - offset);
            let saving = passage.saving(len, None) - 4 * age;
            if saving > best.saving {
                best = Choice {
                    start,
                    len,
                    offset,
                    saving,
                };
            }
        }
    }
    // No match that is too short to pass the bar is worth measuring.
    let useless =
        ((best.saving - passage.saving(0, Some(16))) / passage.literal_cost).max(3) as usize;
    finder.search(
        data,
        start,
        useless,
        #[inline(always)]
        |found| {
            let (len, offset) = (found.len as usize, found.offset as usize);
            let saving = passage.saving(len, Some(offset));
            if saving > best.saving {
                best = Choice {
                    start,
                    len,
                    offset,
                    saving,
                };
            }
        },
    );
    (best.len > 0).then_some(best)
}
