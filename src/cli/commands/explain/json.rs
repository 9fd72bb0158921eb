//! `--json`: the whole report, for programs. Fields may be added, but never changed or removed.

use huff::unstable::{
    BlockTotals, Coding, ColumnReport, ListReport, Outcome, Saving, Tallies, Tally, Verdict,
};
use serde::Serialize;

use super::analysis::{self, Analysis};
use super::parts::{Fate, fates};

#[derive(Serialize)]
pub struct Report {
    size: u64,
    entropy: f64,
    mean_code_length: f64,
    coded_bits: u64,
    header_bits: usize,
    level: u32,
    compressed_size: u64,
    long_chunks: Vec<LongChunks>,
    parts: Vec<Part>,
    blocks: Vec<Blocks>,
    columns: Vec<Column>,
    templates: Vec<Pattern>,
    slots: Vec<Pattern>,
    machine_code: Vec<List>,
    symbols: Vec<Symbol>,
}

impl Report {
    pub fn new(analysis: &Analysis, level: u32) -> Self {
        let survey = &analysis.survey;
        Self {
            size: analysis.size,
            entropy: analysis.entropy(),
            mean_code_length: analysis.mean_code_length(),
            coded_bits: analysis.coded_bits(),
            header_bits: analysis.header_bits(),
            level,
            compressed_size: survey.compressed_size,
            long_chunks: survey.savings.iter().map(LongChunks::of).collect(),
            parts: survey.verdicts.iter().map(Part::of).collect(),
            blocks: survey.blocks.iter().map(Blocks::of).collect(),
            columns: survey.columns.iter().map(Column::of).collect(),
            templates: Pattern::all(&survey.templates.templates),
            slots: Pattern::all(&survey.templates.slots),
            machine_code: survey.machine_code.lists().map(List::of).collect(),
            symbols: analysis.symbols.iter().map(Symbol::of).collect(),
        }
    }
}

#[derive(Serialize)]
struct LongChunks {
    chunk_size: usize,
    saving: f64,
}

impl LongChunks {
    fn of(saving: &Saving) -> Self {
        Self {
            chunk_size: saving.chunk_size,
            saving: saving.share,
        }
    }
}

#[derive(Serialize)]
struct Part {
    start: u64,
    size: u64,
    proposals: Vec<Proposal>,
}

#[derive(Serialize)]
struct Proposal {
    model: &'static str,
    description: String,
    estimate: Option<u64>,
    compressed_size: Option<u64>,
    fate: Fate,
}

impl Part {
    fn of(verdict: &Verdict) -> Self {
        let proposal = |(outcome, fate): (&Outcome, Fate)| Proposal {
            model: outcome.model,
            description: outcome.description.clone(),
            estimate: outcome.estimate,
            compressed_size: outcome.size,
            fate,
        };
        Self {
            start: verdict.range.start,
            size: verdict.range.end - verdict.range.start,
            proposals: fates(verdict).map(proposal).collect(),
        }
    }
}

#[derive(Serialize)]
struct Column {
    class: usize,
    index: usize,
    first_cell: String,
    size: u64,
    compressed_size: u64,
}

impl Column {
    fn of(column: &ColumnReport) -> Self {
        Self {
            class: column.class,
            index: column.index,
            first_cell: String::from_utf8_lossy(&column.first_cell).into(),
            size: column.size,
            compressed_size: column.compressed_size,
        }
    }
}

/// A template or a slot.
#[derive(Serialize)]
struct Pattern {
    text: String,
    count: u64,
    compressed_size: u64,
}

impl Pattern {
    fn all(tallies: &Tallies) -> Vec<Self> {
        let pattern = |(text, tally): (&[u8], Tally)| Self {
            text: String::from_utf8_lossy(text).into(),
            count: tally.count,
            compressed_size: tally.compressed_size,
        };
        tallies.commonest().into_iter().map(pattern).collect()
    }
}

/// A list of the machine code.
#[derive(Serialize)]
struct List {
    name: &'static str,
    count: u64,
    compressed_size: u64,
}

impl List {
    fn of((name, list): (&'static str, ListReport)) -> Self {
        Self {
            name,
            count: list.count,
            compressed_size: list.compressed_size,
        }
    }
}

#[derive(Serialize)]
struct Blocks {
    kind: &'static str,
    description: String,
    width: Option<usize>,
    transform: Option<&'static str>,
    count: u64,
    size: u64,
    compressed_size: u64,
}

impl Blocks {
    fn of((coding, totals): (&Coding, &BlockTotals)) -> Self {
        Self {
            kind: coding.kind(),
            description: coding.to_string(),
            width: coding.width(),
            transform: coding.transform(),
            count: totals.count,
            size: totals.size,
            compressed_size: totals.compressed_size,
        }
    }
}

#[derive(Serialize)]
struct Symbol {
    byte: u8,
    count: u64,
    code: String,
}

impl Symbol {
    fn of(symbol: &analysis::Symbol) -> Self {
        Self {
            byte: symbol.byte,
            count: symbol.count,
            code: symbol.code.to_string(),
        }
    }
}
