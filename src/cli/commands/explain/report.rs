//! The report for people: a headline and some tables, cut down to one screen unless all is asked for.

use std::fmt::{Result, Write};

use huff::unstable::{Saving, USUAL_LONG_CHUNK};

use super::analysis::Analysis;
use super::table::{Table, fit};
use super::text::wrap;
use super::{codes, drawing, parts, sizes, steps};
use crate::cli::args::ExplainArgs;
use crate::cli::messages::percent;

/// The most lines of a report, apart from what `--all`, `--steps` and `--tree` add.
/// It is not the height of the terminal, so that a pipe gets the same report.
const SCREEN: usize = 30;

/// What a report ends with if something was left out.
const CUT_NOTE: &str = "\nThese are the largest entries. --all shows the whole report.\n";

/// `flags` are those with which `huff compress` writes what is reported.
pub fn write(analysis: &Analysis, args: &ExplainArgs, flags: &str, out: &mut String) -> Result {
    write_headline(analysis, flags, out)?;
    let mut room = SCREEN.saturating_sub(out.lines().count());
    let mut tables = Tables::new(analysis);
    // The steps and the tree name every symbol, so with them the codes stay whole.
    let codes = if args.steps || args.tree {
        room += tables.codes.height();
        Codes::Whole
    } else {
        Codes::IfThereIsRoom
    };
    let is_cut = !args.all && tables.height() > room;
    if is_cut {
        let room = room.saturating_sub(CUT_NOTE.lines().count());
        tables.cut_to(room, codes);
    }

    if let Some(parts) = &tables.parts {
        write!(out, "{parts}")?;
    }
    write!(out, "{}", tables.codes)?;
    if args.steps {
        steps::write(analysis, out)?;
    }
    if args.tree {
        drawing::write_boxes(analysis, out)?;
    }
    write!(out, "{}", tables.blocks)?;
    for table in &tables.details {
        write!(out, "{table}")?;
    }
    if is_cut {
        out.push_str(CUT_NOTE);
    }
    Ok(())
}

/// How much of the table of codes a report keeps when it is cut.
#[derive(Clone, Copy)]
enum Codes {
    Whole,
    IfThereIsRoom,
}

struct Tables {
    parts: Option<Table>,
    codes: Table,
    blocks: Table,
    /// The lists of machine code, and the columns, templates and slots, if the input has such things.
    details: Vec<Table>,
}

impl Tables {
    fn new(analysis: &Analysis) -> Self {
        let survey = &analysis.survey;
        let details = [
            // It holds the others, so it is the last to be cut.
            sizes::machine_code(survey),
            sizes::columns(survey),
            sizes::templates(survey),
            sizes::slots(survey),
        ];
        Self {
            parts: parts::table(&survey.verdicts),
            codes: codes::table(analysis),
            blocks: sizes::blocks(survey),
            details: details.into_iter().flatten().collect(),
        }
    }

    fn height(&self) -> usize {
        let always_there = [&self.codes, &self.blocks];
        let all = self.parts.iter().chain(always_there).chain(&self.details);
        all.map(Table::height).sum()
    }

    /// What huff has found says the most about a file, so the codes and then the blocks
    /// get only the room that this leaves.
    fn cut_to(&mut self, mut room: usize, codes: Codes) {
        let mut findings = Vec::from_iter(self.parts.iter_mut().chain(&mut self.details));
        room = match codes {
            Codes::Whole => fit(&mut findings, room.saturating_sub(self.codes.height())),
            Codes::IfThereIsRoom => {
                let left_over = fit(&mut findings, room);
                fit(&mut [&mut self.codes], left_over)
            }
        };
        fit(&mut [&mut self.blocks], room);
    }
}

fn write_headline(analysis: &Analysis, flags: &str, out: &mut String) -> Result {
    const MOSTLY: &str = "Coded mostly as   ";
    let survey = &analysis.survey;
    let distinct = analysis.symbols.len();
    writeln!(
        out,
        "Size              {}, {distinct} distinct",
        bytes(analysis.size)
    )?;

    write!(out, "Compressed        {}", bytes(survey.compressed_size))?;
    if analysis.size > 0 {
        write!(out, " ({})", percent(survey.compressed_size, analysis.size))?;
    }
    writeln!(out, ", by huff compress {flags}")?;

    if let Some(coding) = analysis.main_coding() {
        writeln!(out, "{MOSTLY}{}", wrap(&coding.to_string(), MOSTLY.len()))?;
    }
    write_savings(&survey.savings, out)
}

/// A line for each size of long chunk that would be clearly better than the one before.
fn write_savings(savings: &[Saving], out: &mut String) -> Result {
    const LEAST_GAIN: f64 = 0.05;
    let mut best = 0.0;
    for &Saving { chunk_size, share } in savings {
        if 1.0 - share < (1.0 - LEAST_GAIN) * (1.0 - best) {
            let flag = if chunk_size == USUAL_LONG_CHUNK {
                "--long"
            } else {
                "--long=1G"
            };
            let percent = 100.0 * share;
            writeln!(
                out,
                "With {flag:<13}about {percent:.0}% smaller, as content recurs far apart"
            )?;
            best = share;
        }
    }
    Ok(())
}

fn bytes(count: u64) -> String {
    format!("{count} byte{}", if count == 1 { "" } else { "s" })
}
