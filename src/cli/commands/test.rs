//! `huff test` decompresses files to check them, and writes nothing.

use std::io;
use std::path::Path;

use anyhow::{Context, Result};
use indicatif::HumanBytes;

use super::decompress::with_advice;
use crate::cli::args::TestArgs;
use crate::cli::files::reference::ReferenceFile;
use crate::cli::files::walk::Wanted;
use crate::cli::messages::{Status, percent};
use crate::cli::progress::Progress;

pub fn run(args: &TestArgs) -> Status {
    let reference = match args.work.reference.open() {
        Ok(reference) => reference,
        Err(error) => return Status::of(Err(error)),
    };
    let paths = args.work.inputs.paths(Wanted::Compressed);
    Status::of_all(
        paths
            .into_iter()
            .map(|found| test(&found?.path, args, &reference)),
    )
}

fn test(path: &Path, args: &TestArgs, reference: &ReferenceFile) -> Result<()> {
    let input = args.work.inputs.open_compressed(path)?;
    let progress = Progress::new(&input, args.work.progress_style());
    let options = progress.metering(&args.work.options().max_size(args.limit.max_size()));
    let decompress = |options| {
        huff::decompress(progress.reader(), progress.counting(io::sink()), &options)
            .map_err(with_advice)
    };
    let size = reference
        .lend(options, decompress)
        .with_context(|| input.name.clone())?;
    let read = progress.finish().read;
    args.work.verbosity().say(format_args!(
        "{}: OK, {} -> {} ({})",
        input.name,
        HumanBytes(read),
        HumanBytes(size),
        percent(read, size)
    ));
    Ok(())
}
