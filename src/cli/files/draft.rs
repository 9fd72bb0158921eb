//! A new file before it has its name. It gets that name whole or not at all.
//!
//! File systems differ in what they can do, so each step has a way to fall back on.
//! Once the file has data, a fallback is taken only if the better way is refused, and never after a real error.

use std::fs::{self, File};
use std::io::{self, BufReader, ErrorKind, Seek, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};

use super::sparse::{SparseWriter, Zeros};
use super::temporary::{self, Temporary};
use crate::cli::platform::{self, Original, is_unsupported};

pub const EXISTS: &str = "already exists; use -f to overwrite";

/// What to do if the destination exists.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Existing {
    Refuse,
    Replace,
}

/// How to make a new file.
#[derive(Clone, Copy)]
pub struct Manner {
    pub existing: Existing,
    pub zeros: Zeros,
}

pub struct Draft {
    pub writer: SparseWriter,
    home: Home,
    destination: PathBuf,
    manner: Manner,
    /// The zeros that were meant to become holes, on a system that makes none.
    pub filled_in: u64,
}

/// Where the bytes are meanwhile.
enum Home {
    /// In the destination's directory, with no name. Nothing can leave it behind.
    Unnamed,
    Named(Temporary),
    /// In the system's temporary directory, as the destination's takes no such file.
    Elsewhere,
}

/// A new file that has its name.
pub struct Finished {
    pub file: File,
    pub path: PathBuf,
    /// Whether it was written over a file that was there, which may have other names.
    pub is_older_file: bool,
}

/// Gives a file that has all its bytes its attributes, and syncs it if need be.
type Settle<'a> = &'a dyn Fn(&File) -> Result<()>;

impl Draft {
    pub fn create(
        destination: PathBuf,
        manner: Manner,
        original: Option<Original>,
    ) -> Result<Self> {
        let directory = directory_of(&destination);
        let named = || Temporary::make(directory, |path| platform::create_new(path, original));
        // File systems refuse an unnamed file with all kinds of errors, and nothing can be lost yet.
        let created = platform::create_unnamed(directory, original)
            .map(|file| (Home::Unnamed, file))
            .or_else(|_| named().map(|(name, file)| (Home::Named(name), file)));
        let can_overwrite = || platform::open_existing(&destination).is_ok();
        let (home, file) = match created {
            Err(error)
                if is_unsupported(&error) && can_overwrite()
                    || error.kind() == ErrorKind::InvalidFilename =>
            {
                let file = tempfile::tempfile().context("no room to prepare it; set TMPDIR")?;
                (Home::Elsewhere, file)
            }
            created => created?,
        };
        Ok(Self {
            writer: SparseWriter::new(file, manner.zeros),
            home,
            destination,
            manner,
            filled_in: 0,
        })
    }

    pub fn file(&self) -> &File {
        self.writer.file()
    }

