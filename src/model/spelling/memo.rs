//! The kernel that reads the number in a cell which looks like an earlier one. It needs no slack.
//!
//! Why it is fast: a cell is one vector, and no branch depends on its digits. Its outline
//! tells where the number is, and one shuffle gathers those digits:
//!
//! ```text
//! cell      - 3 7 . 2 5 e - 0 4 ,
//! outline   - 0 0 . 0 0 e - 0 0 ,   leads to the places of the number
//! prototype - 1 0 . 0 0 e - 0 4 ,   the lowest cell of the same form, which leads to its choice
//! ```

use std::ops::Range;

use fearless_simd::{i16x8, prelude::*, u8x32, u16x8, u64x2};

use super::cell::Cell;
use super::digits::POWERS;
use super::form::{AFFIX_ROOM, Affix};
use crate::model::hash::MIXER;
use crate::simd::{HALF, SKIP, Shuffles};

type Key = [u8; AFFIX_ROOM];

/// What is known of the cells of one column so far.
#[derive(Default)]
pub struct Memo {
    by_outline: Map<Places>,
    by_prototype: Map<u8>,
}

pub struct Recalled {
    pub choice: u8,
    pub value: u64,
}

/// Where the number is in cells of one outline.
struct Places {
    /// The highest value that each byte has in a prototype.
    ceiling: Key,
    /// For each half of a cell, the shuffle that moves its digits to their places among 16.
    gather: Key,
    /// Makes up for dropped digits.
    scale: u64,
}

impl Memo {
    #[inline(always)]
    pub fn recall<S: Shuffles>(&self, simd: S, text: &[u8], cell: Cell) -> Option<Recalled> {
        let bytes = simd.load(&Affix::new(&text[cell.start as usize..], cell.len as usize)?.0);
        let is_digit = (bytes - b'0').simd_le(9);
        let outline: u8x32<S> = is_digit.select(simd.splat_u8x32(b'0'), bytes);
        let places = self.by_outline.get(&outline)?;
        let choice = *self
            .by_prototype
            .get(&bytes.min(simd.load(&places.ceiling)))?;
        let value = value_of(simd, simd.shuffle(bytes & 0x0F, simd.load(&places.gather)));
        Some(Recalled {
            choice,
            value: value * places.scale,
        })
    }

    /// Remembers the `choice` of a cell whose number is the digits in `middle`, less `dropped` more.
    #[inline(always)]
    pub fn learn(&mut self, text: &[u8], cell: Cell, middle: Cell, dropped: u8, choice: u8) {
        if !self.by_prototype.is_full()
            && let Some(Affix(bytes)) = Affix::new(&text[cell.start as usize..], cell.len as usize)
        {
            let first = (middle.start - cell.start) as usize;
            self.learn_short(bytes, first..first + middle.len as usize, dropped, choice);
        }
    }

    #[inline(never)]
    fn learn_short(
        &mut self,
        bytes: Key,
        middle: Range<usize>,
        dropped: u8,
        choice: u8,
    ) -> Option<()> {
        let digits = middle.filter(|&index| bytes[index].is_ascii_digit());
        let first_place = HALF.checked_sub(digits.clone().count())?;
        let (mut ceiling, mut gather) = ([u8::MAX; _], [SKIP; _]);
        for (place, index) in (first_place..).zip(digits) {
            // A leading zero makes another form.
            ceiling[index] = if place == first_place { b'1' } else { b'0' };
            gather[index / HALF * HALF + place] = (index % HALF) as u8;
        }
        let outline = bytes.map(|byte| if byte.is_ascii_digit() { b'0' } else { byte });
        let scale = POWERS[usize::from(dropped)];
        self.by_outline.add(
            outline,
            Places {
                ceiling,
                gather,
                scale,
            },
        );
        self.by_prototype.add(
            std::array::from_fn(|index| bytes[index].min(ceiling[index])),
            choice,
        );
        Some(())
    }
}

/// The number whose 16 digits are in one half or the other.
#[inline(always)]
fn value_of<S: Simd>(simd: S, halves: u8x32<S>) -> u64 {
    let (low, high) = halves.split();
    let ones = u16x8::from_bytes(low | high);
    let twos = (ones * (10 << 8 | 1)) >> 8;
    let weights = i16x8::load_array(simd, [100, 1, 100, 1, 100, 1, 100, 1]);
    let fours: u64x2<S> = simd
        .pairwise_dot_product_i16x8(twos.bitcast(), weights)
        .bitcast();
    let eight = |fours: u64| fours.wrapping_mul(10_000 << 32 | 1) >> 32;
    eight(fours[0]) * POWERS[8] + eight(fours[1])
}

/// The size of a hash table whose entries a byte can count.
pub const SLOTS: usize = 1024;

#[inline(always)]
pub fn home_slot(key: &Key) -> usize {
    let words = key
        .as_chunks()
        .0
        .iter()
        .map(|&word| u64::from_le_bytes(word));
    let hash = words.fold(0, |hash: u64, word| hash.rotate_left(23) ^ word);
    (hash.wrapping_mul(MIXER) >> (u64::BITS - SLOTS.ilog2())) as usize
}

/// A hash table that takes no more entries once a byte cannot count them.
struct Map<T> {
    /// 0 is no entry, and 1 the first.
    slots: [u8; SLOTS],
    entries: Vec<(Key, T)>,
}

impl<T> Default for Map<T> {
    fn default() -> Self {
        Self {
            slots: [0; _],
            entries: Vec::new(),
        }
    }
}

impl<T> Map<T> {
    /// The value for `key`, or else the free slot where it belongs.
    #[inline(always)]
    fn find(&self, key: &Key) -> Result<&T, usize> {
        let mut slot = home_slot(key);
        while let Some((own, value)) = self
            .entries
            .get(usize::from(self.slots[slot]).wrapping_sub(1))
        {
            if own == key {
                return Ok(value);
            }
            slot = (slot + 1) % self.slots.len();
        }
        Err(slot)
    }

    #[inline(always)]
    fn get(&self, key: &Key) -> Option<&T> {
        self.find(key).ok()
    }

    fn is_full(&self) -> bool {
        self.entries.len() == usize::from(u8::MAX)
    }

    fn add(&mut self, key: Key, value: T) {
        if let (Err(slot), false) = (self.find(&key), self.is_full()) {
            self.entries.push((key, value));
            self.slots[slot] = self.entries.len() as u8;
        }
    }
}
