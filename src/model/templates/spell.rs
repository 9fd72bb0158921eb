//! The kernel that turns the numbers of a *slot* into text, for the decoder. A slot is all the
//! numbers in a block that follow the same few bytes. The text goes into one buffer, which grows as
//! needed.
//!
//! Why it is fast:
//! - Numbers are spelled a slot at a time, where one is much like the next. Each is one shuffle.
//! - Many slots hold the same few numbers over and over. Each of those is spelled only once.

use super::layout::USUAL;
use super::stamp::Stamp;
use crate::bytes::scratch;
use crate::model::spelling::digits::Digits;
use crate::model::spelling::form::{Form, PRINT_ROOM};
use crate::model::spelling::stencil::Stencil;
use crate::simd::{Cpu, VECTOR, dispatch};

/// The numbers that are spelled in one call of the kernel. Raising it saves calls, and takes more
/// of the cache.
const BATCH: usize = 256;

/// Where the text of a number starts, times [`VECTOR`], plus its length. No form of a template is
/// as long as that.
pub type Place = u32;

/// The start and the length of a number's text.
#[inline(always)]
pub fn unpack(place: Place) -> (usize, usize) {
    (place as usize / VECTOR, place as usize % VECTOR)
}

/// The choices that name the forms of a slot's numbers. The decoder has checked that those exist.
#[derive(Clone, Copy)]
pub struct Choices<'a> {
    pub usual: u8,
    /// One for each number, or none at all.
    pub own: &'a [u8],
}

pub struct Speller<'a> {
    cpu: Cpu,
    /// One for each form.
    stamps: Vec<Stamp>,
    batch: [u64; BATCH],
    /// The places of all numbers that the current slot could hold.
    palette: Vec<Place>,
    text: &'a mut Vec<u8>,
    end: usize,
}

impl<'a> Speller<'a> {
    /// `None` if a form is not one for templates.
    pub fn new(cpu: Cpu, forms: Vec<Form>, text: &'a mut Vec<u8>) -> Option<Self> {
        Some(Self {
            cpu,
            stamps: forms.into_iter().map(Stamp::new).collect::<Option<_>>()?,
            batch: [0; _],
            palette: Vec::new(),
            text,
            end: 0,
        })
    }

    pub fn forms(&self) -> usize {
        self.stamps.len()
    }

    /// What the places point into, with a vector of slack.
    pub fn finish(self) -> &'a [u8] {
        scratch(self.text, self.end + VECTOR)
    }

    /// Fills `places`, one for each of a slot's `values`.
    #[inline(always)]
    pub fn spell(
        &mut self,
        values: impl Iterator<Item = u64> + Clone,
        choices: Choices,
        places: &mut [Place],
    ) {
        let first = values.clone().next().unwrap_or(0);
        let varying = values.clone().fold(0, |bits, value| bits | value ^ first);
        let low_bits = u64::MAX.unbounded_shr(varying.leading_zeros());
        if !choices.own.is_empty() || low_bits >= places.len() as u64 / 2 {
            return self.spell_each(values, choices, places);
        }
        // The values differ only in a few low bits, so it is quicker to spell all that they could
        // be.
        let mut palette = std::mem::take(&mut self.palette);
        palette.resize(low_bits as usize + 1, 0);
        let possible = (0..).map(|low| first & !low_bits | low);
        self.spell_each(possible, choices, &mut palette);
        for (place, value) in places.iter_mut().zip(values) {
            *place = palette[value as usize & (palette.len() - 1)];
        }
        self.palette = palette;
    }

    #[inline(always)]
    fn spell_each(
        &mut self,
        mut values: impl Iterator<Item = u64>,
        choices: Choices,
        places: &mut [Place],
    ) {
        let mut own = choices.own.chunks(BATCH);
        for places in places.chunks_mut(BATCH) {
            for (room, value) in self.batch[..places.len()].iter_mut().zip(&mut values) {
                *room = value;
            }
            let own = own.next().unwrap_or_default();
            self.spell_batch(Choices { own, ..choices }, places);
        }
    }

    /// Spells the first numbers of the batch, one for each of `places`.
    fn spell_batch(&mut self, choices: Choices, places: &mut [Place]) {
        dispatch!(self.cpu, simd => self.stamp_batch(choices, places, #[inline(always)] |stencil, skipped, digits| stencil.stamp(simd, skipped, digits)),
            else self.stamp_batch(choices, places, Stencil::stamp_scalar))
    }

    #[inline(always)]
    fn stamp_batch(
        &mut self,
        choices: Choices,
        places: &mut [Place],
        apply: impl Fn(&Stencil, usize, Digits) -> [u8; VECTOR] + Copy,
    ) {
        let stamps = &self.stamps[..];
        let mut end = self.end as u32;
        let text = scratch(self.text, self.end + places.len() * VECTOR + PRINT_ROOM);
        let numbers = places.iter_mut().zip(&self.batch);
        if choices.own.is_empty() {
            let stamp = &stamps[usize::from(choices.usual) - 1];
            for (place, &value) in numbers {
                *place = append(stamp, value, text, &mut end, apply);
            }
        } else {
            for ((place, &value), &own) in numbers.zip(choices.own) {
                let choice = if own == USUAL { choices.usual } else { own };
                let stamp = &stamps[usize::from(choice) - 1];
                *place = append(stamp, value, text, &mut end, apply);
            }
        }
        self.end = end as usize;
    }
}

/// Spells `value` at the `end` of `text`, and moves that on.
#[inline(always)]
fn append(
    stamp: &Stamp,
    value: u64,
    text: &mut [u8],
    end: &mut u32,
    apply: impl Fn(&Stencil, usize, Digits) -> [u8; VECTOR],
) -> Place {
    let start = *end;
    let room = &mut text[start as usize..start as usize + PRINT_ROOM];
    let len = stamp.print(value, &mut room.as_chunks_mut().0[0], apply) as u32;
    *end += len;
    start * VECTOR as u32 + len
}
