//! Lets small files wait to be synced together, which is much faster than one by one.

use std::io::{self, ErrorKind};
use std::mem;

use super::input::Input;
use crate::cli::platform;

/// The wait ends after this many files or this many bytes, which bounds the room that the inputs take.
const MOST_FILES: usize = 256;
const MOST_BYTES: u64 = 64 << 20;

/// An interruption loses the work on all that wait. That is worth it only for this many files.
const FEWEST_FILES: usize = 16;

pub struct Backlog<T> {
    is_worthwhile: bool,
    most_files: usize,
    waiting: Vec<T>,
    bytes: u64,
}

impl<T> Backlog<T> {
    pub fn new(inputs: usize) -> Self {
        Self {
            is_worthwhile: inputs >= FEWEST_FILES,
            // Input and output both stay open, and may take half of the descriptors.
            most_files: MOST_FILES.min(platform::open_file_limit() / 4),
            waiting: Vec::new(),
            bytes: 0,
        }
    }

    /// An input with other names cannot wait, since removing one of them would look like a change to the next.
    pub fn accepts(&self, input: &Input) -> bool {
        let is_small = (input.size()).is_some_and(|size| size <= MOST_BYTES / FEWEST_FILES as u64);
        self.is_worthwhile && is_small && !platform::has_other_names(&input.metadata)
    }

    pub fn add(&mut self, file: T, bytes: u64) {
        self.waiting.push(file);
        self.bytes += bytes;
    }

    pub fn is_empty(&self) -> bool {
        self.waiting.is_empty()
    }

    pub fn is_full(&self) -> bool {
        self.waiting.len() >= self.most_files || self.bytes >= MOST_BYTES
    }

    pub fn take(&mut self) -> Vec<T> {
        self.bytes = 0;
        mem::take(&mut self.waiting)
    }
}

/// Whether the room that waiting files take may be to blame for `error`.
pub fn is_lack_of_room(error: &anyhow::Error) -> bool {
    let kind = error.root_cause().downcast_ref().map(io::Error::kind);
    matches!(
        kind,
        Some(ErrorKind::StorageFull | ErrorKind::QuotaExceeded)
    )
}
