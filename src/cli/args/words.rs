//! Turns the words of a command line into a command. It settles what the parser, clap, cannot:
//! the program's name, levels of several digits, and whether the first word is a command or a file.

use std::cell::LazyCell;
use std::ffi::OsString;
use std::io::{IsTerminal, stdin};
use std::path::Path;

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};

use super::flags::{Cli, Command, InputArgs};
use super::level;
use crate::cli::files::output;
use crate::cli::messages::{Status, Verbosity, printable};
use crate::cli::platform;

/// The short flags that take a value, which may hold digits of its own.
const TAKE_VALUES: [char; 5] = ['o', 'T', 'S', 'D', 'b'];

/// The command to run. Exits for help and for usage errors.
pub fn parse() -> Command {
    let huff = LazyCell::new(Cli::command);
    let mut words =
        platform::arguments(|word| word == "help" || huff.find_subcommand(word).is_some());
    let implied = words
        .first()
        .and_then(|name| flags_implied_by(Path::new(name)));
    if let Some(flags) = implied {
        words.insert(1, flags.into());
    }
    if words.len() <= 1 && stdin().is_terminal() {
        words = vec!["huff".into(), "-h".into()];
    }
    shorten_levels(&mut words);
    let mut cli = parse_words(&words);
    // Under another name there are no commands.
    if let Some(word) = cli
        .first_word()
        .filter(|_| implied.is_none())
        .map(Path::to_owned)
    {
        let index = position_as_command(&words, &word);
        if platform::symlink_metadata_at(&word).is_ok() {
            if index.is_some() && cli.filter.work.inputs.files.len() > 1 {
                cli.filter.work.verbosity().warn(format_args!(
                    "'{0}' is taken as a file; for the command, write it first: huff {0} ...",
                    word.display()
                ));
            }
        } else if let Some(index) = index {
            // Options may come before a command, as in `huff -v test x.huf`.
            words[1..][..=index].rotate_right(1);
            cli = parse_words(&words);
        } else if !(cli.decompress || cli.test || cli.list || cli.filter.outputs.stdout) {
            refuse_stray_word(&word);
        }
    } else if let Some(command) = &cli.command {
        warn_of_hidden_file(Path::new(&words[1]), command);
    }
    cli.into_command()
        .unwrap_or_else(|message| usage_error(message))
}

/// For the names that make huff act as `gunzip` and `zcat` do.
fn flags_implied_by(program: &Path) -> Option<&'static str> {
    match program.file_stem()?.to_ascii_lowercase().to_str()? {
        "unhuff" => Some("-d"),
        "huffcat" => Some("-dc"),
        _ => None,
    }
}

pub fn usage_error(message: &str) -> ! {
    Cli::command()
        .error(ErrorKind::ArgumentConflict, message)
        .exit()
}

fn parse_words(words: &[OsString]) -> Cli {
    Cli::try_parse_from(words).unwrap_or_else(|error| {
        if error.use_stderr() {
            error.exit();
        }
        // clap's own exit would not tell of help that could not be written.
        let printed = error.print().map_err(output::stdout_error);
        std::process::exit(Status::of(printed) as i32)
    })
}

/// Replaces each number among short flags with one digit. clap would read `-21` as `-2 -1`.
/// zstd's `--fast=N` loses its number.
fn shorten_levels(words: &mut [OsString]) {
    let mut is_suffix = false;
    for word in words.iter_mut().skip(1).take_while(|word| *word != "--") {
        let text = word.to_str().unwrap_or_default();
        // A suffix is the one value that may start with a dash.
        if std::mem::replace(&mut is_suffix, text == "--suffix") || !text.starts_with('-') {
            continue;
        }
        if let Some(long) = text.strip_prefix("--") {
            if long.strip_prefix("fast=").and_then(level::parse).is_some() {
                *word = "--fast".into();
            }
            continue;
        }
        let (flags, value) = text.split_at(text.find(TAKE_VALUES).unwrap_or(text.len()));
        is_suffix = value == "S";
        let runs = flags
            .as_bytes()
            .chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
        let shortened = runs
            .map(String::from_utf8_lossy)
            .map(|run| level::parse(&run).map_or_else(|| run.into(), |level| level.to_string()));
        *word = (shortened.collect::<String>() + value).into();
    }
}

/// Where `word` stands after the program's name, if it could be a command there.
fn position_as_command(words: &[OsString], word: &Path) -> Option<usize> {
    let mut before_operands = words[1..].iter().take_while(|&other| other != "--");
    let index = before_operands.position(|other| other == word.as_os_str())?;
    Cli::command().find_subcommand(word).map(|_| index)
}

fn refuse_stray_word(word: &Path) -> ! {
    /// From this likeness on, clap makes suggestions too.
    const SIMILAR: f64 = 0.7;
    let word = printable(word);
    let huff = Cli::command();
    let names = huff.get_subcommands().map(clap::Command::get_name);
    let suggestion = names
        .map(|name| (strsim::jaro(&word, name), name))
        .filter(|&(likeness, name)| likeness > SIMILAR && name != word)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, name)| format!("; did you mean '{name}'?"));
    usage_error(&format!(
        "'{word}' is neither a command nor a file{}",
        suggestion.unwrap_or_default()
    ))
}

/// Warns if `word`, which was taken for `command`, may have been meant as a file, as in `huff *`.
fn warn_of_hidden_file(word: &Path, command: &Command) {
    let (inputs, verbosity): (&InputArgs, _) = match command {
        Command::Compress(args) => (&args.work.inputs, args.work.verbosity()),
        Command::Decompress(args) => (&args.work.inputs, args.work.verbosity()),
        Command::Test(args) => (&args.work.inputs, args.work.verbosity()),
        Command::List(args) => (&args.inputs, Verbosity::Normal),
        _ => return,
    };
    let could_be_input = |metadata: std::fs::Metadata| !metadata.is_dir() || inputs.recursive;
    if !inputs.files.iter().any(|file| file.starts_with(word))
        && word.metadata().is_ok_and(could_be_input)
    {
        verbosity.warn(format_args!(
            "'{0}' is taken as a command; for the file, write ./{0}",
            word.display()
        ));
    }
}
