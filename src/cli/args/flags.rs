//! The commands and their flags.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use clap::{Args, Parser, Subcommand};

use super::gzip::GzipArgs;
use super::level::Level;
use super::long::{Long, NeedlessLong};
use super::size;
use crate::cli::files::input::{Input, is_stdio};
use crate::cli::files::reference::ReferenceFile;
use crate::cli::files::suffix::Suffix;
use crate::cli::files::walk::{self, Found, Wanted};
use crate::cli::messages::{STDERR_IS_TERMINAL, Verbosity};
use crate::cli::progress::Style;

const EXAMPLES: &str = "\
Examples:
  huff compress data.bin                 write data.bin.huf
  huff decompress data.bin.huf           write data.bin
  huff compress -6 server.log            search harder for repeats
  huff compress --long backup.tar        find copies that lie far apart
  huff --reference old.tar new.tar       write a patch, new.tar.huf
  huff d -c --offset 1G --length 4K big.huf
  huff c -r --rm scans/                  replace each file with its .huf
  producer | huff | ssh host 'huff -d | consumer'
  tar -I huff -cf backup.tar.huf dir/
  printf Mississippi | huff explain --tree

Exit status: 0 for success, 1 if any file failed, 2 for a usage error.";

const FORCE_READING: &str = "Read compressed data from a terminal";

/// A fast Huffman compressor
///
/// With no command, huff works as gzip does, but keeps its inputs: it compresses,
/// or with -d decompresses, each FILE or else standard input.
#[derive(Parser)]
#[command(name = "huff", version, after_help = EXAMPLES)]
#[command(args_conflicts_with_subcommands = true, args_override_self = true)]
#[command(mut_arg("force", |arg| arg.help("Overwrite outputs, allow compressed data on a terminal, and let -dc copy other data")))]
pub struct Cli {
    #[command(subcommand)]
    pub(super) command: Option<Command>,
    /// Compress (the default). It undoes an earlier -d, -t or -l
    #[arg(short = 'z', long, hide_short_help = true, overrides_with_all = ["decompress", "test", "list"])]
    compress: bool,
    /// Decompress
    #[arg(short, long, alias = "uncompress")]
    pub(super) decompress: bool,
    /// Verify, and write nothing
    #[arg(short, long, conflicts_with_all = ["output", "output_dir", "offset", "length", "salvage"])]
    pub(super) test: bool,
    /// Show the sizes in compressed files
    #[arg(short, long, conflicts_with_all = ["output", "output_dir", "offset", "length", "salvage"])]
    pub(super) list: bool,
    /// Print the licence
    #[arg(short = 'L', long, hide_short_help = true)]
    license: bool,
    #[command(flatten)]
    pub(super) filter: CompressArgs,
    #[command(flatten)]
    limit: LimitArgs,
    #[command(flatten)]
    part: PartArgs,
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
    /// Show what huff finds in a file, and how it codes that
    Explain(ExplainArgs),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the manual page, in roff
    Man,
    #[command(skip)]
    License,
}

#[derive(Args)]
#[command(mut_arg("force", |arg| arg.help("Overwrite outputs, and write compressed data to a terminal")))]
pub struct CompressArgs {
    #[command(flatten)]
    pub level: Level,
    #[command(flatten)]
    pub long: Long,
    #[command(flatten)]
    pub outputs: OutputArgs,
    #[command(flatten)]
    pub work: WorkArgs,
    /// End a chunk once data has waited this many milliseconds, for live pipes
    #[arg(long, value_name = "MS")]
    pub flush_after: Option<u32>,
    /// Cut the input into chunks of this size, from 256K to 4M. Small ones take less memory
    #[arg(long, value_name = "SIZE", value_parser = size::parse_chunk_size, conflicts_with = "long")]
    pub chunk_size: Option<usize>,
    /// Skip files whose names say that they are compressed already, such as .gz and .jpg
    #[arg(long)]
    pub exclude_compressed: bool,
    /// Decode each chunk again and compare it with the input. --rm implies this
    #[arg(long, overrides_with = "no_verify")]
    verify: bool,
    /// Do not verify, even with --rm
    #[arg(long)]
    no_verify: bool,
}

