//! The kernel that lifts the numbers out of some text. It reads nothing past the end of the text.
//!
//! What is left is the *skeleton*, in which a one-byte *mark* stands for each number. A number
//! becomes a value and a *choice*, which names the form that spells it. A date or a time is one
//! number.
//!
//! Numbers that never change are lifted too. Leaving them in the skeleton makes logs 2% larger, and
//! is hardly faster.
//!
//! Why it is fast: a few comparisons turn 64 bytes into bitmaps, and arithmetic on those
//! tells where all numbers start and end. Only the starts are visited.

use fearless_simd::{prelude::*, u8x64};

use super::layout::{MARK, MOST_MARKS};
use crate::bytes::{SHORT_COPY, copy_with_excess, scratch, zero_padded};
use crate::model::spelling::cell::Cell;
use crate::model::spelling::digits::{self, MOST_DIGITS};
use crate::model::spelling::form::{AFFIX_ROOM, Affix, MOST_BLANKS, Middle, Spelling};
use crate::model::spelling::memo::Reading;
use crate::model::spelling::number::Habit;
use crate::model::spelling::reader::NumberReader;
use crate::simd::{Cpu, WIDE, dispatch};

/// So many hexadecimal digits in a row are a hash or a name, which repeats as a whole or not at
/// all. It stays in the skeleton. Raising it lifts the digits out of more short hashes.
const SHORTEST_HASH: usize = 8;

/// A block ends at this many bytes, or at [`most_marks`]. Raising it saves a little size, and takes
/// memory in proportion on both sides.
const LONGEST_BLOCK: usize = 2 << 20;

/// Text of up to this length gets blocks with fewer marks, since whoever asks for the smallest
/// chunks wants little memory. Raising it saves memory on larger chunks too, and cuts them into
/// more blocks.
const SHORT_TEXT: usize = 256 << 10;

/// The first form is a picture without blanks, which spells a mark that the text itself has.
const MARK_CHOICE: u8 = 1;

/// The most marks in a block that is taken from `len` bytes.
fn most_marks(len: usize) -> usize {
    if len <= SHORT_TEXT {
        MOST_MARKS / 8
    } else {
        MOST_MARKS / 2
    }
}

/// The skeleton and the numbers of one block. Its buffers serve many blocks.
#[derive(Default)]
pub struct Lifted {
    /// The skeleton is at its start.
    room: Vec<u8>,
    skeleton_len: usize,
    pub values: Vec<u64>,
    pub choices: Vec<u8>,
    pub reader: NumberReader,
    /// The choice for whole numbers of each width, once there is one.
    whole_choices: [u8; MOST_DIGITS + 1],
}

/// For 64 bytes, a bit for each that is of some kind.
#[derive(Clone, Copy, Default)]
struct Kinds {
    digits: u64,
    points: u64,
    colons: u64,
    dashes: u64,
    commas: u64,
    marks: u64,
}

impl Kinds {
    /// The bytes that join two runs of digits into one number, as in `1.5`, `12:00:07,150` and
    /// `2024-03-01`.
    #[inline(always)]
    fn joints(self) -> u64 {
        let digit = |ahead: u32| self.digits >> ahead;
        let in_date = self.dashes & digit(2) & !digit(3);
        let in_time = self.commas & self.colons << 3 & digit(2) & digit(3);
        (self.points | self.colons | in_date | in_time) & self.digits << 1 & digit(1)
    }
}

impl Lifted {
    pub fn skeleton(&self) -> &[u8] {
        &self.room[..self.skeleton_len]
    }

