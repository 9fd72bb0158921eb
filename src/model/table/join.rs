//! The kernel that takes a cell from each column in turn, until one ends the line. `spelled` has a vector of slack.
//!
//! Why it is fast: each short cell is copied as one vector. The next copy overwrites the excess.

use std::slice::Iter;

use super::layout::LINE_END;
use crate::bytes::{SHORT_COPY, copy_with_excess};
use crate::model::spelling::cell::Cell;
use crate::simd::{Need, prefetch};

const CELLS_AHEAD: usize = 16;

/// The cells that are left in each column.
type Class<'a> = Vec<Iter<'a, Cell>>;

/// `None` unless all cells together fill `out` exactly.
#[inline(always)]
pub fn join(steps: &[u8], classes: &mut [Class], spelled: &[u8], mut out: &mut [u8]) -> Option<()> {
    let mut class = 0;
    for &step in steps {
        class += Some(usize::from(step)).filter(|&step| step < classes.len())?;
        class = class.checked_sub(classes.len()).unwrap_or(class);
        let mut columns = classes[class].iter_mut();
        loop {
            let column = columns.next()?;
            // A wide table has more columns than the CPU can follow by itself.
            prefetch(
                column.as_slice().as_ptr().wrapping_add(CELLS_AHEAD),
                Need::Soon,
            );
            let cell = column.next()?;
            let (start, last) = (cell.start as usize, (cell.len as usize).wrapping_sub(1));
            let from = &spelled[start..];
            if last < SHORT_COPY && out.len() >= SHORT_COPY {
                out[..SHORT_COPY].copy_from_slice(&from[..SHORT_COPY]);
            } else {
                copy_with_excess(from, Some(last).filter(|&last| last < out.len())? + 1, out);
            }
            out = &mut out[last + 1..];
            if from[last] == LINE_END {
                break;
            }
        }
    }
    (out.is_empty() && classes.iter().flatten().all(|cells| cells.len() == 0)).then_some(())
}
