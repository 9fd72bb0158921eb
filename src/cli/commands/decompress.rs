//! `huff decompress` restores the original of each `.huf` stream, or a range of it.

use std::io::{self, BufRead, BufReader, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::PathBuf;

use anyhow::{Result, anyhow, ensure};
use huff::{Error, Options};

use super::salvage::salvage;
use crate::cli::args::DecompressArgs;
use crate::cli::batch::{self, Conversion, Coverage, Verdict};
use crate::cli::files::compressed::{Format, read_start};
use crate::cli::files::input::Input;
use crate::cli::files::output::{Output, Zeros};
use crate::cli::files::seekable::Seekable;
use crate::cli::files::walk::Wanted;
use crate::cli::messages::Status;
use crate::cli::progress::Progress;

pub fn run(args: &DecompressArgs) -> Status {
    batch::run(args, &args.work, &args.outputs)
}

impl Conversion for DecompressArgs {
    const WANTED: Wanted = Wanted::Compressed;

    fn output_path(&self, input: &Input) -> Result<PathBuf> {
        let suffix = &self.work.inputs.suffix;
        suffix.strip(&input.path).ok_or_else(|| {
            // Only a regular file is read, as that cannot block.
            let start = input.size().and_then(|_| read_start(input).ok());
            let hint = match start.as_deref().map(Format::of) {
                Some(Format::Foreign(name)) => format!(" (it looks like {name} data)"),
                _ => String::new(),
            };
            anyhow!(
                "{}: no {} suffix to remove{hint}; name the output with -o, or use -c",
                input.name,
                suffix.0
            )
        })
    }

    fn check_terminals(&self, input: &Input, _: &Output) -> Result<()> {
        input.refuse_terminal()
    }

    fn zeros(&self) -> Zeros {
        if self.part.no_sparse {
            Zeros::Written
        } else {
            Zeros::Skipped
        }
    }

    fn coverage(&self) -> Coverage {
        if self.part.is_range() {
            Coverage::Range
        } else if self.part.salvage {
            Coverage::WhatIsIntact
        } else {
            Coverage::Whole
        }
    }

    fn convert(
        &self,
        progress: &Progress,
        output: &mut Output,
        options: Options,
    ) -> Result<Verdict> {
        let options = progress.metering(&options);
        let writer = progress.counting(output);
        if self.part.salvage {
            return salvage(progress, writer, &options.max_size(self.limit.max_size()));
        }
        if self.part.is_range() {
            self.write_range(progress, writer, &options)?;
        } else {
            self.write_whole(progress, writer, options)?;
        }
        Ok(Verdict::Good)
    }
}

impl DecompressArgs {
    fn write_range(
        &self,
        progress: &Progress,
        writer: impl Write,
        options: &Options,
    ) -> Result<()> {
        let input = Seekable::new(progress.input).map_err(Error::Read)?;
        let mut decoder = huff::Decoder::new(progress.counting(input), options);
        let offset = SeekFrom::Start(self.part.offset.unwrap_or(0));
        decoder.seek(offset).map_err(from_decoder)?;
        let range = decoder.take(self.part.length.unwrap_or(u64::MAX));
        copy(range, writer, self.limit.max_size())
    }

    fn write_whole(
        &self,
        progress: &Progress,
        writer: impl Write + Send,
        options: Options,
    ) -> Result<()> {
        let max_size = self.limit.max_size();
        let reader = progress.reader();
        let may_copy = self.copies_other_data(progress.input);
        let start = if may_copy {
            read_start(reader).map_err(Error::Read)?
        } else {
            Vec::new()
        };
        let whole = start.chain(reader);
        let format = may_copy.then(|| Format::of(&start));
        if let Some(Format::Foreign(format)) = format {
            let name = &progress.input.name;
            self.work.verbosity().warn(format_args!(
                "{name}: looks like {format} data, which huff cannot decompress, and is copied as it is"
            ));
        }
        if matches!(format, Some(Format::Foreign(_) | Format::Unknown)) {
            return copy(BufReader::with_capacity(256 << 10, whole), writer, max_size);
        }
        huff::decompress(whole, writer, &options.max_size(max_size)).map_err(with_advice)?;
        Ok(())
    }

    /// As for `zcat -f`. A name that promises compressed data is held to that.
    fn copies_other_data(&self, input: &Input) -> bool {
        let inputs = &self.work.inputs;
        let outputs = &self.outputs;
        let is_to_stdout = outputs.stdout || input.is_stdin() && outputs.output.is_none();
        self.is_like_gzip && inputs.force && is_to_stdout && !inputs.suffix.is_on(&input.path)
    }
}

/// Mentions `--salvage` where it could help.
pub fn with_advice(error: Error) -> anyhow::Error {
    match error {
        Error::Damaged { .. } | Error::Truncated { .. } | Error::TrailingGarbage { .. } => {
            anyhow!("{error}; decompress --salvage recovers what is intact")
        }
        Error::Unfinished { .. } => anyhow!("{error}; decompress --salvage reads both"),
        _ => error.into(),
    }
}

fn from_decoder(error: io::Error) -> anyhow::Error {
    with_advice(error.downcast().unwrap_or_else(Error::Read))
}

/// Unlike `io::copy`, tells a failed read from a failed write.
fn copy(mut reader: impl BufRead, mut writer: impl Write, max_size: u64) -> Result<()> {
    let mut total = 0;
    loop {
        let bytes = match reader.fill_buf() {
            Ok([]) => return Ok(()),
            Err(error) if error.kind() == ErrorKind::Interrupted => continue,
            filled => filled.map_err(from_decoder)?,
        };
        let len = bytes.len();
        total += len as u64;
        ensure!(
            total <= max_size,
            "the output passes the maximum size of {max_size} bytes"
        );
        writer.write_all(bytes).map_err(Error::Write)?;
        reader.consume(len);
    }
}
