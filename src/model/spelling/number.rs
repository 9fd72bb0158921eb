//! Finds the number in a *cell*, which is a short piece of text, and works out how it is written.
//!
//! A cell is read either as one decimal number between fixed bytes, or as a *picture* such as
//! `####-##-##`, all of whose digits make one number.

use super::cell::Cell;
use super::digits::{self, MOST_DIGITS, POWERS};
use super::form::{AFFIX_ROOM, Affix, BLANK, MOST_BLANKS, Spelling};

/// How most numbers of a column are written.
#[derive(Clone, Copy, Default)]
pub struct Habit {
    /// The width that leading zeros make up.
    pub width: u8,
    /// A number with fewer digits after its point is scaled up to this many.
    pub decimals: u8,
}

pub struct Number {
    /// All its digits, without the point.
    pub value: u64,
    /// Where it is in the text.
    pub middle: Cell,
    pub spelling: Spelling,
}

pub struct Picture {
    /// The cell, with a [`BLANK`] for each digit of the value.
    pub fixed: Affix,
    pub value: u64,
    /// From the first blank to the last.
    pub middle: Cell,
}

/// Makes one number of the last digits of a cell, but for `kept` at its end, which stay as they
/// are.
#[inline(never)]
pub fn read_picture(text: &[u8], cell: Cell, kept: usize) -> Option<Picture> {
    let start = cell.start as usize;
    let bytes = &text[cell.range()];
    let mut fixed = Affix::new(bytes, bytes.len()).filter(|_| !bytes.contains(&BLANK))?;
    let digits = (0..bytes.len()).filter(|&index| bytes[index].is_ascii_digit());
    let mut places = digits.rev().skip(kept).peekable();
    let mut value = 0;
    let mut first = 0;
    let end = places.peek()? + 1;
    for (index, power) in places.zip(&POWERS[..MOST_BLANKS]) {
        value += u64::from(bytes[index] - b'0') * power;
        fixed.0[index] = BLANK;
        first = index;
    }
    Some(Picture {
        fixed,
        value,
        middle: Cell::new(start + first, start + end),
    })
}

/// The last number in a cell. An exponent is not one, and stays among the fixed bytes.
#[inline(always)]
pub fn read_number(text: &[u8], cell: Cell, habit: Habit) -> Option<Number> {
    let start = cell.start as usize;
    let bytes = &text[cell.range()];
    let mut last_bytes = bytes.iter().rev().take(AFFIX_ROOM);
    let mut end = start + bytes.len() - last_bytes.position(u8::is_ascii_digit)?;
    let mut whole = digits::read_back(text, start, end);
    let mut fraction = digits::Run::default();
    let mut point = 0;
    // If those digits are an exponent, the number is before them.
    if let [.., b'0'..=b'9', b'e' | b'E', b'+' | b'-'] = text[start..end - whole.len] {
        end -= whole.len + "e+".len();
        whole = digits::read_back(text, start, end);
    }
    let mut first = end - whole.len;
    // If a point is before them, they may be a fraction.
    if first > start + 1 && matches!(text[first - 1], b'.' | b',') {
        let before_point = digits::read_back(text, start, first - 1);
        let earlier = first - 1 - before_point.len;
        // After a letter, the point belongs to a name.
        let is_name = earlier > start && text[earlier - 1].is_ascii_alphabetic();
        if before_point.len > 0 && !is_name {
            fraction = whole;
            whole = before_point;
            point = text[first - 1];
            first = earlier;
        }
    }
    // Keeping to the habit puts a column's numbers on one scale, and gives them few forms.
    let spare_digits = MOST_DIGITS.checked_sub(whole.len + fraction.len)?;
    let lacking = usize::from(habit.decimals).saturating_sub(fraction.len);
    let dropped = if lacking <= spare_digits { lacking } else { 0 };
    let width = match whole.len as u8 {
        len if text[first] == b'0' => len,
        len if len >= habit.width => habit.width,
        _ => 1,
    };
    Some(Number {
        value: (whole.value * POWERS[fraction.len] + fraction.value) * POWERS[dropped],
        middle: Cell::new(first, end),
        spelling: Spelling {
            width: width.max(1),
            decimals: fraction.len as u8,
            dropped: dropped as u8,
            point,
        },
    })
}
