//! `huff list` prints the sizes of compressed files, from their headers alone.

use std::borrow::Cow;
use std::io::{IsTerminal, stdout};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use huff::unstable::{Fingerprint, Summary};
use indicatif::HumanBytes;
use serde::Serialize;

use crate::cli::args::ListArgs;
use crate::cli::files::output;
use crate::cli::files::walk::Wanted;
use crate::cli::messages::{Status, json, percent, printable};

struct Row {
    path: PathBuf,
    summary: Summary,
}

pub fn run(args: &ListArgs) -> Status {
    let paths = args.inputs.paths(Wanted::Compressed);
    let mut rows = Vec::new();
    let status = Status::of_all(paths.into_iter().map(|found| {
        let path = found?.path;
        rows.push(Row {
            summary: summarize(&path, args)?,
            path,
        });
        Ok(())
    }));
    let report = if args.json {
        json(&rows.iter().map(Object::of).collect::<Vec<_>>())
    } else {
        table(&rows)
    };
    status.max(Status::of(output::print(report)))
}

fn summarize(path: &Path, args: &ListArgs) -> Result<Summary> {
    let input = args.inputs.open_compressed(path)?;
    let summary = if input.size().is_some() {
        Summary::by_seeking(&input.file)
    } else {
        Summary::by_reading(&input)
    };
    summary.with_context(|| input.name.clone())
}

/// A row for programs. Fields may be added, but never changed or removed.
#[derive(Serialize)]
struct Object<'a> {
    file: Cow<'a, str>,
    compressed_size: u64,
    size: u64,
    streams: u64,
    chunks: u64,
    references: Vec<Needed>,
}

#[derive(Serialize)]
struct Needed {
    size: u64,
    fingerprint: String,
}

impl Needed {
    fn of(&Fingerprint { size, hash }: &Fingerprint) -> Self {
        let fingerprint = format!("{hash:04x}");
        Self { size, fingerprint }
    }
}

impl<'a> Object<'a> {
    fn of(Row { path, summary }: &'a Row) -> Self {
        Self {
            file: path.to_string_lossy(),
            compressed_size: summary.compressed_size,
            size: summary.size,
            streams: summary.streams,
            chunks: summary.chunks,
            references: summary.references.iter().map(Needed::of).collect(),
        }
    }
}

fn table(rows: &[Row]) -> String {
    if rows.is_empty() {
        return String::new();
    }
    let mut text =
        String::from("    Compressed        Original   Ratio  Streams    Chunks  File\n");
    let mut total = Summary::default();
    for Row { path, summary } in rows {
        text += &line(summary, &printable(path));
        total.compressed_size += summary.compressed_size;
        total.size += summary.size;
        total.streams += summary.streams;
        total.chunks += summary.chunks;
    }
    if rows.len() > 1 {
        text += &line(&total, "(total)");
    }
    text
}

fn line(
    &Summary {
        compressed_size,
        size,
        streams,
        chunks,
        ref references,
    }: &Summary,
    name: &str,
) -> String {
    let ratio = percent(compressed_size, size);
    // A script that reads the table gets plain numbers.
    let spell = |bytes: u64| {
        if stdout().is_terminal() {
            HumanBytes(bytes).to_string()
        } else {
            bytes.to_string()
        }
    };
    let compressed_size = spell(compressed_size);
    let size = spell(size);
    let need = |reference| format!("  (needs a --reference of {reference})");
    let needs = String::from_iter(references.iter().map(need));
    format!(
        "{compressed_size:>14}  {size:>14} {ratio:>7}  {streams:>7}  {chunks:>8}  {name}{needs}\n"
    )
}
