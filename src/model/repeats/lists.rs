//! Spells a parser's matches as lists of bytes, and writes them as the body of a repeats block.
//!
//! Each match gets a *token*, for its length and the number of literals before it, and a *code* for
//! its offset. What does not fit those goes into two lists of long lengths, and into the extra
//! bits.
//!
//! Why it is fast: each list is made in a loop of its own, with few branches or none.

use fearless_simd::{f32x16, i32x16, prelude::*, u32x16};

use super::symbols::*;
use crate::bytes::{SHORT_COPY, copy_with_excess, put_varint, scratch};
use crate::model::lists::{Holds, Overhead, Writer};
use crate::simd::{Cpu, dispatch, for_each_with_bits, table};

/// Holds the buffers, so that they serve many blocks.
#[derive(Default)]
pub struct Lists {
    pub tokens: Vec<u8>,
    pub codes: Vec<u8>,
    pub long_counts: Vec<u8>,
    pub long_lengths: Vec<u8>,
    /// Only the first `literal_count` and `extra_len` bytes of these two are in use.
    literal_room: Vec<u8>,
    extra_room: Vec<u8>,
    literal_count: usize,
    extra_len: usize,
    /// The [`RECENT`] offsets before the first match, and then that of each match.
    offsets: Vec<u32>,
}

impl Lists {
    pub fn literals(&self) -> &[u8] {
        &self.literal_room[..self.literal_count]
    }

    /// Makes the lists for `sequences`, which start where `data` does. What they leave of it is
    /// literals.
    pub fn fill(&mut self, cpu: Cpu, data: &[u8], sequences: &[Sequence]) {
        self.tokens.resize(sequences.len(), 0);
        self.codes.resize(sequences.len(), 0);
        self.offsets.resize(RECENT + sequences.len(), FIRST_OFFSET);
        let literals = scratch(&mut self.literal_room, data.len() + SHORT_COPY);
        let extra = scratch(&mut self.extra_room, 4 * sequences.len() + size_of::<u64>());
        dispatch!(cpu, {
            let slots = self.tokens.iter_mut().zip(&mut self.offsets[RECENT..]);
            for ((slot, offset), sequence) in slots.zip(sequences) {
                *slot = token(sequence.literals, sequence.len);
                *offset = sequence.offset;
            }
            choose_codes(cpu, &self.offsets, &mut self.codes);
            self.extra_len = pack_extra_bits(&self.offsets[RECENT..], &self.codes, extra);
            self.literal_count = gather_literals(data, sequences, literals);
        });
        self.list_long(cpu, sequences);
    }

    /// Lists what is left of the counts and lengths that do not fit their tokens.
    fn list_long(&mut self, cpu: Cpu, sequences: &[Sequence]) {
        let counts = &mut self.long_counts;
        counts.clear();
        for_each_with_bits(cpu, &self.tokens, COUNT_MASK, COUNT_MASK, |index| {
            put_long(sequences[index].literals as usize - LONG_LITERALS, counts)
        });
        let lengths = &mut self.long_lengths;
        lengths.clear();
        for_each_with_bits(cpu, &self.tokens, LENGTH_MASK, LENGTH_MASK, |index| {
            let excess = sequences[index].len as usize - MIN_MATCH - LONG_LENGTH;
            put_long(excess, lengths)
        });
    }

    /// The lists that Huffman coding is for, in the order of the format.
    pub fn all(&self) -> [&[u8]; 5] {
        let counts = &self.long_counts;
        let lengths = &self.long_lengths;
        [self.literals(), &self.tokens, &self.codes, counts, lengths]
    }

    pub fn extra_bits(&self) -> &[u8] {
        &self.extra_room[..self.extra_len]
    }

    /// Writes the body of a block of `len` bytes.
    pub fn write(&self, writer: &mut dyn Writer, len: usize, out: &mut Vec<u8>) -> Overhead {
        let [literals, matches, _, long_counts, long_lengths] = self.all().map(<[u8]>::len);
        assert!(literals + MIN_MATCH * matches <= len);
        assert!(long_counts.max(long_lengths) <= most_long_bytes(matches, len));
        for size in [literals, matches, long_counts, long_lengths, self.extra_len] {
            put_varint(size, out);
        }
        out.extend_from_slice(self.extra_bits());
        let write = |list| writer.list(list, Holds::Bytes, out);
        self.all().into_iter().map(write).sum()
    }
}

/// Fills `codes`, and touches nothing past their end. `offsets` start with the [`RECENT`] ones
/// before the first that needs a code.
fn choose_codes(cpu: Cpu, offsets: &[u32], codes: &mut [u8]) {
    let done = dispatch!(cpu, simd => codes_by_vectors(simd, offsets, codes), else 0);
    codes_one_by_one(&offsets[done..], &mut codes[done..]);
}

fn codes_one_by_one(offsets: &[u32], codes: &mut [u8]) {
    let windows = offsets.array_windows::<{ RECENT + 1 }>();
    for (code, [recent @ .., offset]) in codes.iter_mut().zip(windows) {
        let age = recent.iter().rev().position(|earlier| earlier == offset);
        *code = age.map_or(offset_code(*offset), |age| age as u8);
    }
}

