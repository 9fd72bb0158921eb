//! The kernel that reads the number in a short piece of text, a *cell*, which looks like an earlier
//! one. It reads nothing past the end of the text.
//!
//! The *outline* of a cell has 0 for each digit, and tells where the number is. Its *prototype* is
//! the lowest cell that is spelled the same way, and tells the *choice*: the byte that names that
//! way.
//!
//! ```text
//! cell      - 3 7 . 2 5 e - 0 4 ,
//! outline   - 0 0 . 0 0 e - 0 0 ,
//! prototype - 1 0 . 0 0 e - 0 4 ,
//! ```
//!
//! Why it is fast: a cell is one vector, no branch depends on its digits, and one shuffle gathers
//! them.

use fearless_simd::{i16x8, prelude::*, u8x32, u16x8, u64x2};

use super::cell::Cell;
use super::digits::POWERS;
use super::form::Affix;
use super::map::{Key, Map};
use crate::simd::{HALF, SKIP, Shuffles};

/// What is known of the cells of one column so far.
#[derive(Default)]
pub struct Memo {
    by_outline: Map<(Key, Places)>,
    by_prototype: Map<(Key, u8)>,
}

/// The number in a cell, and the choice of the form that spells the cell from it.
pub struct Reading {
    pub choice: u8,
    pub value: u64,
}

/// Where the number is in cells of one outline.
struct Places {
    /// The highest value that each byte has in a prototype.
    ceiling: Key,
    /// For each half of a cell, the shuffle that moves its digits to their places among 16.
    gather: Key,
    /// The power of ten that makes up for the digits that the form does not print.
    scale: u64,
}

impl Memo {
    /// `None` unless a cell like this one has been learnt.
    #[inline(always)]
    pub fn recall<S: Shuffles>(&self, simd: S, text: &[u8], cell: Cell) -> Option<Reading> {
        let bytes = simd.load(&Affix::new(&text[cell.start as usize..], cell.len as usize)?.0);
        let is_digit = (bytes - b'0').simd_le(9);
        let outline: u8x32<S> = is_digit.select(simd.splat_u8x32(b'0'), bytes);
        let places = self.by_outline.get(&outline)?;
        let prototype = bytes.min(simd.load(&places.ceiling));
        let choice = *self.by_prototype.get(&prototype)?;
        let digits = simd.shuffle(bytes & 0x0F, simd.load(&places.gather));
        let value = value_of(simd, digits) * places.scale;
        Some(Reading { choice, value })
    }

    /// Remembers the `choice` of a cell whose number is the digits in `middle`, and then `dropped`
    /// zeros.
    #[inline(never)]
    pub fn learn(&mut self, text: &[u8], cell: Cell, middle: Cell, dropped: u8, choice: u8) {
        let whole = Affix::new(&text[cell.start as usize..], cell.len as usize);
        let Some(Affix(bytes)) = whole.filter(|_| self.by_prototype.room() > 0) else {
            return;
        };
        let first = (middle.start - cell.start) as usize;
        let digits =
            (first..first + middle.len as usize).filter(|&index| bytes[index].is_ascii_digit());
        let Some(first_place) = HALF.checked_sub(digits.clone().count()) else {
            return;
        };
        let mut places = Places {
            ceiling: [u8::MAX; _],
            gather: [SKIP; _],
            scale: POWERS[usize::from(dropped)],
        };
        for (place, index) in (first_place..).zip(digits) {
            // A leading zero makes another form.
            places.ceiling[index] = if place == first_place { b'1' } else { b'0' };
            places.gather[index / HALF * HALF + place] = (index % HALF) as u8;
        }
        let outline = bytes.map(|byte| if byte.is_ascii_digit() { b'0' } else { byte });
        let prototype = std::array::from_fn(|index| bytes[index].min(places.ceiling[index]));
        self.by_outline.add(outline, places);
        self.by_prototype.add(prototype, choice);
    }
}

/// The number whose 16 digits are in one half or the other.
#[inline(always)]
fn value_of<S: Simd>(simd: S, halves: u8x32<S>) -> u64 {
    let (low, high) = halves.split();
    let ones = u16x8::from_bytes(low | high);
    let twos = (ones * (10 << 8 | 1)) >> 8;
    let weights = i16x8::load_array(simd, [100, 1, 100, 1, 100, 1, 100, 1]);
    let fours = simd.pairwise_dot_product_i16x8(twos.bitcast(), weights);
    let fours: u64x2<S> = fours.bitcast();
    let eight = |fours: u64| fours.wrapping_mul(10_000 << 32 | 1) >> 32;
    eight(fours[0]) * POWERS[8] + eight(fours[1])
}
