//! Removes inputs, each only when its output is on disk and it has not changed.

use std::collections::HashMap;
use std::fs::{self, File, Metadata};
use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, ensure};

use super::input::Input;
use crate::cli::messages::{Status, without_number};
use crate::cli::platform::{self, FileId};

/// A batch ends after this many files or this many bytes, which bounds the room that its inputs take.
const MOST_FILES: usize = 1000;
const MOST_BYTES: u64 = 64 << 20;

/// Syncing a whole file system can take long, so it is done only to save this many syncs of files.
const FEWEST_FILES: usize = 16;

/// An input that has been read.
pub struct Removal {
    name: String,
    path: PathBuf,
    metadata: Metadata,
    bytes_read: u64,
}

impl Removal {
    pub fn new(
        Input {
            name,
            path,
            metadata,
            ..
        }: Input,
        bytes_read: u64,
    ) -> Self {
        Self {
            name,
            path,
            metadata,
            bytes_read,
        }
    }

    /// Removes the name if it is still this file's, with the bytes that were read and no others.
    pub fn remove_if_unchanged(&self) -> Result<()> {
        let Self {
            name,
            path,
            metadata: before,
            bytes_read,
        } = self;
        let cannot_remove = || format!("{name}: cannot remove");
        let now = &fs::metadata(path).with_context(cannot_remove)?;
        let is_unchanged = FileId::of(before, path) == FileId::of(now, path)
            && before.modified().ok() == now.modified().ok()
            && platform::last_change(before) == platform::last_change(now)
            && before.len() == *bytes_read
            && now.len() == *bytes_read;
        ensure!(
            is_unchanged,
            "{name}: changed while it was read, so it was not removed"
        );
        fs::remove_file(path).with_context(cannot_remove)
    }
}

/// Inputs whose outputs wait for one sync of their file system, which is much faster than one for each.
pub struct Removals {
    is_worthwhile: bool,
    waiting: Vec<Removal>,
    bytes: u64,
    /// The first output on each device. It was open before any of the others was written.
    witnesses: HashMap<u64, File>,
    pub status: Status,
}

impl Removals {
    pub fn new(inputs: usize) -> Self {
        Self {
            is_worthwhile: inputs >= FEWEST_FILES,
            waiting: Vec::new(),
            bytes: 0,
            witnesses: HashMap::new(),
            status: Status::Success,
        }
    }

    /// The device of `output`, if `input` can wait. One with other names cannot,
    /// since removing one of them would look like a change to the next.
    pub fn device_to_wait_for(&self, input: &Input, output: &File) -> Option<u64> {
        let is_small = input.metadata.len() <= MOST_BYTES / FEWEST_FILES as u64;
        let can_wait =
            self.is_worthwhile && is_small && !platform::has_other_names(&input.metadata);
        can_wait.then(|| platform::file_system_to_sync(output))?
    }

    pub fn add(&mut self, removal: Removal, device: u64, output: File) {
        self.witnesses.entry(device).or_insert(output);
        self.bytes += removal.bytes_read;
        self.waiting.push(removal);
        if self.waiting.len() >= MOST_FILES || self.bytes >= MOST_BYTES {
            self.flush();
        }
    }

    /// Syncs, and then removes the inputs that wait.
    pub fn flush(&mut self) {
        let synced = self
            .witnesses
            .drain()
            .try_for_each(|(_, file)| platform::sync_file_system(&file));
        let cause = synced.err().map(|error| error.to_string());
        let outcomes = self.waiting.drain(..).map(|removal| match &cause {
            Some(cause) => Err(anyhow!(
                "{}: not removed, as its output cannot be synced: {}",
                removal.name,
                without_number(cause)
            )),
            None => removal.remove_if_unchanged(),
        });
        self.status = self.status.max(Status::of_all(outcomes));
        self.bytes = 0;
    }
}
