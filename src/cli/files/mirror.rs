//! The directories under `--output-dir`.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::draft::directory_of;
use super::output::Durability;
use super::walk::Found;
use crate::cli::messages::printable;
use crate::cli::platform;

/// Makes the directory under `root` for the output of `found`, and returns it.
/// A copy of a directory is open to nobody whom the original keeps out.
pub fn make_directory(root: &Path, found: &Found, durability: Durability) -> Result<PathBuf> {
    let missing = root
        .ancestors()
        .take_while(|path| !path.as_os_str().is_empty() && !path.is_dir());
    for path in missing.collect::<Vec<_>>().into_iter().rev() {
        make(path, None, durability).with_context(|| printable(path))?;
    }
    let mut path = root.to_owned();
    for original in found.directories() {
        path.extend(original.file_name());
        if !path.is_dir() {
            let metadata = fs::metadata(original).with_context(|| printable(original))?;
            make(&path, Some(&metadata), durability).with_context(|| printable(&path))?;
        }
    }
    Ok(path)
}

fn make(path: &Path, like: Option<&fs::Metadata>, durability: Durability) -> Result<()> {
    match platform::directory_builder(like).create(path) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists && path.is_dir() => return Ok(()),
        made => made.context("cannot create the directory")?,
    }
    if durability == Durability::Synced {
        platform::sync_directory(directory_of(path), path).context("cannot sync its directory")?;
    }
    Ok(())
}
