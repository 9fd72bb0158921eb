//! The parser of the default level, which takes the first match that saves anything.
//!
//! It looks up the bytes at a position in two hash tables, one with a short key and one with a long
//! key. The long key finds the long matches that the short one has lost sight of.
//!
//! Why it is fast: each table has one position for a key, so there is nothing to search.
//! Most positions inside a match are passed over.

use std::hint::select_unpredictable;
use std::iter::StepBy;
use std::ops::Range;

use super::compare::{bytes_at, word_at};
use super::keys::{Hasher, KEY_REACH, Slot, Table, key_at};
use super::landmarks::Landmarks;
use super::matches::Match;
use super::parser::{Parser, Passage, stride};
use super::symbols::{FIRST_OFFSET, Sequence};
use crate::simd::{Cpu, Need, dispatch, prefetch};

/// The bits of an index into either table. Their size is fixed, which saves registers
/// and bounds checks. A short list uses only the start of each.
/// Raising it allows tables that remember more, and miss the cache more often.
pub const INDEX_BITS: u32 = 17;

// The indices of the two tables.
const SHORT: usize = 0;
const LONG: usize = 1;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GreedyEffort {
    /// Raising it searches data without matches more closely. See [`stride`].
    pub patience_bits: u32,
}

/// Its two keys have at most so many words of eight bytes.
pub struct Greedy<'a, const SHORT_WORDS: usize, const LONG_WORDS: usize> {
    cpu: Cpu,
    tables: &'a mut [[u32; 1 << INDEX_BITS]; 2],
    index_masks: [usize; 2],
    short: Hasher<SHORT_WORDS>,
    long: Hasher<LONG_WORDS>,
    effort: GreedyEffort,
}

impl<'a, const SHORT_WORDS: usize, const LONG_WORDS: usize> Greedy<'a, SHORT_WORDS, LONG_WORDS> {
    pub fn new(
        cpu: Cpu,
        effort: GreedyEffort,
        [short, long]: [Table; 2],
        memory: &'a mut [u32],
    ) -> Self {
        let tables: &mut [_; 2] = &mut memory.as_chunks_mut().0.as_chunks_mut().0[0];
        let index_masks = [short, long].map(|table| (1 << table.bits) - 1);
        for (table, mask) in tables.iter_mut().zip(index_masks) {
            table[..=mask].fill(0);
        }
        Self {
            cpu,
            tables,
            index_masks,
            short: Hasher::new(short.key_len),
            long: Hasher::new(long.key_len),
            effort,
        }
    }

    #[inline(always)]
    fn slot(&self, table: usize, key: &[u8; KEY_REACH]) -> Slot {
        let mut slot = match table {
            SHORT => self.short.slot(key, INDEX_BITS),
            _ => self.long.slot(key, INDEX_BITS),
        };
        slot.index &= self.index_masks[table];
        slot
    }

    /// The last position with this key. If there is none, it is past every position.
    #[inline(always)]
    fn get(&self, table: usize, slot: Slot) -> usize {
        slot.position_in(self.tables[table][slot.index]) as usize
    }

    #[inline(always)]
    fn set(&mut self, table: usize, slot: Slot, position: usize) {
        self.tables[table][slot.index] = slot.entry_for(position);
    }

    #[inline(always)]
    fn insert(&mut self, table: usize, key: &[u8; KEY_REACH], position: usize) {
        self.set(table, self.slot(table, key), position);
    }

    /// Asks for the entries of the search that will start at `position`, as they are seldom in the
    /// nearest caches.
    #[inline(always)]
    fn fetch_slots(&self, data: &[u8], position: usize) {
        if let Some(around) = bytes_at::<{ KEY_REACH + 1 }>(data, position) {
            for (table, ahead) in [(SHORT, 0), (LONG, 0), (SHORT, 1), (LONG, 1)] {
                let slot = self.slot(table, key_at(around, ahead));
                prefetch(&self.tables[table][slot.index], Need::Soon);
            }
        }
    }

