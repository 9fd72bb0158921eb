//! Gives a file or a pipe the seeking that `--offset` needs.

use std::io::{self, BufReader, ErrorKind, Read, Seek, SeekFrom};

use super::input::Input;
use crate::cli::platform;

/// Seeks in a regular file. In a pipe it goes only forwards, by reading.
pub struct Seekable<'a> {
    input: &'a Input,
    /// In a file, each read names this, so a seek takes no system call.
    position: u64,
    /// For a pipe: how far seeks went past its end.
    overshoot: u64,
}

impl<'a> Seekable<'a> {
    pub fn new(input: &'a Input) -> io::Result<Self> {
        let position = match input.size() {
            Some(_) => (&input.file).stream_position()?,
            None => 0,
        };
        Ok(Self {
            input,
            position,
            overshoot: 0,
        })
    }

    fn skip(&mut self, distance: u64) -> io::Result<u64> {
        io::copy(
            &mut BufReader::with_capacity(256 << 10, self.take(distance)),
            &mut io::sink(),
        )
    }
}

impl Read for Seekable<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = match self.input.size() {
            Some(_) => platform::read_at(&self.input.file, buffer, self.position)?,
            None => self.input.read(buffer)?,
        };
        self.position += len as u64;
        Ok(len)
    }
}

impl Seek for Seekable<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        match (self.input.size(), to) {
            (Some(_), SeekFrom::Current(distance)) => {
                self.position =
                    (self.position.checked_add_signed(distance)).ok_or(ErrorKind::InvalidInput)?;
            }
            (Some(_), _) => self.position = (&self.input.file).seek(to)?,
            (None, SeekFrom::Current(distance @ 0..)) => {
                self.overshoot += distance as u64 - self.skip(distance as u64)?
            }
            (None, SeekFrom::End(0)) => self.overshoot = self.skip(u64::MAX).map(|_| 0)?,
            (None, _) => return Err(ErrorKind::NotSeekable.into()),
        }
        Ok(self.position + self.overshoot)
    }
}
