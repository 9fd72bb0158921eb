//! Finds several earlier occurrences of the bytes at a position, for the parsers that weigh one
//! match against another. It hashes the first few of those bytes, the *key*, into one or more
//! tables.
//!
//! Why it is fast:
//! - A hash leads to one row of recent positions, which is one cache line, and not down a chain.
//! - Rows are fetched a few positions before they are needed.
//! - Each further table has a longer key. It reaches the far matches that near, short ones
//!   would have pushed out of the table before.

use super::compare::{match_len, word_at};
use super::keys::{Hasher, KEY_REACH, Slot, Table};
use super::matches::Match;
use crate::simd::{Need, prefetch};

/// How many positions ahead rows are fetched. Raising it hides a longer wait, and wastes more
/// fetches at a skip.
const LOOKAHEAD: usize = 8;

/// How many of the newest positions in a row have their data fetched at once.
/// Raising it fetches more that is never compared.
const PREFETCHED: usize = 8;

/// In the middle of a long match, one position in this many is remembered. It is a prime, to fall
/// in step with no pattern. Raising it saves time, and leaves later matches less to start from.
const SPARSE: usize = 61;

/// Rows of `WAYS` entries, newest first.
struct Rows<'a, const WAYS: usize> {
    rows: &'a mut [[u32; WAYS]],
    hasher: Hasher<{ KEY_REACH / 8 }>,
    key_len: usize,
    row_bits: u32,
}

impl<const WAYS: usize> Rows<'_, WAYS> {
    /// The row for the bytes at the start of `text`, whose first ones are `key`.
    ///
    /// The words of a key past the hasher's reach are folded into its last.
    /// Only a finder with many `TABLES` has such keys, so the others are spared the test.
    #[inline(always)]
    fn slot<const TABLES: usize>(&self, text: &[u8], key: &[u8; KEY_REACH]) -> Slot {
        const WORD: usize = size_of::<u64>();
        let mut key = *key;
        if TABLES > 2 && self.key_len > KEY_REACH {
            let end = self.key_len.min(text.len());
            let word = |bytes: &[u8]| u64::from_le_bytes(bytes.as_chunks().0[0]);
            for start in (2 * WORD..end).step_by(WORD) {
                let mixed =
                    word(&key[WORD..]).rotate_left(23) ^ word(&text[start.min(end - WORD)..]);
                key[WORD..].copy_from_slice(&mixed.to_le_bytes());
            }
        }
        self.hasher.slot(&key, self.row_bits)
    }

    /// Adds `position`, and returns the row as it was. Entries with another tag are then past every
    /// position.
    #[inline(always)]
    fn insert(&mut self, slot: Slot, position: usize) -> [u32; WAYS] {
        let old = self.rows[slot.index];
        let mut new = [slot.entry_for(position); WAYS];
        new[1..].copy_from_slice(&old[..WAYS - 1]);
        self.rows[slot.index] = new;
        let mut earlier = [0; WAYS];
        for way in 0..WAYS {
            earlier[way] = slot.position_in(old[way]);
        }
        earlier
    }
}

/// Has so many `TABLES`, each of which keeps `WAYS` positions for a key.
pub struct MatchFinder<'a, const WAYS: usize, const TABLES: usize> {
    /// From the shortest key to the longest.
    tables: [Rows<'a, WAYS>; TABLES],
}

impl<'a, const WAYS: usize, const TABLES: usize> MatchFinder<'a, WAYS, TABLES> {
    pub fn new(tables: [Table; TABLES], mut memory: &'a mut [u32]) -> Self {
        memory.fill(0);
        let tables = tables.map(|Table { key_len, bits }| {
            let entries = memory.split_off_mut(..1 << bits).unwrap_or_default();
            Rows {
                rows: entries.as_chunks_mut().0,
                hasher: Hasher::new(key_len),
                row_bits: bits - WAYS.ilog2(),
                key_len,
            }
        });
        Self { tables }
    }

    /// Remembers a position without looking for matches there.
    #[inline(always)]
    pub fn insert(&mut self, data: &[u8], position: usize) {
        if let Some(key) = self.key(data, position) {
            for table in &mut self.tables {
                table.insert(table.slot::<TABLES>(&data[position..], key), position);
            }
        }
    }

    /// Remembers a position, and reports the matches there that are longer than `len` bytes,
    /// which is at least 2. Each is longer than the one before.
    #[inline(always)]
    pub fn search(
        &mut self,
        data: &[u8],
        position: usize,
        mut len: usize,
        mut report: impl FnMut(Match),
    ) {
        let Some(key) = self.key(data, position) else {
            return;
        };
        let mut rows = [[0; WAYS]; TABLES];
        for (table, row) in self.tables.iter_mut().zip(&mut rows) {
            *row = table.insert(table.slot::<TABLES>(&data[position..], key), position);
        }
        // The first look at each of these would otherwise wait for the one before.
        for row in &rows {
            for &earlier in &row[..PREFETCHED.min(WAYS)] {
                let earlier = position.min(earlier as usize);
                prefetch(data.as_ptr().wrapping_add(earlier), Need::Soon);
            }
        }
        for (table, row) in rows.iter().enumerate() {
            // What is longer than this is in the next table too.
            let next = self.tables.get(table + 1);
            let longest_sought = next.map_or(usize::MAX, |next| next.key_len - 1);
            let mut unvisited = 0_u32;
            for (way, &earlier) in row.iter().enumerate() {
                unvisited |= u32::from(earlier < position as u32) << way;
            }
            while unvisited != 0 && len < longest_sought && position + len < data.len() {
                let earlier = row[unvisited.trailing_zeros() as usize % WAYS] as usize;
                unvisited &= unvisited - 1;
                // A longer match must agree where the best one ended, which rules out most at once.
                if len < 3 || word_at(data, position + len - 3) == word_at(data, earlier + len - 3)
                {
                    let found = match_len(data, position, earlier);
                    if found > len {
                        len = found;
                        report(Match::new(position, len, position - earlier));
                    }
                }
            }
        }
    }

    /// Asks for the rows of a position that will be needed soon.
    #[inline(always)]
    fn prepare(&self, data: &[u8], position: usize) {
        if let Some(key) = data.get(position..).and_then(<[u8]>::first_chunk) {
            for table in &self.tables {
                let slot = table.slot::<TABLES>(&data[position..], key);
                prefetch(table.rows.as_ptr().wrapping_add(slot.index), Need::Soon);
            }
        }
    }

    /// The key at `position`, unless the end is too near. It also has later rows fetched.
    #[inline(always)]
    fn key<'data>(&self, data: &'data [u8], position: usize) -> Option<&'data [u8; KEY_REACH]> {
        self.prepare(data, position + LOOKAHEAD);
        data.get(position..)?.first_chunk()
    }

    /// Remembers the positions inside a match. In the middle of a long one, a few are
    /// enough, as what is there is also at its source.
    #[inline(always)]
    pub fn insert_all(&mut self, data: &[u8], inside: std::ops::Range<usize>, at_each_end: usize) {
        let mut position = inside.start;
        let tail = inside.end.saturating_sub(at_each_end);
        while position < inside.end {
            self.insert(data, position);
            let is_middle = position >= inside.start + at_each_end && position < tail;
            position = if is_middle {
                tail.min(position + SPARSE)
            } else {
                position + 1
            };
        }
    }
}
