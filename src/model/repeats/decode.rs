//! Reads the body of a repeats block, and works out its *sequences*: some literals, and then a
//! match.
//!
//! Each sequence has a *token* for its two lengths and a *code* for its offset. What does not fit
//! those is in two lists of long lengths, and in the extra bits.
//!
//! Why it is fast: the Huffman codes are all decoded first, by the vector kernels. Then
//! each batch of sequences is worked out field by field, in loops that the compiler
//! vectorizes. The few long lengths and recent offsets are patched in afterwards.

use super::execute::{BATCH, Batch, Output};
use super::symbols::*;
use crate::bytes::{Scratch, padded, take, take_byte, take_count, take_varint};
use crate::error::Defect;
use crate::model::lists::Reader;
use crate::simd::{Cpu, dispatch, mask_of, mask_scalar};

/// Matches that are longer than this on average are copied in larger steps. That costs little, and
/// saves a wrong guess of the CPU for each match that then fits. Raising it takes the small step
/// more often.
const LONG_MEAN_MATCH: usize = 20;

/// Fills `list` from `start` on. It is the list up to the end of the block, and `earlier` sections
/// may come before it.
pub fn decode(
    reader: &mut dyn Reader,
    input: &mut &[u8],
    earlier: &[u8],
    list: &mut [u8],
    start: usize,
) -> Result<(), Defect> {
    let len = list.len() - start;
    let literals = take_count(input, "the number of literals", len)?;
    let matches = take_count(input, "the number of matches", (len - literals) / MIN_MATCH)?;
    let most = most_long_bytes(matches, len);
    let long_counts = take_count(input, "the size of the long counts", most)?;
    let long_lengths = take_count(input, "the size of the long lengths", most)?;
    let extra_len = take_varint(input)?;
    let extra = ExtraBits {
        bytes: input,
        used: 0,
    };
    take(input, extra_len)?;

    let sizes = [literals, matches, matches, long_counts, long_lengths];
    reader.with_scratch(sizes.iter().sum(), |reader, mut rooms| {
        let mut lists = [&[][..]; 5];
        for (list, size) in lists.iter_mut().zip(sizes) {
            *list = reader.view_list(input, rooms.split_off_mut(..size).unwrap_or_default())?;
        }
        let [literals, tokens, codes, long_counts, long_lengths] = lists;
        let highest = highest_of(reader.cpu(), codes).into();
        Defect::at_most("an offset code", highest, highest_code(reader.version()))?;

        let mut fields = Fields {
            tokens,
            codes,
            long_counts,
            long_lengths,
            extra,
        };
        let mut output = Output {
            earlier,
            list,
            position: start,
            literals,
        };
        let step = CopyStep::for_matches(matches, len - literals.len());
        fields.rebuild(reader.cpu(), &mut output, step)?;
        if !fields.are_used_up(extra_len) {
            return Err(Defect::RepeatsMismatch);
        }
        output.finish()
    })
}

fn highest_of(cpu: Cpu, codes: &[u8]) -> u8 {
    dispatch!(
        cpu,
        codes.iter().fold(0, |highest, &code| code.max(highest))
    )
}

/// How many bytes of a match are copied at a time.
#[derive(Clone, Copy)]
enum CopyStep {
    Small,
    Large,
}

impl CopyStep {
    /// For `count` matches that together have `len` bytes.
    fn for_matches(count: usize, len: usize) -> Self {
        if len > LONG_MEAN_MATCH * count {
            Self::Large
        } else {
            Self::Small
        }
    }
}

/// What is left of a block's lists.
struct Fields<'a> {
    tokens: &'a [u8],
    codes: &'a [u8],
    long_counts: &'a [u8],
    long_lengths: &'a [u8],
    extra: ExtraBits<'a>,
}

