//! Makes one column of neighbours that hardly ever change. Each cell takes time both ways, even one that repeats the cell above.

use super::column::is_same;
use crate::model::sample::places;
use crate::model::spelling::cell::Cell;
use crate::model::spelling::form::AFFIX_ROOM;

/// A column is quiet if it changes at no more than so many of these places. A change costs more in a merged column.
const MOST_CHANGES: usize = 1;
const SAMPLE: usize = 128;

/// Moves the columns that are merged into others to the end, and leaves them empty.
pub fn merge(text: &[u8], columns: &mut [Vec<Cell>]) {
    let (mut kept, mut room) = (0, 0);
    for index in 0..columns.len() {
        let cells = &columns[index];
        let Some(len) = quiet_len(text, cells) else {
            columns.swap(kept, index);
            (kept, room) = (kept + 1, 0);
            continue;
        };
        // What is short enough for a form can be a constant.
        if len < room && cells.len() == columns[kept - 1].len() {
            let (before, rest) = columns.split_at_mut(index);
            for (merged, cell) in before[kept - 1].iter_mut().zip(rest[0].drain(..)) {
                merged.len += cell.len;
            }
            room -= len;
        } else {
            columns.swap(kept, index);
            (kept, room) = (kept + 1, AFFIX_ROOM.saturating_sub(len));
        }
    }
}

/// The length of a usual cell, if the column is quiet.
fn quiet_len(text: &[u8], cells: &[Cell]) -> Option<usize> {
    let sample = places(SAMPLE, cells.len().checked_sub(SAMPLE)?);
    let mut changes = sample.filter(|&place| !is_same(text, cells[place], cells[place + 1]));
    let is_quiet = changes.nth(MOST_CHANGES).is_none();
    is_quiet.then(|| cells[cells.len() / 2].len as usize)
}
