//! Fits text to the width of a terminal, and colours it only there.

use std::io::{IsTerminal, stdout};

use anstyle::Style;

pub const COLUMNS: usize = 80;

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
