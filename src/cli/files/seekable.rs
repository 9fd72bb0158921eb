//! Lets a range be read from any input.

use std::io::{self, BufReader, Read, Seek, SeekFrom};

use super::input::Input;

/// Seeks in a regular file. In a pipe it goes only forwards, by reading.
pub struct Seekable<'a, R> {
    input: &'a Input,
    /// Reads `input`.
    reader: R,
    /// For a pipe: the bytes that came, and how far seeks went past its end.
    received: u64,
    overshoot: u64,
}

impl<'a, R: Read> Seekable<'a, R> {
    pub fn new(input: &'a Input, reader: R) -> Self {
        Self {
            input,
            reader,
            received: 0,
            overshoot: 0,
        }
    }

    fn skip(&mut self, distance: u64) -> io::Result<u64> {
        io::copy(
            &mut BufReader::with_capacity(256 << 10, self.take(distance)),
            &mut io::sink(),
        )
    }
}

impl<R: Read> Read for Seekable<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.reader
            .read(buffer)
            .inspect(|&len| self.received += len as u64)
    }
}

impl<R: Read> Seek for Seekable<'_, R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        match to {
            _ if self.input.size().is_some() => return (&self.input.file).seek(to),
            SeekFrom::Current(distance @ 0..) => {
                self.overshoot += distance as u64 - self.skip(distance as u64)?
            }
            SeekFrom::End(0) => self.overshoot = self.skip(u64::MAX).map(|_| 0)?,
            _ => return Err(io::ErrorKind::NotSeekable.into()),
        }
        Ok(self.received + self.overshoot)
    }
}
