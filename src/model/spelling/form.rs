//! A *form* spells a cell: fixed bytes, then perhaps the column's next text or number, then fixed bytes.
//!
//! Signs, quotes, units and separators are all fixed bytes. So `"-007.50",` and `NA,`
//! need no rules of their own, only forms of their own.

use super::digits::{self, MOST_DIGITS, PADDED};
use crate::bytes::{put_varint, take, take_byte, take_count, zero_padded};
use crate::error::Defect;
use crate::model::lists::{Holds, Reader, Writer};
use crate::simd::table;

/// Fixed bytes are copied this many at a time, and are fewer than that.
pub const AFFIX_ROOM: usize = 32;

/// The most bytes that a form takes in the format.
const LONGEST_FORM: usize = 2 * AFFIX_ROOM + 5;

/// The most that printing a cell with a number touches.
pub const PRINT_ROOM: usize = 4 * AFFIX_ROOM;

/// The place of a digit in a picture. No UTF-8 text has this byte.
pub const BLANK: u8 = 0xFF;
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
        let mask = &MASKS[AFFIX_ROOM - Some(len).filter(|&len| len < AFFIX_ROOM)?..][..AFFIX_ROOM];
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
    fn blanks(&self) -> u32 {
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
    fn hidden(self) -> usize {
        usize::from(self.decimals) + usize::from(self.dropped)
    }

    /// Prints `value` at the start of `out`, and returns the length.
    #[inline(always)]
    fn print(self, value: u64, out: &mut [u8]) -> usize {
        let width = usize::from(self.width);
        let decimals = usize::from(self.decimals);
        let hidden = self.hidden();
        let mut all = [0; 2 * PADDED];
        all[..PADDED].copy_from_slice(&digits::padded(value));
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
    /// The fixed bytes are a *picture*, such as `####-##-##`. The digits of a number fill its blanks.
    Digits,
}

#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub struct Form {
    pub before: Affix,
    pub middle: Middle,
    pub after: Affix,
}

impl Form {
    /// For a form with a number: prints its cell into `out`, which has [`PRINT_ROOM`], and returns the length.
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

    /// For a form with a number of `count` digits: how many digits it deals with, leading zeros and dropped ones included.
    pub fn places_for(&self, count: usize) -> usize {
        match self.middle {
            Middle::Number(spelling) => count.max(usize::from(spelling.width) + spelling.hidden()),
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

    fn write(&self, out: &mut Vec<u8>) {
        self.before.write(out);
        match self.middle {
            Middle::Nothing => return out.push(0),
            Middle::Digits => return out.push(3),
            Middle::Text => out.push(1),
            Middle::Number(how) => out.extend([2, how.width, how.decimals, how.dropped, how.point]),
        }
        self.after.write(out);
    }

    fn read(input: &mut &[u8]) -> Result<Self, Defect> {
        let before = Affix::read(input)?;
        let middle = match take_byte(input)? {
            0 => Middle::Nothing,
            3 if before.blanks().count_ones() as usize <= MOST_BLANKS => Middle::Digits,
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
        let after = match middle {
            Middle::Nothing | Middle::Digits => Affix::default(),
            _ => Affix::read(input)?,
        };
        Ok(Self {
            before,
            middle,
            after,
        })
    }
}

/// Writes the size and the list of `forms`, of which there are at `most` that many.
pub fn write_list(writer: &mut dyn Writer, forms: &[Form], most: usize, out: &mut Vec<u8>) {
    assert!(forms.len() <= most.min(u8::MAX.into()));
    let mut bytes = Vec::new();
    forms.iter().for_each(|form| form.write(&mut bytes));
    put_varint(bytes.len(), out);
    writer.list(&bytes, Holds::Dictionary, out);
}

pub fn read_list(
    reader: &mut dyn Reader,
    input: &mut &[u8],
    most: usize,
) -> Result<Vec<Form>, Defect> {
    let most = most.min(u8::MAX.into());
    let mut bytes = vec![0; take_count(input, "the size of the forms", most * LONGEST_FORM)?];
    reader.list(input, &mut bytes)?;
    let mut rest = &bytes[..];
    let mut forms = Vec::new();
    while !rest.is_empty() {
        Defect::at_most("the number of forms", forms.len() + 1, most)?;
        forms.push(Form::read(&mut rest).or(Err(Defect::Form))?);
    }
    Ok(forms)
}
