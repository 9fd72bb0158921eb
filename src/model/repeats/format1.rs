//! Reads the repeats block of format 1, which huff reads but does not write.
//!
//! It differs from the later block in three ways: only the last offset can be used again, both
//! kinds of long length share one list, and the excess of a very long one is among the extra bits.

use super::execute::{BATCH, Batch, Output};
use super::symbols::*;
use crate::bytes::{Scratch, padded, take, take_byte, take_count, take_varint};
use crate::error::Defect;
use crate::format::{SECTION_BITS, Version};
use crate::model::lists::Reader;

const SHORTEST_MATCH: usize = 3;

/// Fills `list` from `start` on. It is the list up to the end of the block.
pub fn decode(
    reader: &mut dyn Reader,
    input: &mut &[u8],
    list: &mut [u8],
    start: usize,
) -> Result<(), Defect> {
    let len = list.len() - start;
    let literals = take_count(input, "the number of literals", len)?;
    let most = (len - literals) / SHORTEST_MATCH;
    let matches = take_count(input, "the number of matches", most)?;
    let longs = take_count(input, "the number of long lengths", 2 * matches)?;
    let extra_len = take_varint(input)?;
    let extra = take(input, extra_len)?;

    let sizes = [literals, matches, matches, longs];
    reader.with_scratch(sizes.iter().sum(), |reader, mut rooms| {
        let mut lists = [&[][..]; 4];
        for (list, size) in lists.iter_mut().zip(sizes) {
            *list = reader.view_list(input, rooms.split_off_mut(..size).unwrap_or_default())?;
        }
        let [literals, tokens, buckets, longs] = lists;
        let mut fields = Fields {
            longs,
            extra,
            used: 0,
            offset: FIRST_OFFSET,
        };
        let mut output = Output {
            earlier: &[],
            list,
            position: start,
            literals,
        };
        let mut batch = Batch::FIRST;
        for (tokens, buckets) in tokens.chunks(BATCH).zip(buckets.chunks(BATCH)) {
            fields.fill(&mut batch, tokens, buckets)?;
            output.copy_batch::<32>(&batch)?;
        }
        if !fields.are_used_up() {
            return Err(Defect::RepeatsMismatch);
        }
        output.finish()
    })
}

/// What completes the tokens and buckets. Reading past the extra bits gives zeros, which is found
/// out at the end.
struct Fields<'a> {
    longs: &'a [u8],
    extra: &'a [u8],
    /// The bits of `extra` that have been read.
    used: usize,
    /// That of the last match.
    offset: u32,
}

impl Fields<'_> {
    fn fill(&mut self, batch: &mut Batch, tokens: &[u8], buckets: &[u8]) -> Result<(), Defect> {
        for (index, (&token, &bucket)) in tokens.iter().zip(buckets).enumerate() {
            let token = usize::from(token);
            batch.literals[index] = self.length(token >> LENGTH_BITS, LONG_LITERALS)?;
            batch.lens[index] =
                self.length(token & LONG_LENGTH, LONG_LENGTH)? + SHORTEST_MATCH as u32;
            batch.offsets[RECENT + index] = self.next_offset(bucket)?;
        }
        batch.count = tokens.len();
        Ok(())
    }

    /// Bucket 0 stands for the last offset.
    fn next_offset(&mut self, bucket: u8) -> Result<u32, Defect> {
        let highest = highest_bucket(Version::One);
        Defect::at_most("an offset code", bucket.into(), highest)?;
        if bucket > 0 {
            self.offset = offset_base(bucket) + self.bits(extra_bits(bucket));
        }
        Ok(self.offset)
    }

    /// Whether nothing is left but padding of zeros.
    fn are_used_up(&mut self) -> bool {
        self.longs.is_empty() && self.used.div_ceil(8) == self.extra.len() && self.bits(8) == 0
    }

    /// Completes a `field` of a token, which goes on in the long lengths if it has its `highest`
    /// value.
    fn length(&mut self, field: usize, highest: usize) -> Result<u32, Defect> {
        if field < highest {
            return Ok(field as u32);
        }
        let long = take_byte(&mut self.longs).or(Err(Defect::RepeatsMismatch))?;
        let beyond = self.bits(if long == VERY_LONG { SECTION_BITS } else { 0 });
        Ok(field as u32 + u32::from(long) + beyond)
    }

    fn bits(&mut self, len: u32) -> u32 {
        let rest = self.extra.get(self.used / 8..).unwrap_or_default();
        let value = u32::from_le_bytes(padded(rest)) >> (self.used % 8) & ((1 << len) - 1);
        self.used += len as usize;
        value
    }
}
