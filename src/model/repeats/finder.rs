//! Finds earlier occurrences of the bytes at a position.
//!
//! Why it is fast:
//! - A hash leads to one row of recent positions, not down a chain of cache misses.
//! - Each position carries more bits of its hash, so false ones are seldom visited.
//! - Rows are fetched a few positions before they are needed.
//! - A second table with a longer key reaches far matches that near, short ones
//!   would have pushed out of the first.

use super::symbols::Match;
use crate::bytes::LINE;
use crate::format::CHUNK_BITS;
use crate::simd::{Need, prefetch};

/// The bytes that are read to make a key. No match starts closer to the end of a chunk.
pub const KEY_REACH: usize = 8;

/// An entry is a position in a chunk, and above that a tag.
const POSITION_MASK: u32 = (1 << CHUNK_BITS) - 1;

/// How many positions ahead rows are fetched.
const LOOKAHEAD: usize = 4;

/// The shape of one table.
#[derive(Clone, Copy)]
pub struct Keys {
    /// The bytes that are hashed, at most [`KEY_REACH`].
    pub len: u32,
    /// The most entries, as a power of two.
    pub capacity_bits: u32,
}

/// Rows of `WAYS` entries, newest first. With none, every method does nothing.
#[derive(Default)]
struct Table<const WAYS: usize> {
    entries: Vec<u32>,
    /// The first entry that starts a cache line.
    first: usize,
    row_bits: u32,
    key_shift: u32,
}

struct Slot {
    index: usize,
    tag: u32,
}

impl<const WAYS: usize> Table<WAYS> {
    /// Empties the table, and makes it no larger than `chunk_len` bytes need.
    fn reset(&mut self, keys: Keys, chunk_len: usize) {
        if WAYS > 0 {
            let bits = keys.capacity_bits.min(chunk_len.max(1024).ilog2() + 2);
            self.entries.clear();
            self.entries.resize((1 << bits) + LINE, 0);
            self.first = self.entries.as_ptr().addr().wrapping_neg() % LINE / size_of::<u32>();
            self.row_bits = bits - WAYS.ilog2();
            self.key_shift = u64::BITS - 8 * keys.len;
        }
    }

    #[inline(always)]
    fn slot(&self, key: &[u8; KEY_REACH]) -> Slot {
        /// An odd number with well-mixed bits: the fraction of the golden ratio.
        const MIXER: u64 = 0x9E37_79B9_7F4A_7C15;
        let hash = (u64::from_le_bytes(*key) << self.key_shift).wrapping_mul(MIXER);
        let row = (hash >> (64 - self.row_bits)) as usize;
        Slot {
            index: self.first + row * WAYS,
            tag: ((hash >> u32::BITS) as u32) << CHUNK_BITS,
        }
    }

    #[inline(always)]
    fn prefetch(&self, key: &[u8; KEY_REACH]) {
        if WAYS > 0 {
            prefetch(
                self.entries.as_ptr().wrapping_add(self.slot(key).index),
                Need::Soon,
            );
        }
    }

    /// Adds `position`, and returns the row as it was.
    #[inline(always)]
    fn insert(&mut self, key: &[u8; KEY_REACH], position: usize) -> Candidates<WAYS> {
        let mut candidates = Candidates {
            row: [0; WAYS],
            unvisited: 0,
        };
        if WAYS > 0 {
            let Slot { index, tag } = self.slot(key);
            let row = &mut self.entries[index..index + WAYS];
            candidates.row.copy_from_slice(row);
            row[1..].copy_from_slice(&candidates.row[..WAYS - 1]);
            row[0] = tag | position as u32;
            for (way, entry) in candidates.row.iter().enumerate() {
                candidates.unvisited |= u32::from(entry & !POSITION_MASK == tag) << way;
            }
        }
        candidates
    }
}

/// The positions in a row whose tag fits, nearest first.
struct Candidates<const WAYS: usize> {
    row: [u32; WAYS],
    unvisited: u32,
}

impl<const WAYS: usize> Candidates<WAYS> {
    /// Reports the matches longer than `len`, and returns the longest length.
    #[inline(always)]
    fn improve(
        mut self,
        data: &[u8],
        position: usize,
        mut len: usize,
        enough: usize,
        report: &mut impl FnMut(Match),
    ) -> usize {
        while self.unvisited != 0 && len < enough {
            let earlier =
                (self.row[self.unvisited.trailing_zeros() as usize] & POSITION_MASK) as usize;
            self.unvisited &= self.unvisited - 1;
            // A longer match must agree where the best one ended, which rules out most at once.
            if earlier < position
                && (WAYS == 1 || data.get(position + len) == data.get(earlier + len))
            {
                let found = match_at(data, position, position - earlier);
                if found.len > len {
                    len = found.len;
                    report(found);
                }
            }
        }
        len
    }
}

/// `SHORT` and `LONG` are the ways of the two tables.
#[derive(Default)]
pub struct Finder<const SHORT: usize, const LONG: usize> {
    short: Table<SHORT>,
    long: Table<LONG>,
}

impl<const SHORT: usize, const LONG: usize> Finder<SHORT, LONG> {
    pub fn reset(&mut self, [short, long]: [Keys; 2], chunk_len: usize) {
        self.short.reset(short, chunk_len);
        self.long.reset(long, chunk_len);
    }

    /// Remembers a position without looking for matches there.
    #[inline(always)]
    pub fn insert(&mut self, data: &[u8], position: usize) {
        if let Some(key) = self.key(data, position) {
            self.short.insert(key, position);
            self.long.insert(key, position);
        }
    }

    /// Remembers a position, and reports matches there, each longer than
    /// `len` and than the one before, until one is `enough` bytes long.
    #[inline(always)]
    pub fn search(
        &mut self,
        data: &[u8],
        position: usize,
        mut len: usize,
        enough: usize,
        mut report: impl FnMut(Match),
    ) {
        let Some(key) = self.key(data, position) else {
            return;
        };
        let (short, long) = (
            self.short.insert(key, position),
            self.long.insert(key, position),
        );
        len = short.improve(data, position, len, enough, &mut report);
        long.improve(data, position, len, enough, &mut report);
    }

    #[inline(always)]
    fn key<'a>(&self, data: &'a [u8], position: usize) -> Option<&'a [u8; KEY_REACH]> {
        let rest = data.get(position..)?;
        if let Some(ahead) = rest.get(LOOKAHEAD..).and_then(<[u8]>::first_chunk) {
            self.short.prefetch(ahead);
            self.long.prefetch(ahead);
        }
        rest.first_chunk()
    }
}

/// The match with this offset, however short. The last few bytes of `data` are not compared.
#[inline(always)]
pub fn match_at(data: &[u8], position: usize, offset: usize) -> Match {
    let mut len = 0;
    if let Some(earlier) = position.checked_sub(offset) {
        for (&here, &there) in data[position..]
            .as_chunks()
            .0
            .iter()
            .zip(data[earlier..].as_chunks().0)
        {
            let difference = u64::from_le_bytes(here) ^ u64::from_le_bytes(there);
            if difference != 0 {
                len += difference.trailing_zeros() as usize / 8;
                break;
            }
            len += 8;
        }
    }
    Match { len, offset }
}
