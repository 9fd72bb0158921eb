//! `huff man` prints the manual page, which it makes from the definitions of the flags.

use std::collections::HashSet;
use std::fmt::{self, Write};

use anyhow::Result;
use clap::{Arg, Command, CommandFactory};

use crate::cli::args::Cli;
use crate::cli::files::output;

/// Prints one page for huff and all its commands, with each option once.
pub fn run() -> Result<()> {
    let mut huff = Cli::command().disable_help_subcommand(true);
    huff.build();
    let version = huff.get_version().unwrap_or_default();
    let mut page = format!(".TH HUFF 1 \"\" \"huff {version}\"\n");
    page += include_str!("opening.roff");
    write_commands(&mut page, &huff)?;
    write_options(&mut page, &huff)?;
    write_examples(&mut page, &huff)?;
    page += include_str!("closing.roff");
    output::print(page)
}

fn write_commands(page: &mut String, huff: &Command) -> fmt::Result {
    writeln!(page, ".SH COMMANDS")?;
    for command in huff.get_subcommands() {
        let names = command.get_name_and_visible_aliases().join(", ");
        let about = command.get_about().unwrap_or_default().to_string();
        writeln!(page, ".SS \"huff {names}\"\n{}.", escaped(&about))?;
    }
    Ok(())
}

fn write_options(page: &mut String, huff: &Command) -> fmt::Result {
    writeln!(page, ".SH OPTIONS")?;
    let mut seen = HashSet::new();
    for command in [huff].into_iter().chain(huff.get_subcommands()) {
        for option in options(command).filter(|option| seen.insert(option.get_id())) {
            let spelling = spelling(option);
            let help = escaped(&option.get_help().unwrap_or_default().to_string());
            writeln!(page, ".TP\n{spelling}\n{help}.{}", takers(huff, option))?;
        }
    }
    Ok(())
}

fn write_examples(page: &mut String, huff: &Command) -> fmt::Result {
    writeln!(page, ".SH EXAMPLES\n.nf")?;
    let examples = huff.get_after_help().unwrap_or_default().to_string();
    for example in examples.lines().filter(|line| line.starts_with(' ')) {
        writeln!(page, "{}", escaped(example.trim_start()))?;
    }
    writeln!(page, ".fi")
}

fn options(command: &Command) -> impl Iterator<Item = &Arg> {
    let is_shown = |option: &&Arg| !option.is_positional() && !option.is_hide_set();
    command.get_arguments().filter(is_shown)
}

/// Such as `-o, --output FILE` or `--long[=SIZE]`.
fn spelling(option: &Arg) -> String {
    let short = option.get_short().map(|short| format!("-{short}"));
    let long = option.get_long().map(|long| format!("--{long}"));
    let flags: Vec<_> = short.into_iter().chain(long).collect();
    let value = match option.get_value_names() {
        Some([name]) if option.is_require_equals_set() => format!("[=\\fI{name}\\fR]"),
        Some([name]) if option.get_action().takes_values() => format!(" \\fI{name}\\fR"),
        _ => String::new(),
    };
    format!("\\fB{}\\fR{value}", escaped(&flags.join(", ")))
}

/// A sentence that names the commands that take `option`, unless they all do.
fn takers(huff: &Command, option: &Arg) -> String {
    let takes = |command: &&Command| options(command).any(|own| own.get_id() == option.get_id());
    let names: Vec<_> = huff
        .get_subcommands()
        .filter(takes)
        .map(Command::get_name)
        .collect();
    match names.len() {
        0 => " Only with no command.".into(),
        count if count == huff.get_subcommands().count() => String::new(),
        _ => format!(" For: {}.", names.join(", ")),
    }
}

fn escaped(text: &str) -> String {
    text.replace('-', "\\-").replace('\'', "\\(aq")
}
