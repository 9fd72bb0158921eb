//! Turns cells into numbers and the *choices* that name their forms, from 1 on.

use super::cell::Cell;
use super::form::{Affix, Form, Middle};
use super::memo::{Memo, Recalled, SLOTS, home_slot};
use super::number::{Habit, Number, Picture, read_number, read_picture};

/// Choices are bytes, and 0 is left to the models.
const MOST_FORMS: usize = u8::MAX as usize;

/// Constants and numbers leave this many forms, which is enough for text with any quotes and ends.
const FORMS_FOR_TEXT: usize = 32;

/// The memo takes numbers of up to 16 digits.
const LONGEST_LEARNT: u32 = 16;

/// Each cell that is read here teaches the memo, which then reads cells like it much faster.
#[derive(Default)]
pub struct NumberReader {
    pub forms: Forms,
    pub recent: Recent,
    pub memo: Memo,
}

impl NumberReader {
    /// `None` if the cell has no number, or there is no room for its form.
    #[inline(always)]
    pub fn number(&mut self, text: &[u8], cell: Cell, habit: Habit) -> Option<Recalled> {
        let Number {
            value,
            middle,
            spelling,
        } = read_number(text, cell, habit)?;
        let choice = self.recent.choice(
            &mut self.forms,
            text,
            cell,
            middle,
            Middle::Number(spelling),
        )?;
        if middle.len <= LONGEST_LEARNT {
            self.memo
                .learn(text, cell, middle, spelling.dropped, choice);
        }
        Some(Recalled { choice, value })
    }

    /// The same for a picture, whose last `kept` digits stay as they are.
    #[inline(always)]
    pub fn picture(&mut self, text: &[u8], cell: Cell, kept: usize) -> Option<Recalled> {
        let Picture {
            fixed,
            value,
            middle,
        } = read_picture(text, cell, kept)?;
        let choice = self
            .forms
            .choice(&fixed, Middle::Digits, &Affix::default())?;
        self.memo.learn(text, cell, middle, 0, choice);
        Some(Recalled { choice, value })
    }
}

/// The last form that had a middle, which most often fits the next cell too.
#[derive(Default)]
pub struct Recent {
    /// The first eight bytes of both affixes, their lengths, and what is between them.
    key: ([u64; 2], [usize; 2], Middle),
    choice: u8,
}

impl Recent {
    #[inline(always)]
    pub fn choice(
        &mut self,
        forms: &mut Forms,
        text: &[u8],
        cell: Cell,
        inner: Cell,
        middle: Middle,
    ) -> Option<u8> {
        let (outer, inner) = (cell.range(), inner.range());
        let (starts, lens) = (
            [outer.start, inner.end],
            [inner.start - outer.start, outer.end - inner.end],
        );
        let word = |side: usize| {
            let bytes = text[starts[side]..]
                .first_chunk()
                .filter(|_| lens[side] <= 8)?;
            Some(u64::from_le_bytes(*bytes) & !u64::MAX.unbounded_shl(8 * lens[side] as u32))
        };
        let key = word(0)
            .zip(word(1))
            .map(|(before, after)| ([before, after], lens, middle));
        if key == Some(self.key) {
            return Some(self.choice);
        }
        let (before, after) = (
            Affix::new(&text[starts[0]..], lens[0])?,
            Affix::new(&text[starts[1]..], lens[1])?,
        );
        let choice = forms.choice(&before, middle, &after)?;
        *self = key.map_or(Self::default(), |key| Self { key, choice });
        Some(choice)
    }
}

/// The forms so far, with a hash table of their choices.
pub struct Forms {
    pub list: Vec<Form>,
    slots: [u8; SLOTS],
}

impl Default for Forms {
    fn default() -> Self {
        Self {
            list: Vec::new(),
            slots: [0; _],
        }
    }
}

impl Forms {
    /// Adds the form if it is new. `None` if there is no room for it.
    #[inline(always)]
    pub fn choice(&mut self, before: &Affix, middle: Middle, after: &Affix) -> Option<u8> {
        let mut slot = home_slot(&before.0);
        while let choice @ 1.. = self.slots[slot] {
            let form = &self.list[usize::from(choice) - 1];
            if form.before == *before
                && form.middle == middle
                && (middle == Middle::Nothing || form.after == *after)
            {
                return Some(choice);
            }
            slot = (slot + 1) % self.slots.len();
        }
        let kept_free = if middle == Middle::Text {
            0
        } else {
            FORMS_FOR_TEXT
        };
        (self.list.len() + kept_free < MOST_FORMS).then(|| {
            self.list.push(Form {
                before: *before,
                middle,
                after: *after,
            });
            self.slots[slot] = self.list.len() as u8;
            self.slots[slot]
        })
    }
}
