//! Where the result goes: a new file, which appears whole or not at all, or
//! something that is only written into, such as a pipe or a device.

use std::fs::{self, File};
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use super::guard::Guard;
use super::input::{Input, STDIO};
pub use super::temporary::Existing;
use super::temporary::Temporary;
use crate::cli::messages::{self, printable};
use crate::cli::platform::{self, Descriptor};

const EXISTS: &str = "already exists; use -f to overwrite";
const STDOUT_NAME: &str = "stdout";

pub enum Target {
    Stdout,
    /// Named by `-o`, so a FIFO or device there is meant to be written into.
    Named(PathBuf),
    /// Made from the input's name.
    Derived(PathBuf),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Durability {
    /// The system writes it to disk when it likes.
    Cached,
    /// The file and its name are on disk, so the input can go.
    Synced,
}

pub struct Output {
    /// For messages.
    pub name: String,
    file: File,
    /// `None` if it is only written into.
    temporary: Option<Temporary>,
}

impl Output {
    pub fn open(target: Target, existing: Existing, input: &Input, guard: &Guard) -> Result<Self> {
        let name = match &target {
            Target::Stdout => STDOUT_NAME.into(),
            Target::Named(path) | Target::Derived(path) => printable(path),
        };
        Self::open_as(name.clone(), target, existing, input, guard).context(name)
    }

    fn open_as(
        name: String,
        target: Target,
        existing: Existing,
        input: &Input,
        guard: &Guard,
    ) -> Result<Self> {
        let may_write_into = matches!(target, Target::Named(_)) || existing == Existing::Replace;
        let path = match target {
            Target::Stdout => {
                return Self::write_into(name, platform::duplicate(io::stdout())?, input, guard);
            }
            Target::Named(path) | Target::Derived(path) => path,
        };
        match fs::symlink_metadata(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => {}
            Err(error) => return Err(error.into()),
            Ok(_) => {
                // A link that leads nowhere has no metadata, and counts as a file.
                if let Ok(metadata) = fs::metadata(&path) {
                    guard.check(&metadata, &path, input)?;
                    ensure!(!metadata.is_dir(), "is a directory");
                    let descriptor = platform::descriptor_behind(&path);
                    if may_write_into && (descriptor.is_some() || !metadata.is_file()) {
                        let file = match descriptor {
                            Some(Descriptor::Stdout) => platform::duplicate(io::stdout()),
                            _ => File::options()
                                .write(true)
                                .append(metadata.is_file())
                                .open(&path),
                        };
                        return Self::write_into(name, file?, input, guard);
                    }
                }
                ensure!(existing == Existing::Replace, EXISTS);
            }
        }
        let (temporary, file) =
            Temporary::create(path, existing, input.size()).context("cannot create")?;
        Ok(Self {
            name,
            file,
            temporary: Some(temporary),
        })
    }

    fn write_into(name: String, file: File, input: &Input, guard: &Guard) -> Result<Self> {
        let metadata = file.metadata()?;
        guard.check(&metadata, Path::new(STDIO), input)?;
        platform::enlarge_pipe(&file, &metadata);
        Ok(Self {
            name,
            file,
            temporary: None,
        })
    }

    pub fn is_new_file(&self) -> bool {
        self.temporary.is_some()
    }

    pub fn is_terminal(&self) -> bool {
        !self.is_new_file() && self.file.is_terminal()
    }

    /// Gives a new file the attributes of `input`, and then its name.
    pub fn finish(self, input: &Input, durability: Durability, guard: &mut Guard) -> Result<()> {
        let Some(temporary) = self.temporary else {
            return platform::close(self.file).context("cannot write");
        };
        if input.size().is_none() {
            // Ctrl-C also kills whoever feeds the pipe, which looks like the end of the input.
            temporary.heed_signals();
        }
        let metadata = self.file.metadata()?;
        let source = (!input.is_stdin()).then_some(platform::Original {
            file: &input.file,
            metadata: &input.metadata,
        });
        if let Err(error) = platform::copy_attributes(source, &self.file, &metadata) {
            // Some file systems have none. The data is whole, and no less private than it was.
            messages::say(format_args!(
                "huff: {}: warning: cannot set its permissions or time: {error}",
                self.name
            ));
        }
        if durability == Durability::Synced {
            self.file.sync_all().context("cannot sync")?;
        }
        platform::close(self.file).context("cannot write")?;
        match temporary.rename() {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => bail!(EXISTS),
            renamed => renamed.context("cannot create")?,
        }
        guard.add_output(&metadata, &temporary.destination);
        if durability == Durability::Synced {
            temporary
                .sync_directory()
                .context("cannot sync its directory")?;
        }
        Ok(())
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        loop {
            match self.file.write(bytes) {
                // Whoever shares the pipe may have made it non-blocking.
                Err(error) if error.kind() == ErrorKind::WouldBlock => {
                    platform::wait_for_room(&self.file)?
                }
                result => return result,
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Writes a report to standard output.
pub fn print(report: impl AsRef<[u8]>) -> Result<()> {
    let file = platform::duplicate(io::stdout()).map_err(stdout_error)?;
    Output {
        name: STDOUT_NAME.into(),
        file,
        temporary: None,
    }
    .write_all(report.as_ref())
    .map_err(stdout_error)
}

pub fn stdout_error(error: io::Error) -> anyhow::Error {
    anyhow::Error::new(huff::Error::Write(error)).context(STDOUT_NAME)
}