    /// Lifts from as much of `text` as one block can hold, and returns its length.
    pub fn fill(&mut self, cpu: Cpu, text: &[u8]) -> usize {
        let text = &text[..text.len().min(LONGEST_BLOCK)];
        self.reset(text.len());
        let mut room = std::mem::take(&mut self.room);
        let skeleton = scratch(&mut room, text.len() + SHORT_COPY);
        let len = dispatch!(cpu, simd => self.lift(text, skeleton, #[inline(always)] |bytes| kinds_vectors(simd, bytes), #[inline(always)] |reader, cell| reader.memo.recall(simd, text, cell)),
            else self.lift(text, skeleton, kinds_scalar, |_, _| None));
        self.room = room;
        len
    }

    /// Gets ready for a block from `len` bytes.
    fn reset(&mut self, len: usize) {
        self.values.clear();
        self.choices.clear();
        // Growing step by step would leave holes in the heap, and room that is not used takes no
        // memory.
        let most_numbers = most_marks(len).min(len);
        self.values.reserve_exact(most_numbers);
        self.choices.reserve_exact(most_numbers);
        self.reader = NumberReader::default();
        self.whole_choices = [0; _];
        let mark = Affix::new(&[MARK], 1).unwrap_or_default();
        let first = self
            .reader
            .forms
            .choice(&mark, Middle::Digits, &Affix::default());
        assert_eq!(first, Some(MARK_CHOICE));
    }

    /// Goes through `text` in windows of 64 bytes, and returns how much of it the block holds.
    /// `kinds` and `recall` are the twins for some CPU.
    #[inline(always)]
    fn lift(
        &mut self,
        text: &[u8],
        skeleton: &mut [u8],
        kinds: impl Fn(&[u8; WIDE]) -> Kinds,
        recall: impl Fn(&NumberReader, Cell) -> Option<Reading>,
    ) -> usize {
        /// A number must end this far into a window, so that what follows it can be seen.
        const SEEN: usize = WIDE - 4;
        let mut window = 0;
        // The text up to `copied` has become the skeleton up to `end`.
        let mut copied = 0;
        let mut end = 0;
        let most_marks = most_marks(text.len());
        'windows: while window < text.len() && self.values.len() + WIDE <= most_marks {
            let rest = &text[window..];
            let mut padded = None;
            let kinds = kinds(
                rest.first_chunk()
                    .unwrap_or_else(|| padded.insert(zero_padded(rest))),
            );
            let joints = kinds.joints();
            let inside = kinds.digits | joints;
            let mut starts = (inside & !(inside << 1) | kinds.marks) & ((1 << SEEN) - 1);
            while starts != 0 {
                let index = starts.trailing_zeros() as usize;
                starts &= starts - 1;
                let len = (inside >> index).trailing_ones() as usize;
                if index + len > SEEN && index > 0 {
                    window += index;
                    continue 'windows;
                }
                let start = window + index;
                let first = 1 << index;
                let mut cell = Cell::new(start, start + len);
                // The carry of the addition runs through just this number's bits.
                let is_whole = joints & (inside ^ inside.wrapping_add(first)) == 0;
                if is_whole
                    && len > 0
                    && is_beside_letter(text, cell)
                    && let Some(hash_end) = end_of_hash(text, cell)
                {
                    window = hash_end;
                    continue 'windows;
                }
                let known = match len {
                    1..=MOST_DIGITS if is_whole => self.whole_number(text, cell),
                    _ => recall(&self.reader, cell),
                };
                let number = known.or_else(|| self.read_anew(text, &mut cell));
                if let Some(Reading { choice, value }) = number {
                    copy_with_excess(&text[copied..], start - copied, &mut skeleton[end..]);
                    end += start - copied + 1;
                    skeleton[end - 1] = MARK;
                    copied = cell.range().end;
                    self.values.push(value);
                    self.choices.push(choice);
                }
                // What one number had no room for starts the next window.
                if (cell.len as usize) < len {
                    window = cell.range().end;
                    continue 'windows;
                }
            }
            window = copied.max(window + SEEN);
        }
        let len = window.min(text.len());
        skeleton[end..][..len - copied].copy_from_slice(&text[copied..len]);
        self.skeleton_len = end + len - copied;
        len
    }

    /// Reads a cell that has only digits. `None` if there is no room for its form.
    #[inline(always)]
    fn whole_number(&mut self, text: &[u8], cell: Cell) -> Option<Reading> {
        let start = cell.start as usize;
        let end = cell.range().end;
        let width = if text[start] == b'0' { end - start } else { 1 };
        if self.whole_choices[width] == 0 {
            self.whole_choices[width] = self.whole_form(width)?;
        }
        Some(Reading {
            choice: self.whole_choices[width],
            value: digits::read_back(text, start, end).value,
        })
    }

    #[cold]
    fn whole_form(&mut self, width: usize) -> Option<u8> {
        let spelling = Spelling {
            width: width as u8,
            ..Spelling::default()
        };
        let none = Affix::default();
        self.reader
            .forms
            .choice(&none, Middle::Number(spelling), &none)
    }

