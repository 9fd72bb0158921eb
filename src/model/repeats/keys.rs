//! What all parsers share: hashing the bytes at a position, and measuring a match.

use std::iter::StepBy;
use std::ops::Range;

use super::hints::ParserHints;
use super::symbols::{Match, Sequence};
use crate::format::SECTION_BITS;
use crate::simd::{VECTOR, common_prefix, common_suffix};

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
    pub fn new(data: &'a [u8], start: usize, hints: ParserHints) -> Self {
        Self {
            data,
            start,
            literal_cost: (4.0 * hints.literal_bits) as i32,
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

    /// The shortest match that saves anything, if its offset is a recent one.
    pub fn shortest_match(&self) -> usize {
        (-self.saving(0, None) / self.literal_cost + 1) as usize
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
        /// Shorter matches are rare. Raising it takes the quick way more often, and swallows fewer.
        const SHORTEST_SWALLOWED: usize = 4;
        // Most matches reach back only a few bytes, which is too few to swallow another.
        if let Some(equal) = few_equal_before(self.data, found.start, offset)
            && found.start + SHORTEST_SWALLOWED > written + equal
        {
            let start = written.max(found.start - equal);
            return sequences.push(Match::new(found.end - start, offset).after(start - written));
        }
        loop {
            let before = sequences.last().copied().unwrap_or_default();
            let floor = written - before.len as usize;
            found.start -= match_len_before(self.data, floor..found.start, offset);
            if found.start > floor || sequences.pop().is_none() {
                break;
            }
            written = floor - before.literals as usize;
        }
        found.start = found.start.max(written);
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
    tag: u32,
}

impl Slot {
    #[inline(always)]
    pub fn entry_for(self, position: usize) -> u32 {
        self.tag | position as u32
    }

    /// With another tag, high bits are left, which put the result past every position.
    #[inline(always)]
    pub fn position_in(self, entry: u32) -> u32 {
        entry ^ self.tag
    }

    /// Puts `position` into `entry`, and returns the position that was there.
    #[inline(always)]
    pub fn exchange(self, entry: &mut u32, position: usize) -> usize {
        self.position_in(std::mem::replace(entry, self.entry_for(position))) as usize
    }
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
        let tag = ((hash >> (shift - (u32::BITS - SECTION_BITS))) as u32) << SECTION_BITS;
        let index = (hash >> shift) as usize;
        Slot { index, tag }
    }
}

/// Where a match starts and ends, and its offset.
pub struct Found {
    pub start: usize,
    pub end: usize,
    pub offset: usize,
}

impl Found {
    #[inline(always)]
    pub fn measure(data: &[u8], start: usize, earlier: usize) -> Self {
        let end = start + match_len(data, start, earlier);
        let offset = start - earlier;
        Self { start, end, offset }
    }
}

/// How many bytes from `position` on equal those from `earlier` on.
#[inline(always)]
pub fn match_len(data: &[u8], position: usize, earlier: usize) -> usize {
    // Most matches end in their first vector, and are spared setting up the loop.
    if let (Some(here), Some(there)) = (bytes_at(data, position), bytes_at(data, earlier))
        && let equal @ ..VECTOR = common_prefix(here, there)
    {
        return equal;
    }
    let mut here = &data[position..];
    let mut there = &data[earlier..][..here.len()];
    let room = here.len();
    while let (Some((a, later_here)), Some((b, later_there))) =
        (here.split_first_chunk(), there.split_first_chunk())
    {
        let equal = common_prefix(a, b);
        if equal < VECTOR {
            return room - here.len() + equal;
        }
        here = later_here;
        there = later_there;
    }
    std::hint::cold_path();
    room - here.len() + here.iter().zip(there).take_while(|(a, b)| a == b).count()
}

/// How many of the last bytes of `range` equal those `offset` before them.
#[inline(always)]
pub fn match_len_before(data: &[u8], range: Range<usize>, offset: usize) -> usize {
    let mut start = range.end;
    // Comparing a vector at a time leaves the CPU nothing to guess in most matches.
    while let Some(earlier) = data[..start - offset].last_chunk() {
        let equal = common_suffix(vector_at(data, start - VECTOR), earlier);
        start -= equal;
        if equal < VECTOR || start <= range.start {
            return range.end - start.max(range.start);
        }
    }
    std::hint::cold_path();
    let rest = (range.start.max(offset)..start).rev();
    range.end - start
        + rest
            .take_while(|&index| data[index] == data[index - offset])
            .count()
}

/// How many bytes before `end` equal those `offset` before them. `None` if a whole word does, or the start is too near to tell.
#[inline(always)]
fn few_equal_before(data: &[u8], end: usize, offset: usize) -> Option<usize> {
    const WORD: usize = size_of::<u64>();
    let earlier = (end - offset).checked_sub(WORD)?;
    let here = u64::from_le_bytes(*bytes_at(data, earlier + offset)?);
    let there = u64::from_le_bytes(*bytes_at(data, earlier)?);
    (here != there).then(|| (here ^ there).leading_zeros() as usize / 8)
}

/// A position fits in 32 bits. Knowing that, the compiler needs only one comparison.
#[inline(always)]
pub fn bytes_at<const LEN: usize>(data: &[u8], position: usize) -> Option<&[u8; LEN]> {
    let start = position as u32 as usize;
    data.get(start..start + LEN)?.first_chunk()
}

#[inline(always)]
fn vector_at(data: &[u8], position: usize) -> &[u8; VECTOR] {
    bytes_at(data, position).unwrap()
}

#[inline(always)]
pub fn key_at(bytes: &[u8], index: usize) -> &[u8; KEY_REACH] {
    bytes_at(bytes, index).unwrap()
}

#[inline(always)]
pub fn word_at(data: &[u8], position: usize) -> u32 {
    u32::from_le_bytes(*bytes_at(data, position).unwrap())
}

/// How far to move on after `misses` bytes without a useful match. The step
/// grows, so that data without repeats is passed over quickly.
#[inline(always)]
pub fn stride(misses: usize, patience_bits: u32) -> usize {
    /// Longer steps could miss whole repeated pages.
    const LONGEST: usize = 61;
    (1 + (misses >> patience_bits)).min(LONGEST)
}
