//! Fits the report to a terminal.

use std::fmt::{Result, Write};
use std::io::{IsTerminal, stdout};

use anstyle::Style;

pub const COLUMNS: usize = 80;

pub fn write_cut(rows: usize, most_rows: usize, out: &mut String) -> Result {
    match rows.saturating_sub(most_rows) {
        0 => Ok(()),
        hidden => writeln!(out, "... and {hidden} more. --all shows them."),
    }
}

/// Breaks text that starts at the column `indent` after commas, where it is too long for a line.
pub fn wrap(text: &str, indent: usize) -> String {
    let line = text.get(..=COLUMNS - indent);
    match line.and_then(|line| line.rfind(", ")) {
        Some(comma) => format!(
            "{},\n{:indent$}{}",
            &text[..comma],
            "",
            wrap(&text[comma + 2..], indent)
        ),
        None => text.into(),
    }
}

/// `style` on a terminal that wants colour, and none anywhere else.
pub fn styled(style: Style) -> Style {
    let is_refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    if stdout().is_terminal() && !is_refused {
        style
    } else {
        Style::new()
    }
}
