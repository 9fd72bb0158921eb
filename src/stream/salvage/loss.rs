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
    /// Input that was not written, because its chunks come after later ones and the writer cannot go back.
    pub late: Option<Range<u64>>,
    /// Input whose chunks had been written already.
    pub repeated: Option<Range<u64>>,
    /// Where chunks start amid the damage that are written, though a damaged chunk may only have stored them.
    pub doubtful: Option<u64>,
}

impl Loss {
    /// Damage that has cost nothing so far.
    pub(super) fn at(offset: u64, start: u64) -> Self {
        Self {
            offset,
            start,
            len: Some(0),
            left_out: None,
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