/// Returns how many codes its whole vectors cover.
#[inline(always)]
fn codes_by_vectors<S: Simd>(simd: S, offsets: &[u32], codes: &mut [u8]) -> usize {
    const LANES: usize = 16;
    /// As a float, an offset starts with the place of its highest bit and the two bits after that.
    const BUCKET_SHIFT: u32 = f32::MANTISSA_DIGITS - 3;
    let bias = (4.0_f32.to_bits() >> BUCKET_SHIFT) - u32::from(offset_code(4));
    let vectors = codes.as_chunks_mut::<LANES>().0;
    for (index, codes) in vectors.iter_mut().enumerate() {
        let window = &offsets[index * LANES..][..RECENT + LANES];
        let offsets = u32x16::from_slice(simd, &window[RECENT..]);
        // A float cannot hold all bits of a far offset. This clears the bit a byte below the
        // highest, which lies between those of the bucket and those that are lost, so that rounding
        // cannot carry into the next bucket.
        let safe = offsets & !(offsets >> u8::BITS);
        let floats: f32x16<S> = safe.bitcast::<i32x16<S>>().to_float();
        let far = (floats.bitcast::<u32x16<S>>() >> BUCKET_SHIFT) - bias;
        // The first few offsets have a bucket each.
        let mut best = far.max(offsets.min(4) + (RECENT as u32 - 1));
        for age in (0..RECENT).rev() {
            let earlier = u32x16::from_slice(simd, &window[RECENT - 1 - age..][..LANES]);
            best = offsets
                .simd_eq(earlier)
                .select(u32x16::splat(simd, age as u32), best);
        }
        for (code, &best) in codes.iter_mut().zip(best.as_slice()) {
            *code = best as u8;
        }
    }
    vectors.len() * LANES
}

/// Packs the low bits of `offsets` that their `codes` leave open, and returns the size.
/// `out` has a word of slack.
#[inline(always)]
fn pack_extra_bits(offsets: &[u32], codes: &[u8], out: &mut [u8]) -> usize {
    static LENGTHS: [u8; 256] = table!(256, |code| extra_bits(bucket(code as u8)) as u8);
    let mut pending = 0_u64;
    let mut pending_len = 0;
    let mut end = 0;
    let mut put = |offsets: &[u32], codes: &[u8]| {
        for (&offset, &code) in offsets.iter().zip(codes) {
            let len = u32::from(LENGTHS[usize::from(code)]);
            pending |= (u64::from(offset) & ((1 << len) - 1)) << pending_len;
            pending_len += len;
        }
        // Writing all of it and keeping only the whole bytes needs no branch.
        out[end..][..size_of::<u64>()].copy_from_slice(&pending.to_le_bytes());
        end += pending_len as usize / 8;
        pending >>= pending_len / 8 * 8;
        pending_len %= 8;
    };
    // The extra bits of two offsets fit in a word.
    let (offset_pairs, last_offset) = offsets.as_chunks::<2>();
    let (code_pairs, last_code) = codes.as_chunks::<2>();
    for (offsets, codes) in offset_pairs.iter().zip(code_pairs) {
        put(offsets, codes);
    }
    put(last_offset, last_code);
    out[end] = pending as u8;
    end + usize::from(pending_len > 0)
}

/// Copies the literals to `out`, and returns their number.
#[inline(always)]
fn gather_literals(mut data: &[u8], sequences: &[Sequence], out: &mut [u8]) -> usize {
    let mut end = 0;
    for sequence in sequences {
        copy_with_excess(data, sequence.literals as usize, &mut out[end..]);
        end += sequence.literals as usize;
        data = &data[(sequence.literals + sequence.len) as usize..];
    }
    out[end..][..data.len()].copy_from_slice(data);
    end + data.len()
}

/// Appends what a token could not hold of a length.
#[inline(always)]
fn put_long(excess: usize, out: &mut Vec<u8>) {
    out.push(excess.min(VERY_LONG.into()) as u8);
    if let Some(beyond) = excess.checked_sub(VERY_LONG.into()) {
        put_varint(beyond, out);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::LONG_CHUNK_BITS;

    #[test]
    fn every_level_chooses_the_codes_of_the_plain_loop() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut offset = || {
            let bits = rng.u32(1..=LONG_CHUNK_BITS);
            let offset = rng.u32(1..1 << bits);
            let last_in_bucket = offset | ((1 << extra_bits(bucket(offset_code(offset)))) - 1);
            if rng.bool() { offset } else { last_in_bucket }
        };
        for len in (0..40).chain([10_000]) {
            let offsets = Vec::from_iter((0..RECENT + len).map(|_| offset()));
            let mut expected = vec![0; len];
            codes_one_by_one(&offsets, &mut expected);
            for cpu in Cpu::levels() {
                let mut actual = vec![0; len];
                choose_codes(cpu, &offsets, &mut actual);
                assert_eq!(actual, expected, "{cpu:?}");
            }
        }
    }
}