    pub fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = self.writer.write(bytes)?;
        let misses_holes = !platform::MAKES_HOLES && self.manner.zeros == Zeros::Skipped;
        if misses_holes && bytes[..len].iter().all(|&byte| byte == 0) {
            self.filled_in += len as u64;
        }
        Ok(len)
    }

    pub fn destination(&self) -> &Path {
        &self.destination
    }

    /// Ends the writing, and has `settle` go through the file, unless that is sure to be copied.
    pub fn complete(&mut self, settle: Settle) -> Result<()> {
        self.writer.finish().context("cannot write")?;
        match self.home {
            Home::Elsewhere => Ok(()),
            _ => settle(self.file()),
        }
    }

    /// Gives a complete file its name. If that takes a copy, `settle` goes through the copy.
    pub fn publish(self, original: Option<Original>, settle: Settle) -> Result<Finished> {
        // Ctrl-C also kills whoever feeds a pipe, which looks like the end of the input.
        temporary::heed_signals();
        let named = match &self.home {
            Home::Unnamed => self.link(original, settle)?,
            Home::Named(name) => self.rename(name)?,
            Home::Elsewhere => None,
        };
        let is_older_file =
            named.is_none() && self.may_replace() && self.destination.symlink_metadata().is_ok();
        let file = match named {
            Some(file) => file,
            None if is_older_file => temporary::undisturbed(|| self.overwrite(original, settle))?,
            None => temporary::undisturbed(|| self.write_in_place(original, settle))?,
        };
        Ok(Finished {
            file,
            path: self.destination,
            is_older_file,
        })
    }

    /// Names an unnamed file. `None` if the destination can only be written in place.
    fn link(&self, original: Option<Original>, settle: Settle) -> Result<Option<File>> {
        let directory = directory_of(&self.destination);
        let link = |path: &Path| platform::link_unnamed(self.file(), path);
        let error = match link(&self.destination) {
            Ok(()) => return Ok(Some(self.file().try_clone()?)),
            // Only a rename can replace a file, and that needs a name to start from.
            Err(error) if error.kind() == ErrorKind::AlreadyExists && self.may_replace() => {
                match Temporary::make(directory, link) {
                    Ok((name, ())) => return self.rename(&name),
                    Err(error) => error,
                }
            }
            Err(error) => error,
        };
        if error.kind() == ErrorKind::InvalidFilename {
            return Ok(None);
        } else if !is_unsupported(&error) {
            return Err(cannot_create(error));
        }
        let (name, copy) = Temporary::make(directory, |path| platform::create_new(path, original))
            .map_err(cannot_create)?;
        self.copy_to(&copy, settle)?;
        Ok(self.rename(&name)?.map(|_| copy))
    }

    /// `None` if the destination can only be written in place, as a mount point can.
    fn rename(&self, name: &Temporary) -> Result<Option<File>> {
        let renamed = temporary::undisturbed(|| match self.manner.existing {
            Existing::Replace => platform::rename(name.path(), &self.destination),
            Existing::Refuse => rename_unless_taken(name.path(), &self.destination),
        });
        match renamed {
            Ok(()) => Ok(Some(self.file().try_clone()?)),
            Err(error) if is_unsupported(&error) => Ok(None),
            Err(error) => Err(cannot_create(error)),
        }
    }

    /// The last resort. Only a failure in the middle of this copy can spoil an older file.
    fn overwrite(&self, original: Option<Original>, settle: Settle) -> Result<File> {
        let file = platform::open_existing(&self.destination).map_err(cannot_create)?;
        if let Some(original) = original {
            platform::make_private(&file, original).context(
                "cannot be replaced, nor given the owner and permissions to be overwritten",
            )?;
        }
        file.set_len(0).context("cannot write")?;
        self.copy_to(&file, settle).map(|()| file)
    }

    /// The last resort where there is no older file.
    fn write_in_place(&self, original: Option<Original>, settle: Settle) -> Result<File> {
        let path = &self.destination;
        let file = platform::create_new(path, original).map_err(cannot_create)?;
        let copied = self.copy_to(&file, settle);
        copied
            .map(|()| file)
            .inspect_err(|_| _ = platform::remove_file(path))
    }

    fn copy_to(&self, file: &File, settle: Settle) -> Result<()> {
        let copy = || {
            self.file().rewind()?;
            let mut writer = SparseWriter::new(file.try_clone()?, self.manner.zeros);
            io::copy(
                &mut BufReader::with_capacity(1 << 20, self.file()),
                &mut writer,
            )?;
            writer.finish()
        };
        copy().context("cannot write")?;
        settle(file)
    }

    fn may_replace(&self) -> bool {
        self.manner.existing == Existing::Replace
    }
}

/// Tries a rename that refuses to replace, then a hard link, and then reserves the name with an empty file.
/// The old name may be left.
fn rename_unless_taken(from: &Path, to: &Path) -> io::Result<()> {
    let by_reserving = || {
        File::create_new(to)?;
        platform::rename(from, to).inspect_err(|_| _ = platform::remove_file(to))
    };
    let or_else = |outcome: io::Result<()>, other_way: &dyn Fn() -> io::Result<()>| match outcome {
        Err(error) if is_unsupported(&error) => other_way(),
        outcome => outcome,
    };
    let linked = or_else(platform::rename_unless_taken(from, to), &|| {
        fs::hard_link(from, to)
    });
    or_else(linked, &by_reserving)
}

fn cannot_create(error: io::Error) -> anyhow::Error {
    match error.kind() {
        ErrorKind::AlreadyExists => anyhow!(EXISTS),
        _ => anyhow::Error::new(error).context("cannot create"),
    }
}

pub fn directory_of(path: &Path) -> &Path {
    path.parent()
        .filter(|parent| !parent.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}
