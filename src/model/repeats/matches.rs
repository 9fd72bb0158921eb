//! What a *match* is, and about what it costs. Every parser and every search goes by this.

use std::ops::Range;

use super::compare::match_len;
use super::symbols::Sequence;

/// About what a match takes besides the bits of its offset. Raising it has parsers take fewer short
/// matches and hash longer keys, and has the chooser expect less of repeats.
const BASE_BITS: u32 = 8;

/// About what a match with this `offset` takes. `None` stands for a recent one, which need not be spelled.
#[inline(always)]
pub fn match_bits(offset: Option<usize>) -> u32 {
    BASE_BITS + offset.map_or(0, |offset| (offset | 1).ilog2())
}

/// About what a match takes somewhere in a list of `len` bytes. Most sources are near.
pub fn usual_match_bits(len: usize) -> u32 {
    match_bits(Some(len / 16))
}

/// The bytes from `start` to `end`, which equal those `offset` before them.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Match {
    pub start: usize,
    pub end: usize,
    pub offset: usize,
}

impl Match {
    #[inline(always)]
    pub fn new(start: usize, len: usize, offset: usize) -> Self {
        let end = start + len;
        Self { start, end, offset }
    }

    /// The match at `start` whose source is at `earlier`.
    #[inline(always)]
    pub fn measure(data: &[u8], start: usize, earlier: usize) -> Self {
        Self::new(start, match_len(data, start, earlier), start - earlier)
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.end - self.start
    }

    pub fn range(self) -> Range<usize> {
        self.start..self.end
    }

    /// The part of it that lies in `range`, which may be empty.
    #[inline(always)]
    pub fn within(self, range: &Range<usize>) -> Self {
        let start = self.start.max(range.start);
        let end = self.end.min(range.end).max(start);
        Self { start, end, ..self }
    }

    /// The sequence in which it follows the literals from `written` on.
    #[inline(always)]
    pub fn after(self, written: usize) -> Sequence {
        Sequence {
            literals: (self.start - written) as u32,
            len: self.len() as u32,
            offset: self.offset as u32,
        }
    }
}
