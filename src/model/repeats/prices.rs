//! What each symbol is expected to cost, from how often the parser has chosen it.

use super::lists::Lists;
use super::symbols::*;
use crate::huffman::frequency::{Counts, SYMBOLS};
use crate::logarithm::log2;

/// Prices are in this fraction of a bit.
const BIT: u32 = 32;

/// The counts of literals, tokens, offset codes, long counts and long lengths.
#[derive(Clone)]
pub struct Statistics([Counts; 5]);

impl Statistics {
    pub fn of(lists: &Lists) -> Self {
        Self(lists.all().map(Counts::of))
    }

    /// Adds most of `earlier`, which steadies the prices and still lets them follow the data.
    pub fn after(mut self, earlier: Option<&Self>) -> Self {
        for (own, earlier) in self
            .0
            .iter_mut()
            .zip(earlier.into_iter().flat_map(|earlier| &earlier.0))
        {
            *own += &Counts(earlier.0.map(|count| count - count / 5));
        }
        self
    }
}

pub struct Prices {
    literals: [u32; SYMBOLS],
    tokens: [u32; SYMBOLS],
    /// With their extra bits.
    codes: [u32; SYMBOLS],
    long_counts: [u32; SYMBOLS],
    long_lengths: [u32; SYMBOLS],
}

impl Prices {
    pub fn new(statistics: &Statistics) -> Self {
        let [literals, tokens, mut codes, long_counts, long_lengths] =
            statistics.0.each_ref().map(|counts| {
                // What was never chosen must not be priced out for good.
                let total = log2((counts.0.iter().sum::<u32>() + SYMBOLS as u32) as f32);
                counts.0.map(|count| {
                    ((total - log2((count + 1) as f32)).clamp(0.25, 13.0) * BIT as f32) as u32
                })
            });
        for (code, price) in (0..=u8::MAX).zip(&mut codes) {
            *price += extra_bits(bucket(code)) * BIT;
        }
        Self {
            literals,
            tokens,
            codes,
            long_counts,
            long_lengths,
        }
    }

    /// Of one more literal after `count` of them, with what that adds to their long count.
    #[inline(always)]
    pub fn literal(&self, byte: u8, count: u32) -> u32 {
        let long = |count: u32| {
            count
                .checked_sub(LONG_LITERALS as u32)
                .map_or(0, |excess| long_price(&self.long_counts, excess))
        };
        (self.literals[usize::from(byte)] + long(count + 1)).saturating_sub(long(count))
    }

    #[inline(always)]
    pub fn lengths(&self, literals: u32, len: u32) -> u32 {
        let excess = len.checked_sub((MIN_MATCH + LONG_LENGTH) as u32);
        self.tokens[usize::from(token(literals, len))]
            + excess.map_or(0, |excess| long_price(&self.long_lengths, excess))
    }

    #[inline(always)]
    pub fn code(&self, code: u8) -> u32 {
        self.codes[usize::from(code)]
    }
}

#[inline(always)]
fn long_price(prices: &[u32; SYMBOLS], excess: u32) -> u32 {
    const VARINT: u32 = 12 * BIT;
    let very_long = u32::from(VERY_LONG);
    prices[excess.min(very_long) as usize] + if excess >= very_long { VARINT } else { 0 }
}
