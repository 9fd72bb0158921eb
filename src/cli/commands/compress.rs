//! `huff compress`

use std::path::PathBuf;

use anyhow::{Result, ensure};

use crate::cli::args::CompressArgs;
use crate::cli::batch::{self, Conversion};
use crate::cli::files::walk::Wanted;
use crate::cli::files::{input::Input, output::Output, suffix};
use crate::cli::messages::Status;
use crate::cli::progress::Progress;

pub fn run(args: &CompressArgs) -> Status {
    batch::run(
        &Compress(args.work.options().level(args.level.0)),
        &args.work,
        &args.outputs,
    )
}

struct Compress(huff::Options);

impl Conversion for Compress {
    const WANTED: Wanted = Wanted::Plain;

    fn output_path(&self, input: &Input) -> Result<PathBuf> {
        Ok(suffix::add(&input.path))
    }

    fn check_terminals(&self, _: &Input, output: &Output) -> Result<()> {
        ensure!(
            !output.is_terminal(),
            "{}: will not write compressed data to a terminal; use -f to force",
            output.name
        );
        Ok(())
    }

    fn convert(&self, input: &mut Progress, output: &mut Output) -> Result<u64, huff::Error> {
        huff::compress(input, output, &self.0)
    }
}
