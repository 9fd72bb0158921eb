//! The fast parser: take the best match here, unless the next position has a better one.
//!
//! Why it is fast: most positions inside a match are neither searched nor
//! remembered, and the search strides ever faster through data without matches.

use super::finder::{Finder, KEY_REACH, Keys, match_at};
use super::parse::{Parser, Passage, stride};
use super::streams::Streams;
use super::symbols::{MIN_MATCH, Match};

/// Savings are counted in this fraction of a bit.
const BIT: isize = 4;

/// About what a token and an offset code cost together.
const MATCH_BITS: isize = 9;

#[derive(Clone, Copy)]
pub struct Effort {
    pub keys: [Keys; 2],
    /// A match this long is taken without a look at the next position.
    pub good: usize,
    /// A match this long ends the search.
    pub enough: usize,
    /// How many positions at each end of a match are remembered.
    pub remembered: usize,
    /// See [`stride`].
    pub patience_bits: u32,
}

pub struct Lazy<const SHORT: usize, const LONG: usize> {
    effort: Effort,
    finder: Finder<SHORT, LONG>,
}

#[derive(Clone, Copy, Default)]
struct Choice {
    found: Match,
    saving: isize,
}

impl<const SHORT: usize, const LONG: usize> Lazy<SHORT, LONG> {
    pub fn new(effort: Effort) -> Self {
        Self {
            effort,
            finder: Finder::default(),
        }
    }

    /// The match at `position` that saves most, if any saves at all.
    #[inline(always)]
    fn choose(
        &mut self,
        data: &[u8],
        position: usize,
        last_offset: usize,
        byte_cost: isize,
    ) -> Choice {
        let mut best = Choice::default();
        let mut consider = |found: Match, offset_bits: u32| {
            let saving = found.len as isize * byte_cost - (MATCH_BITS + offset_bits as isize) * BIT;
            if saving > best.saving {
                best = Choice { found, saving };
            }
        };
        let again = match_at(data, position, last_offset);
        if again.len >= MIN_MATCH {
            consider(again, 0);
        }
        let enough = self.effort.enough;
        self.finder
            .search(data, position, again.len.max(MIN_MATCH), enough, |found| {
                consider(found, found.offset.ilog2())
            });
        best
    }
}

impl<const SHORT: usize, const LONG: usize> Parser for Lazy<SHORT, LONG> {
    fn start_chunk(&mut self, len: usize) {
        self.finder.reset(self.effort.keys, len);
    }

    fn parse(
        &mut self,
        &Passage {
            data,
            start,
            bits_per_byte,
        }: &Passage,
        streams: &mut Streams,
    ) {
        let Effort {
            good,
            remembered,
            patience_bits,
            ..
        } = self.effort;
        let byte_cost = (bits_per_byte.max(1.0) * BIT as f32) as isize;
        let (mut written, mut position) = (start, start);
        while position + KEY_REACH < data.len() {
            let mut choice = self.choose(data, position, streams.last_offset, byte_cost);
            if choice.saving == 0 {
                position += stride(position - written, patience_bits);
                continue;
            }
            let mut searched = position;
            while choice.found.len < good {
                searched += 1;
                let next = self.choose(data, searched, streams.last_offset, byte_cost);
                if next.saving <= choice.saving + byte_cost / 2 {
                    break;
                }
                (choice, position) = (next, searched);
            }

            let Match { mut len, offset } = choice.found;
            while position > written.max(offset)
                && data[position - 1] == data[position - 1 - offset]
            {
                position -= 1;
                len += 1;
            }
            streams.push(&data[written..], position - written, Match { len, offset });
            position += len;
            written = position;

            let head = searched + 1..position.min(searched + 1 + remembered);
            let tail = head.end.max(position.saturating_sub(remembered))..position;
            head.for_each(|inside| self.finder.insert(data, inside));
            tail.for_each(|inside| self.finder.insert(data, inside));
        }
        streams.literals.extend_from_slice(&data[written..]);
    }
}
