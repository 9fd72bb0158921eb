//! Decodes a repeats block.
//!
//! Why it is fast:
//! - The Huffman codes are all decoded first, by the vector kernels.
//! - Lengths and offsets are worked out a batch at a time, without branches,
//!   and each match's source is fetched then, well before it is copied.
//! - Most copies have one fixed size. The next copy overwrites the excess.

use super::symbols::*;
use crate::bytes::{take, take_count, take_varint};
use crate::error::Defect;
use crate::model::BlockDecoder;
use crate::simd::{Need, dispatch, prefetch, table};

const BATCH: usize = 64;

/// The sizes of the fixed copies.
const LITERAL_COPY: usize = 16;
const MATCH_COPY: usize = 32;

/// Fills `list` from `start` on. It is the list up to the end of the block.
pub fn decode(
    decoder: &mut BlockDecoder,
    input: &mut &[u8],
    list: &mut [u8],
    start: usize,
) -> Result<(), Defect> {
    let len = list.len() - start;
    let literal_count = take_count(input, "the number of literals", len)?;
    let matches = take_count(
        input,
        "the number of matches",
        (len - literal_count) / MIN_MATCH,
    )?;
    let long_count = take_count(input, "the number of long lengths", 2 * matches)?;
    let extra_len = take_varint(input)?;
    let extra = take(input, extra_len)?;

    decoder.with_scratch(
        literal_count + 2 * matches + long_count,
        |decoder, streams| {
            let (literals, rest) = streams.split_at_mut(literal_count);
            let (tokens, rest) = rest.split_at_mut(matches);
            let (offset_codes, long_lengths) = rest.split_at_mut(matches);
            for stream in [&mut *literals, tokens, offset_codes, long_lengths] {
                decoder.list(input, stream)?;
            }
            if let Some(code) = offset_codes.iter().copied().max() {
                Defect::at_most("an offset code", code.into(), OFFSET_CODES - 1)?;
            }

            let fields = Fields {
                long_lengths,
                longs_used: 0,
                extra,
                bits_used: 0,
                offset: FIRST_OFFSET as u32,
            };
            dispatch!(
                decoder.cpu,
                rebuild(tokens, offset_codes, fields, literals, list, start)
            )
        },
    )
}

/// Some literals, then a match.
#[derive(Clone, Copy, Default)]
struct Sequence {
    literals: u32,
    len: u32,
    offset: u32,
}

#[inline(always)]
fn rebuild(
    tokens: &[u8],
    offset_codes: &[u8],
    mut fields: Fields,
    mut literals: &[u8],
    out: &mut [u8],
    mut position: usize,
) -> Result<(), Defect> {
    let mut batch = [Sequence::default(); BATCH];
    for (tokens, codes) in tokens.chunks(BATCH).zip(offset_codes.chunks(BATCH)) {
        let mut target = out.as_ptr().wrapping_add(position);
        for ((sequence, &token), &code) in batch.iter_mut().zip(tokens).zip(codes) {
            *sequence = fields.sequence(token, code);
            target = target.wrapping_add(sequence.literals as usize);
            prefetch(target.wrapping_sub(sequence.offset as usize), Need::Soon);
            target = target.wrapping_add(sequence.len as usize);
        }
        for sequence in &batch[..tokens.len()] {
            position = copy_literals(&mut literals, sequence.literals as usize, out, position)?;
            position = copy_match(
                Match {
                    len: sequence.len as usize,
                    offset: sequence.offset as usize,
                },
                out,
                position,
            )?;
        }
    }
    if literals.len() != out.len() - position || !fields.is_used_up() {
        return Err(Defect::RepeatsMismatch);
    }
    out[position..].copy_from_slice(literals);
    Ok(())
}

/// What completes the tokens and offset codes. Reading past the end gives zeros,
/// which is found out once, at the end of the block.
struct Fields<'a> {
    long_lengths: &'a [u8],
    longs_used: usize,
    extra: &'a [u8],
    bits_used: usize,
    offset: u32,
}

