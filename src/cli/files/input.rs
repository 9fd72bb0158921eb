//! A file or standard input, open for reading.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, ensure};

use crate::cli::messages::printable;
use crate::cli::platform::{self, Metadata, Original};

/// The name of standard input or output on a command line.
pub const STDIO: &str = "-";

pub fn is_stdio(path: &Path) -> bool {
    path.as_os_str() == STDIO
}

pub struct Input {
    /// For messages.
    pub name: String,
    pub path: PathBuf,
    pub file: File,
    /// As it was when the file was opened.
    pub metadata: Metadata,
}

impl Input {
    pub fn open(path: &Path) -> Result<Self> {
        let is_stdin = is_stdio(path);
        let name = if is_stdin {
            "stdin".into()
        } else {
            printable(path)
        };
        let file = if is_stdin {
            platform::duplicate(io::stdin())
        } else {
            File::open(path)
        };
        let file = file.with_context(|| name.clone())?;
        let metadata = if is_stdin {
            platform::metadata_of_stream(&file)
        } else {
            platform::metadata_of(&file)
        };
        let metadata = metadata.with_context(|| name.clone())?;
        ensure!(
            !metadata.is_dir(),
            "{name}: is a directory; use -r for the files in it"
        );
        platform::enlarge_pipe(&file, &metadata);
        Ok(Self {
            name,
            path: path.into(),
            file,
            metadata,
        })
    }

    /// The size of a regular file. Only a hint: files in /proc claim 0.
    pub fn size(&self) -> Option<u64> {
        self.metadata.is_file().then_some(self.metadata.len())
    }

    pub fn is_stdin(&self) -> bool {
        is_stdio(&self.path)
    }

    /// What an output takes its attributes from. Standard input has none to give.
    pub fn original(&self) -> Option<Original<'_>> {
        (!self.is_stdin()).then_some(Original {
            file: &self.file,
            metadata: &self.metadata,
        })
    }

    /// A regular file that the user named, and not by a descriptor such as /dev/stdin.
    pub fn is_removable(&self) -> bool {
        !self.is_stdin()
            && platform::descriptor_behind(&self.path).is_none()
            && self.metadata.is_file()
    }

    pub fn refuse_terminal(&self) -> Result<()> {
        let is_terminal = !self.metadata.is_file() && self.file.is_terminal();
        ensure!(
            !is_terminal,
            "{}: will not read compressed data from a terminal; use -f to force",
            self.name
        );
        Ok(())
    }
}

impl Read for &Input {
    /// Returns `Interrupted` now and then while a pipe is idle, which lets the
    /// library notice an error on another thread.
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        const MOMENT: Duration = Duration::from_millis(100);
        if !self.metadata.is_file() {
            platform::wait_for_input(&self.file, MOMENT)?;
        }
        (&self.file)
            .read(buffer)
            .map_err(|error| match error.kind() {
                io::ErrorKind::WouldBlock => io::ErrorKind::Interrupted.into(),
                _ => error,
            })
    }
}
