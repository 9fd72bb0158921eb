//! The figures and tables that `huff explain` always prints.

use std::fmt::{Result, Write};
use std::io::{IsTerminal, stdout};

use anstyle::{AnsiColor, Style};
use huff::unstable::BlockTotals;

use super::analysis::{Analysis, Symbol, label};
use crate::cli::messages::percent;

const COLUMNS: usize = 80;
const LONGEST_BAR: usize = 24;

/// Shows the `most_rows` most frequent symbols.
pub fn write_codes(analysis: &Analysis, most_rows: usize, out: &mut String) -> Result {
    writeln!(
        out,
        "Size              {}, {} distinct",
        bytes(analysis.size),
        analysis.symbols.len()
    )?;
    writeln!(
        out,
        "Entropy           {:.3} bits a byte",
        analysis.entropy()
    )?;
    writeln!(
        out,
        "Mean code length  {:.3} bits a byte, {} bits in all",
        analysis.mean_code_length(),
        analysis.coded_bits()
    )?;
    writeln!(out, "Tree header       {} bits\n", analysis.header_bits())?;
    let Some(top) = analysis.symbols.first() else {
        return writeln!(out, "The input is empty, so there is nothing to code.");
    };

    let count_width = top.count.to_string().len().max("Count".len());
    let longest_code = analysis
        .symbols
        .iter()
        .map(|symbol| symbol.code.len)
        .max()
        .unwrap_or(0);
    let other_columns = "Symbol  ".len() + count_width + "  100.0%  ".len() + "  Bits  ".len();
    let bar_width = COLUMNS
        .saturating_sub(other_columns + longest_code)
        .min(LONGEST_BAR);
    let (heading, bar_style) = (
        styled(Style::new().bold()),
        styled(AnsiColor::Cyan.on_default()),
    );
    writeln!(
        out,
        "{heading}Symbol  {:>count_width$}   Share  {:bar_width$}  Bits  Code{heading:#}",
        "Count", ""
    )?;
    for Symbol { byte, count, code } in analysis.symbols.iter().take(most_rows) {
        let share = percent(*count, analysis.size);
        let bar = bar(*count as f64 / top.count as f64 * bar_width as f64);
        let row = format!(
            "{:<6}  {count:>count_width$}  {share:>6}  {bar_style}{bar:bar_width$}{bar_style:#}  {:>4}  {code}",
            label(*byte),
            code.len
        );
        writeln!(out, "{}", row.trim_end())?;
    }
    if let Some(hidden @ 1..) = analysis.symbols.len().checked_sub(most_rows) {
        writeln!(out, "... and {hidden} more. --all shows them.")?;
    }
    if analysis.tree.is_none() {
        writeln!(
            out,
            "\nA single symbol needs no tree and no bits, only its count."
        )?;
    }
    Ok(())
}

pub fn write_blocks(analysis: &Analysis, level: u32, out: &mut String) -> Result {
    let survey = &analysis.survey;
    if analysis.tree.is_some() {
        writeln!(
            out,
            "\nThese are the whole input's codes. A compressed file may use several trees,"
        )?;
        writeln!(out, "with their leaves rearranged for speed, or none.")?;
    }
    let ratio = if analysis.size > 0 {
        format!(" ({})", percent(survey.compressed_size, analysis.size))
    } else {
        String::new()
    };
    writeln!(
        out,
        "\nhuff compress -{level} writes {}{ratio}:\n",
        bytes(survey.compressed_size)
    )?;

    let heading = styled(Style::new().bold());
    writeln!(
        out,
        "{heading}{:<30}{:>8}{:>15}{:>15}{:>9}{heading:#}",
        "Kind of block", "Blocks", "Bytes in", "Bytes out", "Ratio"
    )?;
    let mut framing = survey.compressed_size;
    for (
        &coding,
        &BlockTotals {
            count,
            size,
            compressed_size,
        },
    ) in &survey.blocks
    {
        let ratio = percent(compressed_size, size);
        writeln!(
            out,
            "{:<30}{count:>8}{size:>15}{compressed_size:>15}{ratio:>9}",
            coding.to_string()
        )?;
        framing -= compressed_size;
    }
    writeln!(out, "{:<53}{framing:>15}", "magic, sizes and checksums")
}

fn bytes(count: u64) -> String {
    format!("{count} byte{}", if count == 1 { "" } else { "s" })
}

/// A bar of `width` columns, to the nearest eighth.
fn bar(width: f64) -> String {
    const PARTS: [&str; 8] = ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"];
    let eighths = (width * 8.0).round() as usize;
    "█".repeat(eighths / 8) + PARTS[eighths % 8]
}

/// `style` on a terminal that wants colour, and none anywhere else.
fn styled(style: Style) -> Style {
    let is_refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    if stdout().is_terminal() && !is_refused {
        style
    } else {
        Style::new()
    }
}
