//! Keeps apart the few numbers of a sequence, or *lane*, that do not survive being turned into small
//! whole numbers and back, such as NaN among decimals. Those are its *exceptions*.
//!
//! A bitmap says where they are, and a list holds their values. In the lane itself, the number
//! before an exception takes its place, so that the differences stay small.

use super::word::{self, Word};
use crate::error::Defect;
use crate::logarithm::log2;
use crate::model::lists::{Holds, Overhead, Reader, Writer};
use crate::simd::{Cpu, dispatch};

/// The numbers for one word of the bitmap.
pub const BATCH: usize = u64::BITS as usize;

#[derive(Default)]
pub struct Exceptions<T> {
    /// A bit for each number of the lane, in little-endian words.
    bitmap: Vec<[u8; size_of::<u64>()]>,
    values: Vec<T>,
    /// How many of them the decoder has put back.
    used: usize,
}

impl<T: Word> Exceptions<T> {
    /// Notes each of the next `originals` that was not `restored` from its place in `wholes`, and puts
    /// the number before it there, which for the first is `before`. All calls but the last take whole batches.
    #[inline]
    pub fn keep_apart(
        &mut self,
        cpu: Cpu,
        originals: &[T],
        restored: &[T],
        wholes: &mut [T],
        before: T,
    ) {
        for start in (0..originals.len()).step_by(BATCH) {
            let batch = start..originals.len().min(start + BATCH);
            let misfits = dispatch!(cpu, differing(&originals[batch.clone()], &restored[batch]));
            self.bitmap.push(misfits.to_le_bytes());
            for index in ones(misfits).map(|bit| start + bit) {
                self.values.push(originals[index]);
                wholes[index] = index.checked_sub(1).map_or(before, |last| wholes[last]);
            }
        }
    }

    /// Puts them back among `numbers`, which are the lane from `start` on.
    /// Calls come in order, and each `start` is a multiple of [`BATCH`].
    pub fn restore(&mut self, start: usize, numbers: &mut [T]) {
        let words = self.bitmap.iter().skip(start / BATCH);
        for (batch, &word) in numbers.chunks_mut(BATCH).zip(words) {
            for index in ones(u64::from_le_bytes(word)) {
                batch[index] = self.values[self.used];
                self.used += 1;
            }
        }
    }

    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// What they add to each of `count` numbers. Runs of exceptions are cheap, and so is one that is always the same.
    pub fn bits(&self, count: usize) -> f32 {
        let changes_in = |word: u64| (word ^ word << 1).count_ones();
        let changes = self.words().map(changes_in).sum::<u32>() as f32;
        let bitmap_bits = changes * (log2(count as f32 / changes.max(1.0)) + 1.0);
        let pairs = self.values.windows(2);
        let new_values = pairs.filter(|pair| pair[0] != pair[1]).count();
        (bitmap_bits + (new_values * T::BITS) as f32) / count as f32
    }

    /// For a lane of `count` numbers.
    pub fn write(mut self, writer: &mut dyn Writer, count: usize, out: &mut Vec<u8>) -> Overhead {
        let bitmap = &self.bitmap.as_flattened()[..count.div_ceil(8)];
        let overhead = writer.list(bitmap, Holds::Bytes, out);
        overhead + word::write_list(writer, &mut self.values, out)
    }

    /// For a lane of `count` numbers.
    pub fn read(reader: &mut dyn Reader, input: &mut &[u8], count: usize) -> Result<Self, Defect> {
        let mut exceptions = Self::default();
        exceptions.bitmap.resize(count.div_ceil(BATCH), [0; _]);
        let bitmap = &mut exceptions.bitmap.as_flattened_mut()[..count.div_ceil(8)];
        reader.list(input, bitmap)?;
        let partial_word = exceptions.bitmap.get(count / BATCH);
        if partial_word.is_some_and(|&word| u64::from_le_bytes(word) >> (count % BATCH) != 0) {
            return Err(Defect::Padding);
        }
        let len: u32 = exceptions.words().map(u64::count_ones).sum();
        exceptions.values.resize(len as usize, T::new(0));
        word::read_list(reader, input, &mut exceptions.values)?;
        Ok(exceptions)
    }

    fn words(&self) -> impl Iterator<Item = u64> {
        self.bitmap.iter().map(|&word| u64::from_le_bytes(word))
    }
}

/// A bit for each pair that differs, of at most a batch.
#[inline(always)]
fn differing<T: Word>(a: &[T], b: &[T]) -> u64 {
    let mut bits = 0;
    for index in 0..a.len().min(b.len()).min(BATCH) {
        bits |= u64::from(a[index] != b[index]) << index;
    }
    bits
}

/// The places of the bits that are set.
fn ones(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
        bits &= bits - 1;
        Some(place)
    })
}