impl CompressArgs {
    pub fn verifies(&self) -> bool {
        self.verify || self.outputs.rm && !self.no_verify
    }
}

#[derive(Args)]
#[command(mut_arg("force", |arg| arg.help("Overwrite outputs, and read compressed data from a terminal")))]
pub struct DecompressArgs {
    #[command(flatten)]
    pub limit: LimitArgs,
    #[command(flatten)]
    pub part: PartArgs,
    #[command(flatten)]
    _long: NeedlessLong,
    /// Whether `-f` also copies input that is not compressed, as in `zcat -f`.
    #[arg(skip)]
    pub is_like_gzip: bool,
    #[command(flatten)]
    pub outputs: OutputArgs,
    #[command(flatten)]
    pub work: WorkArgs,
}

#[derive(Args)]
#[command(mut_arg("force", |arg| arg.help(FORCE_READING)))]
pub struct TestArgs {
    #[command(flatten)]
    _long: NeedlessLong,
    #[command(flatten)]
    pub limit: LimitArgs,
    #[command(flatten)]
    pub work: WorkArgs,
}

#[derive(Args)]
#[command(mut_arg("force", |arg| arg.help(FORCE_READING)))]
pub struct ListArgs {
    #[command(flatten)]
    pub inputs: InputArgs,
    /// Print only JSON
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
    #[command(flatten)]
    pub long: Long,
    #[command(flatten)]
    pub reference: ReferenceArgs,
    /// Show the whole report, not only what fits one screen
    #[arg(long)]
    pub all: bool,
    /// Also draw the tree
    #[arg(long)]
    pub tree: bool,
    /// Also walk through the heap's merges and, for a short input, its bits
    #[arg(long)]
    pub steps: bool,
    /// Print only the tree, as a Graphviz graph
    #[arg(long, conflicts_with_all = ["tree", "steps", "json"])]
    pub dot: bool,
    /// Print only JSON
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
    // Each command says what this means for it.
    #[arg(short, long)]
    pub force: bool,
    /// The ending of compressed files' names, in place of .huf
    #[arg(
        short = 'S',
        long,
        value_name = "SUFFIX",
        default_value = ".huf",
        hide_default_value = true
    )]
    #[arg(allow_hyphen_values = true)]
    pub suffix: Suffix,
}

impl InputArgs {
    /// The inputs, with the `wanted` files of each directory if `-r` was given.
    pub fn paths(&self, wanted: Wanted) -> Vec<anyhow::Result<Found>> {
        let operands = Vec::from_iter(self.files.iter().map(|file| self.completed(file, wanted)));
        walk::expand(&operands, self.recursive.then_some(wanted), &self.suffix)
    }

    /// As in gunzip, the name of a compressed file may lack its suffix, unless it also comes with it.
    fn completed(&self, file: &Path, wanted: Wanted) -> PathBuf {
        let is_missing = |path: &Path| {
            path.symlink_metadata()
                .is_err_and(|error| error.kind() == ErrorKind::NotFound)
        };
        if wanted == Wanted::Compressed && !is_stdio(file) && is_missing(file) {
            let full = self.suffix.add(file);
            if full.is_file() && !self.files.contains(&full) {
                return full;
            }
        }
        file.into()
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
    #[arg(short = 'c', long, alias = "to-stdout")]
    pub stdout: bool,
    /// Put the outputs in this directory, and with -r mirror the tree there
    #[arg(long, value_name = "DIR", conflicts_with_all = ["output", "stdout"])]
    pub output_dir: Option<PathBuf>,
    /// Keep the inputs (the default)
    #[arg(short, long, overrides_with = "rm")]
    keep: bool,
    /// Remove each input once its output is safely on disk
    #[arg(long)]
    pub rm: bool,
    /// Wait until each output is safely on disk, as --rm does
    #[arg(long)]
    pub synchronous: bool,
    #[command(flatten)]
    pub gzip: GzipArgs,
}

#[derive(Args)]
pub struct PartArgs {
    /// Write the contents from this byte on, such as 10G
    #[arg(long, value_name = "SIZE", value_parser = size::parse)]
    pub offset: Option<u64>,
    /// Write at most this many bytes of the contents
    #[arg(long, value_name = "SIZE", value_parser = size::parse)]
    pub length: Option<u64>,
    /// Go on past damage, with zeros for what is lost
    #[arg(long, conflicts_with_all = ["offset", "length"])]
    pub salvage: bool,
    /// Write long runs of zeros out, rather than leave holes in a new file
    #[arg(long)]
    pub no_sparse: bool,
}

impl PartArgs {
    pub fn is_range(&self) -> bool {
        self.offset.is_some() || self.length.is_some()
    }
}

#[derive(Args)]
pub struct ReferenceArgs {
    /// Copy from this file, such as an older version or a sample of small files. Decompressing needs it too
    #[arg(short = 'D', long, visible_alias = "patch-from", value_name = "FILE")]
    reference: Option<PathBuf>,
}

impl ReferenceArgs {
    pub fn path(&self) -> Option<&Path> {
        self.reference.as_deref()
    }

