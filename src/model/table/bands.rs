//! Records, for the decoder, which cells of a table differ from those above them.
//!
//! A *band* is up to eight neighbouring columns with equally many cells. One byte for each of its
//! rows says which columns change there, so only the cells that change need to be kept. Only the
//! last column of a band can end a line.

use std::ops::Range;

use super::layout::{LINE_END, SAME};
use crate::model::spelling::form::Form;
use crate::simd::{Cpu, dispatch};

/// The most columns in a band: one for each bit of a byte.
pub const WIDEST: usize = u8::BITS as usize;

/// A column is *calm* if fewer than one in this many of its cells change. Raising it makes fewer
/// calm.
const CALM_RATIO: usize = 4;

/// A band of this many calm columns takes no busy one, since its unchanged rows are quick to copy.
/// Raising it makes fewer bands, whose rows change more often.
const WORTH_KEEPING: usize = 3;

pub struct Band {
    /// For each column, where its changed cells start among those of all columns.
    pub first_cells: [u32; WIDEST],
    pub width: usize,
    /// Its part of [`Bands::changes`].
    pub rows: Range<usize>,
    /// Whether all its columns seldom change.
    is_calm: bool,
    may_end_line: bool,
}

#[derive(Default)]
pub struct Bands {
    /// From left to right, for each class of lines.
    pub classes: Vec<Vec<Band>>,
    /// For each row of each band, a bit for each column that changes.
    pub changes: Vec<u8>,
}

impl Bands {
    pub fn reset(&mut self, classes: usize) {
        self.classes.clear();
        self.classes.resize_with(classes, Vec::new);
        self.changes.clear();
    }

    /// Adds the next column of a class, whose first choice is not [`SAME`].
    /// `changed` is where its changed cells are kept.
    pub fn add_column(
        &mut self,
        cpu: Cpu,
        class: usize,
        choices: &[u8],
        forms: &[Form],
        changed: Range<usize>,
    ) {
        let is_calm = CALM_RATIO * changed.len() < choices.len();
        let has_room = |band: &Band| {
            let would_spoil = band.is_calm && band.width >= WORTH_KEEPING && !is_calm;
            band.width < WIDEST
                && band.rows.len() == choices.len()
                && !band.may_end_line
                && !would_spoil
        };
        let bands = &mut self.classes[class];
        if !bands.last().is_some_and(has_room) {
            let rows = self.changes.len()..self.changes.len() + choices.len();
            self.changes.resize(rows.end, 0);
            bands.push(Band {
                first_cells: [0; _],
                width: 0,
                rows,
                is_calm,
                may_end_line: false,
            });
        }
        let last = bands.len() - 1;
        let band = &mut bands[last];
        let changes = &mut self.changes[band.rows.clone()];
        dispatch!(cpu, note_changes(choices, 1 << band.width, changes));
        band.first_cells[band.width] = changed.start as u32;
        band.width += 1;
        band.is_calm &= is_calm;
        band.may_end_line = forms.iter().any(|form| form.may_end_with(LINE_END));
    }

    /// Where each cell of the column at `index` in `band` is kept, from the top.
    pub fn cells_of(&self, band: &Band, index: usize) -> impl Iterator<Item = usize> {
        let mut end = band.first_cells[index] as usize;
        self.changes[band.rows.clone()].iter().map(move |changes| {
            end += usize::from(changes >> index & 1);
            end - 1
        })
    }
}

/// Sets `bit` in each row whose choice is not [`SAME`].
#[inline(always)]
fn note_changes(choices: &[u8], bit: u8, changes: &mut [u8]) {
    for (changes, &choice) in changes.iter_mut().zip(choices) {
        *changes |= if choice == SAME { 0 } else { bit };
    }
}
