//! Codes a number as one byte, its *symbol*, and some extra bits. That needs no search for
//! parameters, so it suits short lists of numbers.
//!
//! The symbol holds the size and the top bits of a *residual*, which is a value or its difference
//! from the one before. Or else it names a place in the *cache*, which holds values that occurred
//! lately.

use super::layout::Method;
use crate::hash::MIXER;
use crate::simd::{Cpu, dispatch, table};

/// Symbols from this one on name a place in the cache.
const CACHED: usize = 128;

/// A smaller residual is its own symbol.
const EXACT: u64 = 16;

/// Up to this many bits, a residual has its top three in the symbol. A longer one has only its
/// length there.
const FINE_BITS: u32 = 20;

/// The first symbol for such a longer residual.
const FIRST_COARSE: u32 = 4 * FINE_BITS;

/// From this symbol up to the cache, none has a meaning.
const END: u32 = FIRST_COARSE + u64::BITS - FINE_BITS;

/// The extra bits that one word holds, wherever in a byte they start.
const AT_ONCE: u32 = 56;

const WORD: usize = size_of::<u64>();

/// The least residual of a symbol, and its number of extra bits.
#[derive(Clone, Copy)]
struct Bucket {
    base: u64,
    extra: u32,
}

static BUCKETS: [Bucket; 256] = table!(256, |symbol| match symbol as u32 {
    symbol @ ..16 => Bucket {
        base: symbol as u64,
        extra: 0
    },
    symbol @ ..FIRST_COARSE => Bucket {
        base: (4 + symbol as u64 % 4) << (symbol / 4 - 2),
        extra: symbol / 4 - 2
    },
    symbol @ ..END => Bucket {
        base: 1 << (symbol - FIRST_COARSE + FINE_BITS),
        extra: symbol - FIRST_COARSE + FINE_BITS
    },
    _ => Bucket { base: 0, extra: 0 },
});

#[inline(always)]
fn symbol_of(residual: u64) -> usize {
    let top = (residual | EXACT).ilog2();
    let fine = 4 * (top - 1) + (residual >> (top - 2)) as u32;
    let large = if top < FINE_BITS {
        fine
    } else {
        FIRST_COARSE + top - FINE_BITS
    };
    if residual < EXACT {
        residual as usize
    } else {
        large as usize
    }
}

#[inline(always)]
fn place_in_cache(value: u64) -> usize {
    (value.wrapping_mul(MIXER) >> (u64::BITS - CACHED.ilog2())) as usize
}

/// The difference with its sign in the lowest bit, so that a small one is a small number either
/// way.
#[inline(always)]
fn difference(value: u64, before: u64) -> u64 {
    let difference = value.wrapping_sub(before).cast_signed();
    (difference << 1 ^ difference >> 63).cast_unsigned()
}

#[inline(always)]
fn add_difference(residual: u64, before: u64) -> u64 {
    before.wrapping_add(residual >> 1 ^ (residual & 1).wrapping_neg())
}

/// The `len` bits from bit `start` on, which are at most [`AT_ONCE`]. Past the last word they are
/// zeros.
#[inline(always)]
fn bits_at(bytes: &[u8], start: usize, len: u32) -> u64 {
    let Some(word) = bytes.get(start / 8..start / 8 + WORD) else {
        std::hint::cold_path();
        return 0;
    };
    u64::from_le_bytes(word.as_chunks().0[0]) >> (start % 8) & ((1 << len) - 1)
}

/// About how many bits a number takes, by the way it is coded.
pub struct Costs {
    pub as_values: f32,
    pub as_differences: f32,
}

/// The mean costs of all `values` but the first.
pub fn costs(values: &[u64]) -> Costs {
    // These and the sums are in halves of a bit.
    /// What a symbol takes besides its extra bits.
    const SYMBOL: u32 = 4;
    const CACHE_HIT: u32 = 7;
    const UNCHANGED: u32 = 1;
    /// Differences must be this much cheaper than values to win.
    const HANDICAP: u32 = 1;

    let mut cache = [u64::MAX; CACHED];
    let mut as_values = 0;
    let mut as_differences = 0;
    for &[before, value] in values.array_windows() {
        cache[place_in_cache(before)] = before;
        let is_cached = cache[place_in_cache(value)] == value;
        let most = if is_cached { CACHE_HIT } else { u32::MAX };
        let cost = |residual: u64| (SYMBOL + 2 * (residual | 1).ilog2()).min(most);
        as_values += cost(value);
        as_differences += if value == before {
            UNCHANGED
        } else {
            cost(difference(value, before)) + HANDICAP
        };
    }
    let mean_bits = |sum: u32| sum as f32 / 2.0 / (values.len() - 1).max(1) as f32;
    Costs {
        as_values: mean_bits(as_values),
        as_differences: mean_bits(as_differences),
    }
}

pub struct SymbolWriter<'a> {
    cache: [u64; CACHED],
    /// Has a word of slack after the most that the values can take.
    extra: &'a mut [u8],
    bits: usize,
    /// The bits of the last byte, if that is not full.
    pending: u64,
}