    #[inline(always)]
    fn take_matches(&mut self, passage: &Passage, sequences: &mut Vec<Sequence>) {
        // Local copies, which nothing else can see, stay in registers.
        let mut parser = Greedy {
            tables: self.tables,
            ..*self
        };
        let passage = &{ *passage };
        let data = passage.data;
        let mut written = passage.start;
        let mut last_offset = FIRST_OFFSET as usize;
        let mut older_offset = FIRST_OFFSET as usize;
        let mut landmarks = Landmarks::default();
        while let Some(found @ Match { start, end, offset }) =
            match landmarks.long_match(data, written, sequences.len()) {
                None => parser.next_match(passage, written, last_offset),
                found => found,
            }
        {
            parser.fetch_slots(data, end);
            passage.push(sequences, written, found);
            older_offset = if offset == last_offset {
                older_offset
            } else {
                last_offset
            };
            last_offset = offset;
            written = end;
            let Some(around_end) = bytes_at::<{ KEY_REACH + 2 }>(data, end - 2) else {
                break;
            };
            let inner = key_at(data, start + 2);
            parser.insert(LONG, inner, start + 2);
            parser.insert(SHORT, inner, start + 2);
            parser.insert(LONG, key_at(around_end, 0), end - 2);
            parser.insert(SHORT, key_at(around_end, 0), end - 2);
            parser.insert(SHORT, key_at(around_end, 1), end - 1);
            // Two offsets often take turns, so the older one is tried at once.
            while written + KEY_REACH < data.len()
                && !landmarks.is_due(sequences.len())
                && word_at(data, written) == word_at(data, written - older_offset)
            {
                (last_offset, older_offset) = (older_offset, last_offset);
                let again = Match::measure(data, written, written - last_offset);
                sequences.push(again.after(written));
                written = again.end;
            }
        }
    }

    /// The first match from `from` on that pays. It has at least four bytes.
    #[inline(always)]
    fn next_match(&mut self, passage: &Passage, from: usize, last_offset: usize) -> Option<Match> {
        let data = passage.data;
        let mut position = from.max(1);
        let patient_until = from + (1 << self.effort.patience_bits);
        loop {
            let around = bytes_at::<{ KEY_REACH + 1 }>(data, position)?;
            let key = key_at(around, 0);
            let slots = [self.slot(SHORT, key), self.slot(LONG, key)];
            let short = self.get(SHORT, slots[SHORT]);
            let long = self.get(LONG, slots[LONG]);
            self.set(SHORT, slots[SHORT], position);
            self.set(LONG, slots[LONG], position);

            if word_at(key, 1) == word_at(data, position + 1 - last_offset) {
                let found = Match::measure(data, position + 1, position + 1 - last_offset);
                if passage.saving(found.len(), None) > 0 {
                    return Some(found);
                }
            }
            if long.min(short) < position {
                // A long match often starts just after a short one.
                let next = position + 1;
                let slot = self.slot(LONG, key_at(around, 1));
                let later = self.get(LONG, slot);
                self.set(LONG, slot, next);
                let (start, earlier) = if long < position {
                    (position, long)
                } else {
                    select_unpredictable(later < position, (next, later), (position, short))
                };
                let found = Match::measure(data, start, earlier);
                let len = found.len();
                if len >= 4 && passage.saving(len, Some(found.offset)) > 0 {
                    return Some(found);
                }
            }
            // Most searches end before the stride grows, and are spared working it out.
            if position < patient_until {
                position += 1;
            } else {
                std::hint::cold_path();
                position += stride(position - from, self.effort.patience_bits);
            }
        }
    }
}

impl<const S: usize, const L: usize> Parser for Greedy<'_, S, L> {
    fn parse(&mut self, passage: &Passage, sequences: &mut Vec<Sequence>) {
        dispatch!(self.cpu, self.take_matches(passage, sequences));
    }

    fn remember(&mut self, list: &[u8], positions: StepBy<Range<usize>>) {
        dispatch!(self.cpu, {
            // A local copy, which nothing else can see, stays in registers.
            let mut parser = Greedy {
                tables: self.tables,
                ..*self
            };
            for position in positions {
                let Some(key) = bytes_at(list, position) else {
                    break;
                };
                parser.insert(LONG, key, position);
                parser.insert(SHORT, key, position);
            }
        });
    }
}
