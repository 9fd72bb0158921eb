//! The kernel that puts the numbers back into a skeleton. It needs no slack.
//!
//! Why it is fast: the digits of a batch of numbers are worked out at once. Each number is then one
//! shuffle, and the text before it one copy of a fixed size. The next copy overwrites the excess.

use super::layout::MOST_DROPPED;
use super::slots::Slots;
use crate::model::spelling::form::{Affix, Form, Middle, PRINT_ROOM, Spelling};
use crate::model::spelling::stencil::{BATCH, DIGITS, Digits, Stencil, Stencils};
use crate::simd::{Cpu, VECTOR, WIDE, dispatch};

/// The forms of a block. Those that drop zeros print them all, and the end is then cut off.
pub struct Printer {
    forms: Vec<Form>,
    cuts: [Cut; 256],
    has_cuts: bool,
}

#[derive(Clone, Copy, Default)]
struct Cut {
    /// The most zeros that go.
    zeros: u8,
    /// Whether the point goes too if they all do.
    takes_point: bool,
}

impl Printer {
    /// `None` if a form is not one for templates.
    pub fn new(mut forms: Vec<Form>) -> Option<Self> {
        let mut cuts = [Cut::default(); 256];
        for (form, cut) in forms.iter_mut().zip(&mut cuts[1..]) {
            let is_bare = form.before == Affix::default() && form.after == Affix::default();
            match &mut form.middle {
                Middle::Digits => {}
                Middle::Number(Spelling {
                    decimals,
                    dropped: dropped @ ..=MOST_DROPPED,
                    ..
                }) if is_bare => {
                    *cut = Cut {
                        zeros: *dropped,
                        takes_point: *decimals == 0 && *dropped > 0,
                    };
                    *decimals += std::mem::take(dropped);
                }
                _ => return None,
            }
        }
        let has_cuts = cuts.iter().any(|cut| cut.zeros > 0);
        Some(Self {
            forms,
            cuts,
            has_cuts,
        })
    }

    pub fn forms(&self) -> usize {
        self.forms.len()
    }

    /// `values` and `choices` are sorted by slot, and every choice names a form. `None` unless they fill `out` exactly.
    pub fn print(
        &self,
        cpu: Cpu,
        skeleton: &[u8],
        slots: &Slots,
        values: &[u64],
        choices: &[u8],
        out: &mut [u8],
    ) -> Option<()> {
        let mut text = Text {
            skeleton,
            copied: 0,
            out,
            end: 0,
        };
        let (mut stencils, mut cursors) = (Stencils::new(&self.forms), slots.cursors());
        let mut batch = Batch {
            positions: &[],
            values: [0; _],
            choices: [0; _],
            cuts: [0; _],
            digits: Digits::new(),
        };
        for (positions, slots) in slots
            .positions
            .chunks(BATCH)
            .zip(slots.of_marks.chunks(BATCH))
        {
            batch.positions = positions;
            for ((&slot, value), choice) in
                slots.iter().zip(&mut batch.values).zip(&mut batch.choices)
            {
                let place = cursors.next(slot);
                (*value, *choice) = (values[place], choices[place]);
            }
            dispatch!(cpu, self.work_out(&mut batch));
            let mut done = 0;
            loop {
                done = dispatch!(cpu, simd => text.stamp_some(&batch, done, &stencils, #[inline(always)] |stencil, digits| stencil.stamp(simd, digits)),
                    else text.stamp_some(&batch, done, &stencils, Stencil::stamp_scalar));
                if done == positions.len() {
                    break;
                }
                let choice = batch.choices[done];
                let form = &self.forms[usize::from(choice) - 1];
                stencils.make(choice, form, &batch.digits, done);
                text.print_one(&batch, done, form)?;
                done += 1;
            }
        }
        let (rest, room) = (&skeleton[text.copied..], &mut text.out[text.end..]);
        (rest.len() == room.len()).then(|| room.copy_from_slice(rest))
    }

    /// Fills in the digits and the cuts.
    #[inline(always)]
    fn work_out(&self, batch: &mut Batch) {
        batch.digits.print(&batch.values[..batch.positions.len()]);
        if self.has_cuts {
            for (index, cut) in batch
                .cuts
                .iter_mut()
                .enumerate()
                .take(batch.positions.len())
            {
                let Cut { zeros, takes_point } = self.cuts[usize::from(batch.choices[index])];
                let dropped = (batch.digits.trailing_zeros(index) as u8).min(zeros);
                *cut = dropped + u8::from(takes_point & (dropped == zeros));
            }
        }
    }
}

/// Some marks, and their numbers.
struct Batch<'a> {
    positions: &'a [u32],
    values: [u64; BATCH],
    choices: [u8; BATCH],
    /// How many bytes are cut off the end of each.
    cuts: [u8; BATCH],
    digits: Digits,
}

/// How much of the skeleton has been copied, and where the output has got to.
struct Text<'a> {
    skeleton: &'a [u8],
    copied: usize,
    out: &'a mut [u8],
    end: usize,
}

impl Text<'_> {
    /// Prints the numbers from `first` on, each with the text before it, for as long as there is a stencil and
    /// room to spare. Returns the index at which it stops. With nothing else in the loop, all of it stays in registers.
    #[inline(always)]
    fn stamp_some(
        &mut self,
        batch: &Batch,
        first: usize,
        stencils: &Stencils,
        stamp: impl Fn(&Stencil, &[u8; DIGITS]) -> [u8; VECTOR],
    ) -> usize {
        let (skeleton, positions) = (
            self.skeleton,
            &batch.positions[..batch.positions.len().min(BATCH)],
        );
        let (mut copied, mut index, len) = (self.copied, first, self.out.len());
        let mut out = &mut self.out[self.end..];
        while let Some(&position) = positions.get(index)
            && let Some(from) = skeleton.get(copied..copied + WIDE)
            && out.len() >= WIDE + VECTOR
        {
            out[..WIDE].copy_from_slice(from);
            let gap = position as usize - copied;
            if gap > WIDE {
                (out, copied) = (&mut out[WIDE..], copied + WIDE);
                continue;
            }
            let Some((stencil, digits)) = stencils.get(batch.choices[index], &batch.digits, index)
            else {
                break;
            };
            out[gap..][..VECTOR].copy_from_slice(&stamp(stencil, digits));
            let printed = (stencil.len() - usize::from(batch.cuts[index])) % VECTOR;
            (out, copied, index) = (&mut out[gap + printed..], position as usize + 1, index + 1);
        }
        (self.copied, self.end) = (copied, len - out.len());
        index
    }

    /// For the first number of a kind, a very long one, and the end of the block.
    fn print_one(&mut self, batch: &Batch, index: usize, form: &Form) -> Option<()> {
        let (mut printed, position) = ([0; PRINT_ROOM], batch.positions[index] as usize);
        let len = form.print(batch.values[index], &mut printed) - usize::from(batch.cuts[index]);
        for bytes in [&self.skeleton[self.copied..position], &printed[..len]] {
            self.out
                .get_mut(self.end..self.end + bytes.len())?
                .copy_from_slice(bytes);
            self.end += bytes.len();
        }
        self.copied = position + 1;
        Some(())
    }
}
