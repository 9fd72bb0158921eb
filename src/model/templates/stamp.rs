//! The kernel that prints one number of a templates block in its *form*, which says how it is
//! spelled. It may write all of [`PRINT_ROOM`].
//!
//! Why it is fast: in these forms no fixed bytes come before a short number, so a short number is
//! the end of the longest one. A single [`Stencil`], which says where each digit goes, then serves
//! for all. Leading zeros go by starting further into it.

use super::layout::MOST_DROPPED;
use crate::model::spelling::digits::{Digits, POWERS};
use crate::model::spelling::form::{Affix, Form, Middle, PRINT_ROOM, Spelling};
use crate::model::spelling::stencil::Stencil;
use crate::simd::VECTOR;

/// A form, ready to print.
pub struct Stamp {
    /// It prints the zeros that the stored form drops.
    form: Form,
    stencil: Stencil,
    /// The stencil serves for the numbers below this.
    limit: u64,
    /// The most zeros that go at the start.
    leading: u8,
    /// The most zeros that go at the end.
    trailing: u8,
    /// Whether the point goes too if those all do.
    takes_point: bool,
}

impl Stamp {
    /// `None` if the form is not one for templates.
    pub fn new(mut form: Form) -> Option<Self> {
        let is_bare = form.before == Affix::default() && form.after == Affix::default();
        let (trailing, takes_point) = match &mut form.middle {
            Middle::Digits => (0, false),
            Middle::Number(Spelling {
                decimals,
                dropped: dropped @ ..=MOST_DROPPED,
                ..
            }) if is_bare => {
                let dropped = std::mem::take(dropped);
                *decimals += dropped;
                (dropped, *decimals == dropped)
            }
            _ => return None,
        };
        let stencil = Stencil::new(&form, Digits::MOST);
        Some(Self {
            limit: stencil.map_or(0, |_| POWERS[Digits::MOST]),
            stencil: stencil.unwrap_or(Stencil::EMPTY),
            leading: (form.places_for(Digits::MOST) - form.places_for(0)) as u8,
            form,
            trailing,
            takes_point,
        })
    }

    /// Prints `value`, and returns the length. `apply` is [`Stencil::stamp`] for some CPU.
    #[inline(always)]
    pub fn print(
        &self,
        value: u64,
        out: &mut [u8; PRINT_ROOM],
        apply: impl Fn(&Stencil, usize, Digits) -> [u8; VECTOR],
    ) -> usize {
        if value >= self.limit {
            return self.print_long(value, out);
        }
        let digits = Digits::of(value);
        let skipped = digits.leading_zeros().min(self.leading.into());
        out[..VECTOR].copy_from_slice(&apply(&self.stencil, skipped, digits));
        self.stencil.len() - skipped - self.dropped_len(digits)
    }

    #[cold]
    #[inline(never)]
    fn print_long(&self, value: u64, out: &mut [u8]) -> usize {
        self.form.print(value, out) - self.dropped_len(Digits::of(value))
    }

    /// How many bytes are dropped at the end: zeros, and perhaps the point.
    #[inline(always)]
    fn dropped_len(&self, digits: Digits) -> usize {
        if self.trailing == 0 {
            return 0;
        }
        let dropped = digits.trailing_zeros().min(self.trailing.into());
        dropped + usize::from(self.takes_point & (dropped == self.trailing.into()))
    }
}
