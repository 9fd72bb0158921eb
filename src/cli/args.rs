//! The command line. Help, completions and the manual page come from here too.

use std::ffi::OsString;
use std::io::{IsTerminal, stdin};
use std::path::{Path, PathBuf};

use clap::error::ErrorKind;
use clap::{Args, CommandFactory, Parser, Subcommand};

use super::files::input::Input;
use super::files::output;
use super::files::walk::{self, Wanted};
use super::level::Level;
use super::messages::{Status, Verbosity, printable};
use super::size;

const EXAMPLES: &str = "\
Examples:
  huff compress data.bin                 write data.bin.huf
  huff decompress data.bin.huf           write data.bin
  huff compress -6 server.log            also find repeats: for logs and text
  huff c -r --rm scans/                  replace each file with its .huf
  producer | huff | ssh host 'huff -d | consumer'
  tar -I huff -cf backup.tar.huf dir/
  printf Mississippi | huff explain --tree

Exit status: 0 for success, 1 if any file failed, 2 for a usage error.";

/// A fast Huffman compressor
///
/// With no command, huff takes gzip's flags: it compresses, or with -d
/// decompresses, each FILE or else standard input.
#[derive(Parser)]
#[command(name = "huff", version, after_help = EXAMPLES)]
#[command(args_conflicts_with_subcommands = true, args_override_self = true)]
pub struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    /// Decompress
    #[arg(short, long)]
    decompress: bool,
    /// Verify, and write nothing
    #[arg(short, long, conflicts_with = "output")]
    test: bool,
    #[command(flatten)]
    filter: CompressArgs,
    #[command(flatten)]
    limit: LimitArgs,
}

#[derive(Subcommand)]
#[command(defer = true)]
pub enum Command {
    /// Compress each FILE to FILE.huf, or standard input to standard output
    #[command(visible_alias = "c")]
    Compress(CompressArgs),
    /// Decompress each FILE.huf to FILE, or standard input to standard output
    #[command(visible_alias = "d")]
    Decompress(DecompressArgs),
    /// Verify compressed files, and write nothing
    #[command(visible_alias = "t")]
    Test(TestArgs),
    /// Show the sizes in compressed files, from their headers alone
    #[command(visible_alias = "l")]
    List(ListArgs),
    /// Show what Huffman coding does to a file
    Explain(ExplainArgs),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the manual page, in roff
    Man,
}

#[derive(Args)]
pub struct CompressArgs {
    #[command(flatten)]
    pub level: Level,
    #[command(flatten)]
    pub outputs: OutputArgs,
    #[command(flatten)]
    pub work: WorkArgs,
}

#[derive(Args)]
pub struct DecompressArgs {
    #[command(flatten)]
    pub limit: LimitArgs,
    #[command(flatten)]
    pub outputs: OutputArgs,
    #[command(flatten)]
    pub work: WorkArgs,
}

#[derive(Args)]
pub struct TestArgs {
    #[command(flatten)]
    pub limit: LimitArgs,
    #[command(flatten)]
    pub work: WorkArgs,
}

#[derive(Args)]
pub struct ListArgs {
    #[command(flatten)]
    pub inputs: InputArgs,
    /// Print only a JSON array, with an object for each file
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct ExplainArgs {
    /// The file to read. - means standard input
    #[arg(default_value = "-")]
    pub file: PathBuf,
    #[command(flatten)]
    pub level: Level,
    /// Also draw the tree
    #[arg(long)]
    pub tree: bool,
    /// Also walk through the heap's merges and, for a short input, its bits
    #[arg(long)]
    pub steps: bool,
    /// Print only the tree, as a Graphviz graph
    #[arg(long, conflicts_with_all = ["tree", "steps", "json"])]
    pub dot: bool,
    /// Print only a JSON object
    #[arg(long, conflicts_with_all = ["tree", "steps"])]
    pub json: bool,
}

#[derive(Args)]
pub struct InputArgs {
    /// The files to read. None, or -, means standard input
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Go into directories, without following symbolic links
    #[arg(short, long)]
    pub recursive: bool,
    /// Overwrite outputs, and allow compressed data on a terminal
    #[arg(short, long)]
    pub force: bool,
}

impl InputArgs {
    /// The inputs, with the `wanted` files of each directory if `-r` was given.
    pub fn paths(&self, wanted: Wanted) -> Vec<anyhow::Result<PathBuf>> {
        walk::expand(&self.files, self.recursive.then_some(wanted))
    }

