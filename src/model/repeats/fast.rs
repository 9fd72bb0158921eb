//! The fastest parser, which has one hash table and takes the first match that it offers.
//!
//! Why it is fast:
//! - The table stays in the cache.
//! - Two positions are looked up at once, and one branch tells whether either has a match.
//! - Inside a match, only two positions are remembered.

use std::hint::select_unpredictable;
use std::iter::StepBy;
use std::ops::Range;

use super::compare::{bytes_at, word_at};
use super::keys::{Hasher, KEY_REACH, Table, key_at};
use super::landmarks::Landmarks;
use super::matches::Match;
use super::parser::{Parser, Passage, stride};
use super::symbols::{FIRST_OFFSET, Sequence};
use crate::simd::{Cpu, dispatch};

/// The bits of an index. Their number is fixed, which saves registers and bounds checks.
/// A smaller table is only the start of the whole. Raising it allows one that outgrows the cache.
pub const INDEX_BITS: u32 = 16;

/// Raising it searches data without matches more closely. See [`stride`].
const PATIENCE_BITS: u32 = 6;

/// Its keys have at most so many words of eight bytes.
pub struct Fast<'a, const WORDS: usize> {
    cpu: Cpu,
    table: &'a mut [u32; 1 << INDEX_BITS],
    index_mask: usize,
    hasher: Hasher<WORDS>,
}

impl<'a, const WORDS: usize> Fast<'a, WORDS> {
    pub fn new(cpu: Cpu, shape: Table, memory: &'a mut [u32]) -> Self {
        let table = &mut memory.as_chunks_mut().0[0];
        let index_mask = (1 << shape.bits) - 1;
        table[..=index_mask].fill(0);
        Self {
            cpu,
            table,
            index_mask,
            hasher: Hasher::new(shape.key_len),
        }
    }

    /// Remembers `position`, and returns the last one with its key. If there is none, it is past
    /// every position.
    #[inline(always)]
    fn exchange(&mut self, key: &[u8; KEY_REACH], position: usize) -> usize {
        let slot = self.hasher.slot(key, INDEX_BITS);
        slot.exchange(&mut self.table[slot.index & self.index_mask], position)
    }

    #[inline(always)]
    fn take_matches(&mut self, passage: &Passage, sequences: &mut Vec<Sequence>) {
        // Local copies, which nothing else can see, stay in registers.
        let mut parser = Fast {
            table: self.table,
            ..*self
        };
        let passage = &{ *passage };
        let data = passage.data;
        let shortest = passage.shortest_match().max(4);
        let mut written = passage.start;
        let mut position = written.max(1);
        let mut last_offset = FIRST_OFFSET as usize;
        let mut landmarks = Landmarks::default();
        while let Some(around) = bytes_at::<{ KEY_REACH + 1 }>(data, position) {
            let next = position + 1;
            let earlier = parser.exchange(key_at(around, 0), position);
            let later = parser.exchange(key_at(around, 1), next);
            let (start, source) = if word_at(around, 1) == word_at(data, next - last_offset) {
                (next, next - last_offset)
            } else if earlier.min(later) < position {
                select_unpredictable(earlier < position, (position, earlier), (next, later))
            } else {
                position = next + stride(position - written, PATIENCE_BITS);
                continue;
            };
            let found = Match::measure(data, start, source);
            if found.len() < shortest {
                position += 2;
                continue;
            }
            last_offset = found.offset;
            passage.push(sequences, written, found);
            written = found.end;
            position = written;
            if let Some(key) = bytes_at(data, written - 2) {
                parser.exchange(key_at(data, start + 2), start + 2);
                parser.exchange(key, written - 2);
            }
            if let Some(found) = landmarks.long_match(data, written, sequences.len()) {
                passage.push(sequences, written, found);
                written = found.end;
                position = written;
            }
        }
    }
}

impl<const WORDS: usize> Parser for Fast<'_, WORDS> {
    fn parse(&mut self, passage: &Passage, sequences: &mut Vec<Sequence>) {
        dispatch!(self.cpu, self.take_matches(passage, sequences));
    }

    fn remember(&mut self, list: &[u8], positions: StepBy<Range<usize>>) {
        for position in positions.take_while(|position| position + KEY_REACH <= list.len()) {
            self.exchange(key_at(list, position), position);
        }
    }
}
