//! Makes the directories under `--output-dir`, as a copy of the tree that the inputs are in.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::attributes::Heir;
use super::draft::directory_of;
use super::syncing::Durability;
use super::walk::Found;
use crate::cli::messages::{Verbosity, printable};
use crate::cli::platform::{self, FileId, Metadata, Original};

/// A copy of a directory is open to nobody whom the original keeps out.
pub struct Mirror<'a> {
    root: &'a Path,
    /// The trees without a name, whose files go straight into the root.
    root_stands_for: StandsFor,
    durability: Durability,
    verbosity: Verbosity,
    /// In the order in which they were made.
    copies: Vec<Copied>,
}

/// What a new directory stands for.
#[derive(Clone)]
enum StandsFor {
    Nothing,
    One(PathBuf),
    /// A tree and other inputs, over which that tree's owner and group must get no power.
    Several,
}

/// A directory that has yet to get its owner.
struct Copied {
    path: PathBuf,
    id: Option<FileId>,
    original: Metadata,
}

impl<'a> Mirror<'a> {
    pub fn new<'f>(
        root: &'a Path,
        inputs: impl Iterator<Item = &'f Found>,
        durability: Durability,
        verbosity: Verbosity,
    ) -> Self {
        let mut trees = Vec::from_iter(inputs.map(Found::nameless_tree));
        trees.dedup();
        let root_stands_for = match trees[..] {
            [] | [None] => StandsFor::Nothing,
            [Some(tree)] => StandsFor::One(tree.into()),
            _ => StandsFor::Several,
        };
        Self {
            root,
            root_stands_for,
            durability,
            verbosity,
            copies: Vec::new(),
        }
    }

    /// Makes the directory for the output of `found`, and returns it.
    pub fn directory_for(&mut self, found: &Found) -> Result<PathBuf> {
        // Without its dots, so that `out/.` is made as `out`.
        let mut path = PathBuf::from_iter(self.root.components());
        let missing = (path.ancestors().skip(1))
            .take_while(|path| !path.as_os_str().is_empty() && !path.is_dir());
        for path in missing.collect::<Vec<_>>().into_iter().rev() {
            self.ensure(path, StandsFor::Nothing)?;
        }
        self.ensure(&path, self.root_stands_for.clone())?;
        for original in found.directories() {
            path.extend(original.file_name());
            self.ensure(&path, StandsFor::One(original.into()))?;
        }
        Ok(path)
    }

    /// Gives each copy the owner of its original. This comes last, and from the inside out,
    /// since an owner could put a link in the way of what is still to be written.
    pub fn finish(self) {
        for copy in self.copies.iter().rev() {
            let heir = Heir {
                name: &printable(&copy.path),
                verbosity: self.verbosity,
            };
            heir.warn("owner", copy.hand_over(self.durability));
        }
    }

    fn ensure(&mut self, path: &Path, stands_for: StandsFor) -> Result<()> {
        if path.is_dir() {
            return Ok(());
        }
        self.make(path, stands_for).with_context(|| printable(path))
    }

    fn make(&mut self, path: &Path, stands_for: StandsFor) -> Result<()> {
        let made = match stands_for {
            StandsFor::Nothing => fs::create_dir(path),
            _ => platform::create_private_directory(path),
        };
        match made {
            Err(error) if error.kind() == ErrorKind::AlreadyExists && path.is_dir() => {
                return Ok(());
            }
            made => made.context("cannot create the directory")?,
        }
        if self.durability == Durability::Synced {
            // If it stayed, the next file would take it to be on disk.
            platform::sync_directory(directory_of(path))
                .inspect_err(|_| _ = fs::remove_dir(path))
                .context("cannot sync its directory")?;
        }
        if cfg!(unix)
            && let StandsFor::One(original) = stands_for
        {
            let heir = Heir {
                name: &printable(path),
                verbosity: self.verbosity,
            };
            heir.warn("permissions", self.inherit(heir, &original, path));
        }
        Ok(())
    }

    fn inherit(&mut self, heir: Heir, original: &Path, path: &Path) -> io::Result<()> {
        let file = &File::open(original)?;
        let metadata = &platform::metadata_of(file)?;
        let copy = platform::open_new_directory(path)?;
        heir.inherit(Original { file, metadata }, &copy);
        let made = platform::metadata_of(&copy)?;
        if !platform::have_one_owner(&made, metadata) {
            self.copies.push(Copied {
                path: path.into(),
                id: FileId::of(&made),
                original: metadata.clone(),
            });
        }
        Ok(())
    }
}

impl Copied {
    fn hand_over(&self, durability: Durability) -> io::Result<()> {
        let directory = platform::open_new_directory(&self.path)?;
        if FileId::of(&platform::metadata_of(&directory)?) != self.id {
            return Err(io::Error::other("it has been replaced"));
        }
        platform::copy_owner(&self.original, &directory)?;
        match durability {
            Durability::Synced => platform::sync_file(&directory),
            Durability::Cached => Ok(()),
        }
    }
}
