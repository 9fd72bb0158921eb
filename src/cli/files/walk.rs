//! Turns the operands into a list of inputs.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use walkdir::WalkDir;

use super::input::{STDIO, is_stdio};
use super::suffix::Suffix;
use crate::cli::messages::printable;

/// Which files of a directory are inputs, going by their names.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    Plain,
    Compressed,
}

/// An input.
#[derive(Clone)]
pub struct Found {
    pub path: PathBuf,
    /// How many of the directories above it belong to the tree that was walked.
    depth: usize,
}

impl Found {
    fn operand(path: &Path) -> Self {
        Self {
            path: path.into(),
            depth: 0,
        }
    }

    /// The directories that a copy of the tree has above it, outermost first, as `cp -r` would make them.
    pub fn directories(&self) -> Vec<&Path> {
        let above = self.path.ancestors().skip(1).take(self.depth);
        let mut named: Vec<_> = above
            .filter(|directory| directory.file_name().is_some())
            .collect();
        named.reverse();
        named
    }

    /// The top of its tree, if that has no name for a copy to take, as with `.` and `..`.
    pub fn nameless_tree(&self) -> Option<&Path> {
        let top = self.path.ancestors().nth(self.depth);
        top.filter(|top| self.depth > 0 && top.file_name().is_none())
    }
}

/// With `from_directories`, a directory stands for the files under it. The list
/// is whole before any output exists, so no output is taken for an input.
pub fn expand(
    operands: &[PathBuf],
    from_directories: Option<Wanted>,
    suffix: &Suffix,
) -> Vec<Result<Found>> {
    if operands.is_empty() {
        return vec![Ok(Found::operand(Path::new(STDIO)))];
    }
    let mut found = Vec::new();
    for operand in operands {
        match from_directories {
            Some(wanted) if !is_stdio(operand) && operand.is_dir() => {
                found.extend(files_under(operand, wanted, suffix))
            }
            _ => found.push(Ok(Found::operand(operand))),
        }
    }
    found
}

fn files_under(
    directory: &Path,
    wanted: Wanted,
    suffix: &Suffix,
) -> impl Iterator<Item = Result<Found>> {
    // Siblings differ only in their last part, and whole paths compare faster.
    let entries =
        WalkDir::new(directory).sort_by(|a, b| a.path().as_os_str().cmp(b.path().as_os_str()));
    entries.into_iter().filter_map(move |entry| match entry {
        Ok(entry) => {
            let is_wanted = entry.file_type().is_file()
                && suffix.is_on(entry.path()) == (wanted == Wanted::Compressed);
            is_wanted.then(|| {
                Ok(Found {
                    depth: entry.depth(),
                    path: entry.into_path(),
                })
            })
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
