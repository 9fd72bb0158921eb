//! Takes samples of data that would take too long to look at in full.
//! The places depend only on its length, so the same data always gives the same sample.

use std::ops::RangeInclusive;

use super::entropy::Estimate;
use crate::hash::MIXER;
use crate::huffman::frequency::Counts;
use crate::simd::{Cpu, dispatch};

/// A part of a list, and what every model wants to know of it first.
pub struct Sample<'a> {
    pub cpu: Cpu,
    pub part: &'a [u8],
    /// The counts of a few thousand bytes from all over it.
    pub counts: Counts,
    /// What plain blocks would spend on each byte.
    pub plain_bits: f32,
}

impl<'a> Sample<'a> {
    pub fn new(cpu: Cpu, part: &'a [u8]) -> Self {
        const ROWS: usize = 96;
        let rows = part.as_chunks().0;
        let counts = match rows.len() {
            ..=ROWS => Counts::of(part),
            len => Counts::of_rows(places(ROWS, len).map(|place| &rows[place])),
        };
        let bits = dispatch!(cpu, Estimate::of(&counts)).block_bits(part.len());
        Self {
            cpu,
            part,
            counts,
            plain_bits: bits / part.len().max(1) as f32,
        }
    }

    /// In bytes, what plain blocks would take for the whole part.
    pub fn plain_size(&self) -> f32 {
        self.plain_bits * self.part.len() as f32 / 8.0
    }

    /// Whether nearly all bytes are the same. The sample then says little, since it has missed most of the others.
    pub fn is_sparse(&self) -> bool {
        const SPARSE_BITS: f32 = 0.3;
        self.plain_bits < SPARSE_BITS
    }

    /// How many of the counted bytes are among `bytes`.
    pub fn count(&self, bytes: RangeInclusive<u8>) -> u32 {
        let first = usize::from(*bytes.start());
        let last = usize::from(*bytes.end());
        self.counts.0[first..=last].iter().sum()
    }

    /// Whether it has few zeros and few kinds of control character. Text may have some, as separators or padding.
    pub fn may_be_text(&self) -> bool {
        const MOST_CONTROL_KINDS: usize = 3;
        let occurs = |&byte: &u8| self.count(byte..=byte) > 0;
        let controls = (0..b'\t').chain(b'\r' + 1..b' ').filter(occurs);
        controls.count() <= MOST_CONTROL_KINDS && 4 * self.count(0..=0) < self.count(0..=u8::MAX)
    }
}

/// About `len` bytes of `part`, in a few unbroken stretches from all over it. In text they are whole lines.
pub fn stretches(part: &[u8], len: usize) -> Vec<u8> {
    /// More stretches see more of a part that changes, and longer ones more of how it goes on.
    const MOST: usize = 4;
    const SHORTEST: usize = 1 << 10;
    let count = (len / SHORTEST).clamp(1, MOST);
    let each = len / count;
    let next_line = |from: usize| {
        let line_end = part[from..]
            .iter()
            .take(each / 2)
            .position(|&byte| byte == b'\n');
        line_end.map_or(from, |end| from + end + 1)
    };
    let mut bytes = Vec::with_capacity(2 * len);
    for index in 0..count {
        let middle = (2 * index + 1) * part.len() / (2 * count);
        bytes.extend_from_slice(&part[next_line(middle - each / 2)..next_line(middle + each / 2)]);
    }
    bytes
}

/// Divides `items` into chunks of `len`, and gives at most `most` of those, from all over it. The last may be shorter.
pub fn chunks<T>(items: &[T], len: usize, most: usize) -> impl Iterator<Item = &[T]> {
    let count = items.len().div_ceil(len);
    places(most.min(count), count).map(move |place| {
        let start = place * len;
        &items[start..items.len().min(start + len)]
    })
}

/// `count` places in `0..len`, in order. Each has its own share of the range, and lies anywhere in it.
/// Even spacing could fall in step with a record, and see only one of its fields.
pub fn places(count: usize, len: usize) -> impl Iterator<Item = usize> + Clone {
    const SIXTEENTHS: u64 = 16;
    let share = len as u64 * SIXTEENTHS / count.max(1) as u64;
    (0..count as u64).map(move |index| {
        let mixed = (index + 1).wrapping_mul(MIXER);
        let fraction = (mixed ^ mixed >> 29).wrapping_mul(MIXER) >> 48;
        // The index and a random fraction, with 16 bits after the point.
        let shares = index << 16 | fraction;
        (((shares * share) >> 16) / SIXTEENTHS) as usize
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn places_are_in_range_and_meet_every_field_of_any_record() {
        for len in [1, 2, 100, 16_384, 1 << 22] {
            assert!(places(64, len).is_sorted() && places(64, len).all(|place| place < len));
        }
        for record in 2..=256 {
            let is_early = |place: &usize| place % record < record / 2;
            let early = places(256, 1 << 20).filter(is_early).count();
            assert!((60..170).contains(&early), "{record}: {early}");
        }
    }
}
