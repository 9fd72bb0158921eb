//! `huff explain` compresses its input, keeps none of the output, and reports what became of it.
//!
//! `analysis` has the figures. They are printed as a `report` for people, as `json`, or as a `drawing` of the tree.

mod analysis;
mod codes;
mod difference;
mod drawing;
mod json;
mod parts;
mod report;
mod sizes;
mod steps;
mod table;
mod text;

use std::io::{ErrorKind, IsTerminal};
use std::path::Path;

use anyhow::{Context, Result, bail};
use huff::unstable::Survey;

use crate::cli::advice;
use crate::cli::args::ExplainArgs;
use crate::cli::files::{
    compressed::{Format, START_LEN},
    input::{Input, is_stdio},
    output,
};
use crate::cli::messages::{self, Verbosity, printable};
use crate::cli::progress::{Progress, Style};
use analysis::Analysis;

pub fn run(args: &ExplainArgs) -> Result<()> {
    let reference = args.reference.open()?;
    let input = open(&args.file)?;
    if input.file.is_terminal() {
        messages::say(format_args!(
            "huff: waiting for text at the terminal; end it with Ctrl-D"
        ));
    }
    let level = args.level.resolve(Verbosity::Normal);
    let options = huff::Options::default()
        .level(level)
        .very_long_chunks(args.long.chunk_size());
    let progress = Progress::new(&input, Style::Hidden);
    let survey_with = |options| Ok(Survey::of(progress.reader(), &progress.metering(&options))?);
    let survey = reference
        .lend(options, survey_with)
        .with_context(|| input.name.clone())?;
    warn_if_compressed(&input, &survey.start);
    let analysis = Analysis::new(survey);

    let mut text = String::new();
    if args.json {
        text = messages::json(&json::Report::new(&analysis, level));
    } else if args.dot {
        drawing::write_graph(&analysis, &mut text)?;
    } else {
        let against = args
            .reference
            .path()
            .map(|path| format!(" --reference {}", printable(path)));
        let flags = format!(
            "-{level}{}{}",
            args.long.flag(),
            against.unwrap_or_default()
        );
        report::write(&analysis, args, &flags, &mut text)?;
    }
    output::print(text)
}

/// Such data looks like noise, and the report is not what its user was after.
fn warn_if_compressed(input: &Input, start: &[u8]) {
    let name = &input.name;
    let file = if input.is_stdin() {
        "FILE".into()
    } else {
        advice::shell_word(&input.path)
    };
    let advice = match Format::of(start) {
        Format::Huff if start.len() >= START_LEN => {
            format!("for what they hold, run: huff -dc {file} | huff explain")
        }
        Format::Foreign(format) => {
            format!("they look like {format} data, so decompress them first")
        }
        Format::Huff | Format::Unknown => return,
    };
    Verbosity::Normal.warn(format_args!(
        "{name}: this report is about bytes that are compressed already; {advice}"
    ));
}

/// Someone who types `huff explain Mississippi` means the word, and is told how to pass it.
fn open(path: &Path) -> Result<Input> {
    let is_missing = path
        .symlink_metadata()
        .is_err_and(|error| error.kind() == ErrorKind::NotFound);
    let name = printable(path);
    if is_missing && !is_stdio(path) && !name.contains('/') {
        let quoted = advice::quoted(&name);
        bail!(
            "{name}: No such file or directory; to explain that text: printf %s {quoted} | huff explain"
        );
    }
    if !is_stdio(path) && path.is_dir() {
        bail!("{name}: is a directory; explain takes one file");
    }
    Input::open(path)
}
