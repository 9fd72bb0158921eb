//! A *cell* is a short piece of text, such as one field of a table or one number in a log.
//! It is kept as its place in a buffer.

/// Where some bytes are in a buffer.
#[derive(Clone, Copy, Default)]
pub struct Cell {
    pub start: u32,
    pub len: u32,
}

impl Cell {
    #[inline(always)]
    pub fn new(start: usize, end: usize) -> Self {
        let len = (end - start) as u32;
        let start = start as u32;
        Self { start, len }
    }

    #[inline(always)]
    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.start as usize + self.len as usize
    }
}
