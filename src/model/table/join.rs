//! The kernel that joins the cells of a table into lines. It takes a cell from each column in turn,
//! until one ends the line.
//!
//! The columns come in *bands* of up to eight, in which a byte for each row says which cells differ
//! from those above. The text of the cells must have a vector of slack after it.
//!
//! Why it is fast:
//! - Each short cell is copied as half a vector. The next copy overwrites the excess.
//! - A row of a band in which nothing changes is one copy from the output.

use std::slice::Iter;

use super::bands::{Band, Bands, WIDEST};
use super::layout::{CELLS_AHEAD, LINE_END};
use crate::bytes::copy_with_excess;
use crate::model::spelling::cell::Cell;
use crate::simd::{HALF, Need, WIDE, prefetch};

/// `steps` lead from the class of each line to that of the next. `cells` are those that change, and
/// point into `spelled`. `None` unless all rows of all bands together fill `out` exactly.
#[inline(always)]
pub fn join(
    steps: &[u8],
    all: &Bands,
    cells: &[Cell],
    spelled: &[u8],
    out: &mut [u8],
) -> Option<()> {
    let cursors_of = |bands: &Vec<Band>| {
        Vec::from_iter(bands.iter().map(|band| Cursor::new(band, &all.changes)))
    };
    let mut classes = Vec::from_iter(all.classes.iter().map(cursors_of));
    let mut class = 0;
    let mut end = 0;
    // A run is some lines of one class.
    for run in steps.chunk_by(|_, &step| step == 0) {
        class += Some(usize::from(run[0])).filter(|&step| step < classes.len())?;
        class = class.checked_sub(classes.len()).unwrap_or(class);
        match &mut classes[class][..] {
            [only] if only.width == 1 => {
                end = only.whole_lines(run.len(), cells, spelled, out, end)?
            }
            bands => {
                for _ in run {
                    end = line(bands, cells, spelled, out, end)?;
                }
            }
        }
    }
    let is_used_up = |band: &Cursor| band.rows.len() == 0;
    (end as usize == out.len() && classes.iter().flatten().all(is_used_up)).then_some(())
}

/// Copies the next line to the `end` of `out`, and returns the end after that.
#[inline(always)]
fn line(
    bands: &mut [Cursor],
    cells: &[Cell],
    spelled: &[u8],
    out: &mut [u8],
    mut end: u32,
) -> Option<u32> {
    for band in bands {
        end = match *band.rows.next()? {
            0 => band.repeat_row(out, end)?,
            changes => band.next_row(changes, cells, spelled, out, end)?,
        };
        if band.ends_line {
            return Some(end);
        }
    }
    None
}

/// How far down a band has been joined.
struct Cursor<'a> {
    /// The changes of the rows that are left.
    rows: Iter<'a, u8>,
    /// For each column, the cell that it had last.
    columns: [u32; WIDEST],
    width: usize,
    /// Where the output has the last row.
    above: Cell,
    /// Whether that row ends a line.
    ends_line: bool,
}

impl<'a> Cursor<'a> {
    fn new(band: &Band, changes: &'a [u8]) -> Self {
        Self {
            rows: changes[band.rows.clone()].iter(),
            // Every column changes in its first row.
            columns: band.first_cells.map(|first| first.wrapping_sub(1)),
            width: band.width,
            above: Cell::default(),
            ends_line: false,
        }
    }

    /// Copies the last row to the `end` of `out`, and returns the end after that.
    #[inline(always)]
    fn repeat_row(&self, out: &mut [u8], end: u32) -> Option<u32> {
        let from = self.above.start as usize;
        let to = end as usize;
        let len = self.above.len as usize;
        if len <= WIDE && to + WIDE <= out.len() {
            out.copy_within(from..from + WIDE, to);
        } else {
            (to + len <= out.len()).then(|| out.copy_within(from..from + len, to))?;
        }
        Some(end + self.above.len)
    }

    /// Copies a row with `changes` to `start` in `out`, and returns its end.
    #[inline(always)]
    fn next_row(
        &mut self,
        changes: u8,
        cells: &[Cell],
        spelled: &[u8],
        out: &mut [u8],
        start: u32,
    ) -> Option<u32> {
        let mut changes = u32::from(changes);
        let mut end = start;
        let mut cell = Cell::default();
        for index in self.columns.iter_mut().take(self.width) {
            *index = index.wrapping_add(changes & 1);
            changes >>= 1;
            // A wide table has more columns than the CPU can follow by itself.
            prefetch(
                cells.as_ptr().wrapping_add(*index as usize + CELLS_AHEAD),
                Need::Soon,
            );
            cell = cells[*index as usize];
            copy_cell(cell, spelled, out, end as usize)?;
            end += cell.len;
        }
        self.above = Cell {
            start,
            len: end - start,
        };
        self.ends_line = ends_line(cell, spelled);
        Some(end)
    }

    /// Copies `count` rows of a class that has only one column, and returns their end.
    /// It is a loop of its own so that its state stays in registers.
    #[inline(always)]
    fn whole_lines(
        &mut self,
        count: usize,
        cells: &[Cell],
        spelled: &[u8],
        out: &mut [u8],
        mut end: u32,
    ) -> Option<u32> {
        let (rows, rest) = self.rows.as_slice().split_at_checked(count)?;
        let mut index = self.columns[0];
        for &changes in rows {
            index = index.wrapping_add(changes.into());
            let cell = cells[index as usize];
            copy_cell(cell, spelled, out, end as usize)?;
            ends_line(cell, spelled).then_some(())?;
            end += cell.len;
        }
        self.rows = rest.iter();
        self.columns[0] = index;
        Some(end)
    }
}

/// The cell must not be empty.
#[inline(always)]
fn ends_line(cell: Cell, spelled: &[u8]) -> bool {
    spelled[cell.range().end - 1] == LINE_END
}

/// `None` if the cell is empty, or does not fit.
#[inline(always)]
fn copy_cell(cell: Cell, spelled: &[u8], out: &mut [u8], end: usize) -> Option<()> {
    let start = cell.start as usize;
    let len = cell.len as usize;
    if let Some(room) = out.get_mut(end..end + HALF)
        && (1..=HALF).contains(&len)
    {
        room.copy_from_slice(&spelled[start..start + HALF]);
        return Some(());
    }
    let room = &mut out[end..];
    (1..=room.len()).contains(&len).then_some(())?;
    copy_with_excess(&spelled[start..], len, room);
    Some(())
}
