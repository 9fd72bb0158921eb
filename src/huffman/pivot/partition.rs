//! The encoder's kernel: sorts symbols to the left and the right of a fork. Each is
//! given as its *rank*, the number of its leaf from the left.
//!
//! With eight lanes for short, and ranks from 5 on going right:
//!
//! ```text
//! ranks    7 5 1 0 6 2 3 9
//! bitmap   1 1 0 0 1 0 0 1   one comparison
//! sorted   1 0 2 3 9 6 5 7   one shuffle; stored for the left, which moves on by 4
//! turned   7 5 6 9 3 2 0 1   a fixed shuffle; stored for the right, which does too
//! ```
//!
//! Why it is fast:
//! - One comparison makes 32 bits of the bitmap.
//! - One shuffle gathers the left ranks at the front of 16 bytes and the right
//!   ones, backwards, at the end. A fixed shuffle turns those around.
//! - Table offsets and store positions are worked out by vectors for a whole
//!   batch first. Their types are too small to need bounds checks.
//! - Stores are whole vectors. The next one overwrites the excess.
//! - Nothing is kept for a child that is a leaf, which has no more bits to write.

use fearless_simd::{prelude::*, u8x32};

use super::routes::{BATCH, HALVES, LEFT, RIGHT, Routes, entry};
use super::sizes::{GROUP, GroupBits};
use crate::simd::{Cpu, HALF, Shuffles, VECTOR, WIDE, Wide, dispatch, table};

/// Room for a store at any position that a byte can name.
pub const SLACK: usize = u8::MAX as usize + HALF;

/// The children whose ranks are needed further down.
#[derive(Clone, Copy)]
pub enum Keep {
    Left,
    Right,
    Both,
}

/// One fork's work. Both buffers have [`SLACK`] from the start of their last group.
pub struct Partition<'a> {
    /// Ranks from this one on go right.
    pub right_rank: u8,
    /// The input. The left ranks replace it.
    pub ranks: &'a mut [u8],
    pub rights: &'a mut [u8],
    /// The output. Its length says how many groups there are.
    pub bitmap: &'a mut [GroupBits],
}

impl Partition<'_> {
    /// Returns how many ranks went right.
    pub fn run(self, cpu: Cpu, keep: Keep) -> usize {
        debug_assert!(self.ranks.len() >= self.bitmap.len() * GROUP + SLACK - GROUP);
        debug_assert!(self.rights.len() >= SLACK);
        match keep {
            Keep::Left => self.keeping::<true, false>(cpu),
            Keep::Right => self.keeping::<false, true>(cpu),
            Keep::Both => self.keeping::<true, true>(cpu),
        }
    }

    fn keeping<const KEEP_LEFT: bool, const KEEP_RIGHT: bool>(self, cpu: Cpu) -> usize {
        dispatch!(cpu, simd => self.vectors::<_, KEEP_LEFT, KEEP_RIGHT>(simd),
            wide partition_wide::<_, KEEP_LEFT, KEEP_RIGHT>(simd, self),
            else self.scalar())
    }

    /// The plain form, eight ranks at a time. To save a branch, each is stored
    /// on both sides, and only the side that it belongs to moves on.
    fn scalar(self) -> usize {
        let mut lefts = 0;
        let mut rights = 0;
        for (index, byte) in self.bitmap.as_flattened_mut().iter_mut().enumerate() {
            let mut input = [0; 8];
            input.copy_from_slice(&self.ranks[index * 8..][..8]);
            let left_window = &mut self.ranks[lefts..lefts + 8];
            let right_window = &mut self.rights[rights..rights + 8];
            let mut bits = 0;
            let mut ones = 0;
            for (i, rank) in input.into_iter().enumerate() {
                let goes_right = rank >= self.right_rank;
                left_window[i - ones] = rank;
                right_window[ones] = rank;
                bits |= u8::from(goes_right) << i;
                ones += usize::from(goes_right);
            }
            *byte = bits;
            rights += ones;
            lefts += 8 - ones;
        }
        rights
    }

    /// The form for 32-byte vectors, as in the picture at the top.
    #[inline(always)]
    fn vectors<S: Shuffles, const KEEP_LEFT: bool, const KEEP_RIGHT: bool>(self, simd: S) -> usize {
        let Self {
            right_rank,
            mut ranks,
            mut rights,
            bitmap,
        } = self;
        let backwards = simd.load_twice(&table!(HALF, |i| (HALF - 1 - i) as u8));
        let mut routes = Routes::default();
        // `ranks` moves on with the left ranks, which trail the input by those that went right.
        let mut ones = 0;
        for batch in bitmap.chunks_mut(BATCH) {
            compare(simd, &ranks[ones..], right_rank, batch);
            routes.plan(simd, batch);
            for ((outer, inner), ends) in routes
                .outer
                .iter()
                .zip(&routes.inner)
                .zip(&routes.ends)
                .take(batch.len())
            {
                let input = &ranks[ones..][..GROUP];
                let mut vectors = [backwards; GROUP / VECTOR];
                for (step, vector) in vectors.iter_mut().enumerate() {
                    *vector = simd.load(&input[step * VECTOR..]);
                }
                let left_window = &mut ranks[..SLACK];
                let right_window = &mut rights[..SLACK];
                for (step, vector) in vectors.into_iter().enumerate() {
                    let low = 2 * step;
                    let high = 2 * step + 1;
                    let order = simd.load_halves(entry(outer[low]), entry(outer[high]))
                        | simd.load_halves(entry(inner[low]), entry(inner[high]));
                    let sorted = simd.shuffle(vector, order);
                    let starts = [if step == 0 { &[0, 0] } else { &ends[low - 1] }, &ends[low]];
                    if KEEP_LEFT {
                        store_halves(sorted, left_window, [starts[0][LEFT], starts[1][LEFT]]);
                    }
                    if KEEP_RIGHT {
                        store_halves(
                            simd.shuffle(sorted, backwards),
                            right_window,
                            [starts[0][RIGHT], starts[1][RIGHT]],
                        );
                    }
                }
                let totals = ends[HALVES - 1].map(usize::from);
                ranks = &mut ranks[totals[LEFT]..];
                rights = &mut rights[totals[RIGHT]..];
                ones += totals[RIGHT];
            }
        }
        ones
    }
}

