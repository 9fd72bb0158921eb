//! Vector instructions in safe Rust, chosen at run time.
//!
//! A *kernel* is a hot loop. Every kernel is one function that checks its slack and
//! then [`dispatch`]es to twins that each do the whole job: a plain loop, a loop
//! on vectors, and perhaps one on 64-byte vectors. *Slack* is the room past the
//! end of its data that a kernel may touch, so that it needs no code for a tail.
//!
//! The usual vector has 32 bytes, which act as two 16-byte *halves*: one register
//! on AVX2, two on SSE4.2 and NEON. All that differs between CPUs is in this directory.

#[cfg(test)]
mod emulated;
#[cfg(target_arch = "aarch64")]
mod neon;
mod prefetch;
mod search;
#[cfg(target_arch = "x86_64")]
mod x86;

use fearless_simd::{Level, prelude::*, u8x16, u8x32, u8x64, u16x16};

pub use prefetch::{Need, prefetch, prefetch_all};
pub use search::{for_each_match, mask_of};

/// Bytes in a vector.
pub const VECTOR: usize = 32;
/// Bytes in a wide vector.
pub const WIDE: usize = 64;
/// Bytes in half a vector, which is as far as a shuffle reaches.
pub const HALF: usize = 16;
/// A shuffle index with this bit set gives zero.
pub const SKIP: u8 = 0x80;

/// Runs the twin of a kernel that suits the CPU, with that CPU's instructions enabled.
/// What the twins call must be `#[inline(always)]` to benefit.
///
/// | Form | Meaning |
/// | --- | --- |
/// | `dispatch!(cpu, simd => a, wide b, else c)` | `a` on vectors, `b` on 64-byte vectors, `c` without a byte shuffle |
/// | `dispatch!(cpu, simd => a, else c)` | `a` serves for both sizes of vector |
/// | `dispatch!(cpu, c)` | The compiler vectorizes the plain loop by itself |
macro_rules! dispatch {
    ($cpu:expr, $simd:ident => $vectors:expr, wide $wide:expr, else $scalar:expr) => {
        match $cpu {
            $crate::simd::Cpu::Scalar => $scalar,
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Cpu::Sse42($simd) => $crate::simd::dispatch!(@with $simd, $vectors),
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Cpu::Avx2($simd) => $crate::simd::dispatch!(@with $simd, $vectors),
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Cpu::Avx512($simd) => $crate::simd::dispatch!(@with $simd, $wide),
            #[cfg(target_arch = "aarch64")]
            $crate::simd::Cpu::Neon($simd) => $crate::simd::dispatch!(@with $simd, $vectors),
            #[cfg(test)]
            $crate::simd::Cpu::Emulated => {
                let $simd = fearless_simd::Fallback::new();
                $crate::simd::dispatch!(@with $simd, $wide)
            }
        }
    };
    (@with $simd:ident, $body:expr) => {
        fearless_simd::Simd::vectorize($simd, #[inline(always)] || $body)
    };
    ($cpu:expr, $simd:ident => $vectors:expr, else $scalar:expr) => {
        $crate::simd::dispatch!($cpu, $simd => $vectors, wide $vectors, else $scalar)
    };
    ($cpu:expr, $body:expr) => {
        match $cpu {
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Cpu::Sse42(simd) => $crate::simd::dispatch!(@with simd, $body),
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Cpu::Avx2(simd) => $crate::simd::dispatch!(@with simd, $body),
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Cpu::Avx512(simd) => $crate::simd::dispatch!(@with simd, $body),
            // NEON is always enabled, so the plain loop has it already.
            _ => $body,
        }
    };
}
pub(crate) use dispatch;

/// The kernels to run. All of them write the same bytes.
#[derive(Clone, Copy, Debug)]
pub enum Cpu {
    /// Plain loops, for a CPU that has no byte shuffle.
    Scalar,
    #[cfg(target_arch = "x86_64")]
    Sse42(fearless_simd::Sse4_2),
    #[cfg(target_arch = "x86_64")]
    Avx2(fearless_simd::Avx2),
    /// The set of Ice Lake and Zen 4, with VBMI2.
    #[cfg(target_arch = "x86_64")]
    Avx512(fearless_simd::Avx512),
    #[cfg(target_arch = "aarch64")]
    Neon(fearless_simd::Neon),
    /// The 64-byte kernels without their instructions, so that any CPU can test them.
    #[cfg(test)]
    Emulated,
}

impl Cpu {
    /// Every level that this CPU can run, slowest first.
    pub fn levels() -> impl Iterator<Item = Self> {
        #[allow(unused_variables, reason = "other architectures have only plain loops")]
        let level = Level::new();
        let levels = [
            Some(Self::Scalar),
            #[cfg(test)]
            Some(Self::Emulated),
            #[cfg(target_arch = "x86_64")]
            level.as_sse4_2().map(Self::Sse42),
            #[cfg(target_arch = "x86_64")]
            level.as_avx2().map(Self::Avx2),
            #[cfg(target_arch = "x86_64")]
            level.as_avx512().map(Self::Avx512),
            #[cfg(target_arch = "aarch64")]
            level.as_neon().map(Self::Neon),
        ];
        levels.into_iter().flatten()
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Scalar => "scalar",
            #[cfg(target_arch = "x86_64")]
            Self::Sse42(_) => "sse4.2",
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => "avx512",
            #[cfg(test)]
            Self::Emulated => "emulated",
            #[cfg(target_arch = "aarch64")]
            Self::Neon(_) => "neon",
        }
    }

    /// Whether it runs the 64-byte kernels.
    pub fn is_wide(self) -> bool {
        dispatch!(self, simd => false, wide true, else false)
    }

    pub fn best() -> Self {
        Self::levels().last().unwrap_or(Self::Scalar)
    }
}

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
        let (table, indices) = (table.split(), indices.split());
        self.shuffle_half(table.0, indices.0)
            .combine(self.shuffle_half(table.1, indices.1))
    }

    /// Alternates the bytes of `a` and `b` in each half.
    #[inline(always)]
    fn zip_bytes(self, a: u8x32<Self>, b: u8x32<Self>) -> [u8x32<Self>; 2] {
        let (a, b) = (a.split(), b.split());
        let (low, high) = (a.0.interleave(b.0), a.1.interleave(b.1));
        [low.0.combine(high.0), low.1.combine(high.1)]
    }

    /// Alternates the byte pairs of `a` and `b` in each half.
    #[inline(always)]
    fn zip_pairs(self, a: u8x32<Self>, b: u8x32<Self>) -> [u8x32<Self>; 2] {
        let (a, b) = (u16x16::from_bytes(a).split(), u16x16::from_bytes(b).split());
        let (low, high) = (a.0.interleave(b.0), a.1.interleave(b.1));
        [
            low.0.combine(high.0).to_bytes(),
            low.1.combine(high.1).to_bytes(),
        ]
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_shuffle_index_means_the_same_on_every_level() {
        let table: [u8; VECTOR] = std::array::from_fn(|i| 100 + i as u8);
        for cpu in Cpu::levels() {
            for index in 0..=u8::MAX {
                let pick = |i| {
                    if index & SKIP == 0 {
                        table[i / HALF * HALF + usize::from(index) % HALF]
                    } else {
                        0
                    }
                };
                let expected: [u8; VECTOR] = std::array::from_fn(pick);
                let actual = dispatch!(cpu, simd => *simd.shuffle(simd.load(&table), simd.splat_u8x32(index)), else continue);
                assert_eq!(actual, expected, "{cpu:?}, index {index}");
            }
        }
    }
}