    pub fn open(&self) -> anyhow::Result<ReferenceFile> {
        ReferenceFile::open(self.path())
    }
}

#[derive(Args)]
pub struct LimitArgs {
    /// Fail rather than decompress a file to more than SIZE, such as 500M or 2GiB
    #[arg(long, value_name = "SIZE", value_parser = size::parse)]
    max_size: Option<u64>,
}

impl LimitArgs {
    pub fn max_size(&self) -> u64 {
        self.max_size.unwrap_or(u64::MAX)
    }
}

#[derive(Args)]
pub struct WorkArgs {
    #[command(flatten)]
    pub inputs: InputArgs,
    #[command(flatten)]
    pub reference: ReferenceArgs,
    /// The number of threads. 0 means one for each core, as far as memory allows
    #[arg(short = 'T', long, value_name = "N", default_value_t = 0)]
    threads: usize,
    /// Print only errors
    #[arg(short, long, alias = "silent", overrides_with = "verbose")]
    quiet: bool,
    /// Print a line for each file, even if not at a terminal
    #[arg(short, long)]
    verbose: bool,
    /// Show progress even with -q: a bar at a terminal, and elsewhere a line each second
    #[arg(long, hide_short_help = true, overrides_with = "no_progress")]
    progress: bool,
    /// Show no progress bar
    #[arg(long, hide_short_help = true)]
    no_progress: bool,
}

impl WorkArgs {
    /// The command reads long chunks with no flag.
    pub fn options(&self) -> huff::Options {
        huff::Options::default()
            .threads(self.threads)
            .very_long_chunks(usize::MAX)
    }

    pub fn verbosity(&self) -> Verbosity {
        match (self.quiet, self.verbose) {
            (true, _) => Verbosity::Quiet,
            (_, true) => Verbosity::Verbose,
            _ => Verbosity::for_stderr(),
        }
    }

    pub fn progress_style(&self) -> Style {
        let is_unwanted = self.no_progress || self.quiet;
        match *STDERR_IS_TERMINAL {
            true if self.progress || !is_unwanted => Style::Bar,
            false if self.progress => Style::Lines,
            _ => Style::Hidden,
        }
    }
}

impl Cli {
    /// A first operand that looks like a command.
    pub(super) fn first_word(&self) -> Option<&Path> {
        let first = self.filter.work.inputs.files.first()?;
        let is_word = first
            .to_str()?
            .bytes()
            .all(|byte| byte.is_ascii_lowercase());
        is_word.then_some(first)
    }

    /// `Err` says what is wrong with the flags.
    pub(super) fn into_command(self) -> Result<Command, &'static str> {
        let Self {
            filter,
            limit,
            part,
            ..
        } = self;
        Ok(match self.command {
            Some(command) => command,
            None if self.license => Command::License,
            None if self.list => Command::List(ListArgs {
                inputs: filter.work.inputs,
                json: false,
            }),
            None if self.test => Command::Test(TestArgs {
                _long: NeedlessLong::default(),
                limit,
                work: filter.work,
            }),
            None if self.decompress => Command::Decompress(DecompressArgs {
                limit,
                part,
                _long: NeedlessLong::default(),
                is_like_gzip: true,
                outputs: filter.outputs,
                work: filter.work,
            }),
            None if part.is_range() || part.salvage => {
                return Err("--offset, --length and --salvage are for decompressing; add -d");
            }
            None => Command::Compress(filter),
        })
    }
}
