//! The limits of a table, and the bytes that have a meaning in it.

/// The limits of the format, for one block.
pub const MOST_CLASSES: usize = 8;
pub const MOST_COLUMNS: usize = 4096;
pub const MOST_CELLS: usize = 1 << 20;

/// The choice for a cell that equals the one above.
pub const SAME: u8 = 0;

pub const LINE_END: u8 = b'\n';
