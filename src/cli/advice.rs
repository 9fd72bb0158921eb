//! The next step after a mistake on the command line.

use std::io::ErrorKind;
use std::path::Path;

use anyhow::{Error, anyhow};

use super::args::{OutputArgs, WorkArgs};
use super::messages::{printable, without_number};

/// What to say if `path` is the second of two inputs, and so may have been meant as the output, as for `cp`.
pub fn name_the_output(path: &Path, work: &WorkArgs, outputs: &OutputArgs) -> Option<String> {
    let is_named = outputs.output.is_some() || outputs.stdout || outputs.output_dir.is_some();
    let is_second =
        matches!(&work.inputs.files[..], [first, second] if second == path && first != path);
    (is_second && !is_named)
        .then(|| format!("; if it was to be the output, write -o {}", printable(path)))
}

/// Adds `advice` to an `error` that says that a file is missing.
pub fn if_missing(error: Error, advice: Option<String>) -> Error {
    let cause = error.root_cause().downcast_ref::<std::io::Error>();
    match advice {
        Some(advice) if cause.is_some_and(|cause| cause.kind() == ErrorKind::NotFound) => {
            anyhow!("{}{advice}", without_number(&format!("{error:#}")))
        }
        _ => error,
    }
}

/// The command that puts all of `directory` into the one file `output`.
pub fn tar(directory: &Path, output: &Path) -> String {
    format!(
        "tar -I huff -cf {} {}",
        printable(output),
        printable(directory)
    )
}
