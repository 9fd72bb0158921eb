//! What each symbol is expected to cost, from how often the parser has chosen it lately.

use super::streams::Streams;
use super::symbols::*;
use crate::huffman::frequency::{Counts, SYMBOLS};
use crate::logarithm::log2;

/// Prices are in this fraction of a bit.
const BIT: u32 = 16;

/// About what a long length costs.
const LONG_PRICE: u32 = 6 * BIT;

/// When a table has counted this much its counts are halved, so that it follows the data.
const MEMORY: u32 = 1 << 15;

/// The prices of one stream's symbols.
struct Table {
    counts: Counts,
    /// How much of the stream has been counted.
    seen: usize,
    prices: [u32; SYMBOLS],
}

impl Table {
    fn new(guess: Counts) -> Self {
        let mut table = Self {
            counts: guess,
            seen: 0,
            prices: [0; SYMBOLS],
        };
        table.learn(&[]);
        table
    }

    fn learn(&mut self, stream: &[u8]) {
        self.counts += &Counts::of(&stream[self.seen..]);
        self.seen = stream.len();
        let total: u32 = self.counts.0.iter().sum();
        let log_total = log2((total + SYMBOLS as u32) as f32);
        for (price, count) in self.prices.iter_mut().zip(&mut self.counts.0) {
            *price = ((log_total - log2((*count + 1) as f32)).max(1.0) * BIT as f32) as u32;
            *count >>= u32::from(total > MEMORY);
        }
    }

    #[inline(always)]
    fn price(&self, symbol: u8) -> u32 {
        self.prices[usize::from(symbol)]
    }
}

pub struct Prices {
    literals: Table,
    tokens: Table,
    offset_codes: Table,
}

impl Prices {
    /// Guesses for a block that starts with `start`.
    pub fn new(start: &[u8]) -> Self {
        let short_is_common =
            |token: usize| 64 >> (token >> LENGTH_BITS).min(3) >> ((token & LONG_LENGTH) / 6);
        Self {
            literals: Table::new(Counts::of(start)),
            tokens: Table::new(Counts(std::array::from_fn(short_is_common))),
            offset_codes: Table::new(Counts(std::array::from_fn(|code| {
                16 * u32::from(code < OFFSET_CODES)
            }))),
        }
    }

    /// Takes in what was added to the streams since the last call.
    pub fn learn(&mut self, streams: &Streams) {
        self.literals.learn(&streams.literals);
        self.tokens.learn(&streams.tokens);
        self.offset_codes.learn(&streams.offset_codes);
    }

    #[inline(always)]
    pub fn literal(&self, byte: u8) -> u32 {
        self.literals.price(byte)
    }

    #[inline(always)]
    pub fn lengths(&self, literals: usize, len: usize) -> u32 {
        let longs =
            u32::from(literals >= LONG_LITERALS) + u32::from(len >= MIN_MATCH + LONG_LENGTH);
        self.tokens.price(token(literals, len)) + longs * LONG_PRICE
    }

    #[inline(always)]
    pub fn offset(&self, code: u8) -> u32 {
        self.offset_codes.price(code) + extra_bits(code) * BIT
    }
}
