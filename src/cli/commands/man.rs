//! `huff man`

use std::io::Write;

use anyhow::Result;
use clap::CommandFactory;
use clap_mangen::Man;

use crate::cli::args::Cli;
use crate::cli::files::output;

/// Prints one page for huff and all its commands.
pub fn run() -> Result<()> {
    let mut huff = Cli::command().disable_help_subcommand(true);
    huff.build();
    let mut page = Vec::new();
    let overview = Man::new(huff.clone());
    overview.render_title(&mut page)?;
    overview.render_name_section(&mut page)?;
    overview.render_synopsis_section(&mut page)?;
    overview.render_description_section(&mut page)?;
    overview.render_options_section(&mut page)?;

    writeln!(page, ".SH COMMANDS")?;
    for command in huff.get_subcommands() {
        let names: Vec<_> = [command.get_name()]
            .into_iter()
            .chain(command.get_visible_aliases())
            .collect();
        writeln!(page, ".SS \"huff {}\"", names.join(", "))?;
        let (manual, mut sections) = (Man::new(command.clone()), Vec::new());
        manual.render_description_section(&mut sections)?;
        manual.render_options_section(&mut sections)?;
        for line in String::from_utf8(sections)?
            .lines()
            .filter(|line| !line.starts_with(".SH"))
        {
            writeln!(page, "{line}")?;
        }
    }
    let examples = huff
        .get_after_help()
        .map(ToString::to_string)
        .unwrap_or_default();
    writeln!(
        page,
        ".SH EXAMPLES\n.nf{}\n.fi",
        examples.trim_start_matches("Examples:").replace('-', "\\-")
    )?;
    output::print(page)
}
