//! Works out what a decoded table holds, for `huff explain`.
//!
//! A block does not store its separators or its usual number of columns, so they are read off its
//! cells.

use super::bands::{Band, Bands};
use super::layout::Shape;
use crate::bytes::SHORT_COPY;
use crate::model::spelling::cell::Cell;

/// A class of lines counts if more than one line in this many has it. Raising it counts rarer ones.
const RAREST_CLASS: usize = 20;

/// A column counts if more than this percentage of the rows reach it. Raising it counts fewer.
const COUNTED_PERCENT: usize = 10;

/// A table is ragged if a column that counts is reached by no more than this percentage of the
/// rows. Raising it calls more tables ragged.
const FULL_PERCENT: usize = 90;

/// What a column holds and takes, for `huff explain`.
#[derive(Clone)]
pub struct ColumnReport {
    /// The class of its lines, from 0.
    pub class: usize,
    /// Its place in those lines, from 0.
    pub index: usize,
    /// The start of its first cell, which in a file with a header is its name.
    pub first_cell: Vec<u8>,
    /// The bytes of its cells.
    pub size: u64,
    /// The bytes that it takes.
    pub compressed_size: u64,
}

/// The columns that a decoder has read so far.
pub struct Columns<'a> {
    pub bands: &'a Bands,
    /// The cells that differ from those above. They point into `spelled`.
    pub cells: &'a [Cell],
    pub spelled: &'a [u8],
}

impl Columns<'_> {
    /// The report on the last column of `class`, whose place is `index`.
    pub fn report_last(
        &self,
        class: usize,
        index: usize,
        compressed_size: usize,
    ) -> Option<ColumnReport> {
        let band = self.bands.classes[class].last()?;
        let last = band.width - 1;
        let name = self.text_of(band.first_cells[last] as usize);
        let cells = self.bands.cells_of(band, last);
        Some(ColumnReport {
            class,
            index,
            first_cell: name[..name.len().min(SHORT_COPY)].to_vec(),
            size: cells.map(|cell| u64::from(self.cells[cell].len)).sum(),
            compressed_size: compressed_size as u64,
        })
    }

    /// The shape of the whole table, which has so many `lines`.
    pub fn shape(&self, lines: usize) -> Shape {
        let mut shape = Shape::default();
        let mut most_rows = 0;
        let is_common = |band: &&Band| RAREST_CLASS * band.rows.len() > lines;
        for bands in &self.bands.classes {
            let Some(first) = bands.first().filter(is_common) else {
                continue;
            };
            let rows = first.rows.len();
            let columns = columns_reached(bands, rows, COUNTED_PERCENT);
            shape.classes += 1;
            shape.columns += columns;
            shape.is_ragged |= columns > columns_reached(bands, rows, FULL_PERCENT);
            if rows >= most_rows
                && let Some(middle) = self.bands.cells_of(first, 0).nth(rows / 2)
            {
                shape.separator = self.text_of(middle).last().copied().unwrap_or(0);
                most_rows = rows;
            }
        }
        shape
    }

    fn text_of(&self, cell: usize) -> &[u8] {
        &self.spelled[self.cells[cell].range()]
    }
}

/// How many columns of a class have a cell in more than `percent` of its `rows`.
fn columns_reached(bands: &[Band], rows: usize, percent: usize) -> usize {
    let is_reached = |band: &&Band| 100 * band.rows.len() > percent * rows;
    bands.iter().filter(is_reached).map(|band| band.width).sum()
}
