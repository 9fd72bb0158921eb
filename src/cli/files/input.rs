//! A file or standard input, open for reading.

use std::fs::{self, File, Metadata};
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::cli::messages::printable;
use crate::cli::platform::{self, FileId};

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
        let metadata = file.metadata().with_context(|| name.clone())?;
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

    /// Removes the name if it is still this file's, with the bytes that were read and no others.
    pub fn remove_if_unchanged(&self, bytes_read: u64) -> Result<()> {
        let path = &self.path;
        let cannot_remove = || format!("{}: cannot remove", self.name);
        let (before, now) = (
            &self.metadata,
            fs::metadata(path).with_context(cannot_remove)?,
        );
        let is_unchanged = FileId::of(before, path) == FileId::of(&now, path)
            && before.modified().ok() == now.modified().ok()
            && platform::last_change(before) == platform::last_change(&now)
            && before.len() == bytes_read
            && now.len() == bytes_read;
        ensure!(
            is_unchanged,
            "{}: changed while it was read, so it was not removed",
            self.name
        );
        fs::remove_file(path).with_context(cannot_remove)
    }
}

impl Read for &Input {
    /// Returns `Interrupted` now and then while a pipe is idle, which lets the
    /// library notice an error on another thread.
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if !self.metadata.is_file() {
            platform::wait_briefly_for_input(&self.file)?;
        }
        (&self.file)
            .read(buffer)
            .map_err(|error| match error.kind() {
                io::ErrorKind::WouldBlock => io::ErrorKind::Interrupted.into(),
                _ => error,
            })
    }
}
