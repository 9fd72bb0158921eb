//! Reads what can be read from a failing disk.

use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::ops::Range;

use super::input::Input;

/// The least that the system reads from a disk, and so the least that is given up.
const PAGE: u64 = 4096;

/// Gives zeros for what cannot be read, so that all after it keeps its offset.
pub struct Persistent<'a, F> {
    input: &'a Input,
    /// Is told of each range that was given up.
    report: F,
    position: u64,
    /// Up to here a large read has failed, so each page is tried by itself.
    doubtful_until: u64,
    /// The range that is being given up. The zeros for it are owed from `position` on.
    unreadable: Range<u64>,
    has_ended: bool,
    first_error: Option<io::Error>,
}

impl<'a, F: FnMut(Range<u64>)> Persistent<'a, F> {
    pub fn new(input: &'a Input, report: F) -> Self {
        Self {
            input,
            report,
            position: 0,
            doubtful_until: 0,
            unreadable: 0..0,
            has_ended: false,
            first_error: None,
        }
    }

    /// The first error, even if a second try succeeded.
    pub fn finish(mut self) -> Option<io::Error> {
        self.end_unreadable();
        self.first_error
    }

    fn end_unreadable(&mut self) {
        let range = std::mem::take(&mut self.unreadable);
        if !range.is_empty() {
            (self.report)(range);
        }
    }

    /// Gives up `len` bytes, or the rest of an input that cannot seek.
    fn give_up(&mut self, len: u64) {
        let mut file = &self.input.file;
        let mut skip = || {
            let here = file.stream_position()?;
            let end = file.seek(SeekFrom::End(0))?;
            let len = len.min(end.saturating_sub(here));
            file.seek(SeekFrom::Start(here + len)).map(|_| len)
        };
        let skipped = skip().unwrap_or(0);
        if self.unreadable.is_empty() {
            self.unreadable.start = self.position;
        }
        self.unreadable.end = self.position + skipped;
        self.has_ended = skipped == 0;
    }
}

impl<F: FnMut(Range<u64>)> Read for Persistent<'_, F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.position >= self.unreadable.end && !self.has_ended {
            let is_doubtful = self.position < self.doubtful_until;
            let to_page_end = PAGE - self.position % PAGE;
            let len = if is_doubtful {
                buffer.len().min(to_page_end as usize)
            } else {
                buffer.len()
            };
            match self.input.read(&mut buffer[..len]) {
                Ok(len) => {
                    self.end_unreadable();
                    self.position += len as u64;
                    return Ok(len);
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => return Err(error),
                Err(error) => _ = self.first_error.get_or_insert(error),
            }
            if is_doubtful {
                self.give_up(to_page_end);
            } else {
                self.doubtful_until = self.position + len.max(1) as u64;
            }
        }
        let len = io::repeat(0)
            .take(self.unreadable.end.saturating_sub(self.position))
            .read(buffer)?;
        self.position += len as u64;
        Ok(len)
    }
}
