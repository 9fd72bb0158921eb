//! Reads the bytes of a reference, for any thread and at any position.

use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::sync::{Mutex, PoisonError};

use crate::bytes::uninterrupted;

/// The bytes in a page.
pub const PAGE: usize = 4 << 10;

trait ReadSeek: Read + Seek + Send {}

impl<R: Read + Seek + Send> ReadSeek for R {}

pub struct Source {
    reader: Mutex<Box<dyn ReadSeek>>,
    pub size: u64,
}

impl Source {
    pub fn new(mut reader: impl Read + Seek + Send + 'static) -> io::Result<Self> {
        Ok(Self {
            size: uninterrupted(|| reader.seek(SeekFrom::End(0)))?,
            reader: Mutex::new(Box::new(reader)),
        })
    }

    pub fn read(&self, position: u64, out: &mut [u8]) -> io::Result<()> {
        // Each read seeks first, so another thread's panic leaves nothing half done.
        let mut reader = self.reader.lock().unwrap_or_else(PoisonError::into_inner);
        uninterrupted(|| reader.seek(SeekFrom::Start(position)))?;
        reader.read_exact(out).map_err(|error| match error.kind() {
            ErrorKind::UnexpectedEof => changed(),
            _ => error,
        })
    }
}

pub fn changed() -> io::Error {
    io::Error::other("it has changed while it was in use")
}
