//! A *form* spells a short piece of text, a *cell*: fixed bytes, then perhaps a text or a number,
//! and then more fixed bytes.
//!
//! Signs, quotes, units and separators are all fixed bytes. So `"-007.50",` and `NA,`
//! need no rules of their own, only forms of their own.

use super::digits::{self, PADDED};
use crate::bytes::zero_padded;
use crate::simd::table;

/// Fixed bytes are copied this many at a time, and are fewer than that.
pub const AFFIX_ROOM: usize = 32;

/// The most that printing a cell with a number touches.
pub const PRINT_ROOM: usize = 4 * AFFIX_ROOM;

/// The place of a digit in a *picture*, such as `####-##-##`. No UTF-8 text has this byte.
pub const BLANK: u8 = 0xFF;

/// The most digits in one picture.
pub const MOST_BLANKS: usize = 16;

/// Fixed bytes, padded with zeros. The last byte is their number.
#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub struct Affix(pub [u8; AFFIX_ROOM]);

impl Affix {
    /// The first `len` bytes of `text`. `None` if they are too many.
    #[inline(always)]
    pub fn new(text: &[u8], len: usize) -> Option<Self> {
        static MASKS: [u8; 2 * AFFIX_ROOM] =
            table!(2 * AFFIX_ROOM, |i| u8::MAX * (i < AFFIX_ROOM) as u8);
        static LAST: [u8; AFFIX_ROOM] =
            table!(AFFIX_ROOM, |i| u8::MAX * (i + 1 == AFFIX_ROOM) as u8);
        if len >= AFFIX_ROOM {
            return None;
        }
        // With masks and no branches, the loop becomes a few vector instructions.
        let mask = &MASKS[AFFIX_ROOM - len..][..AFFIX_ROOM];
        let mut bytes = [0; AFFIX_ROOM];
        let mut spare = None;
        let whole = text.first_chunk();
        let whole: &[u8; AFFIX_ROOM] = whole.unwrap_or_else(|| spare.insert(zero_padded(text)));
        for index in 0..AFFIX_ROOM {
            bytes[index] = whole[index] & mask[index] | len as u8 & LAST[index];
        }
        Some(Self(bytes))
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        usize::from(self.0[AFFIX_ROOM - 1]) % AFFIX_ROOM
    }

    #[inline(always)]
    pub fn bytes(&self) -> &[u8] {
        &self.0[..self.len()]
    }

    /// Copies it to `out`, which has [`AFFIX_ROOM`] from `at` on. Returns its end.
    #[inline(always)]
    pub fn put(&self, out: &mut [u8], at: usize) -> usize {
        out[at..][..AFFIX_ROOM].copy_from_slice(&self.0);
        at + self.len()
    }

    /// A bit for each [`BLANK`].
    #[inline(always)]
    pub(super) fn blanks(&self) -> u32 {
        let mut places = 0;
        for (index, &byte) in self.0.iter().enumerate() {
            places |= u32::from(byte == BLANK) << index;
        }
        places
    }

    /// Puts the last digits of `value` into `copy`, which is a copy of this picture.
    #[inline(always)]
    fn fill_in(&self, value: u64, copy: &mut [u8]) {
        let mut places = self.blanks();
        for &digit in &digits::padded(value)[PADDED - places.count_ones() as usize..] {
            copy[places.trailing_zeros() as usize] = digit;
            places &= places - 1;
        }
    }
}

/// How a number is printed.
#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub struct Spelling {
    /// The fewest digits before the point. Zeros make up for those that are lacking.
    pub width: u8,
    /// The digits after the point. With none, there is no point.
    pub decimals: u8,
    /// The last digits, which are not printed. So `1.5` and `1.25` can be 150 and 125.
    pub dropped: u8,
    pub point: u8,
}

impl Spelling {
    /// The digits of a value that come after the point, whether they are printed or not.
    fn fraction_len(self) -> usize {
        usize::from(self.decimals) + usize::from(self.dropped)
    }

    /// Prints `value` at the start of `out`, and returns the length.
    #[inline(always)]
    fn print(self, value: u64, out: &mut [u8]) -> usize {
        let width = usize::from(self.width);
        let decimals = usize::from(self.decimals);
        let fraction_len = self.fraction_len();
        let mut all = [0; 2 * PADDED];
        all[..PADDED].copy_from_slice(&digits::padded(value));
        let len = (value.max(1).ilog10() as usize + 1).max(width + fraction_len);
        let whole = len - fraction_len;
        out[..PADDED].copy_from_slice(&all[PADDED - len..][..PADDED]);
        out[whole] = self.point;
        out[whole + 1..][..PADDED].copy_from_slice(&all[PADDED - fraction_len..][..PADDED]);
        whole + decimals + usize::from(decimals > 0)
    }
}

/// What goes between the fixed bytes.
#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub enum Middle {
    /// The form is a constant.
    #[default]
    Nothing,
    Text,
    Number(Spelling),
    /// The fixed bytes are a picture, and the digits of a number fill its blanks.
    Digits,
}

#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub struct Form {
    pub before: Affix,
    pub middle: Middle,
    pub after: Affix,
}

impl Form {
    /// For a form with a number: prints its cell into `out`, which has [`PRINT_ROOM`], and returns
    /// the length.
    #[inline(always)]
    pub fn print(&self, value: u64, out: &mut [u8]) -> usize {
        let middle = self.before.put(out, 0);
        let Middle::Number(spelling) = self.middle else {
            self.before.fill_in(value, out);
            return middle;
        };
        let len = spelling.print(value, &mut out[middle..]);
        self.after.put(out, middle + len)
    }

    /// For a form with a number of `count` digits: how many digits it deals with, leading zeros and
    /// dropped ones included.
    pub fn places_for(&self, count: usize) -> usize {
        match self.middle {
            Middle::Number(spelling) => {
                count.max(usize::from(spelling.width) + spelling.fraction_len())
            }
            _ => self.before.blanks().count_ones() as usize,
        }
    }

    /// Whether one of its cells could end with `byte`, which is neither a digit nor a [`BLANK`].
    pub fn may_end_with(&self, byte: u8) -> bool {
        match self.middle {
            Middle::Nothing | Middle::Digits => self.before.bytes().ends_with(&[byte]),
            Middle::Number(_) => self.after.bytes().ends_with(&[byte]),
            Middle::Text => self.after.bytes().last().is_none_or(|&last| last == byte),
        }
    }
}
