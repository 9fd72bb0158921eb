//! Step 7: send only the length of each code. Any tree with the same lengths is as good, so
//! both sides can build one by the same rule. That takes about 4 bits for a leaf, and not 10.

use super::bits::{BitReader, BitWriter};
use super::frequency::{Counts, SYMBOLS};
use super::header::MAX_DEPTH;
use super::tree::Leaf;
use crate::error::Defect;

/// Each length is sent as its difference from the one before, and the first from this.
const FIRST_GUESS: u8 = 6;

/// The bytes that have a code, in rising order, each with its length.
pub struct Lengths(Vec<Leaf>);

impl Lengths {
    /// From the length for each byte, which is 0 if it has no code.
    pub fn new(by_byte: &[u8; SYMBOLS]) -> Self {
        let mut leaves = [Leaf { byte: 0, depth: 0 }; SYMBOLS];
        let mut count = 0;
        for (byte, &depth) in by_byte.iter().enumerate() {
            leaves[count % SYMBOLS] = Leaf {
                byte: byte as u8,
                depth,
            };
            count += usize::from(depth > 0);
        }
        Self(leaves[..count].to_vec())
    }

    /// The rule, which suits the pivoted layout. The bytes of each length are cut into groups
    /// of `2^n`, as large as can be. Each is a flat subtree, and the higher ones go further left.
    pub fn leaves(&self) -> Vec<Leaf> {
        let mut counts = [0_u16; MAX_DEPTH + 1];
        let mut deepest = 0;
        for leaf in &self.0 {
            counts[usize::from(leaf.depth)] += 1;
            deepest = deepest.max(usize::from(leaf.depth));
        }
        let mut starts = [0; MAX_DEPTH + 2];
        let mut sorted = [self.0[0]; SYMBOLS];
        (1..=deepest)
            .for_each(|depth| starts[depth + 1] = starts[depth] + usize::from(counts[depth]));
        let mut next = starts;
        for &leaf in &self.0 {
            sorted[next[usize::from(leaf.depth)]] = leaf;
            next[usize::from(leaf.depth)] += 1;
        }
        // Each bit of a count is a group, and the higher bits come first among those bytes.
        let mut leaves = Vec::with_capacity(self.0.len());
        for level in 0..=deepest {
            for depth in level.max(1)..=deepest.min(level + u8::BITS as usize) {
                let size = usize::from(counts[depth]) & 1 << (depth - level);
                if size > 0 {
                    leaves.extend_from_slice(&sorted[starts[depth]..][..size]);
                    starts[depth] += size;
                }
            }
        }
        leaves
    }

    /// The size of the codes for data with these counts, which is at most a chunk.
    pub fn coded_bits(&self, counts: &Counts) -> u32 {
        self.0
            .iter()
            .map(|leaf| counts.0[usize::from(leaf.byte)] * u32::from(leaf.depth))
            .sum()
    }

    pub fn size_in_bits(&self) -> usize {
        let mut size = 0;
        self.spell(|_, len| size += len);
        size
    }

    pub fn write(&self, bits: &mut BitWriter) {
        self.spell(|value, len| bits.write(value, len));
    }

    /// A 1, which no other header starts with. Then, for each run of bytes in a row, its gap, its size and its lengths.
    fn spell(&self, mut put: impl FnMut(u64, usize)) {
        put(1, 1);
        let mut end = 0;
        let mut before = FIRST_GUESS;
        for run in self.0.chunk_by(|a, b| a.byte + 1 == b.byte) {
            let start = usize::from(run[0].byte);
            // Elias's gamma code: a zero for each bit but the first, and then the bits.
            for count in [start - end + usize::from(end == 0), run.len()] {
                put(count as u64, 2 * count.ilog2() as usize + 1);
            }
            for leaf in run {
                // Rice's code: a zero for each two steps, then a 1, then the lowest bit.
                let step = leaf.depth.wrapping_sub(before).cast_signed();
                let zigzag = (step << 1 ^ step >> 7).cast_unsigned();
                put(u64::from(2 | zigzag & 1), usize::from(zigzag / 2) + 2);
                before = leaf.depth;
            }
            end = start + run.len();
        }
    }

    /// It ends with the run that leaves no code unused.
    pub fn read(bits: &mut BitReader) -> Result<Self, Defect> {
        bits.skip(1);
        let mut leaves = Vec::with_capacity(SYMBOLS);
        let mut end = 0;
        let mut depth = FIRST_GUESS;
        let mut unused = 1_u64 << MAX_DEPTH;
        while unused > 0 {
            let start = end + read_count(bits)? - usize::from(end == 0);
            end = Some(start + read_count(bits)?)
                .filter(|&end| end <= SYMBOLS)
                .ok_or(Defect::Lengths)?;
            for byte in start..end {
                let word = bits.peek();
                let zeros = word.leading_zeros().min(MAX_DEPTH as u32);
                let sign = (word << zeros >> 62 & 1) as u8;
                depth = depth.wrapping_add(zeros as u8 ^ sign.wrapping_neg());
                bits.skip(zeros as usize + 2);
                let share = (1..=MAX_DEPTH as u8)
                    .contains(&depth)
                    .then(|| 1 << (MAX_DEPTH as u8 - depth));
                unused = share
                    .and_then(|share| unused.checked_sub(share))
                    .ok_or(Defect::Lengths)?;
                leaves.push(Leaf {
                    byte: byte as u8,
                    depth,
                });
            }
        }
        Ok(Self(leaves))
    }
}

fn read_count(bits: &mut BitReader) -> Result<usize, Defect> {
    let word = bits.peek();
    let zeros = Some(word.leading_zeros()).filter(|&zeros| zeros <= SYMBOLS.ilog2());
    let len = 2 * zeros.ok_or(Defect::Lengths)? + 1;
    bits.skip(len as usize);
    Ok((word >> (u64::BITS - len)) as usize)
}
