//! Codes a list of operands, each as one byte, its *symbol*, and some extra bits.
//!
//! Most operands have occurred before, and are coded by how far back in the list that was. A new one
//! is coded by its difference from the last new one. Neither changes if a program lies elsewhere.
//!
//! Why it is fast: no branch depends on an operand.

use std::hint::select_unpredictable;

use super::layout::{SORTS, Sort};
use crate::bytes::{Scratch, padded, put_varint, take, take_varint};
use crate::error::Defect;
use crate::hash::MIXER;
use crate::model::lists::{Holds, Overhead, Reader, Writer};
use crate::simd::{Cpu, dispatch, table};

/// A symbol with this bit stands for a distance, and any other for a difference. The other bits are the number's *bucket*.
const RECURS: u8 = 0x80;

/// The distance 0 means the distance that was given last, as in a row of calls that has occurred before.
const AGAIN: u32 = 0;

/// The most entries in the table of where each operand was last, as a power of two. Raising it
/// finds operands from further back, and misses the cache more often.
const TABLE_BITS: u32 = 14;

/// A distance is taken even if it has this many more extra bits than the difference, since its
/// symbol is the cheaper one. Raising it codes more operands as distances.
const BIAS_BITS: u32 = 2;

/// The operands that have been taken out of some code.
#[derive(Default)]
pub struct Taken(pub [Vec<u32>; SORTS]);

impl Taken {
    #[inline(always)]
    pub fn push(&mut self, sort: Sort, operand: u32) {
        self.0[sort as usize].push(operand);
    }
}

/// The operands that are still to be put back.
pub struct Supply<'a> {
    /// One list after the other.
    pub operands: &'a [u32],
    /// Where each list goes on. It may run into the next, which is found out at the end of the block.
    pub next: [usize; SORTS],
}

impl Supply<'_> {
    #[inline(always)]
    pub fn take(&mut self, sort: usize) -> u32 {
        let index = self.next[sort];
        self.next[sort] += 1;
        self.operands.get(index).map_or(0, |&operand| operand)
    }
}

/// The least number of a bucket, and how many extra bits are added to that.
#[derive(Clone, Copy)]
struct Bucket {
    base: u32,
    extra_bits: u32,
}

/// By symbol. There is a bucket for each number below 8, and then four for each power of two.
static BUCKETS: [Bucket; 256] = table!(256, |symbol| {
    let bucket = symbol as u32 % RECURS as u32;
    let extra_bits = (bucket / 4).saturating_sub(1);
    let base = (bucket - 4 * extra_bits) << extra_bits;
    Bucket { base, extra_bits }
});

#[inline(always)]
fn extra_bits_of(number: u32) -> u32 {
    (number | 4).ilog2() - 2
}

/// Appends the symbols and the extra bits of `operands`.
pub fn write(writer: &mut dyn Writer, operands: &[u32], out: &mut Vec<u8>) -> Overhead {
    let len = operands.len();
    writer.with_scratch(
        len + size_of_val(operands) + size_of::<u64>(),
        |writer, room| {
            let (symbols, extra) = room.split_at_mut(len);
            let extra_len = dispatch!(writer.cpu(), spell(operands, symbols, extra));
            put_varint(extra_len, out);
            out.extend_from_slice(&extra[..extra_len]);
            writer.list(symbols, Holds::Bytes, out)
        },
    )
}

/// Fills `symbols`, and returns the size of the `extra` bits, which have a word of slack.
#[inline(always)]
fn spell(operands: &[u32], symbols: &mut [u8], extra: &mut [u8]) -> usize {
    let table_bits = TABLE_BITS.min((operands.len() | 1).ilog2() + 1);
    let mut last_seen = vec![0_u32; 1 << table_bits];
    let mut last_new = 0_u32;
    let mut last_distance = 1;
    let mut pending = 0_u64;
    let mut bits = 0;
    for (index, (&operand, symbol)) in operands.iter().zip(symbols).enumerate() {
        let hash = u64::from(operand).wrapping_mul(MIXER) >> (u64::BITS - table_bits);
        let seen = std::mem::replace(&mut last_seen[hash as usize], index as u32);
        let distance = index as u32 - seen;
        let difference = zigzag(operand.wrapping_sub(last_new));
        let is_again = operand == earlier(operands, index, last_distance);
        let is_recent = (operands[seen as usize] == operand)
            & (distance != AGAIN)
            & (extra_bits_of(distance) <= extra_bits_of(difference) + BIAS_BITS);
        let recurs = is_again | is_recent;

        let number = select_unpredictable(is_recent, distance, difference);
        let number = select_unpredictable(is_again, AGAIN, number);
        last_distance = select_unpredictable(is_recent & !is_again, distance, last_distance);
        last_new = select_unpredictable(recurs, last_new, operand);

        let len = extra_bits_of(number);
        *symbol = (4 * len + (number >> len)) as u8 | (RECURS * u8::from(recurs));
        // Writing all that is pending and keeping only the whole bytes needs no branch.
        pending |= u64::from(number & ((1 << len) - 1)) << (bits % 8);
        extra[bits / 8..][..size_of::<u64>()].copy_from_slice(&pending.to_le_bytes());
        pending >>= (bits % 8 + len as usize) / 8 * 8;
        bits += len as usize;
    }
    bits.div_ceil(8)
}

