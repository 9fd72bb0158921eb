//! The kernel that makes the output of a repeats block from its sequences. For each, it copies some
//! literals, and then a match from earlier in the output. It touches nothing past the end of its
//! buffers.
//!
//! Why it is fast:
//! - It parses nothing. Lengths and offsets come ready, a batch at a time.
//! - Each match's source is fetched well before it is copied.
//! - Most copies have one fixed size. The next copy overwrites the excess.

use super::symbols::{FIRST_OFFSET, RECENT};
use crate::error::Defect;
use crate::simd::{Need, prefetch};

/// The sequences that are worked out together: one for each bit of a `u64`.
pub const BATCH: usize = 64;

/// The size of the fixed copy of literals. Raising it serves longer runs, and moves more excess for
/// each.
const LITERAL_COPY: usize = 16;

/// A match that needs care is copied byte by byte up to this length. Raising it saves calls, and
/// loops for longer.
const LONGEST_BYTEWISE: usize = 12;

/// Sequences, field by field.
pub struct Batch {
    pub count: usize,
    pub literals: [u32; BATCH],
    pub lens: [u32; BATCH],
    /// The offsets of the last matches before the batch come first.
    pub offsets: [u32; RECENT + BATCH],
}

impl Batch {
    pub const FIRST: Self = Self {
        count: 0,
        literals: [0; _],
        lens: [0; _],
        offsets: [FIRST_OFFSET; _],
    };
}

/// A block's output so far, and the literals that are left.
pub struct Output<'a> {
    /// The sections before the list, in a long chunk.
    pub earlier: &'a [u8],
    /// The list up to the end of the block.
    pub list: &'a mut [u8],
    pub position: usize,
    pub literals: &'a [u8],
}

impl Output<'_> {
    /// Matches are copied `STEP` bytes at a time.
    #[inline(always)]
    pub fn copy_batch<const STEP: usize>(&mut self, batch: &Batch) -> Result<(), Defect> {
        let list = &mut *self.list;
        let mut position = self.position;
        let mut literals = self.literals;
        let offset_of = |index: usize| batch.offsets[RECENT + index] as usize;
        let mut ahead = list.as_ptr().wrapping_add(position);
        for index in 0..BATCH {
            ahead = ahead.wrapping_add(batch.literals[index] as usize);
            prefetch(ahead.wrapping_sub(offset_of(index)), Need::Soon);
            ahead = ahead.wrapping_add(batch.lens[index] as usize);
        }
        for index in 0..batch.count.min(BATCH) {
            let count = batch.literals[index] as usize;
            let len = batch.lens[index] as usize;
            let offset = offset_of(index);
            let room = &mut list[position..];
            match (
                literals.first_chunk::<LITERAL_COPY>(),
                room.first_chunk_mut(),
            ) {
                (Some(from), Some(to)) if count <= LITERAL_COPY => *to = *from,
                _ => copy_literals(literals, count, &mut list[position..])?,
            }
            literals = &literals[count..];
            position += count;

            if len <= offset && offset <= position && position + len + STEP <= list.len() {
                let mut to = position;
                loop {
                    list.copy_within(to - offset..to - offset + STEP, to);
                    to += STEP;
                    if to >= position + len {
                        break;
                    }
                }
            } else {
                copy_match(self.earlier, list, position, len, offset)?;
            }
            position += len;
        }
        self.position = position;
        self.literals = literals;
        Ok(())
    }

    /// Copies the literals after the last match, which must fill the block.
    pub fn finish(self) -> Result<(), Defect> {
        let room = &mut self.list[self.position..];
        copy_literals(self.literals, room.len().max(self.literals.len()), room)
    }
}

#[inline(never)]
fn copy_literals(literals: &[u8], count: usize, room: &mut [u8]) -> Result<(), Defect> {
    let both = literals.get(..count).zip(room.get_mut(..count));
    let copied = both.map(|(from, to)| to.copy_from_slice(from));
    copied.ok_or(Defect::RepeatsMismatch)
}

/// Copies a match that overlaps its own start, is near the end of the block, comes from an
/// `earlier` section or is impossible.
#[inline(never)]
pub fn copy_match(
    earlier: &[u8],
    list: &mut [u8],
    position: usize,
    len: usize,
    offset: usize,
) -> Result<(), Defect> {
    Defect::at_most("a match's offset", offset, earlier.len() + position)?;
    let end = position + Defect::at_most("a match's length", len, list.len() - position)?;
    let Some(source) = position.checked_sub(offset) else {
        // It starts in an earlier section, and may run on into the list.
        let from = &earlier[earlier.len() + position - offset..];
        let outside = len.min(from.len());
        list[position..][..outside].copy_from_slice(&from[..outside]);
        return match len - outside {
            0 => Ok(()),
            inside => copy_match(&[], list, position + outside, inside, offset),
        };
    };
    if len <= LONGEST_BYTEWISE {
        (position..end).for_each(|index| list[index] = list[index - offset]);
        return Ok(());
    }
    // Each copy doubles the pattern.
    let mut filled = position;
    while filled < end {
        let step = (filled - source).min(end - filled);
        list.copy_within(source..source + step, filled);
        filled += step;
    }
    Ok(())
}
