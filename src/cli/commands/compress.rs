//! `huff compress` turns files or standard input into `.huf` streams.

use std::cell::RefCell;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use huff::unstable::{agrees_on_reference, compress_with};
use huff::{Compressor, Encoder, Error, Options};

use crate::cli::args::CompressArgs;
use crate::cli::batch::{self, Conversion, Verdict};
use crate::cli::files::walk::Wanted;
use crate::cli::files::{compressed, input::Input, output::Output};
use crate::cli::messages::Status;
use crate::cli::platform::TimedReader;
use crate::cli::progress::Progress;

/// Up to this size, setting up the tables is much of the time for a file.
const SMALL_FILE: u64 = 256 << 10;

pub fn run(args: &CompressArgs) -> Status {
    let compress = Compress {
        args,
        level: args.level.resolve(args.work.verbosity()),
        for_small_files: RefCell::default(),
    };
    batch::run(&compress, &args.work, &args.outputs)
}

struct Compress<'a> {
    args: &'a CompressArgs,
    level: u32,
    /// Keeps its tables from one file to the next. A large file gives its memory back, so it gets its own.
    for_small_files: RefCell<Option<Compressor>>,
}

impl Compress<'_> {
    /// Adds what only compression has to `options`.
    fn complete(&self, mut options: Options) -> Options {
        options = options.level(self.level).verify(self.args.verifies());
        options = options.very_long_chunks(self.args.long.chunk_size());
        if let Some(size) = self.args.chunk_size {
            options = options.chunk_size(size);
        }
        // A working encoder gives verification nothing to find, so the tests need a way to break it.
        if cfg!(debug_assertions) && std::env::var_os("HUFF_TEST_FAULT").is_some() {
            options = huff::unstable::with_fault(&options, |_, chunk| chunk[chunk.len() / 2] ^= 1);
        }
        options
    }
}

impl Conversion for Compress<'_> {
    const WANTED: Wanted = Wanted::Plain;

    fn output_path(&self, input: &Input) -> Result<PathBuf> {
        Ok(self.args.work.inputs.suffix.add(&input.path))
    }

    fn reason_to_skip(&self, path: &Path) -> Option<&'static str> {
        let is_compressed =
            || compressed::has_ending(path) || self.args.work.inputs.suffix.is_on(path);
        (self.args.exclude_compressed && is_compressed()).then_some("it is compressed already")
    }

    fn check_terminals(&self, _: &Input, output: &Output) -> Result<()> {
        ensure!(
            !output.is_terminal(),
            "{}: will not write compressed data to a terminal; use -f to force",
            output.name
        );
        Ok(())
    }

    fn convert(
        &self,
        progress: &Progress,
        output: &mut Output,
        options: Options,
    ) -> Result<Verdict> {
        let options = self.complete(options);
        let metered = progress.metering(&options);
        let writer = progress.counting(output);
        match self.args.flush_after {
            Some(milliseconds) => {
                let patience = Duration::from_millis(milliseconds.into());
                compress_live(progress, writer, &metered, patience)?;
            }
            None if progress.input.size().is_some_and(|size| size <= SMALL_FILE) => {
                let mut kept = self.for_small_files.borrow_mut();
                kept.take_if(|kept| !agrees_on_reference(kept, &options));
                let compressor = kept.get_or_insert_with(|| Compressor::new(&options));
                compress_with(compressor, progress.reader(), writer)?;
            }
            None => _ = huff::compress(progress.reader(), writer, &metered)?,
        }
        if let Some(warning) = self.args.long.warning(progress.totals().read) {
            let line = format!("{}: {warning}", progress.input.name);
            progress.interrupt(|| self.args.work.verbosity().warn(format_args!("{line}")));
        }
        Ok(Verdict::Good)
    }
}

/// Ends a chunk whenever some of its data has waited for `patience`.
fn compress_live(
    progress: &Progress,
    writer: impl Write,
    options: &Options,
    patience: Duration,
) -> Result<(), Error> {
    const PIECE_SIZE: usize = 256 << 10;
    /// With no data waiting, it is only progress that may be due.
    const A_WHILE: Duration = Duration::from_millis(250);
    let mut reader = TimedReader::new(&progress.input.file, PIECE_SIZE).map_err(Error::Read)?;
    let mut encoder = Encoder::new(writer, options);
    let mut deadline = None::<Instant>;
    loop {
        if deadline.take_if(|time| *time <= Instant::now()).is_some() {
            encoder.flush().map_err(from_encoder)?;
        }
        let left = deadline.map_or(A_WHILE, |time| {
            time.saturating_duration_since(Instant::now())
        });
        match reader.next_within(left) {
            Ok([]) => return encoder.finish().map(drop).map_err(from_encoder),
            Ok(piece) => {
                progress.count_read(piece.len());
                deadline.get_or_insert(Instant::now() + patience);
                encoder.write_all(piece).map_err(from_encoder)?;
            }
            Err(error)
                if matches!(error.kind(), ErrorKind::Interrupted | ErrorKind::WouldBlock) =>
            {
                progress.count_read(0)
            }
            Err(error) => {
                encoder.abandon();
                return Err(Error::Read(error));
            }
        }
    }
}

fn from_encoder(error: io::Error) -> Error {
    error.downcast().unwrap_or_else(Error::Write)
}
