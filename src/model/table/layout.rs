//! The limits of a table block, and two descriptions of a table.
//!
//! A [`Dialect`] tells the encoder how to sort lines into *classes*, and where to cut each class
//! into cells. A [`Shape`] says what a decoded block turned out to hold. Neither is stored.

use std::fmt;

// The limits of the format, for one block.
pub const MOST_CLASSES: usize = 8;
pub const MOST_COLUMNS: usize = 4096;
pub const MOST_CELLS: usize = 1 << 20;

/// How far down a column its cells are fetched in advance. Raising it hides a longer wait for
/// memory, and takes more of the cache.
pub const CELLS_AHEAD: usize = 16;

/// The choice for a cell that equals the one above.
pub const SAME: u8 = 0;

pub const LINE_END: u8 = b'\n';
pub const QUOTE: u8 = b'"';

/// The classes that the encoder tells apart.
pub const CLASSES: usize = 4;

/// Lines that start with one of these are titles, comments or names.
const MARKERS: [u8; 3] = *b">#@";

/// What gives a line its class.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Rule {
    /// Lines that start with a marker are class 1, and all others class 0.
    Marked,
    /// Records of `lines` lines, the first of which starts with `first_byte`.
    Cycle { lines: usize, first_byte: u8 },
}

impl Rule {
    pub fn classes(self) -> usize {
        match self {
            Self::Marked => 2,
            Self::Cycle { lines, .. } => lines,
        }
    }

    /// The class of a line that starts with `byte`, after one of the class `before`.
    #[inline(always)]
    pub fn class(self, before: usize, byte: u8) -> usize {
        match self {
            Self::Marked => usize::from(MARKERS.contains(&byte)),
            Self::Cycle { lines, .. } if before + 1 < lines => before + 1,
            // Waiting for the first byte finds the way back after a stray line.
            Self::Cycle { first_byte, .. } if byte == first_byte => 0,
            Self::Cycle { .. } => before,
        }
    }
}

/// The bytes at which the lines of a class are cut. Unused places hold a line end.
pub type Separators = [u8; 3];

/// The separators of lines that stay whole.
pub const UNCUT: Separators = [LINE_END; 3];

/// How some text is cut into cells. None of this is stored, since the decoder only joins them.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Dialect {
    pub rule: Rule,
    pub separators: [Separators; CLASSES],
    /// The number of cells in most lines of the first class. It tells one table from the next.
    pub columns: usize,
}

impl fmt::Display for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.rule {
            Rule::Marked => describe(self.columns, self.separators[0][0], f),
            Rule::Cycle { lines, .. } => write!(f, "table with {lines} kinds of line"),
        }
    }
}

/// What a block turned out to hold. Classes and columns with few cells do not count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Shape {
    pub classes: usize,
    pub columns: usize,
    /// The byte after the first cell of the commonest lines.
    pub separator: u8,
    /// Whether many lines lack their last cells.
    pub is_ragged: bool,
    /// Whether cells hold line ends. That is found out only for a report.
    pub has_line_ends: bool,
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self {
            classes, columns, ..
        } = *self;
        match classes {
            ..=1 => describe(columns, self.separator, f)?,
            _ => write!(f, "table with {classes} kinds of line, {columns} columns")?,
        }
        if self.is_ragged {
            write!(f, ", ragged rows")?;
        }
        if self.has_line_ends {
            write!(f, ", line ends in cells")?;
        }
        Ok(())
    }
}

fn describe(columns: usize, separator: u8, f: &mut fmt::Formatter) -> fmt::Result {
    let separated_by = match separator {
        _ if columns <= 1 => return write!(f, "table of one column"),
        b',' => "commas",
        b'\t' => "tabs",
        b';' => "semicolons",
        b'|' => "bars",
        b':' => "colons",
        b' ' => "spaces",
        b'!'..=b'~' => &format!("{}", char::from(separator)),
        _ => &format!("byte {separator:02X}"),
    };
    write!(f, "table of {columns} columns, with {separated_by}")
}
