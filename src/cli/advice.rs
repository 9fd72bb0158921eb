//! The next step after a mistake on the command line.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Error, anyhow};

use super::args::{OutputArgs, WorkArgs};
use super::files::input::is_stdio;
use super::messages::{printable, without_number};

/// What to say if `path` is the second of two inputs, and so may have been meant as the output, as for `cp`.
pub fn name_the_output(path: &Path, work: &WorkArgs, outputs: &OutputArgs) -> Option<String> {
    let is_named = outputs.output.is_some() || outputs.stdout || outputs.output_dir.is_some();
    let is_second =
        matches!(&work.inputs.files[..], [first, second] if second == path && first != path);
    let advice = "both names count as inputs, each with an output of its own; to name the output";
    (is_second && !is_named).then(|| format!("; {advice}, write -o {}", shell_word(path)))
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

/// The command that puts all `inputs` into the one file `output`.
pub fn tar(inputs: &[PathBuf], output: &Path) -> String {
    let inputs = Vec::from_iter(inputs.iter().map(|input| shell_word(input)));
    format!(
        "tar -I huff -cf {} {}",
        shell_word(output),
        inputs.join(" ")
    )
}

/// `path` as it can be pasted into a command, which must not come to mean another file.
pub fn shell_word(path: &Path) -> String {
    let mut name = printable(path);
    // It would pass for a flag, or tar would take it for a host.
    let is_ambiguous = name.starts_with('-') || name.contains(':');
    if is_ambiguous && path.is_relative() && !is_stdio(path) {
        name.insert_str(0, "./");
    }
    let is_plain = |character: char| character.is_alphanumeric() || "/._-+:@".contains(character);
    if name.chars().all(is_plain) {
        name
    } else {
        quoted(&name)
    }
}

/// `text` as one word of a shell.
pub fn quoted(text: &str) -> String {
    format!("'{}'", text.replace('\'', r"'\''"))
}
