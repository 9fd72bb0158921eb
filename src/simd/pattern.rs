//! The kernel that finds every place of a *pattern*, which is a test of a few neighbouring bytes. It needs no slack.
//!
//! A pattern is written once. The plain loop asks it about one place at a time, and the other about 64.

use std::marker::PhantomData;
use std::ops::{BitAnd, BitOr};

use fearless_simd::{mask8x64, prelude::*, u8x64};

use super::cpu::{Cpu, dispatch};
use super::vectors::WIDE;

/// The most bytes that a pattern looks at.
const LONGEST: usize = 8;

/// A batch is full at this many places. Raising it saves calls, and takes longer to set up.
const BATCH: usize = 192;

/// So many places of a row are noted without asking whether it has them. Raising it suits denser patterns.
const AT_ONCE: usize = 4;

pub trait Pattern {
    /// The bytes that it looks at.
    const LEN: usize;
    /// It is sought at each multiple of this, which is a power of two.
    const STEP: usize = 1;

    fn is_at<P: Places>(places: P) -> P::Answer;
}

/// One place in some data, or many in a row.
pub trait Places: Copy {
    /// Yes or no, for each of them.
    type Answer: BitAnd<Output = Self::Answer> + BitOr<Output = Self::Answer>;

    /// Whether these `bits` are `value` in the byte that lies `offset` after the place.
    fn has_bits(self, offset: usize, bits: u8, value: u8) -> Self::Answer;

    #[inline(always)]
    fn has(self, offset: usize, byte: u8) -> Self::Answer {
        self.has_bits(offset, u8::MAX, byte)
    }
}

/// The place at which it starts.
impl Places for &[u8] {
    type Answer = bool;

    #[inline(always)]
    fn has_bits(self, offset: usize, bits: u8, value: u8) -> bool {
        self[offset] & bits == value
    }
}

/// The first [`WIDE`] places of `bytes`.
#[derive(Clone, Copy)]
struct Row<'a, S> {
    simd: S,
    bytes: &'a [u8; WIDE + LONGEST],
}

impl<S: Simd> Places for Row<'_, S> {
    type Answer = mask8x64<S>;

    #[inline(always)]
    fn has_bits(self, offset: usize, bits: u8, value: u8) -> mask8x64<S> {
        (u8x64::from_slice(self.simd, &self.bytes[offset..][..WIDE]) & bits).simd_eq(value)
    }
}

/// Finds the places at which some data has the whole of the pattern `P`, a batch at a time.
pub struct Finder<P> {
    cpu: Cpu,
    /// The next place to look at.
    done: usize,
    batch: [u32; BATCH + WIDE],
    pattern: PhantomData<P>,
}

impl<P: Pattern> Finder<P> {
    pub fn new(cpu: Cpu) -> Self {
        Self {
            cpu,
            done: 0,
            batch: [0; _],
            pattern: PhantomData,
        }
    }

    /// Some more places of `data`, in order. `None` once there are none. The data is lent anew
    /// for each batch, so that the caller can change it in between.
    pub fn next_batch(&mut self, data: &[u8]) -> Option<impl Iterator<Item = usize> + use<'_, P>> {
        let count = dispatch!(self.cpu, simd => self.by_rows(simd, data), else 0);
        let count = self.one_by_one(data, count);
        (count > 0).then(|| self.batch[..count].iter().map(|&place| place as usize))
    }

    /// Adds to the `count` places in the batch, and returns their new number.
    fn one_by_one(&mut self, data: &[u8], mut count: usize) -> usize {
        while count < BATCH && self.done + P::LEN <= data.len() {
            self.batch[count] = self.done as u32;
            count += usize::from(P::is_at(&data[self.done..]));
            self.done += P::STEP;
        }
        count
    }

    /// Fills the batch as far as whole rows go, and returns the number of its places.
    #[inline(always)]
    fn by_rows<S: Simd>(&mut self, simd: S, data: &[u8]) -> usize {
        let in_step = u64::MAX / ((1 << P::STEP) - 1);
        let mut done = self.done;
        let mut count = 0;
        while count < BATCH
            && let Some(bytes) = data.get(done..).and_then(<[u8]>::first_chunk)
        {
            let mut found = P::is_at(Row { simd, bytes }).to_bitmask() & in_step;
            let room = &mut self.batch[count..][..WIDE];
            count += found.count_ones() as usize;
            // Most rows need one round, whatever their number of places, so the CPU has nothing to guess.
            for slots in room.as_chunks_mut::<AT_ONCE>().0 {
                for slot in slots {
                    *slot = done as u32 + found.trailing_zeros();
                    found &= found.wrapping_sub(1);
                }
                if found == 0 {
                    break;
                }
            }
            done += WIDE;
        }
        self.done = done;
        count
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct OneThenOdd<const STEP: usize>;

    impl<const STEP: usize> Pattern for OneThenOdd<STEP> {
        const LEN: usize = 3;
        const STEP: usize = STEP;

        fn is_at<P: Places>(places: P) -> P::Answer {
            places.has(0, 1) & (places.has_bits(1, 1, 1) | places.has_bits(2, 1, 1))
        }
    }

    fn places_of<P: Pattern>(cpu: Cpu, data: &[u8]) -> Vec<usize> {
        let mut places = Vec::new();
        let mut finder = Finder::<P>::new(cpu);
        while let Some(batch) = finder.next_batch(data) {
            places.extend(batch);
        }
        places
    }

    #[test]
    fn every_level_finds_the_places_of_the_plain_loop() {
        let data = [1, 0, 3, 1, 1, 2, 2, 1, 5];
        assert_eq!(places_of::<OneThenOdd<1>>(Cpu::Scalar, &data), [0, 3]);
        assert_eq!(places_of::<OneThenOdd<4>>(Cpu::Scalar, &data), [0]);
        let mut rng = fastrand::Rng::with_seed(1);
        for len in (0..300).chain([10_000]) {
            let data = Vec::from_iter((0..len).map(|_| rng.u8(..3)));
            for cpu in Cpu::levels() {
                for find in [places_of::<OneThenOdd<1>>, places_of::<OneThenOdd<4>>] {
                    assert_eq!(find(cpu, &data), find(Cpu::Scalar, &data), "{cpu:?}");
                }
            }
        }
    }
}
