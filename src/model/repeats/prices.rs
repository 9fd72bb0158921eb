//! Estimates what each literal and each match will cost once it is Huffman-coded, from how often
//! the parser has chosen its symbols so far.

use super::lists::Lists;
use super::symbols::*;
use crate::huffman::frequency::{Counts, SYMBOLS};
use crate::logarithm::log2;

/// Prices are in this fraction of a bit.
const BIT: u32 = 32;

/// Each time that counts are carried over, they lose one part in this many.
/// Raising it steadies the prices, and has them follow the data more slowly.
const FADING: u32 = 5;

/// The lowest price of a symbol, in bits. Raising it favours paths with fewer symbols.
const FEWEST_BITS: f32 = 0.25;

/// The highest. Raising it makes it harder for a symbol that was never chosen to get a turn.
const MOST_BITS: f32 = 13.0;

/// What the varint after a very long length is taken to cost. Raising it avoids such lengths.
const VARINT: u32 = 12 * BIT;

/// The counts of literals, tokens, offset codes, long counts and long lengths.
#[derive(Clone)]
pub struct Statistics([Counts; 5]);

impl Statistics {
    pub fn of(lists: &Lists) -> Self {
        Self(lists.all().map(Counts::of))
    }

    /// Adds most of `earlier`, which steadies the prices and still lets them follow the data.
    pub fn after(mut self, earlier: Option<&Self>) -> Self {
        let earlier = earlier.into_iter().flat_map(|earlier| &earlier.0);
        for (own, earlier) in self.0.iter_mut().zip(earlier) {
            *own += &Counts(earlier.0.map(|count| count - count / FADING));
        }
        self
    }
}

/// The price of each symbol in each of those five lists. The offset codes include their extra bits.
pub struct Prices([[u32; SYMBOLS]; 5]);

const LITERALS: usize = 0;
const TOKENS: usize = 1;
const CODES: usize = 2;
const LONG_COUNTS: usize = 3;
const LONG_LENGTHS: usize = 4;

impl Prices {
    pub fn new(statistics: &Statistics) -> Self {
        let mut prices = statistics.0.each_ref().map(|counts| {
            // What was never chosen must not be priced out for good.
            let total = log2((counts.0.iter().sum::<u32>() + SYMBOLS as u32) as f32);
            let bits =
                |count: u32| (total - log2((count + 1) as f32)).clamp(FEWEST_BITS, MOST_BITS);
            counts.0.map(|count| (bits(count) * BIT as f32) as u32)
        });
        for (code, price) in (0..=u8::MAX).zip(&mut prices[CODES]) {
            *price += extra_bits(bucket(code)) * BIT;
        }
        Self(prices)
    }

    /// The price of one more literal after `count` of them, with what that adds to their long
    /// count.
    #[inline(always)]
    pub fn literal(&self, byte: u8, count: u32) -> u32 {
        let long = |count: u32| long_price(&self.0[LONG_COUNTS], count, LONG_LITERALS);
        (self.0[LITERALS][usize::from(byte)] + long(count + 1)).saturating_sub(long(count))
    }

    /// The price of the token for a match of `len` bytes after so many `literals`, and of its long
    /// length.
    #[inline(always)]
    pub fn lengths(&self, literals: u32, len: u32) -> u32 {
        let long = long_price(&self.0[LONG_LENGTHS], len, MIN_MATCH + LONG_LENGTH);
        self.0[TOKENS][usize::from(token(literals, len))] + long
    }

    #[inline(always)]
    pub fn code(&self, code: u8) -> u32 {
        self.0[CODES][usize::from(code)]
    }
}

/// What a length costs outside its token, which is nothing below `shortest_long`.
#[inline(always)]
fn long_price(prices: &[u32; SYMBOLS], value: u32, shortest_long: usize) -> u32 {
    match (value as usize).checked_sub(shortest_long) {
        None => 0,
        Some(excess) if excess < VERY_LONG.into() => prices[excess],
        Some(_) => prices[usize::from(VERY_LONG)] + VARINT,
    }
}