    /// The number at the start of `cell`, which is cut short if it is too long for one. An empty
    /// cell is a mark in the text.
    #[inline(never)]
    fn read_anew(&mut self, text: &[u8], cell: &mut Cell) -> Option<Reading> {
        let bytes = &text[cell.range()];
        if bytes.is_empty() {
            cell.len = 1;
            return Some(Reading {
                choice: MARK_CHOICE,
                value: 0,
            });
        }
        let Some(joined) = Joined::at_start_of(bytes) else {
            let digits = bytes.iter().take_while(|byte| byte.is_ascii_digit());
            cell.len = digits.take(MOST_DIGITS).count().max(1) as u32;
            return self.whole_number(text, *cell);
        };
        cell.len = joined.len as u32;
        if joined.is_decimal {
            self.reader.number(text, *cell, Habit::default())
        } else {
            self.reader.picture(text, *cell, 0)
        }
    }
}

/// Two or more runs of digits that make one number, with one byte between each and the next.
struct Joined {
    len: usize,
    /// Whether it is just two runs with a point between them.
    is_decimal: bool,
}

impl Joined {
    /// As many whole runs as one form has room for. `None` if that is fewer than two.
    #[inline(always)]
    fn at_start_of(bytes: &[u8]) -> Option<Self> {
        let mut digits = 0;
        let mut longest = None;
        for (joints, run) in bytes.split(|byte| !byte.is_ascii_digit()).enumerate() {
            let is_decimal = joints == 1 && bytes[digits] == b'.';
            digits += run.len();
            let len = digits + joints;
            let most_digits = if is_decimal { MOST_DIGITS } else { MOST_BLANKS };
            if digits > most_digits || len >= AFFIX_ROOM {
                break;
            }
            longest = (joints > 0).then_some(Self { len, is_decimal });
        }
        longest
    }
}

/// Whether a hexadecimal letter touches `cell`, which may then be part of a hash.
#[inline(always)]
fn is_beside_letter(text: &[u8], cell: Cell) -> bool {
    let is_letter = |place: usize| {
        text.get(place)
            .is_some_and(|byte| (b'a'..=b'f').contains(byte))
    };
    is_letter(cell.range().end) | is_letter((cell.start as usize).wrapping_sub(1))
}

/// The end of the hash that the first digits of `cell` are part of, if they are.
#[inline(never)]
fn end_of_hash(text: &[u8], cell: Cell) -> Option<usize> {
    let is_hexadecimal = |byte: &&u8| matches!(byte, b'0'..=b'9' | b'a'..=b'f');
    let (before, after) = text.split_at(cell.start as usize);
    let backwards = before.iter().rev().take(SHORTEST_HASH);
    let first = before.len() - backwards.take_while(is_hexadecimal).count();
    let end = before.len() + after.iter().take(WIDE).take_while(is_hexadecimal).count();
    let is_hash = end - first >= SHORTEST_HASH && !text[first..end].iter().all(u8::is_ascii_digit);
    // The dashes of a UUID belong to it.
    let belongs = |byte: &&u8| is_hexadecimal(byte) || **byte == b'-';
    is_hash.then(|| end + text[end..].iter().take_while(belongs).count())
}

#[inline(always)]
fn kinds_vectors<S: Simd>(simd: S, bytes: &[u8; WIDE]) -> Kinds {
    let bytes = u8x64::load_array_ref(simd, bytes);
    Kinds {
        digits: (bytes - b'0').simd_le(9).to_bitmask(),
        points: bytes.simd_eq(b'.').to_bitmask(),
        colons: bytes.simd_eq(b':').to_bitmask(),
        dashes: (bytes.simd_eq(b'-') | bytes.simd_eq(b'/')).to_bitmask(),
        commas: bytes.simd_eq(b',').to_bitmask(),
        marks: bytes.simd_eq(MARK).to_bitmask(),
    }
}

fn kinds_scalar(bytes: &[u8; WIDE]) -> Kinds {
    let mut kinds = Kinds::default();
    for (index, byte) in bytes.iter().enumerate() {
        let kind = match *byte {
            b'0'..=b'9' => &mut kinds.digits,
            b'.' => &mut kinds.points,
            b':' => &mut kinds.colons,
            b'-' | b'/' => &mut kinds.dashes,
            b',' => &mut kinds.commas,
            MARK => &mut kinds.marks,
            _ => continue,
        };
        *kind |= 1 << index;
    }
    kinds
}
