//! The kernel that takes a cell from each column in turn, until one ends the line. `spelled` has a vector of slack.
//!
//! Why it is fast: each short cell is copied as one vector. The next copy overwrites the excess.

use std::slice::Iter;

use super::layout::{CELLS_AHEAD, LINE_END};
use crate::bytes::{SHORT_COPY, copy_with_excess};
use crate::model::spelling::cell::Cell;
use crate::simd::{Need, prefetch};

/// `classes` hold the cells of each column. `None` unless all of them together fill `out` exactly.
#[inline(always)]
pub fn join(
    steps: &[u8],
    classes: &mut [Vec<Iter<Cell>>],
    spelled: &[u8],
    mut out: &mut [u8],
) -> Option<()> {
    let mut class = 0;
    for &step in steps {
        class += Some(usize::from(step)).filter(|&step| step < classes.len())?;
        class = class.checked_sub(classes.len()).unwrap_or(class);
        let mut columns = classes[class].iter_mut();
        loop {
            let column = columns.next()?;
            // A wide table has more columns than the CPU can follow by itself.
            let next = column.as_slice().as_ptr();
            prefetch(next.wrapping_add(CELLS_AHEAD), Need::Soon);
            let cell = column.next()?;
            let (start, last) = (cell.start as usize, (cell.len as usize).wrapping_sub(1));
            let last_byte = if last < SHORT_COPY && out.len() >= SHORT_COPY {
                let from = &spelled[start..start + SHORT_COPY];
                out[..SHORT_COPY].copy_from_slice(from);
                out = &mut out[last + 1..];
                from[last]
            } else {
                let from = &spelled[start..];
                copy_with_excess(from, Some(last).filter(|&last| last < out.len())? + 1, out);
                out = &mut out[last + 1..];
                from[last]
            };
            if last_byte == LINE_END {
                break;
            }
        }
    }
    (out.is_empty() && classes.iter().flatten().all(|cells| cells.len() == 0)).then_some(())
}
