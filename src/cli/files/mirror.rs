//! The directories under `--output-dir`.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::attributes::Heir;
use super::draft::directory_of;
use super::output::Durability;
use super::walk::Found;
use crate::cli::messages::{Verbosity, printable};
use crate::cli::platform::{self, Original};

pub struct Mirror<'a> {
    pub root: &'a Path,
    pub durability: Durability,
    pub verbosity: Verbosity,
}

impl Mirror<'_> {
    /// Makes the directory for the output of `found`, and returns it.
    /// A copy of a directory is open to nobody whom the original keeps out.
    pub fn directory_for(&self, found: &Found) -> Result<PathBuf> {
        let missing = (self.root.ancestors())
            .take_while(|path| !path.as_os_str().is_empty() && !path.is_dir());
        for path in missing.collect::<Vec<_>>().into_iter().rev() {
            self.make(path, None).with_context(|| printable(path))?;
        }
        let mut path = self.root.to_owned();
        for original in found.directories() {
            path.extend(original.file_name());
            if !path.is_dir() {
                self.make(&path, Some(original))
                    .with_context(|| printable(&path))?;
            }
        }
        Ok(path)
    }

    fn make(&self, path: &Path, original: Option<&Path>) -> Result<()> {
        let made = match original {
            Some(_) => platform::create_private_directory(path),
            None => fs::create_dir(path),
        };
        match made {
            Err(error) if error.kind() == ErrorKind::AlreadyExists && path.is_dir() => {
                return Ok(());
            }
            made => made.context("cannot create the directory")?,
        }
        if let Some(original) = original.filter(|_| cfg!(unix)) {
            let heir = Heir {
                name: &printable(path),
                verbosity: self.verbosity,
            };
            heir.warn("permissions", inherit(heir, original, path));
        }
        if self.durability == Durability::Synced {
            platform::sync_directory(directory_of(path)).context("cannot sync its directory")?;
        }
        Ok(())
    }
}

fn inherit(heir: Heir, original: &Path, copy: &Path) -> io::Result<()> {
    let file = &File::open(original)?;
    let metadata = &file.metadata()?;
    heir.inherit(
        Original { file, metadata },
        &platform::open_new_directory(copy)?,
    );
    Ok(())
}