impl Fields<'_> {
    #[inline(always)]
    fn sequence(&mut self, token: u8, code: u8) -> Sequence {
        static BASES: [u32; 256] = table!(256, |code| if code < OFFSET_CODES {
            offset_base(code as u8)
        } else {
            0
        });
        let literals = self.length(usize::from(token) >> LENGTH_BITS, LONG_LITERALS);
        let len = self.length(usize::from(token) & LONG_LENGTH, LONG_LENGTH) + MIN_MATCH as u32;
        let offset = BASES[usize::from(code)] + self.bits(extra_bits(code));
        self.offset = std::hint::select_unpredictable(code == SAME_OFFSET, self.offset, offset);
        Sequence {
            literals,
            len,
            offset: self.offset,
        }
    }

    #[inline(always)]
    fn length(&mut self, field: usize, highest: usize) -> u32 {
        let next = self.long_lengths.get(self.longs_used).copied().unwrap_or(0);
        let long = std::hint::select_unpredictable(field == highest, next, 0);
        self.longs_used += usize::from(field == highest);
        let beyond = if long == VERY_LONG {
            self.bits(VERY_LONG_BITS)
        } else {
            0
        };
        field as u32 + u32::from(long) + beyond
    }

    #[inline(always)]
    fn bits(&mut self, len: u32) -> u32 {
        let first = self.bits_used / 8;
        let word = match self.extra.get(first..first + 4) {
            Some(&[a, b, c, d]) => u32::from_le_bytes([a, b, c, d]),
            _ => self
                .extra
                .iter()
                .skip(first)
                .rev()
                .fold(0, |word, &byte| word << 8 | u32::from(byte)),
        };
        let value = word >> (self.bits_used % 8) & ((1 << len) - 1);
        self.bits_used += len as usize;
        value
    }

    #[inline(always)]
    fn is_used_up(&mut self) -> bool {
        self.longs_used == self.long_lengths.len()
            && self.bits_used.div_ceil(8) == self.extra.len()
            && self.bits(8) == 0
    }
}

/// Returns the position after them.
#[inline(always)]
fn copy_literals(
    literals: &mut &[u8],
    count: usize,
    out: &mut [u8],
    position: usize,
) -> Result<usize, Defect> {
    let room = &mut out[position..];
    if count <= LITERAL_COPY && literals.len() >= LITERAL_COPY && room.len() >= LITERAL_COPY {
        room[..LITERAL_COPY].copy_from_slice(&literals[..LITERAL_COPY]);
    } else if count <= literals.len().min(room.len()) {
        room[..count].copy_from_slice(&literals[..count]);
    } else {
        return Err(Defect::RepeatsMismatch);
    }
    *literals = &literals[count..];
    Ok(position + count)
}

/// Returns the position after it.
#[inline(always)]
fn copy_match(
    Match { len, offset }: Match,
    out: &mut [u8],
    position: usize,
) -> Result<usize, Defect> {
    let source = position - Defect::at_most("a match's offset", offset, position)?;
    let room = out.len() - position;
    if len <= MATCH_COPY && len <= offset && room >= MATCH_COPY {
        out.copy_within(source..source + MATCH_COPY, position);
    } else if offset >= MATCH_COPY && room >= len + MATCH_COPY {
        for done in (0..len).step_by(MATCH_COPY) {
            out.copy_within(source + done..source + done + MATCH_COPY, position + done);
        }
    } else {
        // A match may overlap its own start. Each copy then doubles the pattern.
        let (mut filled, end) = (
            position,
            position + Defect::at_most("a match's length", len, room)?,
        );
        while filled < end {
            let step = (filled - source).min(end - filled);
            out.copy_within(source..source + step, filled);
            filled += step;
        }
    }
    Ok(position + len)
}
