//! `huff explain`

mod analysis;
mod drawing;
mod json;
mod parts;
mod report;
mod steps;
mod text;

use std::io::{ErrorKind, IsTerminal, stdout};
use std::path::Path;

use anyhow::{Context, Result, bail};
use huff::unstable::Survey;

use crate::cli::args::ExplainArgs;
use crate::cli::files::{
    input::{Input, is_stdio},
    output,
};
use crate::cli::messages::{self, Verbosity, printable};
use analysis::Analysis;

/// The rows of a table at a terminal, so that the rest of the report stays in sight.
const SHORT_TABLE: usize = 16;

pub fn run(args: &ExplainArgs) -> Result<()> {
    let input = open(&args.file)?;
    if input.file.is_terminal() {
        messages::say(format_args!(
            "huff: waiting for text at the terminal; end it with Ctrl-D"
        ));
    }
    let level = args.level.resolve(Verbosity::Normal);
    let options = huff::Options::default()
        .level(level)
        .long_chunks(args.long.chunk_size());
    let analysis = Analysis::new(Survey::of(&input, &options).with_context(|| input.name.clone())?);

    let mut text = String::new();
    if args.json {
        text = messages::json(&json::Report::new(&analysis, level));
    } else if args.dot {
        drawing::write_graph(&analysis, &mut text)?;
    } else {
        let is_cut = !args.all && stdout().is_terminal();
        let most_rows = if is_cut { SHORT_TABLE } else { usize::MAX };
        report::write_headline(
            &analysis,
            &format!("-{level}{}", args.long.flag()),
            &mut text,
        )?;
        parts::write(&analysis.survey.verdicts, most_rows, &mut text)?;
        report::write_codes(&analysis, most_rows, &mut text)?;
        if args.steps {
            steps::write(&analysis, &mut text)?;
        }
        if args.tree {
            drawing::write_boxes(&analysis, &mut text)?;
        }
        report::write_blocks(&analysis, &mut text)?;
        report::write_columns(&analysis, most_rows, &mut text)?;
        report::write_templates(&analysis, most_rows, &mut text)?;
    }
    output::print(text)
}

/// A name that no file has may be the text itself.
fn open(path: &Path) -> Result<Input> {
    let is_missing = path
        .symlink_metadata()
        .is_err_and(|error| error.kind() == ErrorKind::NotFound);
    let name = printable(path);
    if is_missing && !is_stdio(path) && !name.contains('/') {
        let quoted = name.replace('\'', r"'\''");
        bail!(
            "{name}: No such file or directory; to explain that text: printf %s '{quoted}' | huff explain"
        );
    }
    Input::open(path)
}
