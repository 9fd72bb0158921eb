//! What all parsers share: hashing the bytes at a position, and measuring a match.

use std::iter::StepBy;
use std::ops::Range;

use super::layout::Layout;
use super::symbols::{Match, Sequence};
use crate::format::CHUNK_BITS;

/// The bytes that are read to make a key. No match is looked for closer to the end of a passage.
pub const KEY_REACH: usize = 16;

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
    pub fn new(data: &'a [u8], start: usize, layout: Layout) -> Self {
        Self {
            data,
            start,
            literal_cost: (4.0 * layout.literal_bits) as i32,
        }
    }

    /// In quarters of a bit, about what a match saves. One with a recent offset has no `offset`.
    #[inline(always)]
    pub fn saving(&self, len: usize, offset: Option<usize>) -> i32 {
        /// A token, and an offset's code less the bits of the offset that it covers.
        const MATCH_BITS: u32 = 8;
        len as i32 * self.literal_cost
            - 4 * (MATCH_BITS + offset.map_or(0, |offset| (offset | 1).ilog2())) as i32
    }

    /// Adds the match at `found`, and as much before it as fits it too: literals, which
    /// start at `written`, and whole earlier matches, which then need not be spelled.
    #[inline(always)]
    pub fn push(
        &self,
        sequences: &mut Vec<Sequence>,
        mut written: usize,
        mut found: Range<usize>,
        offset: usize,
    ) {
        found.start -= match_len_before(self.data, written..found.start, offset);
        while found.start == written
            && let Some(&before) = sequences.last()
            && let start = written - before.len as usize
            && start >= offset
            && word_at(self.data, start) == word_at(self.data, start - offset)
            && match_len(&self.data[..written], start, start - offset) == before.len as usize
        {
            sequences.pop();
            written = start - before.literals as usize;
            found.start = start - match_len_before(self.data, written..start, offset);
        }
        sequences.push(Match::new(found.len(), offset).after(found.start - written));
    }
}

/// The shape of one hash table.
#[derive(Clone, Copy)]
pub struct Table {
    /// The bytes that are hashed.
    pub key_len: usize,
    /// Its entries, as a power of two.
    pub bits: u32,
}

/// Hashes a fixed number of bytes, of at most `WORDS` words.
#[derive(Clone, Copy)]
pub struct Hasher<const WORDS: usize> {
    /// An odd number for each word, shifted up so that the bytes past the key drop out of the product.
    factors: [u64; WORDS],
}

/// Where a key belongs in a table. An entry there is a position, and above that a *tag*:
/// more bits of the hash, so that a false entry seldom costs a look at the data.
#[derive(Clone, Copy, Default)]
pub struct Slot {
    pub index: usize,
    pub tag: u32,
}

impl<const WORDS: usize> Hasher<WORDS> {
    pub fn new(len: usize) -> Self {
        /// The fractions of the golden ratio and of the square root of 2, which have well-mixed bits.
        const MIXERS: [u64; 2] = [crate::model::hash::MIXER, 0x6A09_E667_F3BC_C909];
        let unused = |word: usize| (8 * word + 8).saturating_sub(len) as u32;
        let factors = std::array::from_fn(|word| MIXERS[word].unbounded_shl(8 * unused(word)));
        Self { factors }
    }

    #[inline(always)]
    pub fn slot(&self, key: &[u8; KEY_REACH], index_bits: u32) -> Slot {
        let shift = u64::BITS - index_bits;
        let mut hash = 0_u64;
        for (&word, factor) in key.as_chunks().0.iter().zip(self.factors) {
            hash = hash.wrapping_add(u64::from_le_bytes(word).wrapping_mul(factor));
        }
        let tag = ((hash >> (shift - (u32::BITS - CHUNK_BITS))) as u32) << CHUNK_BITS;
        let index = (hash >> shift) as usize;
        Slot { index, tag }
    }
}

/// How many bytes from `position` on equal those from `earlier` on.
#[inline(always)]
pub fn match_len(data: &[u8], position: usize, earlier: usize) -> usize {
    let (here, there, mut len) = (&data[position..], &data[earlier..], 0);
    while let (Some(&a), Some(&b)) = (here[len..].first_chunk(), there[len..].first_chunk()) {
        let difference = u128::from_le_bytes(a) ^ u128::from_le_bytes(b);
        if difference != 0 {
            return len + difference.trailing_zeros() as usize / 8;
        }
        len += size_of::<u128>();
    }
    let tail = here[len..].iter().zip(&there[len..]);
    len + tail.take_while(|(a, b)| a == b).count()
}

/// How many of the last bytes of `range` equal those `offset` before them. It may miss some in the first word of `data`.
#[inline(always)]
pub fn match_len_before(data: &[u8], range: Range<usize>, offset: usize) -> usize {
    let mut start = range.end;
    let mut back = size_of::<u64>();
    // Comparing a word at a time leaves the CPU nothing to guess in most matches.
    while back == size_of::<u64>()
        && let Some(&earlier) = data[..start - offset].last_chunk()
    {
        let here = data[..start].last_chunk().copied().unwrap_or(earlier);
        let difference = u64::from_le_bytes(here) ^ u64::from_le_bytes(earlier);
        back = (difference.leading_zeros() as usize / 8).min(start - range.start);
        start -= back;
    }
    range.end - start
}

#[inline(always)]
pub fn word_at(data: &[u8], position: usize) -> u32 {
    u32::from_le_bytes(data[position..][..4].as_chunks().0[0])
}

/// How far to move on after `misses` bytes without a useful match. The step
/// grows, so that data without repeats is passed over quickly.
#[inline(always)]
pub fn stride(misses: usize, patience_bits: u32) -> usize {
    /// Longer steps could miss whole repeated pages.
    const LONGEST: usize = 61;
    (1 + (misses >> patience_bits)).min(LONGEST)
}
