//! The tables of where the compressed bytes go: by kind of block, by the column
//! of a table, by the lines and numbers of a log, and by the lists of a program.

use std::cmp::Reverse;

use huff::unstable::{BlockTotals, ListReport, Survey, Tallies};

use super::table::Table;
use super::text::wrap;
use crate::cli::messages::percent;

pub fn blocks(survey: &Survey) -> Table {
    const KIND_WIDTH: usize = 34;
    let mut table = Table::new("What huff compress writes, where each block has trees of its own");
    table.add_headings(&format!(
        "{:<KIND_WIDTH$}{:>8}{:>14}{:>14}{:>9}",
        "Kind of block", "Blocks", "Bytes in", "Bytes out", "Ratio"
    ));
    let mut framing = survey.compressed_size;
    for (coding, totals) in &survey.blocks {
        let BlockTotals {
            count,
            size,
            compressed_size,
        } = *totals;
        let kind = coding.to_string();
        let ratio = percent(compressed_size, size);
        let figures = format!("{count:>8}{size:>14}{compressed_size:>14}{ratio:>9}");
        let row = if kind.len() <= KIND_WIDTH {
            format!("{kind:<KIND_WIDTH$}{figures}")
        } else {
            format!("{}\n{:KIND_WIDTH$}{figures}", wrap(&kind, 2), "")
        };
        table.add_row(compressed_size, row);
        framing -= compressed_size;
    }
    table.add_to_foot(&format!(
        "{:<KIND_WIDTH$}{framing:>36}",
        "magic, sizes and checksums"
    ));
    table
}

/// `None` if nothing was coded as a table.
pub fn columns(survey: &Survey) -> Option<Table> {
    const CELL_WIDTH: usize = 24;
    if survey.columns.is_empty() {
        return None;
    }
    let mut table = Table::new("The table's columns, from the one that takes the most room");
    table.add_headings(&format!(
        "Line  Column  {:<CELL_WIDTH$}{:>14}{:>14}{:>13}",
        "First cell", "Bytes in", "Bytes out", "Of output"
    ));
    let mut columns = Vec::from_iter(&survey.columns);
    columns.sort_by_key(|column| Reverse(column.compressed_size));
    for column in columns {
        let cell = escaped(&column.first_cell);
        let share = percent(column.compressed_size, survey.compressed_size);
        let row = format!(
            "{:>4}  {:>6}  {cell:<CELL_WIDTH$.CELL_WIDTH$}{:>14}{:>14}{share:>13}",
            column.class + 1,
            column.index + 1,
            column.size,
            column.compressed_size
        );
        table.add_row(column.compressed_size, row);
    }
    Some(table)
}

/// `None` if nothing was coded as machine code.
pub fn machine_code(survey: &Survey) -> Option<Table> {
    let mut lists = survey.machine_code.lists().peekable();
    lists.peek()?;
    let mut table = Table::new("The lists of the machine code");
    table.add_headings(&format!(
        "{:<12}{:>14}{:>14}{:>13}",
        "List", "Entries", "Bytes out", "Of output"
    ));
    for (
        name,
        ListReport {
            count,
            compressed_size,
        },
    ) in lists
    {
        let share = percent(compressed_size, survey.compressed_size);
        table.add_row(
            compressed_size,
            format!("{name:<12}{count:>14}{compressed_size:>14}{share:>13}"),
        );
    }
    Some(table)
}

/// A *template* is a line without its numbers. `None` if nothing was coded that way.
pub fn templates(survey: &Survey) -> Option<Table> {
    let title = "The commonest templates, with # for each number";
    commonest(&survey.templates.templates, title, "Lines", "Template")
}

/// A *slot* is all the numbers that follow the same text. `None` if there are none.
pub fn slots(survey: &Survey) -> Option<Table> {
    let title = "The busiest slots, by the text before their numbers";
    commonest(&survey.templates.slots, title, "Numbers", "Slot")
}

fn commonest(
    tallies: &Tallies,
    title: &str,
    count_heading: &str,
    text_heading: &str,
) -> Option<Table> {
    let rows = tallies.commonest();
    if rows.is_empty() {
        return None;
    }
    let mut table = Table::new(title);
    table.add_headings(&format!("{count_heading:>10}   Bytes out  {text_heading}"));
    for (text, tally) in rows {
        let text = shortened(escaped(text));
        let row = format!("{:>10}{:>12}  {text}", tally.count, tally.compressed_size);
        table.add_row(tally.count, row);
    }
    Some(table)
}

/// Cuts the middle out of ASCII text that is too long for its column.
fn shortened(mut text: String) -> String {
    const WIDTH: usize = 56;
    const DOTS: &str = "...";
    // Lines differ more at their ends than at their starts.
    const KEPT_START: usize = WIDTH / 4;
    const KEPT_END: usize = WIDTH - KEPT_START - DOTS.len();
    if text.len() > WIDTH {
        text.replace_range(KEPT_START..text.len() - KEPT_END, DOTS);
    }
    text
}

/// Visible ASCII. Double quotes are too common in records to escape.
fn escaped(text: &[u8]) -> String {
    text.escape_ascii().to_string().replace("\\\"", "\"")
}
