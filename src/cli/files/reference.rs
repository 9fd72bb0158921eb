//! The file that `--reference` names.

use std::fs::File;
use std::io::Seek;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use huff::unstable::Summary;
use huff::{Error, Options, Reference};

use super::compressed::{Format, START_LEN, read_start};
use super::input::is_stdio;
use super::unpacked::Unpacked;
use crate::cli::messages::printable;
use crate::cli::platform::{self, Metadata};

const IS_PIPE: &str = "a reference is read at many places, so it must be a regular file or a disk, and not a pipe or standard input";

/// It does nothing if the flag was not given.
pub struct ReferenceFile(Option<Open>);

struct Open {
    /// For messages.
    name: String,
    file: File,
    /// As it was when the file was opened.
    metadata: Metadata,
    reference: Reference,
}

impl ReferenceFile {
    pub fn open(path: Option<&Path>) -> Result<Self> {
        let open = |path: &Path| {
            let name = format!("--reference {}", printable(path));
            Open::new(path, name.clone()).context(name)
        };
        path.map(open).transpose().map(Self)
    }

    /// Does some `work` with `options` that have the reference. That fails if the file has changed by its end.
    pub fn lend<T>(&self, options: Options, work: impl FnOnce(Options) -> Result<T>) -> Result<T> {
        let outcome = work(self.added_to(options));
        let Some(open) = &self.0 else {
            return outcome.map_err(|error| self.name_in(error));
        };
        // A change explains any other error.
        open.check_unchanged().context(open.name.clone())?;
        outcome.map_err(|error| self.name_in(error))
    }

    fn added_to(&self, options: Options) -> Options {
        match &self.0 {
            Some(open) => options.reference(&open.reference),
            None => options,
        }
    }

    /// To salvage, a reference with a few changed bytes looks like damage.
    pub fn name_beside_damage(&self, error: anyhow::Error) -> anyhow::Error {
        match &self.0 {
            Some(open) if error.chain().count() == 1 && !error.is::<Error>() => {
                anyhow!("{error}; the damage may also be in {}", open.name)
            }
            _ => self.name_in(error),
        }
    }

    /// Has an `error` that is about the reference name the flag.
    fn name_in(&self, error: anyhow::Error) -> anyhow::Error {
        match &self.0 {
            _ if !error.downcast_ref().is_some_and(is_about_reference) => error,
            Some(open) => error.context(open.name.clone()),
            None => anyhow!("{error}; name that with --reference"),
        }
    }
}

/// Whether the reference is missing or wrong, or cannot be read.
pub fn is_about_reference(error: &Error) -> bool {
    matches!(
        error,
        Error::NoReference { .. }
            | Error::WrongReference { .. }
            | Error::WrongReferenceOrDamaged { .. }
            | Error::ReadReference(_)
    )
}

impl Open {
    fn new(path: &Path, name: String) -> Result<Self> {
        ensure!(!is_stdio(path), IS_PIPE);
        // Opening a FIFO would wait for its writer.
        let metadata = platform::metadata_at(path)?;
        ensure!(!metadata.is_dir(), "is a directory");
        ensure!(metadata.is_file() || platform::is_disk(&metadata), IS_PIPE);
        let file = File::open(path)?;
        Ok(Self {
            name,
            metadata: platform::metadata_of(&file)?,
            reference: contents_of(file.try_clone()?)?,
            file,
        })
    }

    fn check_unchanged(&self) -> Result<()> {
        let now = platform::metadata_of(&self.file)?;
        let is_unchanged = self.metadata.len() == now.len()
            && self.metadata.modified().ok() == now.modified().ok()
            && platform::last_change(&self.metadata) == platform::last_change(&now);
        ensure!(is_unchanged, "it has changed while it was in use");
        Ok(())
    }
}

/// A `.huf` file stands for what it holds.
fn contents_of(mut file: File) -> Result<Reference> {
    let start = read_start(&file)?;
    file.rewind()?;
    if start.len() < START_LEN || Format::of(&start) != Format::Huff {
        return Ok(Reference::from_reader(file)?);
    }
    if let Some(needed) = Summary::by_seeking(&file)?.references.first() {
        bail!(
            "it is a patch that needs a reference of its own, of {needed}; decompress it, and name the result"
        );
    }
    file.rewind()?;
    Ok(Reference::from_reader(Unpacked::new(file))?)
}