    /// Opens compressed data, which comes from a terminal only with `-f`.
    pub fn open_compressed(&self, path: &Path) -> anyhow::Result<Input> {
        let input = Input::open(path)?;
        if !self.force {
            input.refuse_terminal()?;
        }
        Ok(input)
    }
}

#[derive(Args)]
pub struct OutputArgs {
    /// Write to this file, for a single input
    #[arg(short, long, value_name = "FILE", conflicts_with = "stdout")]
    pub output: Option<PathBuf>,
    /// Write to standard output
    #[arg(short = 'c', long)]
    pub stdout: bool,
    /// Keep the inputs (the default)
    #[arg(short, long, overrides_with = "rm")]
    keep: bool,
    /// Remove each input once its output is safely on disk
    #[arg(long)]
    pub rm: bool,
}

#[derive(Args)]
pub struct LimitArgs {
    /// Fail rather than decompress a file to more than SIZE, such as 500M or 2GiB
    #[arg(long, value_name = "SIZE", value_parser = size::parse)]
    max_size: Option<u64>,
}

impl LimitArgs {
    pub fn apply(&self, options: huff::Options) -> huff::Options {
        options.max_size(self.max_size.unwrap_or(u64::MAX))
    }
}

#[derive(Args)]
pub struct WorkArgs {
    #[command(flatten)]
    pub inputs: InputArgs,
    /// The number of threads. 0 means one for each core
    #[arg(short = 'T', long, value_name = "N", default_value_t = 0)]
    threads: usize,
    /// Print only errors
    #[arg(short, long, overrides_with = "verbose")]
    quiet: bool,
    /// Print a line for each file, even if not at a terminal
    #[arg(short, long)]
    verbose: bool,
}

impl WorkArgs {
    pub fn options(&self) -> huff::Options {
        huff::Options::default().threads(self.threads)
    }

    pub fn verbosity(&self) -> Verbosity {
        match (self.quiet, self.verbose) {
            (true, _) => Verbosity::Quiet,
            (_, true) => Verbosity::Verbose,
            _ => Verbosity::for_stderr(),
        }
    }
}

/// The command to run. Exits for help and for usage errors.
pub fn parse() -> Command {
    let mut words: Vec<OsString> = std::env::args_os().collect();
    if words.len() <= 1 && stdin().is_terminal() {
        words = vec!["huff".into(), "-h".into()];
    }
    let mut cli = parse_words(&words);
    if let Some(word) = cli.stray_word() {
        // Options may come before a command, as in `huff -v test x.huf`.
        let mut before_operands = words[1..].iter().take_while(|&other| other != "--");
        match before_operands.position(|other| other == word.as_os_str()) {
            Some(index) if Cli::command().find_subcommand(word).is_some() => {
                words[1..][..=index].rotate_right(1)
            }
            _ if cli.decompress || cli.test || cli.filter.outputs.stdout => {}
            _ => usage_error(&format!(
                "'{}' is neither a command nor a file",
                printable(word)
            )),
        }
        cli = parse_words(&words);
    }
    cli.into_command()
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

pub fn usage_error(message: &str) -> ! {
    Cli::command()
        .error(ErrorKind::ArgumentConflict, message)
        .exit()
}

impl Cli {
    /// A first operand that looks more like a command than like a file, and is no file.
    fn stray_word(&self) -> Option<&Path> {
        let first = self.filter.work.inputs.files.first()?;
        let is_word = first
            .to_str()?
            .bytes()
            .all(|byte| byte.is_ascii_lowercase());
        (is_word && first.symlink_metadata().is_err()).then_some(first)
    }

    fn into_command(self) -> Command {
        let CompressArgs {
            level,
            outputs,
            work,
        } = self.filter;
        match self.command {
            Some(command) => command,
            None if self.test => Command::Test(TestArgs {
                limit: self.limit,
                work,
            }),
            None if self.decompress => Command::Decompress(DecompressArgs {
                limit: self.limit,
                outputs,
                work,
            }),
            None => Command::Compress(CompressArgs {
                level,
                outputs,
                work,
            }),
        }
    }
}
