//! What salvage reports of each damaged place.

use std::ops::Range;

/// A damaged place, and the part of the contents that could not be recovered there.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Loss {
    /// Where the damage starts in the input.
    pub offset: u64,
    /// Where the loss starts in the output.
    pub start: u64,
    /// The zeros that stand for it, which may be none. `None` if the end of a
    /// stream is lost, so that nothing tells how much is missing.
    pub len: Option<u64>,
    /// Input that was not written, though it has or may have intact chunks.
    pub left_out: Option<Range<u64>>,
    /// Intact chunks that were not written, because of the limit on zeros.
    pub too_far: Option<TooFar>,
    /// Whether chunks that were missing here came later, and were put in their places.
    pub is_refilled: bool,
    /// Input that was not written, because its chunks come after later ones and the writer cannot go back.
    pub late: Option<Range<u64>>,
    /// Input whose chunks had been written already.
    pub repeated: Option<Range<u64>>,
    /// Where chunks start amid the damage that are written, though a damaged chunk may only have stored them.
    pub doubtful: Option<u64>,
}

/// Chunks that would need more zeros before them than salvage writes on the word of a header.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TooFar {
    /// Where they are in the input.
    pub bytes: Range<u64>,
    /// The size of the output with them. An [`Options::max_size`](crate::Options::max_size) that allows for it lifts the limit.
    pub size: u64,
}

impl Loss {
    /// Whether input that has or may have intact chunks was not written, for whatever reason.
    #[must_use]
    pub fn leaves_out(&self) -> bool {
        self.left_out.is_some() || self.too_far.is_some() || self.late.is_some()
    }

    /// Adds the chunk in `bytes`, with which the output would have `size` bytes, to those that are too far.
    pub(super) fn add_too_far(&mut self, bytes: Range<u64>, size: u64) {
        let too_far = self.too_far.get_or_insert(TooFar {
            bytes: bytes.clone(),
            size,
        });
        too_far.bytes.end = bytes.end;
        too_far.size = too_far.size.max(size);
    }

    /// Damage that has cost nothing so far.
    pub(super) fn at(offset: u64, start: u64) -> Self {
        Self {
            offset,
            start,
            len: Some(0),
            left_out: None,
            too_far: None,
            is_refilled: false,
            late: None,
            repeated: None,
            doubtful: None,
        }
    }
}

/// Makes `range` cover `more` too.
pub fn widen(range: &mut Option<Range<u64>>, more: Range<u64>) {
    let Range { start, end } = range.take().unwrap_or(more.clone());
    *range = Some(start.min(more.start)..end.max(more.end));
}
