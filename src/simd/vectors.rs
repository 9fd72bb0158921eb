//! The sizes of vectors, and the operations on them that differ between CPUs.

use fearless_simd::{prelude::*, u8x16, u8x32, u8x64, u16x16};

/// Bytes in a vector.
pub const VECTOR: usize = 32;
/// Bytes in a wide vector.
pub const WIDE: usize = 64;
/// Bytes in half a vector, which is as far as a shuffle reaches.
pub const HALF: usize = 16;
/// A shuffle index with this bit set gives zero.
pub const SKIP: u8 = 0x80;

/// Operations on 64-byte vectors, beyond those that `fearless_simd` has.
pub trait Wide: Simd {
    /// Byte `i` is the eight bits from bit `first_bits[i]` on, of the 64-bit lane that it is in.
    fn bytes_at_bits(self, first_bits: u8x64<Self>, lanes: u8x64<Self>) -> u8x64<Self>;

    #[inline(always)]
    fn load_wide(self, bytes: &[u8]) -> u8x64<Self> {
        u8x64::from_slice(self, &bytes[..WIDE])
    }
}

/// Operations within each half of a vector, with one meaning on every CPU.
pub trait Shuffles: Simd {
    /// Byte `i` is zero if `indices[i]` has the [`SKIP`] bit, and otherwise
    /// byte `indices[i] % 16` of `table`.
    fn shuffle_half(self, table: u8x16<Self>, indices: u8x16<Self>) -> u8x16<Self>;

    /// [`Self::shuffle_half`] on both halves.
    #[inline(always)]
    fn shuffle(self, table: u8x32<Self>, indices: u8x32<Self>) -> u8x32<Self> {
        let table = table.split();
        let indices = indices.split();
        self.shuffle_half(table.0, indices.0)
            .combine(self.shuffle_half(table.1, indices.1))
    }

    /// Alternates the bytes of `a` and `b` in each half.
    #[inline(always)]
    fn zip_bytes(self, a: u8x32<Self>, b: u8x32<Self>) -> [u8x32<Self>; 2] {
        let a = a.split();
        let b = b.split();
        let low = a.0.interleave(b.0);
        let high = a.1.interleave(b.1);
        [low.0.combine(high.0), low.1.combine(high.1)]
    }

    /// Alternates the byte pairs of `a` and `b` in each half.
    #[inline(always)]
    fn zip_pairs(self, a: u8x32<Self>, b: u8x32<Self>) -> [u8x32<Self>; 2] {
        let a = u16x16::from_bytes(a).split();
        let b = u16x16::from_bytes(b).split();
        let low = a.0.interleave(b.0);
        let high = a.1.interleave(b.1);
        [
            low.0.combine(high.0).to_bytes(),
            low.1.combine(high.1).to_bytes(),
        ]
    }

    /// Joins each two numbers of `bits` bits, which are at most 7, with the first one lowest.
    #[inline(always)]
    fn join_pairs(self, numbers: u8x32<Self>, bits: usize) -> u16x16<Self> {
        let pairs = u16x16::from_bytes(numbers);
        pairs - (pairs >> 8) * (256 - (1 << bits))
    }

    #[inline(always)]
    fn load(self, bytes: &[u8]) -> u8x32<Self> {
        u8x32::from_slice(self, &bytes[..VECTOR])
    }

    #[inline(always)]
    fn load_half(self, bytes: &[u8]) -> u8x16<Self> {
        u8x16::from_slice(self, &bytes[..HALF])
    }

    /// Loads each half from a place of its own.
    #[inline(always)]
    fn load_halves(self, low: &[u8], high: &[u8]) -> u8x32<Self> {
        self.load_half(low).combine(self.load_half(high))
    }

    /// Loads the same 16 bytes into both halves.
    #[inline(always)]
    fn load_twice(self, bytes: &[u8]) -> u8x32<Self> {
        u8x32::block_splat(self.load_half(bytes))
    }
}

/// Builds an array at compile time, as `std::array::from_fn` does at run time.
macro_rules! table {
    ($len:expr, |$index:ident| $entry:expr) => {
        const {
            let mut table = [{
                let $index: usize = 0;
                $entry
            }; $len];
            let mut $index = 1;
            while $index < $len {
                table[$index] = $entry;
                $index += 1;
            }
            table
        }
    };
}
pub(crate) use table;
