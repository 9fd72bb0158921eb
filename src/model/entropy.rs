//! Estimates what Huffman coding would make of some bytes, from their counts and without building a tree.
//!
//! The `f32` operations have a fixed order, so that every CPU makes the same choices.

use crate::huffman::frequency::Counts;
use crate::huffman::header;
use crate::logarithm::log2;
use crate::simd::{Cpu, dispatch};

/// Sums are kept in this many parts, which lets the compiler use vectors.
const LANES: usize = 8;

/// From this share on, the most frequent symbol has a code of one bit.
const DOMINANT: f32 = 0.4;

/// From this share on, it gets no code: a bitmap, or *mask*, says where it is.
const MASKED: f32 = 0.8;

/// A mask takes about this many times the entropy.
const MASK_EXCESS: f32 = 1.05;

#[derive(Clone, Copy)]
pub struct Estimate {
    /// The bits of the codes, for the bytes that were counted.
    pub bits: f32,
    /// How many bytes were counted.
    pub total: f32,
    /// How often the most frequent one occurs.
    pub top: f32,
    /// How many different ones.
    pub symbols: usize,
}

/// The first of `items` that takes the fewest `bits`.
pub fn lightest<T>(
    items: impl IntoIterator<Item = T>,
    mut bits: impl FnMut(&T) -> f32,
) -> Option<T> {
    let weighed = items.into_iter().map(|item| (bits(&item), item));
    Some(weighed.min_by(|a, b| a.0.total_cmp(&b.0))?.1)
}

impl Estimate {
    pub fn of_bytes(cpu: Cpu, bytes: &[u8]) -> Self {
        let counts = Counts::of(bytes);
        dispatch!(cpu, Self::of(&counts))
    }

    #[inline(always)]
    pub fn of(counts: &Counts) -> Self {
        let mut total = 0;
        let mut top = 0;
        let mut symbols = 0_u32;
        for &count in &counts.0 {
            total += count;
            top = count.max(top);
            symbols += u32::from(count > 0);
        }
        let mut sums = [0.0; LANES];
        for row in counts.0.as_chunks::<LANES>().0 {
            for (sum, &count) in sums.iter_mut().zip(row) {
                *sum += times_log(count as i32 as f32);
            }
        }
        let total = total as f32;
        let top = top as f32;
        let sum = sums.iter().sum::<f32>();
        let bits = match symbols {
            ..=1 => 0.0,
            _ if top >= MASKED * total => MASK_EXCESS * (times_log(total) - sum).max(0.0),
            // Entropy would promise less than a whole bit, which no code can be.
            _ if top >= DOMINANT * total => {
                let rest = times_log(total - top) - (sum - times_log(top));
                total + rest.max(if symbols > 2 { total - top } else { 0.0 })
            }
            _ => times_log(total) - sum,
        };
        Self {
            bits,
            total,
            top,
            symbols: symbols as usize,
        }
    }

    /// The bits of a block of `len` bytes, if those counted are a fair sample of it.
    pub fn block_bits(self, len: usize) -> f32 {
        /// A sample fits its own counts this much too well, for each symbol but one (Miller and Madow).
        const OVERFIT: f32 = 0.5 * std::f32::consts::LOG2_E;
        let scale = len as f32 / self.total.max(1.0);
        let overfit = (scale - 1.0) * OVERFIT * self.symbols.saturating_sub(1) as f32;
        let codes = self.bits * scale + overfit;
        (codes + self.tree_bits()).min((8 * len) as f32)
    }

    /// A large tree is sent as its code lengths, whose gaps cost less the more symbols there are.
    fn tree_bits(self) -> f32 {
        let symbols = self.symbols as f32;
        let as_lengths = (40.0 + 5.5 * symbols).min(200.0 + 2.6 * symbols);
        as_lengths.min(header::size_in_bits(self.symbols) as f32)
    }
}

#[inline(always)]
fn times_log(x: f32) -> f32 {
    x * log2(x)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_mask_gets_below_a_bit() {
        let bits = |data: &[u8]| Estimate::of(&Counts::of(data)).bits.round();
        assert_eq!(bits(b"aaaaaaaa"), 0.0);
        assert_eq!(bits(b"aaaaaabb"), 8.0);
        assert_eq!(bits(b"aaaaaaab"), 5.0);
        assert_eq!(bits(b"abcdabcd"), 16.0);
    }
}
