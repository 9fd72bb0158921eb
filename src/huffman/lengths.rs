//! Step 7: send only the length of each code. Any tree with the same lengths is as good, so
//! both sides can build one by the same rule. That takes about 4 bits for a leaf, and not 10.
//!
//! The smaller header counts in short messages and narrow columns. It replaces the tree of step 4
//! only where it saves over 0.1% of the block. It takes longer to read, so levels 0 and 1 do without it.
//!
//! After a 1, which no tree of step 4 starts with, come the *runs* of consecutive bytes
//! that have a code. Each is the gap before it, its size, and the length for each of its bytes.

use super::bits::{BitReader, BitWriter};
use super::frequency::{Counts, SYMBOLS};
use super::header::MAX_DEPTH;
use super::tree::Leaf;
use crate::error::Defect;

/// Each length is sent as its difference from the one before, and the first from this.
const FIRST_GUESS: u8 = 6;

/// The levels of a group that has all 256 bytes.
const TALLEST_GROUP: usize = 8;

/// The bytes that have a code, in rising order, each with its length.
pub struct Lengths(Vec<Leaf>);

impl Lengths {
    /// From the length for each byte, which is 0 if it has no code.
    pub fn new(by_byte: &[u8; SYMBOLS]) -> Self {
        let mut leaves = [Leaf { byte: 0, depth: 0 }; SYMBOLS];
        let mut count = 0;
        // To save a branch, every byte is written, and one without a code is overwritten.
        for (byte, &depth) in by_byte.iter().enumerate() {
            leaves[count % SYMBOLS] = Leaf {
                byte: byte as u8,
                depth,
            };
            count += usize::from(depth > 0);
        }
        Self(leaves[..count].to_vec())
    }

    /// The leaves, from left to right, of the tree that both sides build.
    ///
    /// The bytes of each length are cut into groups of `2^n`, as large as can be: 13 become 8, 4 and 1.
    /// Each group is a subtree with all its leaves at one depth, which step 8 codes quickly.
    /// The nearer the top of a group is to the root, the further left it goes.
    pub fn leaves(&self) -> Vec<Leaf> {
        let mut counts = [0_u16; MAX_DEPTH + 1];
        let mut deepest = 0;
        for leaf in &self.0 {
            counts[usize::from(leaf.depth)] += 1;
            deepest = deepest.max(usize::from(leaf.depth));
        }

        // Sort by depth: the counts tell where the leaves of each depth start.
        let mut starts = [0; MAX_DEPTH + 2];
        for depth in 1..=deepest {
            starts[depth + 1] = starts[depth] + usize::from(counts[depth]);
        }
        let mut sorted = [self.0[0]; SYMBOLS];
        let mut next = starts;
        for &leaf in &self.0 {
            sorted[next[usize::from(leaf.depth)]] = leaf;
            next[usize::from(leaf.depth)] += 1;
        }

        // A depth has a group of `2^height` leaves if that bit is set in its count.
        let mut leaves = Vec::with_capacity(self.0.len());
        for top in 0..=deepest {
            for depth in top.max(1)..=deepest.min(top + TALLEST_GROUP) {
                let height = depth - top;
                let size = usize::from(counts[depth]) & (1 << height);
                if size > 0 {
                    leaves.extend_from_slice(&sorted[starts[depth]..][..size]);
                    starts[depth] += size;
                }
            }
        }
        leaves
    }

    /// The size of the codes for data with these counts, which is at most 4 MiB, so the bits fit the type.
    pub fn coded_bits(&self, counts: &Counts) -> u32 {
        self.0
            .iter()
            .map(|leaf| counts.0[usize::from(leaf.byte)] * u32::from(leaf.depth))
            .sum()
    }

    /// The size of what [`Self::write`] writes.
    pub fn size_in_bits(&self) -> usize {
        let mut size = 0;
        self.spell(|_, len| size += len);
        size
    }

    pub fn write(&self, bits: &mut BitWriter) {
        self.spell(|value, len| bits.write(value, len));
    }

    /// Gives `put` each field of the header, as a value and its number of bits.
    fn spell(&self, mut put: impl FnMut(u64, usize)) {
        put(1, 1);
        let mut end = 0;
        let mut before = FIRST_GUESS;
        for run in self.0.chunk_by(|a, b| a.byte + 1 == b.byte) {
            let start = usize::from(run[0].byte);
            spell_count(start - end + gap_bias(end), &mut put);
            spell_count(run.len(), &mut put);
            for leaf in run {
                spell_step(leaf.depth.wrapping_sub(before).cast_signed(), &mut put);
                before = leaf.depth;
            }
            end = start + run.len();
        }
    }

    /// The header needs no end mark. A code of `n` bits takes up `2^-n` of all
    /// strings of bits, and the tree is complete when none is left.
    pub fn read(bits: &mut BitReader) -> Result<Self, Defect> {
        bits.skip(1);
        let mut leaves = Vec::with_capacity(SYMBOLS);
        let mut end = 0;
        let mut depth = FIRST_GUESS;
        // The strings of `MAX_DEPTH` bits that start with no code so far.
        let mut unused = 1_u64 << MAX_DEPTH;
        while unused > 0 {
            let start = end + read_count(bits)? - gap_bias(end);
            end = start + read_count(bits)?;
            if end > SYMBOLS {
                return Err(Defect::Lengths);
            }
            for byte in start..end {
                depth = depth.wrapping_add_signed(read_step(bits));
                if !(1..=MAX_DEPTH as u8).contains(&depth) {
                    return Err(Defect::Lengths);
                }
                let taken = 1 << (MAX_DEPTH as u8 - depth);
                unused = unused.checked_sub(taken).ok_or(Defect::Lengths)?;
                leaves.push(Leaf {
                    byte: byte as u8,
                    depth,
                });
            }
        }
        Ok(Self(leaves))
    }
}

/// A count cannot be 0, but the gap before the first run can. So that one is sent with 1 added.
fn gap_bias(previous_end: usize) -> usize {
    usize::from(previous_end == 0)
}

/// Elias's gamma code: a zero for each bit of the count but the first, and then those bits.
/// So 1 is `1`, 2 is `010`, and 5 is `00101`.
fn spell_count(count: usize, put: &mut impl FnMut(u64, usize)) {
    let zeros = count.ilog2() as usize;
    put(count as u64, 2 * zeros + 1);
}

fn read_count(bits: &mut BitReader) -> Result<usize, Defect> {
    let word = bits.peek();
    let zeros = word.leading_zeros();
    if zeros > SYMBOLS.ilog2() {
        return Err(Defect::Lengths);
    }
    let len = 2 * zeros + 1;
    bits.skip(len as usize);
    Ok((word >> (u64::BITS - len)) as usize)
}

/// A Rice code for the step from one length to the next: some zeros, a 1, and the sign.
/// So 0 is `10`, -1 is `11`, 1 is `010`, and -2 is `011`.
fn spell_step(step: i8, put: &mut impl FnMut(u64, usize)) {
    let is_negative = step < 0;
    let zeros = if is_negative { !step } else { step };
    put(0b10 | u64::from(is_negative), zeros as usize + 2);
}

fn read_step(bits: &mut BitReader) -> i8 {
    let word = bits.peek();
    // A step this large is too large for any length, so more zeros need not be counted.
    let zeros = word.leading_zeros().min(MAX_DEPTH as u32);
    let sign = (word << zeros >> (u64::BITS - 2) & 1) as i8;
    bits.skip(zeros as usize + 2);
    // This is `!zeros` for a negative step, without a branch.
    zeros as i8 ^ -sign
}
