//! `huff test`

use std::io;
use std::path::Path;

use anyhow::{Context, Result};
use indicatif::HumanBytes;

use crate::cli::args::TestArgs;
use crate::cli::files::walk::Wanted;
use crate::cli::messages::{Status, percent};
use crate::cli::progress::Progress;

pub fn run(args: &TestArgs) -> Status {
    let paths = args.work.inputs.paths(Wanted::Compressed);
    Status::of_all(paths.into_iter().map(|path| test(&path?, args)))
}

fn test(path: &Path, args: &TestArgs) -> Result<()> {
    let input = args.work.inputs.open_compressed(path)?;
    let verbosity = args.work.verbosity();
    let mut progress = Progress::new(&input, verbosity);
    let size = huff::decompress(
        &mut progress,
        io::sink(),
        &args.limit.apply(args.work.options()),
    )
    .with_context(|| input.name.clone())?;
    let read = progress.finish();
    verbosity.say(format_args!(
        "{}: OK, {} -> {} ({})",
        input.name,
        HumanBytes(read),
        HumanBytes(size),
        percent(read, size)
    ));
    Ok(())
}
