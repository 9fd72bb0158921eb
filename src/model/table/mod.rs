//! Lines of text that are rows of a table: CSV, reads, alignments, regular logs.
//!
//! Lines fall into a few *classes*, and each class is cut into *columns*. A *cell* includes the
//! separator after it, so joining cells gives the text back, whatever the cuts were. A column
//! is a list of one-byte *choices*. Each repeats the cell above, or names a [`form`] that
//! spells the cell: a constant, or fixed bytes with the column's next number or next text.
//!
//! [`find`](mod@find) works out where to cut, [`scan`] cuts, and [`column`](mod@column) codes a column
//! by a [`strategy`] that suits it. The decoder has [`spell`] print each column, and [`join`] make lines of them.

mod column;
pub mod decode;
mod digits;
pub mod encode;
mod find;
mod form;
mod join;
mod layout;
mod memo;
mod number;
mod scan;
mod spell;
mod stencil;
mod strategy;

pub use find::find;
pub use layout::{Layout, Shape};

/// The limits of the format, for one block.
const MOST_CLASSES: usize = 8;
const MOST_COLUMNS: usize = 4096;
const MOST_CELLS: usize = 1 << 20;

/// The choice for a cell that equals the one above.
const SAME: u8 = 0;

const LINE_END: u8 = b'\n';

/// Where some bytes are in a buffer.
#[derive(Clone, Copy, Default)]
struct Cell {
    start: u32,
    len: u32,
}

impl Cell {
    #[inline(always)]
    fn new(start: usize, end: usize) -> Self {
        Self {
            start: start as u32,
            len: (end - start) as u32,
        }
    }

    #[inline(always)]
    fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.start as usize + self.len as usize
    }
}
