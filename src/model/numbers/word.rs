//! Defines [`Word`], the unsigned integers of 8 to 64 bits in which the numbers of an array are
//! worked on, and writes and reads them. All their arithmetic wraps, so every step can be undone.

use std::num::Wrapping;
use std::ops::{
    Add, AddAssign, BitAnd, BitOr, BitOrAssign, BitXor, Mul, Neg, Shl, Shr, Sub, SubAssign,
};

use bytemuck::{Pod, cast_slice, cast_slice_mut};
use fearless_simd::{prelude::*, u8x32, u8x64, u16x16, u16x32, u32x8, u32x16, u64x4, u64x8};

use crate::bytes::{take, zero_padded};
use crate::error::Defect;
use crate::model::lists::{Holds, Overhead, Reader, Writer};

/// Residuals are judged and moved in groups of this many, which is a vector of bytes.
pub const GROUP: usize = 32;

pub type Group<T> = [T; GROUP];

/// Costs and magnitudes are whole numbers, in which this much is one bit.
pub const BIT: u32 = 256;

pub trait Word:
    Pod
    + Default
    + Ord
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Neg<Output = Self>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + BitXor<Output = Self>
    + Shl<usize, Output = Self>
    + Shr<usize, Output = Self>
    + AddAssign
    + SubAssign
    + BitOrAssign
{
    const BYTES: usize = size_of::<Self>();
    const BITS: usize = 8 * Self::BYTES;

    /// Keeps the low bits.
    fn new(value: u64) -> Self;
    fn get(self) -> u64;
    /// With the top bit as a sign.
    fn signed(self) -> i64;
    fn to_f32(self) -> f32;
    fn swap_bytes(self) -> Self;
    /// All ones if the top bit is set, and else zero.
    fn sign(self) -> Self;
    /// Adds two vectors as lanes of this type.
    fn add_vectors<S: Simd>(a: u8x32<S>, b: u8x32<S>) -> u8x32<S>;
    fn add_wide<S: Simd>(a: u8x64<S>, b: u8x64<S>) -> u8x64<S>;

    /// As many copies as fill 64 bits.
    #[inline(always)]
    fn repeated(self) -> u64 {
        self.get() * (u64::MAX / Self::new(u64::MAX).get())
    }

    /// Sorts like the signed number with the same bits.
    #[inline(always)]
    fn signed_rank(self) -> Self {
        self ^ Self::new(1) << (Self::BITS - 1)
    }

    /// Turns 0, -1, 1, -2 into 0, 1, 2, 3, so that what is near zero is small.
    #[inline(always)]
    fn zigzag(self) -> Self {
        (self + self) ^ self.sign()
    }

    #[inline(always)]
    fn unzigzag(self) -> Self {
        self >> 1 ^ -(self & Self::new(1))
    }

    /// Turns the bits of a float into an integer of the same order, and back.
    #[inline(always)]
    fn flip_float(self) -> Self {
        self ^ self.sign() >> 1
    }

    /// About `log2(1 + self)` in [`BIT`]s: the bits of a float, read as an integer.
    #[inline(always)]
    fn magnitude(self) -> u32 {
        ((self.to_f32() + 1.0).to_bits() - 1.0_f32.to_bits())
            / ((1 << (f32::MANTISSA_DIGITS - 1)) / BIT)
    }

    /// About what a residual costs among others of its size, in [`BIT`]s.
    #[inline(always)]
    fn cost(self) -> u32 {
        /// The entropy of a geometric distribution, less its mean magnitude.
        const SPREAD: u32 = 23 * BIT / 10;
        let magnitude = self.zigzag().magnitude();
        magnitude + SPREAD.min(3 * magnitude)
    }
}

macro_rules! word {
    ($unsigned:ty, $signed:ty, $vector:ident, $wide:ident) => {
        impl Word for Wrapping<$unsigned> {
            #[inline(always)]
            fn new(value: u64) -> Self {
                Self(value as $unsigned)
            }
            #[inline(always)]
            fn get(self) -> u64 {
                self.0.into()
            }
            #[inline(always)]
            fn signed(self) -> i64 {
                (self.0 as $signed).into()
            }
            #[inline(always)]
            fn to_f32(self) -> f32 {
                // AVX2 can convert 64 bits only by way of `f64`.
                if Self::BYTES == 8 {
                    self.0 as f64 as f32
                } else {
                    self.0 as f32
                }
            }
            #[inline(always)]
            fn swap_bytes(self) -> Self {
                Self(self.0.swap_bytes())
            }
            #[inline(always)]
            fn sign(self) -> Self {
                Self((self.0 as $signed >> (<$unsigned>::BITS - 1)) as $unsigned)
            }
            #[inline(always)]
            fn add_vectors<S: Simd>(a: u8x32<S>, b: u8x32<S>) -> u8x32<S> {
                ($vector::from_bytes(a) + $vector::from_bytes(b)).to_bytes()
            }
            #[inline(always)]
            fn add_wide<S: Simd>(a: u8x64<S>, b: u8x64<S>) -> u8x64<S> {
                ($wide::from_bytes(a) + $wide::from_bytes(b)).to_bytes()
            }
        }
    };
}

word!(u8, i8, u8x32, u8x64);
word!(u16, i16, u16x16, u16x32);
word!(u32, i32, u32x8, u32x16);
word!(u64, i64, u64x4, u64x8);

/// The low byte of some `part` of each word.
#[inline(always)]
pub fn narrow<T: Word>(group: &Group<T>, part: impl Fn(T) -> T) -> [u8; GROUP] {
    let mut bytes = [0; GROUP];
    for index in 0..GROUP {
        bytes[index] = part(group[index]).get() as u8;
    }
    bytes
}

pub fn write<T: Word>(word: T, out: &mut Vec<u8>) {
    out.extend(&word.get().to_le_bytes()[..T::BYTES]);
}

pub fn read<T: Word>(input: &mut &[u8]) -> Result<T, Defect> {
    take(input, T::BYTES).map(|bytes| T::new(u64::from_le_bytes(zero_padded(bytes))))
}

/// Writes `words` as a list of little-endian elements, and leaves them in that byte order.
pub fn write_list<T: Word>(
    writer: &mut dyn Writer,
    words: &mut [T],
    out: &mut Vec<u8>,
) -> Overhead {
    convert_byte_order(words);
    writer.list(cast_slice(words), Holds::Elements { width: T::BYTES }, out)
}

pub fn read_list<T: Word>(
    reader: &mut dyn Reader,
    input: &mut &[u8],
    words: &mut [T],
) -> Result<(), Defect> {
    reader.list(input, cast_slice_mut(words))?;
    convert_byte_order(words);
    Ok(())
}

fn convert_byte_order<T: Word>(words: &mut [T]) {
    if cfg!(target_endian = "big") {
        words.iter_mut().for_each(|word| *word = word.swap_bytes());
    }
}

/// Calls a function that is generic over [`Word`], for elements of `$width` bytes.
macro_rules! for_width {
    ($width:expr, $function:ident $arguments:tt) => {
        match $width {
            1 => $function::<std::num::Wrapping<u8>> $arguments,
            2 => $function::<std::num::Wrapping<u16>> $arguments,
            3 | 4 => $function::<std::num::Wrapping<u32>> $arguments,
            _ => $function::<std::num::Wrapping<u64>> $arguments,
        }
    };
}
pub(super) use for_width;