impl<'a> SymbolWriter<'a> {
    pub fn new(extra: &'a mut [u8]) -> Self {
        Self {
            cache: [0; _],
            extra,
            bits: 0,
            pending: 0,
        }
    }

    /// Fills `symbols`, one for each of the first `values`.
    #[inline(always)]
    pub fn write(&mut self, method: Method, values: &[u64], symbols: &mut [u8]) {
        let mut before = 0;
        let mut bits = self.bits;
        let mut pending = self.pending;
        for (symbol, &value) in symbols.iter_mut().zip(values) {
            let residual = if method == Method::Differences {
                difference(value, before)
            } else {
                value
            };
            let place = place_in_cache(value);
            let is_cached =
                (std::mem::replace(&mut self.cache[place], value) == value) & (residual >= EXACT);
            *symbol =
                std::hint::select_unpredictable(is_cached, CACHED + place, symbol_of(residual))
                    as u8;
            let len = BUCKETS[usize::from(*symbol)].extra;
            let mut put = |part: u64, len: u32| {
                pending |= (part & ((1 << len) - 1)) << (bits % 8);
                self.extra[bits / 8..][..WORD].copy_from_slice(&pending.to_le_bytes());
                pending >>= (bits % 8 + len as usize) / 8 * 8;
                bits += len as usize;
            };
            put(residual, len.min(AT_ONCE));
            if len > AT_ONCE {
                put(residual >> AT_ONCE, len - AT_ONCE);
            }
            before = value;
        }
        self.bits = bits;
        self.pending = pending;
    }

    /// The number of extra bits so far.
    pub fn bits(&self) -> usize {
        self.bits
    }
}

pub struct SymbolReader {
    cpu: Cpu,
    cache: [u64; CACHED],
    /// A word of zeros follows them. Reading past their end is found out at the end of the block.
    extra: Vec<u8>,
    bits: usize,
    values: Vec<u64>,
}

impl SymbolReader {
    pub fn new(cpu: Cpu, extra: &[u8]) -> Self {
        Self {
            cpu,
            cache: [0; _],
            extra: [extra, &[0; WORD]].concat(),
            bits: 0,
            values: Vec::new(),
        }
    }

    /// It does not stop early, so that it can run in vectors.
    pub fn all_have_meaning(symbols: &[u8]) -> bool {
        let has_meaning = |symbol: u8| !(END as usize..CACHED).contains(&symbol.into());
        symbols
            .iter()
            .fold(true, |all, &symbol| all & has_meaning(symbol))
    }

    /// Returns a value for each of `symbols`.
    pub fn read(&mut self, method: Method, symbols: &[u8]) -> &[u64] {
        if self.values.len() < symbols.len() {
            self.values.resize(symbols.len(), 0);
        }
        if method == Method::Differences {
            dispatch!(self.cpu, self.read_with(symbols, add_difference));
        } else {
            dispatch!(self.cpu, self.read_with(symbols, |residual, _| residual));
        }
        &self.values[..symbols.len()]
    }

    /// `value_of` is given a residual, and the value before.
    #[inline(always)]
    fn read_with(&mut self, symbols: &[u8], value_of: impl Fn(u64, u64) -> u64) {
        let all = &self.extra[..];
        let mut before = 0_u64;
        let mut bits = self.bits;
        for (value, &symbol) in self.values.iter_mut().zip(symbols) {
            let Bucket { base, extra } = BUCKETS[usize::from(symbol)];
            let mut residual = base;
            if extra <= AT_ONCE {
                residual += bits_at(all, bits, extra);
            } else {
                std::hint::cold_path();
                residual += bits_at(all, bits, AT_ONCE);
                residual += bits_at(all, bits + AT_ONCE as usize, extra - AT_ONCE) << AT_ONCE;
            }
            bits += extra as usize;
            before = std::hint::select_unpredictable(
                usize::from(symbol) >= CACHED,
                self.cache[usize::from(symbol) % CACHED],
                value_of(residual, before),
            );
            *value = before;
            self.cache[place_in_cache(before)] = before;
        }
        self.bits = bits;
    }

    /// The number of extra bits so far.
    pub fn bits(&self) -> usize {
        self.bits
    }

    /// Whether the extra bits were used up exactly, but for padding of zeros.
    pub fn is_finished(&self) -> bool {
        self.bits.div_ceil(8) + WORD == self.extra.len()
            && self.extra[self.bits / 8] >> (self.bits % 8) == 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_symbols_cover_every_residual_once() {
        let mut next = 0_u64;
        for (symbol, bucket) in BUCKETS[..END as usize].iter().enumerate() {
            assert_eq!((bucket.base, symbol_of(next)), (next, symbol));
            next = next.wrapping_add(1 << bucket.extra);
            assert_eq!(symbol_of(next.wrapping_sub(1)), symbol);
        }
        assert_eq!(next, 0);
    }
}
