//! The tables of the report, and how many rows of each fit on one screen.

use std::cmp::Reverse;
use std::fmt::{self, Display, Formatter};

use anstyle::Style;

use super::text::styled;

/// With fewer rows than this, a table that has more is not worth its heading.
const FEWEST_ROWS: usize = 2;

/// A table that can be cut down to its weightiest rows, or left out.
pub struct Table {
    /// The lines above the rows.
    head: String,
    rows: Vec<Row>,
    /// The lines below the rows.
    foot: String,
    /// How many rows are printed. `None` if not even the head is.
    shown: Option<usize>,
}

struct Row {
    /// How much it matters, such as the bytes that it stands for.
    weight: u64,
    /// One line or several.
    text: String,
}

impl Table {
    /// A table that has no rows yet. All that are added are shown, unless it is cut.
    pub fn new(title: &str) -> Self {
        Self {
            head: format!("\n{title}:\n\n"),
            rows: Vec::new(),
            foot: String::new(),
            shown: Some(0),
        }
    }

    /// Adds a line above the rows.
    pub fn add_to_head(&mut self, line: &str) {
        self.head += line;
        self.head.push('\n');
    }

    /// Adds the line that names the columns.
    pub fn add_headings(&mut self, line: &str) {
        let bold = styled(Style::new().bold());
        self.add_to_head(&format!("{bold}{line}{bold:#}"));
    }

    pub fn add_row(&mut self, weight: u64, text: String) {
        self.rows.push(Row { weight, text });
        self.shown = Some(self.rows.len());
    }

    /// Adds a line below the rows.
    pub fn add_to_foot(&mut self, line: &str) {
        self.foot += line;
        self.foot.push('\n');
    }

    /// The lines that it prints.
    pub fn height(&self) -> usize {
        self.to_string().lines().count()
    }

    /// Shows one more row, if that takes no more than `room` lines, which it then reduces.
    fn grow(&mut self, room: &mut usize) -> bool {
        let before = self.shown;
        let most_lines = self.height() + *room;
        let wanted = before.map_or(FEWEST_ROWS, |shown| shown + 1);
        self.shown = Some(wanted.min(self.rows.len()));
        match most_lines.checked_sub(self.height()) {
            Some(left) => *room = left,
            None => self.shown = before,
        }
        self.shown != before
    }
}

/// Cuts `tables` down to `room` lines in all, and returns the lines that are left over.
/// They take rows in turn, so that a long table does not crowd out the others.
pub fn fit(tables: &mut [&mut Table], mut room: usize) -> usize {
    for table in tables.iter_mut() {
        table.shown = None;
    }
    let mut has_grown = true;
    while has_grown {
        has_grown = false;
        for table in tables.iter_mut() {
            has_grown |= table.grow(&mut room);
        }
    }
    room
}

impl Display for Table {
    /// The rows that are shown stay in the order in which they were added.
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let Some(shown) = self.shown else {
            return Ok(());
        };
        let mut indices = Vec::from_iter(0..self.rows.len());
        indices.sort_by_key(|&index| Reverse(self.rows[index].weight));
        indices.truncate(shown);
        indices.sort();

        f.write_str(&self.head)?;
        for index in indices {
            writeln!(f, "{}", self.rows[index].text)?;
        }
        if shown < self.rows.len() {
            writeln!(f, "... and {} more", self.rows.len() - shown)?;
        }
        f.write_str(&self.foot)
    }
}
