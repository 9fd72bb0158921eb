//! The table of each byte's count and code, as if one tree coded the whole input.

use anstyle::AnsiColor;

use super::analysis::{Analysis, Symbol, label};
use super::difference;
use super::table::Table;
use super::text::{COLUMNS, styled};
use crate::cli::messages::percent;

const LONGEST_BAR: usize = 24;

pub fn table(analysis: &Analysis) -> Table {
    let mut table = Table::new("With one tree for the bytes as they are");
    add_totals(analysis, &mut table);
    if analysis.symbols.is_empty() {
        table.add_to_foot("The input is empty, so there is nothing to code.");
        return table;
    }
    add_symbols(analysis, &mut table);
    if analysis.tree.is_none() {
        table.add_to_foot("\nA single symbol needs no tree and no bits, only its count.");
    }
    table
}

fn add_totals(analysis: &Analysis, table: &mut Table) {
    let entropy = analysis.entropy();
    let mean = analysis.mean_code_length();
    let coded_bits = analysis.coded_bits();
    let header_bits = analysis.header_bits();
    table.add_to_head(&format!("Entropy           {entropy:.3} bits a byte"));
    table.add_to_head(&format!(
        "Mean code length  {mean:.3} bits a byte, {coded_bits} bits in all"
    ));
    table.add_to_head(&format!("Tree header       {header_bits} bits"));
    if let Some(difference) = difference::describe(analysis) {
        table.add_to_head(&format!("In the file       {difference}"));
    }
    table.add_to_head("");
}

fn add_symbols(analysis: &Analysis, table: &mut Table) {
    let highest_count = analysis.symbols[0].count;
    let count_width = highest_count.to_string().len().max("Count".len());
    let bar_width = bar_width(analysis, count_width);
    let cyan = styled(AnsiColor::Cyan.on_default());
    table.add_headings(&format!(
        "Symbol  {:>count_width$}   Share  {:bar_width$}  Bits  Code",
        "Count", ""
    ));
    for &Symbol { byte, count, code } in &analysis.symbols {
        let share = percent(count, analysis.size);
        let bar = bar(count as f64 / highest_count as f64 * bar_width as f64);
        let row = format!(
            "{:<6}  {count:>count_width$}  {share:>6}  {cyan}{bar:bar_width$}{cyan:#}  {:>4}  {code}",
            label(byte),
            code.len
        );
        table.add_row(count, row.trim_end().into());
    }
}

/// The bars get what the other columns leave of a line.
fn bar_width(analysis: &Analysis, count_width: usize) -> usize {
    let code_lengths = analysis.symbols.iter().map(|symbol| symbol.code.len);
    let longest_code = code_lengths.max().unwrap_or(0);
    let others = "Symbol  ".len() + count_width + "  100.0%  ".len() + "  Bits  ".len();
    COLUMNS
        .saturating_sub(others + longest_code)
        .min(LONGEST_BAR)
}

/// A bar of `width` columns, to the nearest eighth.
fn bar(width: f64) -> String {
    const PARTS: [&str; 8] = ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"];
    let eighths = (width * 8.0).round() as usize;
    "█".repeat(eighths / 8) + PARTS[eighths % 8]
}
