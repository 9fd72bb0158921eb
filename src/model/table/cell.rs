//! A cell, and the limits of a table.

/// The limits of the format, for one block.
pub const MOST_CLASSES: usize = 8;
pub const MOST_COLUMNS: usize = 4096;
pub const MOST_CELLS: usize = 1 << 20;

/// The choice for a cell that equals the one above.
pub const SAME: u8 = 0;

pub const LINE_END: u8 = b'\n';

/// Where some bytes are in a buffer.
#[derive(Clone, Copy, Default)]
pub struct Cell {
    pub start: u32,
    pub len: u32,
}

impl Cell {
    #[inline(always)]
    pub fn new(start: usize, end: usize) -> Self {
        Self {
            start: start as u32,
            len: (end - start) as u32,
        }
    }

    #[inline(always)]
    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.start as usize + self.len as usize
    }
}
