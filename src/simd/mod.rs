//! Vector instructions in safe Rust, chosen at run time.
//!
//! A *kernel* is a hot loop. Every kernel is one function that checks its slack and
//! then [`dispatch`]es to twins that each do the whole job: a plain loop, a loop
//! on vectors, and perhaps one on 64-byte vectors. *Slack* is the room past the
//! end of its data that a kernel may touch, so that it needs no code for a tail.
//!
//! The usual vector has 32 bytes, which act as two 16-byte *halves*: one register
//! on AVX2, two on SSE4.2 and NEON. All that differs between CPUs is in this directory.

mod compare;
#[cfg(test)]
pub mod coverage;
mod cpu;
#[cfg(test)]
mod emulated;
#[cfg(target_arch = "aarch64")]
mod neon;
mod pattern;
mod prefetch;
mod search;
mod vectors;
#[cfg(target_arch = "x86_64")]
mod x86;

pub use compare::{common_prefix, common_suffix};
pub use cpu::Cpu;
pub(crate) use cpu::dispatch;
pub use pattern::{Finder, Pattern, Places};
pub use prefetch::{Need, prefetch, prefetch_all};
pub use search::{for_each_match, for_each_with_bits, mask_of, mask_scalar};
pub(crate) use vectors::table;
pub use vectors::{HALF, SKIP, Shuffles, VECTOR, WIDE, Wide};

#[cfg(test)]
mod tests {
    use fearless_simd::prelude::*;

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
