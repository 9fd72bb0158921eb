//! Takes apart *cells*, which are short pieces of text, into a number and a *form* that spells the
//! cell from it. It collects the forms, and names each by a byte from 1 on, its *choice*.

use super::cell::Cell;
use super::form::{Affix, Form, Middle};
use super::map::{Map, hash};
use super::memo::{Memo, Reading};
use super::number::{Habit, read_number, read_picture};

/// So many forms are kept free for cells that are text, which is enough for any quotes and
/// separators. Raising it leaves fewer for constants and numbers.
const FORMS_FOR_TEXT: usize = 32;

/// The memo takes numbers of up to 16 digits.
const LONGEST_LEARNT: u32 = 16;

/// Each cell that is read here teaches the memo, which then reads cells like it much faster.
#[derive(Default)]
pub struct NumberReader {
    pub forms: Forms,
    pub memo: Memo,
}

impl NumberReader {
    /// `None` if the cell has no number, or there is no room for its form.
    #[inline(always)]
    pub fn number(&mut self, text: &[u8], cell: Cell, habit: Habit) -> Option<Reading> {
        let number = read_number(text, cell, habit)?;
        let digits = number.middle;
        let middle = Middle::Number(number.spelling);
        let choice = self.forms.around(text, cell, digits, middle)?;
        if digits.len <= LONGEST_LEARNT {
            let dropped = number.spelling.dropped;
            self.memo.learn(text, cell, digits, dropped, choice);
        }
        Some(Reading {
            choice,
            value: number.value,
        })
    }

    /// The same for a picture, whose last `kept` digits stay as they are.
    #[inline(always)]
    pub fn picture(&mut self, text: &[u8], cell: Cell, kept: usize) -> Option<Reading> {
        let picture = read_picture(text, cell, kept)?;
        let none = Affix::default();
        let choice = self.forms.choice(&picture.fixed, Middle::Digits, &none)?;
        self.memo.learn(text, cell, picture.middle, 0, choice);
        Some(Reading {
            choice,
            value: picture.value,
        })
    }
}

/// The forms so far. A choice is the number of one, and 0 is left to the models.
pub type Forms = Map<Form>;

impl Forms {
    /// The choice that names this form, which is added if it is new. `None` if there is no room for
    /// it.
    #[inline(always)]
    pub fn choice(&mut self, before: &Affix, middle: Middle, after: &Affix) -> Option<u8> {
        let is_wanted =
            |form: &Form| form.before == *before && form.middle == middle && form.after == *after;
        let form_hash = hash(&before.0).wrapping_add(hash(&after.0).wrapping_mul(3));
        match self.find(form_hash, is_wanted) {
            Ok((choice, _)) => Some(choice),
            Err(_) if middle != Middle::Text && self.room() <= FORMS_FOR_TEXT => None,
            Err(vacancy) => self.insert(
                vacancy,
                Form {
                    before: *before,
                    middle,
                    after: *after,
                },
            ),
        }
    }

    /// The same for the form that has all of `cell` but `inner` as fixed bytes.
    #[inline(always)]
    pub fn around(&mut self, text: &[u8], cell: Cell, inner: Cell, middle: Middle) -> Option<u8> {
        let outer = cell.range();
        let inner = inner.range();
        let before = Affix::new(&text[outer.start..], inner.start - outer.start)?;
        let after = Affix::new(&text[inner.end..], outer.end - inner.end)?;
        self.choice(&before, middle, &after)
    }
}