impl Fields<'_> {
    /// Carries out all sequences.
    fn rebuild(&mut self, cpu: Cpu, output: &mut Output, step: CopyStep) -> Result<(), Defect> {
        dispatch!(cpu, simd => self.rebuild_with(output, step, #[inline(always)] |bytes, bits, value| mask_of(simd, bytes, bits, value)),
            else self.rebuild_with(output, step, mask_scalar))
    }

    /// Whether the sequences took just the long lengths that there are, and `extra_len` bytes of
    /// extra bits.
    fn are_used_up(&self, extra_len: usize) -> bool {
        self.long_counts.is_empty() && self.long_lengths.is_empty() && self.extra.ends_at(extra_len)
    }

    /// `mask_of` gives a bit for each byte in which some bits have some value.
    #[inline(always)]
    fn rebuild_with(
        &mut self,
        output: &mut Output,
        step: CopyStep,
        mask_of: impl Fn(&[u8; BATCH], u8, u8) -> u64,
    ) -> Result<(), Defect> {
        let mut batch = Batch::FIRST;
        for (tokens, codes) in self.tokens.chunks(BATCH).zip(self.codes.chunks(BATCH)) {
            batch.count = tokens.len();
            // Zeros stand for sequences that need nothing from any other list.
            let tokens = padded(tokens);
            let codes = padded(codes);
            for (index, &token) in tokens.iter().enumerate() {
                batch.literals[index] = u32::from(token >> LENGTH_BITS);
                batch.lens[index] = u32::from(token & LENGTH_MASK) + MIN_MATCH as u32;
            }
            let are_long = mask_of(&tokens, COUNT_MASK, COUNT_MASK);
            add_long(are_long, &mut self.long_counts, &mut batch.literals)?;
            let are_long = mask_of(&tokens, LENGTH_MASK, LENGTH_MASK);
            add_long(are_long, &mut self.long_lengths, &mut batch.lens)?;

            batch.offsets.copy_within(BATCH.., 0);
            let offsets = &mut batch.offsets[RECENT..].as_chunks_mut().0[0];
            self.extra.read_offsets(&codes, offsets);
            // In order, since a recent offset may itself be a recent one.
            let mut recent = mask_of(&codes, !(RECENT as u8 - 1), 0);
            while recent != 0 {
                let index = recent.trailing_zeros() as usize % BATCH;
                batch.offsets[RECENT + index] =
                    batch.offsets[RECENT - 1 + index - usize::from(codes[index]) % RECENT];
                recent &= recent - 1;
            }
            match step {
                CopyStep::Large => output.copy_batch::<64>(&batch)?,
                CopyStep::Small => output.copy_batch::<32>(&batch)?,
            }
        }
        Ok(())
    }
}

/// Adds the next long length to each of the fields in `mask`.
#[inline(always)]
fn add_long(mut mask: u64, longs: &mut &[u8], fields: &mut [u32; BATCH]) -> Result<(), Defect> {
    let mut rest = *longs;
    while mask != 0 {
        let byte = take_byte(&mut rest).or(Err(Defect::RepeatsMismatch))?;
        let beyond = match byte {
            VERY_LONG => take_varint(&mut rest).or(Err(Defect::RepeatsMismatch))?,
            _ => 0,
        };
        fields[mask.trailing_zeros() as usize % BATCH] += u32::from(byte) + beyond as u32;
        mask &= mask - 1;
    }
    *longs = rest;
    Ok(())
}

/// The low bits of the offsets, lowest first. Reading past their end is found out at the end of the
/// block.
struct ExtraBits<'a> {
    /// They run on to the end of the input.
    bytes: &'a [u8],
    /// In bits.
    used: usize,
}

impl ExtraBits<'_> {
    /// Fills `offsets`. Those whose codes name a recent offset are left for the caller to mend.
    #[inline(always)]
    fn read_offsets(&mut self, codes: &[u8; BATCH], offsets: &mut [u32; BATCH]) {
        /// A word can be read at any index that a `u8` holds, so no read needs a check. No batch
        /// takes more.
        const WINDOW: usize = u8::MAX as usize + size_of::<u64>();
        let rest = self.bytes.get(self.used / 8..).unwrap_or_default();
        let mut spare = None;
        let whole = rest.first_chunk::<WINDOW>();
        let window = whole.unwrap_or_else(|| spare.insert(padded(rest)));
        let mut lens = [0; BATCH];
        let mut bit = self.used as u32 % 8;
        for index in 0..BATCH {
            lens[index] = extra_bits(bucket(codes[index]));
        }
        for index in 0..BATCH {
            let word = u64::from_le_bytes(window[usize::from((bit / 8) as u8)..].as_chunks().0[0]);
            offsets[index] = (word >> (bit % 8)) as u32;
            bit += lens[index];
        }
        for index in 0..BATCH {
            offsets[index] = offset_base(bucket(codes[index]))
                + (offsets[index] & !u32::MAX.wrapping_shl(lens[index]));
        }
        self.used = self.used / 8 * 8 + bit as usize;
    }

    /// Whether exactly `len` bytes were used, but for padding of zeros.
    fn ends_at(&self, len: usize) -> bool {
        let is_padding = |last: &u8| last >> (self.used % 8) == 0;
        self.used.div_ceil(8) == len && self.bytes[self.used / 8..len].iter().all(is_padding)
    }
}
