//! `huff test`

use std::io;
use std::path::Path;

use anyhow::{Context, Result};
use indicatif::HumanBytes;

use crate::cli::args::TestArgs;
use crate::cli::files::input::Input;
use crate::cli::files::walk::{self, Wanted};
use crate::cli::messages::{Status, percent};
use crate::cli::progress::Progress;

pub fn run(args: &TestArgs) -> Status {
    let inputs = &args.work.inputs;
    let paths = walk::expand(
        &inputs.files,
        inputs.recursive.then_some(Wanted::Compressed),
    );
    Status::of_all(paths.into_iter().map(|path| test(&path?, args)))
}

fn test(path: &Path, args: &TestArgs) -> Result<()> {
    let input = Input::open(path)?;
    if !args.work.inputs.force {
        input.refuse_terminal()?;
    }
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
