//! `huff decompress`

use std::io::Read;
use std::path::PathBuf;

use anyhow::{Result, anyhow};

use crate::cli::args::DecompressArgs;
use crate::cli::batch::{self, Conversion};
use crate::cli::files::walk::Wanted;
use crate::cli::files::{input::Input, output::Output, suffix};
use crate::cli::messages::Status;
use crate::cli::progress::Progress;

pub fn run(args: &DecompressArgs) -> Status {
    batch::run(
        &Decompress(args.limit.apply(args.work.options())),
        &args.work,
        &args.outputs,
    )
}

struct Decompress(huff::Options);

impl Conversion for Decompress {
    const WANTED: Wanted = Wanted::Compressed;

    fn output_path(&self, input: &Input) -> Result<PathBuf> {
        suffix::strip(&input.path).ok_or_else(|| {
            let hint = foreign_format(input)
                .map(|name| format!(" (it looks like {name} data)"))
                .unwrap_or_default();
            anyhow!(
                "{}: no .huf suffix to remove{hint}; name the output with -o, or use -c",
                input.name
            )
        })
    }

    fn check_terminals(&self, input: &Input, _: &Output) -> Result<()> {
        input.refuse_terminal()
    }

    fn convert(&self, input: &mut Progress, output: &mut Output) -> Result<u64, huff::Error> {
        huff::decompress(input, output, &self.0)
    }
}

/// The other compressor that wrote `input`. Only a regular file is read, as that cannot block.
fn foreign_format(mut input: &Input) -> Option<&'static str> {
    let mut start = [0; 8];
    let len = input.size().and_then(|_| input.read(&mut start).ok())?;
    match huff::decompress_into(&start[..len], &mut Vec::new(), &huff::Options::default()) {
        Err(huff::Error::NotHuff { looks_like, .. }) => looks_like,
        _ => None,
    }
}
