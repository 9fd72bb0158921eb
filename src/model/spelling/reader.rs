//! Turns cells into numbers and the *choices* that name their forms, from 1 on.

use super::cell::Cell;
use super::form::{Affix, Form, Middle};
use super::map::{Map, hash};
use super::memo::{Memo, Recalled};
use super::number::{Habit, read_number, read_picture};

/// Constants and numbers leave this many forms, which is enough for text with any quotes and ends.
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
    pub fn number(&mut self, text: &[u8], cell: Cell, habit: Habit) -> Option<Recalled> {
        let number = read_number(text, cell, habit)?;
        let value = number.value;
        let digits = number.middle;
        let spelling = number.spelling;
        let choice = self
            .forms
            .around(text, cell, digits, Middle::Number(spelling))?;
        if digits.len <= LONGEST_LEARNT {
            self.memo
                .learn(text, cell, digits, spelling.dropped, choice);
        }
        Some(Recalled { choice, value })
    }

    /// The same for a picture, whose last `kept` digits stay as they are.
    #[inline(always)]
    pub fn picture(&mut self, text: &[u8], cell: Cell, kept: usize) -> Option<Recalled> {
        let picture = read_picture(text, cell, kept)?;
        let value = picture.value;
        let none = Affix::default();
        let choice = self.forms.choice(&picture.fixed, Middle::Digits, &none)?;
        self.memo.learn(text, cell, picture.middle, 0, choice);
        Some(Recalled { choice, value })
    }
}

/// The forms so far. A choice is the number of one, and 0 is left to the models.
pub type Forms = Map<Form>;

impl Forms {
    /// Adds the form if it is new. `None` if there is no room for it.
    #[inline(always)]
    pub fn choice(&mut self, before: &Affix, middle: Middle, after: &Affix) -> Option<u8> {
        let is_wanted =
            |form: &Form| form.before == *before && form.middle == middle && form.after == *after;
        match self.find(
            hash(&before.0).wrapping_add(hash(&after.0).wrapping_mul(3)),
            is_wanted,
        ) {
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
