//! Prints the cells of one column of a table, for the decoder.
//!
//! Each cell has a one-byte *choice*, which names its *form*. A form is either a constant, or fixed
//! bytes around the column's next number or next text.

use crate::bytes::copy_with_excess;
use crate::model::spelling::cell::Cell;
use crate::model::spelling::digits::Digits;
use crate::model::spelling::form::{Form, Middle, PRINT_ROOM};
use crate::model::spelling::stencil::{Stencil, Stencils};
use crate::simd::{Cpu, VECTOR, dispatch};

/// What spelling one cell may touch past the cells before it, besides a long text.
pub const SLACK: usize = PRINT_ROOM;

/// For each choice that names a constant, where that is spelled.
pub type Constants = [Cell; 1 << u8::BITS];

/// Spells the `forms` that are constants from `end` on, and returns the end after that.
/// `None` if it would pass `most`.
pub fn spell_constants(
    forms: &[Form],
    constants: &mut Constants,
    spelled: &mut [u8],
    mut end: usize,
    most: usize,
) -> Option<usize> {
    for (choice, form) in (1..).zip(forms) {
        if form.middle == Middle::Nothing {
            let start = end;
            end = form.before.put(spelled, start);
            if end > most {
                return None;
            }
            constants[choice] = Cell::new(start, end);
        }
    }
    Some(end)
}

/// A column that has more than constants.
#[derive(Clone, Copy)]
pub struct Column<'a> {
    /// Each names a form.
    pub choices: &'a [u8],
    pub forms: &'a [Form],
    pub constants: &'a Constants,
    pub numbers: &'a [u64],
    /// Of the cells' parts of `text`.
    pub lengths: &'a [u64],
    pub text: &'a [u8],
    /// The bytes after each text that are not part of it.
    pub mark_len: usize,
}

impl Column<'_> {
    /// Fills `cells`, and spells the new ones from `end` on. Returns the end after that.
    /// `spelled` has [`SLACK`] after `most` bytes.
    pub fn spell(
        self,
        cpu: Cpu,
        cells: &mut [Cell],
        spelled: &mut [u8],
        end: usize,
        most: usize,
    ) -> Option<usize> {
        debug_assert!(spelled.len() >= most + SLACK);
        let spelled = &mut spelled[..most + SLACK];
        dispatch!(cpu, simd => self.spell_with(cells, spelled, end, #[inline(always)] |stencil, skipped, digits| stencil.stamp(simd, skipped, digits)),
            else self.spell_with(cells, spelled, end, Stencil::stamp_scalar))
    }

    /// `stamp` is [`Stencil::stamp`] for some CPU.
    #[inline(always)]
    fn spell_with(
        self,
        cells: &mut [Cell],
        spelled: &mut [u8],
        mut end: usize,
        stamp: impl Fn(&Stencil, usize, Digits) -> [u8; VECTOR] + Copy,
    ) -> Option<usize> {
        let most = spelled.len() - SLACK;
        let mut stencils = Stencils::new(self.forms);
        let mut numbers = self.numbers.iter();
        let mut lengths = self.lengths.iter();
        let mut text_used = 0;
        for (cell, &choice) in cells.iter_mut().zip(self.choices) {
            let start = end;
            let form = &self.forms[usize::from(choice) - 1];
            match form.middle {
                Middle::Nothing => {
                    *cell = self.constants[usize::from(choice)];
                    continue;
                }
                Middle::Text => {
                    let room = (most - end).min(self.text.len() - text_used) as u64;
                    let len = lengths.next().copied().filter(|&len| len <= room)? as usize;
                    let middle = form.before.put(spelled, start);
                    copy_with_excess(&self.text[text_used..], len, &mut spelled[middle..]);
                    text_used += len + self.mark_len;
                    end = form.after.put(spelled, middle + len);
                }
                _ => {
                    let room = spelled[start..].first_chunk_mut()?;
                    end += stencils.print(choice, form, *numbers.next()?, room, stamp);
                }
            }
            *cell = Some(Cell::new(start, end)).filter(|_| end <= most)?;
        }
        (numbers.len() == 0 && lengths.len() == 0 && text_used == self.text.len()).then_some(end)
    }
}
