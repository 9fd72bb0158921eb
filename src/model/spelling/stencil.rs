//! The kernel that prints a *cell*: a number with some fixed bytes around it. It writes one whole
//! vector.
//!
//! Why it is fast: all cells that are spelled alike and have one length share a *stencil*, which
//! holds their fixed bytes and says where each digit goes. Each cell is then one shuffle.
//!
//! ```text
//! digits    5 2 7 3 0 0 . . .       16 of them, the last one first
//! shuffle     3 2   1 0
//! fixed     - 0 0 . 0 0 ,           as text
//! cell      - 3 7 . 2 5 ,
//! ```

use fearless_simd::{prelude::*, u8x32, u64x2};

use super::digits::{Digits, POWERS};
use super::form::{Form, PRINT_ROOM};
use crate::simd::{SKIP, Shuffles, VECTOR};

/// A number with a stencil has from 0 to 16 digits.
const COUNTS: usize = Digits::MOST + 1;

#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Stencil {
    /// For each byte of the cell, which digit goes there. Both arrays can be read from any skipped
    /// byte on.
    shuffle: [u8; 2 * VECTOR],
    /// The cell, with `0` for each digit. The last byte is the length of the cell.
    fixed: [u8; 2 * VECTOR],
}

impl Stencil {
    pub const EMPTY: Self = Self {
        shuffle: [SKIP; _],
        fixed: [0; _],
    };

    /// For the numbers of `count` digits. `None` if they are too many, or the cell is too long.
    pub fn new(form: &Form, count: usize) -> Option<Self> {
        let places = form.places_for(count);
        if places > Digits::MOST {
            return None;
        }
        // Two numbers that differ in every digit show where the digits go.
        let mut ones = [0; PRINT_ROOM];
        let mut twos = [0; PRINT_ROOM];
        let all_ones = (POWERS[places] - 1) / 9;
        let len = form.print(all_ones, &mut ones);
        form.print(2 * all_ones, &mut twos);
        if len >= VECTOR {
            return None;
        }
        let mut shuffle = Self::EMPTY.shuffle;
        let mut fixed = Self::EMPTY.fixed;
        let mut place = places as u8;
        for index in 0..len {
            if ones[index] == twos[index] {
                fixed[index] = ones[index];
            } else {
                place -= 1;
                shuffle[index] = place;
                fixed[index] = b'0';
            }
        }
        fixed[2 * VECTOR - 1] = len as u8;
        Some(Self { shuffle, fixed })
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.fixed[2 * VECTOR - 1].into()
    }

    /// The cell without its first `skipped` bytes, which are fewer than a vector.
    #[inline(always)]
    pub fn stamp<S: Shuffles>(&self, simd: S, skipped: usize, digits: Digits) -> [u8; VECTOR] {
        let pairs = u64x2::splat(simd, digits.0);
        let digits = pairs.to_bytes().zip_low((pairs >> 4).to_bytes()) & 0x0F;
        let shuffled = simd.shuffle(
            u8x32::block_splat(digits),
            simd.load(&self.shuffle[skipped..]),
        );
        *(shuffled | simd.load(&self.fixed[skipped..]))
    }

    pub fn stamp_scalar(&self, skipped: usize, digits: Digits) -> [u8; VECTOR] {
        let mut cell = [0; VECTOR];
        for (byte, index) in cell.iter_mut().zip(skipped..self.len()) {
            let digit = digits.0.unbounded_shr(4 * u32::from(self.shuffle[index])) as u8 & 0x0F;
            *byte = self.fixed[index] | digit;
        }
        cell
    }
}

/// The stencils of one column, each made when it is first needed.
pub struct Stencils {
    /// Into `made`, by choice and count of digits.
    indices: Vec<u16>,
    made: Vec<Stencil>,
}

/// The index of a stencil that has not been needed so far.
const NOT_YET: u16 = u16::MAX;

/// The index of a stencil that cannot be made.
const NEVER: u16 = u16::MAX - 1;

impl Stencils {
    pub fn new(forms: &[Form]) -> Self {
        Self {
            indices: vec![NOT_YET; (forms.len() + 1) * COUNTS],
            made: Vec::new(),
        }
    }

    /// Does what [`Form::print`] does, for the form that `choice` names. `stamp` is
    /// [`Stencil::stamp`] for some CPU.
    #[inline(always)]
    pub fn print(
        &mut self,
        choice: u8,
        form: &Form,
        value: u64,
        out: &mut [u8; PRINT_ROOM],
        stamp: impl Fn(&Stencil, usize, Digits) -> [u8; VECTOR],
    ) -> usize {
        if value >= POWERS[Digits::MOST] {
            return self.print_slowly(None, form, value, out);
        }
        let digits = Digits::of(value);
        let kind = usize::from(choice) * COUNTS + Digits::MOST - digits.leading_zeros();
        let Some(stencil) = self.made.get(usize::from(self.indices[kind])) else {
            return self.print_slowly(Some(kind), form, value, out);
        };
        out[..VECTOR].copy_from_slice(&stamp(stencil, 0, digits));
        stencil.len()
    }

    /// Also makes a stencil for the next number of this `kind`, if there can be one.
    #[cold]
    #[inline(never)]
    fn print_slowly(
        &mut self,
        kind: Option<usize>,
        form: &Form,
        value: u64,
        out: &mut [u8],
    ) -> usize {
        if let Some(kind) = kind.filter(|&kind| self.indices[kind] == NOT_YET) {
            self.indices[kind] = Stencil::new(form, kind % COUNTS).map_or(NEVER, |stencil| {
                self.made.push(stencil);
                self.made.len() as u16 - 1
            });
        }
        form.print(value, out)
    }
}
