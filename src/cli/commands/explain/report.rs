//! The figures and tables that `huff explain` always prints.

use std::cmp::Reverse;
use std::fmt::{Result, Write};

use anstyle::{AnsiColor, Style};
use huff::unstable::BlockTotals;

use super::analysis::{Analysis, Symbol, label};
use super::text::{COLUMNS, styled, wrap, write_cut};
use crate::cli::messages::percent;

const LONGEST_BAR: usize = 24;

/// The figures at the top, which start with what `huff compress` writes.
/// `flags` are those with which `huff compress` does the same.
pub fn write_headline(analysis: &Analysis, flags: &str, out: &mut String) -> Result {
    let survey = &analysis.survey;
    writeln!(
        out,
        "Size              {}, {} distinct",
        bytes(analysis.size),
        analysis.symbols.len()
    )?;
    let ratio = if analysis.size > 0 {
        format!(" ({})", percent(survey.compressed_size, analysis.size))
    } else {
        String::new()
    };
    writeln!(
        out,
        "Compressed        {}{ratio}, by huff compress {flags}",
        bytes(survey.compressed_size)
    )?;
    if let Some((coding, _)) = survey.blocks.iter().max_by_key(|(_, totals)| totals.size) {
        writeln!(
            out,
            "Coded mostly as   {}",
            wrap(&coding.to_string(), "Coded mostly as   ".len())
        )?;
    }
    Ok(())
}

/// Shows the `most_rows` most frequent symbols.
pub fn write_codes(analysis: &Analysis, most_rows: usize, out: &mut String) -> Result {
    writeln!(out, "\nWith one tree for the bytes as they are:\n")?;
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
    let heading = styled(Style::new().bold());
    let bar_style = styled(AnsiColor::Cyan.on_default());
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
    write_cut(analysis.symbols.len(), most_rows, out)?;
    if analysis.tree.is_none() {
        writeln!(
            out,
            "\nA single symbol needs no tree and no bits, only its count."
        )?;
    }
    Ok(())
}

pub fn write_blocks(analysis: &Analysis, out: &mut String) -> Result {
    const KIND: usize = 34;
    let survey = &analysis.survey;
    let heading = styled(Style::new().bold());
    writeln!(
        out,
        "\nWhat huff compress writes, where each block has trees of its own:\n"
    )?;
    writeln!(
        out,
        "{heading}{:<KIND$}{:>8}{:>14}{:>14}{:>9}{heading:#}",
        "Kind of block", "Blocks", "Bytes in", "Bytes out", "Ratio"
    )?;
    let mut framing = survey.compressed_size;
    for (
        coding,
        &BlockTotals {
            count,
            size,
            compressed_size,
        },
    ) in &survey.blocks
    {
        let mut kind = coding.to_string();
        let ratio = percent(compressed_size, size);
        if kind.len() > KIND {
            writeln!(out, "{}", wrap(&std::mem::take(&mut kind), 2))?;
        }
        writeln!(
            out,
            "{kind:<KIND$}{count:>8}{size:>14}{compressed_size:>14}{ratio:>9}"
        )?;
        framing -= compressed_size;
    }
    writeln!(out, "{:<KIND$}{framing:>36}", "magic, sizes and checksums")
}

/// Shows the `most_rows` columns that take the most room.
pub fn write_columns(analysis: &Analysis, most_rows: usize, out: &mut String) -> Result {
    const CELL: usize = 24;
    let survey = &analysis.survey;
    let heading = styled(Style::new().bold());
    let mut columns: Vec<_> = survey.columns.iter().collect();
    if columns.is_empty() {
        return Ok(());
    }
    columns.sort_by_key(|column| Reverse(column.compressed_size));
    writeln!(
        out,
        "\nThe table's columns, from the one that takes the most room:\n"
    )?;
    writeln!(
        out,
        "{heading}Line  Column  {:<CELL$}{:>14}{:>14}{:>13}{heading:#}",
        "First cell", "Bytes in", "Bytes out", "Of output"
    )?;
    for column in columns.iter().take(most_rows) {
        let cell = escaped(&column.first_cell);
        let share = percent(column.compressed_size, survey.compressed_size);
        writeln!(
            out,
            "{:>4}  {:>6}  {cell:<CELL$.CELL$}{:>14}{:>14}{share:>13}",
            column.class + 1,
            column.index + 1,
            column.size,
            column.compressed_size
        )?;
    }
    write_cut(columns.len(), most_rows, out)
}

/// Shows the `most_rows` commonest templates and busiest slots.
pub fn write_templates(analysis: &Analysis, most_rows: usize, out: &mut String) -> Result {
    const TEXT: usize = 56;
    let found = &analysis.survey.templates;
    let heading = styled(Style::new().bold());
    for (tallies, title, unit, name) in [
        (
            &found.templates,
            "The commonest templates, with # for each number",
            "Lines",
            "Template",
        ),
        (
            &found.slots,
            "The busiest slots, by the text before their numbers",
            "Numbers",
            "Slot",
        ),
    ] {
        let rows = tallies.commonest();
        if rows.is_empty() {
            continue;
        }
        writeln!(
            out,
            "\n{title}:\n\n{heading}{unit:>10}{:>12}  {name}{heading:#}",
            "Bytes out"
        )?;
        for (text, tally) in rows.iter().take(most_rows) {
            let mut text = escaped(text);
            if text.len() > TEXT {
                // Lines differ more at their ends than at their starts.
                text.replace_range(TEXT / 4..text.len() - (TEXT - TEXT / 4 - 3), "...");
            }
            writeln!(
                out,
                "{:>10}{:>12}  {text}",
                tally.count, tally.compressed_size
            )?;
        }
        write_cut(rows.len(), most_rows, out)?;
    }
    Ok(())
}

fn escaped(text: &[u8]) -> String {
    text.escape_ascii().to_string().replace("\\\"", "\"")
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
