//! The kernel that puts the numbers back into a skeleton. It needs no slack.
//!
//! Why it is fast: the digits of a batch of numbers are worked out at once. Each number is then one
//! shuffle, and the text before it one copy of a fixed size. The next copy overwrites the excess.

use super::layout::MOST_DROPPED;
use super::slots::{Mark, Slots};
use crate::model::spelling::form::{Affix, Form, Middle, PRINT_ROOM, Spelling};
use crate::model::spelling::stencil::{BATCH, DIGITS, Digits, Stencil, Stencils};
use crate::simd::{Cpu, VECTOR, WIDE, dispatch};

/// The forms of a block. Those that drop zeros print them all, and the end is then cut off.
pub struct Printer {
    forms: Vec<Form>,
    cuts: [Cut; 256],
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
        Some(Self { forms, cuts })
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
        let (mut stencils, mut digits) = (Stencils::new(&self.forms), Digits::new());
        let mut batch = Batch {
            marks: &[],
            values: [0; _],
            choices: [0; _],
        };
        for marks in slots.marks.chunks(BATCH) {
            batch.marks = marks;
            for ((mark, value), choice) in
                marks.iter().zip(&mut batch.values).zip(&mut batch.choices)
            {
                let place = slots.place(mark);
                (*value, *choice) = (values[place], choices[place]);
            }
            dispatch!(cpu, simd => self.print_batch(&batch, &mut digits, &mut stencils, &mut text, #[inline(always)] |stencil, digits| stencil.stamp(simd, digits)),
                else self.print_batch(&batch, &mut digits, &mut stencils, &mut text, Stencil::stamp_scalar))?;
        }
        let (rest, room) = (&skeleton[text.copied..], &mut text.out[text.end..]);
        (rest.len() == room.len()).then(|| room.copy_from_slice(rest))
    }

    #[inline(always)]
    fn print_batch(
        &self,
        batch: &Batch,
        digits: &mut Digits,
        stencils: &mut Stencils,
        text: &mut Text,
        stamp: impl Fn(&Stencil, &[u8; DIGITS]) -> [u8; VECTOR],
    ) -> Option<()> {
        digits.print(&batch.values[..batch.marks.len()]);
        let (mut skeleton, mut out) = (&text.skeleton[text.copied..], &mut text.out[text.end..]);
        let (mut copied, room) = (text.copied, out.len());
        for (index, mark) in batch.marks.iter().enumerate().take(BATCH) {
            let (gap, choice) = (mark.position as usize - copied, batch.choices[index]);
            let Cut { zeros, takes_point } = self.cuts[usize::from(choice)];
            let mut cut = 0;
            if zeros > 0 {
                let dropped = digits.trailing_zeros(index).min(zeros.into());
                cut = dropped + usize::from(takes_point & (dropped == usize::from(zeros)));
            }
            match (skeleton.first_chunk::<WIDE>(), out.first_chunk_mut()) {
                (Some(from), Some(to)) if gap <= WIDE => *to = *from,
                _ => out.get_mut(..gap)?.copy_from_slice(&skeleton[..gap]),
            }
            (skeleton, out, copied) = (&skeleton[gap + 1..], &mut out[gap..], copied + gap + 1);
            let len = match (stencils.get(choice, digits, index), out.first_chunk_mut()) {
                (Some((stencil, digits)), Some(to)) => {
                    *to = stamp(stencil, digits);
                    stencil.len() - cut
                }
                _ => {
                    std::hint::cold_path();
                    let form = &self.forms[usize::from(choice) - 1];
                    stencils.make(choice, form, digits, index);
                    print_slowly(form, batch.values[index], cut, out)?
                }
            };
            out = &mut out[len..];
        }
        (text.copied, text.end) = (copied, text.end + room - out.len());
        Some(())
    }
}

/// For the first number of a kind, a very long one, and the end of the block.
#[inline(never)]
fn print_slowly(form: &Form, value: u64, cut: usize, room: &mut [u8]) -> Option<usize> {
    let mut printed = [0; PRINT_ROOM];
    let len = form.print(value, &mut printed) - cut;
    room.get_mut(..len)?.copy_from_slice(&printed[..len]);
    Some(len)
}

/// Some marks, and their numbers.
struct Batch<'a> {
    marks: &'a [Mark],
    values: [u64; BATCH],
    choices: [u8; BATCH],
}

/// How much of the skeleton has been copied, and where the output has got to.
struct Text<'a> {
    skeleton: &'a [u8],
    copied: usize,
    out: &'a mut [u8],
    end: usize,
}