/// Sets the bit of each rank that goes right.
#[inline(always)]
fn compare<S: Shuffles>(simd: S, ranks: &[u8], right_rank: u8, bitmap: &mut [GroupBits]) {
    for (bits, group) in bitmap.iter_mut().zip(ranks.as_chunks::<GROUP>().0) {
        for (step, bits) in bits.as_chunks_mut().0.iter_mut().enumerate() {
            let goes_right = simd.load(&group[step * VECTOR..]).simd_ge(right_rank);
            *bits = (goes_right.to_bitmask() as u32).to_le_bytes();
        }
    }
}

#[inline(always)]
fn store_halves<S: Shuffles>(vector: u8x32<S>, window: &mut [u8], [low_at, high_at]: [u8; 2]) {
    let (low, high) = vector.split();
    low.store_slice(&mut window[usize::from(low_at)..][..HALF]);
    high.store_slice(&mut window[usize::from(high_at)..][..HALF]);
}

/// AVX-512 has one instruction that *compresses* bytes from the set bits of a mask.
#[inline(always)]
fn partition_wide<S: Wide, const KEEP_LEFT: bool, const KEEP_RIGHT: bool>(
    simd: S,
    Partition {
        right_rank,
        ranks,
        rights,
        bitmap,
    }: Partition,
) -> usize {
    let mut zeros = 0;
    let mut ones = 0;
    for bits in bitmap {
        let group = &ranks[zeros + ones..][..GROUP];
        let vectors = [simd.load_wide(group), simd.load_wide(&group[WIDE..])];
        let left_window = &mut ranks[zeros..][..GROUP];
        let right_window = &mut rights[ones..][..GROUP];
        let mut group_ones = 0;
        for (step, bits) in bits.as_chunks_mut().0.iter_mut().enumerate() {
            let goes_right = vectors[step].simd_ge(right_rank);
            *bits = goes_right.to_bitmask().to_le_bytes();
            if KEEP_LEFT {
                let room = &mut left_window[step * WIDE - group_ones..][..WIDE];
                vectors[step].compress(!goes_right).store_slice(room);
            }
            if KEEP_RIGHT {
                let room = &mut right_window[group_ones..][..WIDE];
                vectors[step].compress(goes_right).store_slice(room);
            }
            group_ones += goes_right.to_bitmask().count_ones() as usize;
        }
        zeros += GROUP - group_ones;
        ones += group_ones;
    }
    ones
}
