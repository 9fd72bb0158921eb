//! A *form* spells a cell: fixed bytes, then perhaps the column's next text or number, then fixed bytes.
//!
//! Signs, quotes, units and separators are all fixed bytes. So `"-007.50",` and `NA,`
//! need no rules of their own, only forms of their own.

use super::digits::{self, MOST_DIGITS, POWERS};
use crate::bytes::{take, take_byte};
use crate::error::Defect;

/// Fixed bytes are copied this many at a time, and are fewer than that.
pub const AFFIX_ROOM: usize = 32;

/// The most bytes that a form takes in the format.
pub const LONGEST_FORM: usize = 2 * AFFIX_ROOM + 5;

/// The most that printing a number touches.
pub const NUMBER_ROOM: usize = 2 * AFFIX_ROOM;

/// Fixed bytes, padded with zeros. The last byte is their number.
#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub struct Affix(pub [u8; AFFIX_ROOM]);

impl Affix {
    /// The first `len` bytes of `text`. `None` if they are too many.
    #[inline(always)]
    pub fn new(text: &[u8], len: usize) -> Option<Self> {
        static MASKS: [u8; 2 * AFFIX_ROOM] =
            crate::simd::table!(2 * AFFIX_ROOM, |i| if i < AFFIX_ROOM { u8::MAX } else { 0 });
        static LAST: [u8; AFFIX_ROOM] =
            crate::simd::table!(AFFIX_ROOM, |i| if i + 1 == AFFIX_ROOM {
                u8::MAX
            } else {
                0
            });
        let mask = &MASKS[AFFIX_ROOM - Some(len).filter(|&len| len < AFFIX_ROOM)?..][..AFFIX_ROOM];
        let mut bytes = [0; AFFIX_ROOM];
        match text.first_chunk() {
            Some(&whole) => bytes = whole,
            None => bytes[..len].copy_from_slice(&text[..len]),
        }
        for index in 0..AFFIX_ROOM {
            bytes[index] = bytes[index] & mask[index] | len as u8 & LAST[index];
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

    fn write(&self, out: &mut Vec<u8>) {
        out.push(self.len() as u8);
        out.extend_from_slice(self.bytes());
    }

    fn read(input: &mut &[u8]) -> Result<Self, Defect> {
        let len = take_byte(input)?.into();
        Self::new(take(input, len)?, len).ok_or(Defect::Form)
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
    /// Prints `value` into `out`, which has [`NUMBER_ROOM`]. Returns the length.
    #[inline(always)]
    pub fn print(self, value: u64, out: &mut [u8]) -> usize {
        let (width, decimals) = (usize::from(self.width), usize::from(self.decimals));
        let hidden = decimals + usize::from(self.dropped);
        if value < POWERS[8] && width + hidden <= 8 {
            let digits = digits::eight(value);
            let len = (8 - digits.trailing_zeros() as usize / 8).max(width + hidden);
            let shown = digits >> (8 * (8 - len));
            out[..8].copy_from_slice(&digits::to_ascii(shown));
            let whole = len - hidden;
            if decimals == 0 {
                return whole;
            }
            out[whole] = self.point;
            out[whole + 1..][..8].copy_from_slice(&digits::to_ascii(shown >> (8 * whole)));
            return whole + 1 + decimals;
        }
        const PADDED: usize = 24;
        let mut all = [0; 2 * PADDED];
        for (eight, power) in all
            .as_chunks_mut()
            .0
            .iter_mut()
            .zip([POWERS[16], POWERS[8], 1])
        {
            *eight = digits::to_ascii(digits::eight(value / power % POWERS[8]));
        }
        let len = (value.max(1).ilog10() as usize + 1).max(width + hidden);
        let whole = len - hidden;
        out[..PADDED].copy_from_slice(&all[PADDED - len..][..PADDED]);
        out[whole] = self.point;
        out[whole + 1..][..PADDED].copy_from_slice(&all[PADDED - hidden..][..PADDED]);
        whole + decimals + usize::from(decimals > 0)
    }
}

/// What goes between the fixed bytes.
#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub enum Middle {
    #[default]
    Nothing,
    Text,
    Number(Spelling),
}

#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub struct Form {
    pub before: Affix,
    pub middle: Middle,
    pub after: Affix,
}

impl Form {
    pub fn write(&self, out: &mut Vec<u8>) {
        self.before.write(out);
        match self.middle {
            Middle::Nothing => return out.push(0),
            Middle::Text => out.push(1),
            Middle::Number(Spelling {
                width,
                decimals,
                dropped,
                point,
            }) => out.extend([2, width, decimals, dropped, point]),
        }
        self.after.write(out);
    }

    pub fn read(input: &mut &[u8]) -> Result<Self, Defect> {
        let before = Affix::read(input)?;
        let middle = match take_byte(input)? {
            0 => {
                return Ok(Self {
                    before,
                    ..Self::default()
                });
            }
            1 => Middle::Text,
            2 => {
                let counts @ [width, decimals, dropped] = take(input, 3)?.as_chunks().0[0];
                if width == 0 || counts.map(usize::from).iter().sum::<usize>() > MOST_DIGITS {
                    return Err(Defect::Form);
                }
                Middle::Number(Spelling {
                    width,
                    decimals,
                    dropped,
                    point: take_byte(input)?,
                })
            }
            _ => return Err(Defect::Form),
        };
        Ok(Self {
            before,
            middle,
            after: Affix::read(input)?,
        })
    }
}
