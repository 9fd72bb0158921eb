//! The report for programs. Fields may be added, but never changed or removed.

use std::fmt::{Result, Write};

use serde_json::{Value, json};

use super::analysis::Analysis;
use crate::cli::level::Level;

pub fn write(analysis: &Analysis, Level(level): Level, out: &mut String) -> Result {
    let symbols = analysis.symbols.iter().map(|symbol| json!({ "byte": symbol.byte, "count": symbol.count, "code": symbol.code.to_string() }));
    let blocks = analysis.survey.blocks.iter().map(|(coding, totals)| {
        json!({
            "kind": coding.kind(),
            "width": coding.width(),
            "transform": coding.transform(),
            "count": totals.count,
            "size": totals.size,
            "compressed_size": totals.compressed_size,
        })
    });
    let report = json!({
        "size": analysis.size,
        "entropy": analysis.entropy(),
        "mean_code_length": analysis.mean_code_length(),
        "coded_bits": analysis.coded_bits(),
        "header_bits": analysis.header_bits(),
        "level": level,
        "compressed_size": analysis.survey.compressed_size,
        "blocks": blocks.collect::<Value>(),
        "symbols": symbols.collect::<Value>(),
    });
    writeln!(out, "{report:#}")
}
