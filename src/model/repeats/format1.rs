//! Reads the repeats block of format 1, which huff no longer writes. It has one
//! recent offset, one list of long lengths, and their excess among the extra bits.

use super::copy::{BATCH, Batch, Output};
use super::symbols::*;
use crate::bytes::{Scratch, take, take_count, take_varint, zero_padded};
use crate::error::Defect;
use crate::format::CHUNK_BITS;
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
    let matches = take_count(
        input,
        "the number of matches",
        (len - literals) / SHORTEST_MATCH,
    )?;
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
        let (mut fields, mut offset) = (
            Fields {
                longs,
                extra,
                bits_used: 0,
            },
            FIRST_OFFSET,
        );
        let mut output = Output {
            list,
            position: start,
            literals,
        };
        let mut batch = Batch {
            count: 0,
            literals: [0; _],
            lens: [0; _],
            offsets: [0; _],
        };
        for (tokens, buckets) in tokens.chunks(BATCH).zip(buckets.chunks(BATCH)) {
            for (index, (&token, &bucket)) in tokens.iter().zip(buckets).enumerate() {
                batch.literals[index] =
                    fields.length(usize::from(token) >> LENGTH_BITS, LONG_LITERALS)?;
                batch.lens[index] = fields.length(usize::from(token) & LONG_LENGTH, LONG_LENGTH)?
                    + SHORTEST_MATCH as u32;
                if Defect::at_most("an offset code", bucket.into(), BUCKETS - 1)? > 0 {
                    offset = offset_base(bucket) + fields.bits(extra_bits(bucket));
                }
                batch.offsets[RECENT + index] = offset;
            }
            batch.count = tokens.len();
            output.copy_batch::<32>(&batch)?;
        }
        if !fields.longs.is_empty()
            || fields.bits_used.div_ceil(8) != extra.len()
            || fields.bits(8) != 0
        {
            return Err(Defect::RepeatsMismatch);
        }
        output.finish()
    })
}

/// What completes the tokens and buckets. Reading past the extra bits gives zeros, which is found out at the end.
struct Fields<'a> {
    longs: &'a [u8],
    extra: &'a [u8],
    bits_used: usize,
}

impl Fields<'_> {
    fn length(&mut self, field: usize, highest: usize) -> Result<u32, Defect> {
        if field < highest {
            return Ok(field as u32);
        }
        let &long = self
            .longs
            .split_off_first()
            .ok_or(Defect::RepeatsMismatch)?;
        Ok(field as u32
            + u32::from(long)
            + if long == VERY_LONG {
                self.bits(CHUNK_BITS)
            } else {
                0
            })
    }

    fn bits(&mut self, len: u32) -> u32 {
        let rest = self.extra.get(self.bits_used / 8..).unwrap_or_default();
        let word = rest
            .first_chunk()
            .copied()
            .unwrap_or_else(|| zero_padded(rest));
        let value = u32::from_le_bytes(word) >> (self.bits_used % 8) & ((1 << len) - 1);
        self.bits_used += len as usize;
        value
    }
}
