//! Turns the operands into a list of inputs.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use walkdir::WalkDir;

use super::input::{STDIO, is_stdio};
use super::suffix;
use crate::cli::messages::printable;

/// Which files of a directory are inputs, going by their names.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    Plain,
    Compressed,
}

/// With `from_directories`, a directory stands for the files under it. The list
/// is whole before any output exists, so no output is taken for an input.
pub fn expand(operands: &[PathBuf], from_directories: Option<Wanted>) -> Vec<Result<PathBuf>> {
    if operands.is_empty() {
        return vec![Ok(STDIO.into())];
    }
    let mut paths = Vec::new();
    for operand in operands {
        match from_directories {
            Some(wanted) if !is_stdio(operand) && operand.is_dir() => {
                paths.extend(files_under(operand, wanted))
            }
            _ => paths.push(Ok(operand.clone())),
        }
    }
    paths
}

fn files_under(directory: &Path, wanted: Wanted) -> impl Iterator<Item = Result<PathBuf>> {
    // Siblings differ only in their last part, and whole paths compare faster.
    let entries =
        WalkDir::new(directory).sort_by(|a, b| a.path().as_os_str().cmp(b.path().as_os_str()));
    entries.into_iter().filter_map(move |entry| match entry {
        Ok(entry) => {
            let is_wanted = entry.file_type().is_file()
                && suffix::is_on(entry.path()) == (wanted == Wanted::Compressed);
            is_wanted.then(|| Ok(entry.into_path()))
        }
        Err(error) => {
            let name = printable(error.path().unwrap_or(directory));
            Some(Err(error
                .into_io_error()
                .map_or_else(|| anyhow!("a loop of links"), Into::into)
                .context(name)))
        }
    })
}