/// Fills `operands` from the front of `input`.
pub fn read(
    reader: &mut dyn Reader,
    input: &mut &[u8],
    operands: &mut [u32],
) -> Result<(), Defect> {
    let extra_len = take_varint(input)?;
    // What follows them serves as slack.
    let extra = *input;
    take(input, extra_len)?;
    let bits = reader.with_scratch(operands.len(), |reader, room| {
        let symbols = reader.view_list(input, room)?;
        Ok(rebuild(reader.cpu(), symbols, extra, operands))
    })?;
    let is_padding = |last: &u8| last >> (bits % 8) == 0;
    let is_used_up =
        bits.div_ceil(8) == extra_len && extra[bits / 8..extra_len].iter().all(is_padding);
    is_used_up.then_some(()).ok_or(Defect::Operands)
}

/// Returns how many `extra` bits it has read. Past their end they are zeros.
fn rebuild(cpu: Cpu, symbols: &[u8], extra: &[u8], operands: &mut [u32]) -> usize {
    dispatch!(cpu, {
        let mut last_new = 0_u32;
        let mut distance = 1;
        let mut bits = 0;
        for (index, &symbol) in symbols[..operands.len()].iter().enumerate() {
            let Bucket { base, extra_bits } = BUCKETS[usize::from(symbol)];
            let word = u64::from_le_bytes(padded(extra.get(bits / 8..).unwrap_or_default()));
            let number = base | (word >> (bits % 8)) as u32 & ((1 << extra_bits) - 1);
            bits += extra_bits as usize;

            let recurs = symbol >= RECURS;
            distance = select_unpredictable(recurs & (number != AGAIN), number, distance);
            last_new = last_new.wrapping_add(select_unpredictable(recurs, 0, unzigzag(number)));
            let recurring = earlier(operands, index, distance);
            operands[index] = select_unpredictable(recurs, recurring, last_new);
        }
        bits
    })
}

/// The operand that is `distance` before `index`. Those before the list are 0.
#[inline(always)]
fn earlier(operands: &[u32], index: usize, distance: u32) -> u32 {
    let source = index.checked_sub(distance as usize);
    source.map_or(0, |source| operands[source])
}

/// Moves the sign to the lowest bit, so that a small difference is a small number either way.
#[inline(always)]
fn zigzag(difference: u32) -> u32 {
    difference << 1 ^ (difference.cast_signed() >> 31).cast_unsigned()
}

#[inline(always)]
fn unzigzag(number: u32) -> u32 {
    number >> 1 ^ (number & 1).wrapping_neg()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spelled(operands: &[u32]) -> (Vec<u8>, Vec<u8>) {
        let mut symbols = vec![0; operands.len()];
        let mut extra = vec![0; size_of_val(operands) + size_of::<u64>()];
        let len = spell(operands, &mut symbols, &mut extra);
        extra.truncate(len);
        (symbols, extra)
    }

    #[test]
    fn an_operand_that_recurs_is_a_distance() {
        // The differences 100 and 3 are the numbers 200 and 6. The first has the extra bits 01000.
        let (symbols, extra) = spelled(&[100, 103, 100, 103, 103]);
        assert_eq!(symbols, [26, 6, RECURS | 2, RECURS, RECURS | 1]);
        assert_eq!(extra, [8]);
    }

    #[test]
    fn operands_of_any_size_come_back_on_every_level() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut operands = vec![0, u32::MAX, 1 << 31, 0];
        for _ in 0..5000 {
            let new = rng.u32(..) >> rng.u32(..32);
            let old = operands[rng.usize(..operands.len())];
            operands.push(if rng.bool() { new } else { old });
        }
        let (symbols, extra) = spelled(&operands);
        for cpu in Cpu::levels() {
            let mut rebuilt = vec![7; operands.len()];
            let bits = rebuild(cpu, &symbols, &extra, &mut rebuilt);
            assert_eq!((bits.div_ceil(8), &rebuilt), (extra.len(), &operands));
        }
    }
}
