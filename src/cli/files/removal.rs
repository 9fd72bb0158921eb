//! Removes inputs, each only when its output is on disk and it has not changed.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};

use super::draft::Finished;
use super::input::Input;
use super::syncing::sync_all;
use crate::cli::messages::Status;
use crate::cli::platform::{self, FileId, Metadata};

/// A batch ends after this many files or this many bytes, which bounds the room that its inputs take.
const MOST_FILES: usize = 256;
const MOST_BYTES: u64 = 64 << 20;

/// An output in a batch has its name before it is on disk. That is worth it only for this many files.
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
        let now = &platform::metadata_at(path).with_context(cannot_remove)?;
        let is_unchanged = FileId::of(before) == FileId::of(now)
            && before.modified().ok() == now.modified().ok()
            && platform::last_change(before) == platform::last_change(now)
            && before.len() == *bytes_read
            && now.len() == *bytes_read;
        ensure!(
            is_unchanged,
            "{name}: changed while it was read, so it was not removed"
        );
        platform::remove_file(path).with_context(cannot_remove)
    }
}

/// Inputs whose outputs wait to be synced together, which is much faster than one by one.
pub struct Removals {
    is_worthwhile: bool,
    most_files: usize,
    waiting: Vec<Waiting>,
    bytes: u64,
    pub status: Status,
}

struct Waiting {
    input: Removal,
    /// It stays open, since the system may forget a failed write once a file is closed.
    output: Finished,
}

impl Removals {
    pub fn new(inputs: usize) -> Self {
        Self {
            is_worthwhile: inputs >= FEWEST_FILES,
            most_files: MOST_FILES.min(platform::open_file_limit() / 4),
            waiting: Vec::new(),
            bytes: 0,
            status: Status::Success,
        }
    }

    /// An input with other names cannot wait, since removing one of them would look like a change to the next.
    pub fn can_wait(&self, input: &Input) -> bool {
        let is_small = input.metadata.len() <= MOST_BYTES / FEWEST_FILES as u64;
        self.is_worthwhile && is_small && !platform::has_other_names(&input.metadata)
    }

    pub fn add(&mut self, input: Removal, output: Finished) {
        self.bytes += input.bytes_read;
        self.waiting.push(Waiting { input, output });
        if self.waiting.len() >= self.most_files || self.bytes >= MOST_BYTES {
            self.flush();
        }
    }

    /// Syncs the outputs that wait, and then removes their inputs.
    pub fn flush(&mut self) {
        let outputs = Vec::from_iter(self.waiting.iter().map(|waiting| &waiting.output));
        let synced = sync_all(&outputs);
        let outcomes = self.waiting.drain(..).zip(synced).map(|(waiting, synced)| {
            let Waiting { input, output } = waiting;
            synced.inspect_err(|_| output.withdraw()).with_context(|| {
                format!(
                    "{}: not removed, as its output cannot be synced",
                    input.name
                )
            })?;
            input.remove_if_unchanged()
        });
        self.status = self.status.max(Status::of_all(outcomes));
        self.bytes = 0;
    }
}
