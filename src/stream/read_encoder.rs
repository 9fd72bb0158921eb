//! Compression as a [`Read`]: a [`ReadEncoder`] gives out the bytes of its own reader, compressed.

use std::fmt;
use std::io::{self, BufRead, Read};
use std::ops::Range;

use super::outgoing::Health;
use super::packer::{Packer, Wait};
use crate::bytes::scratch;
use crate::error::Error;
use crate::options::Options;

/// What one read of the source asks for.
const READ_SIZE: usize = 64 << 10;

/// Reads all of `R`, and gives it out as one compressed stream, as for the body of an upload.
///
/// ```
/// use std::io::Read;
///
/// let options = huff::Options::default();
/// let mut body = huff::ReadEncoder::new(&b"99 bottles"[..], &options);
/// let mut packed = Vec::new();
/// body.read_to_end(&mut packed)?;
///
/// assert_eq!(std::io::read_to_string(huff::Decoder::new(&packed[..], &options))?, "99 bottles");
/// # Ok::<(), std::io::Error>(())
/// ```
///
/// The bytes are those of [`compress_into`](crate::compress_into), and come a chunk at a time.
/// An error of `R` is passed on, and `read` or `read_to_end` may then be tried again. The stream gets its end only when `R` has ended.
///
/// Only the caller's thread touches `R`, which needs no buffer. The memory is that of an [`Encoder`](crate::Encoder#memory), and 64 KiB.
pub struct ReadEncoder<R> {
    reader: R,
    buffer: Vec<u8>,
    /// The part of `buffer` that no chunk has taken yet.
    held: Range<usize>,
    packer: Packer,
    health: Health,
}

impl<R: Read> ReadEncoder<R> {
    /// Reads nothing yet.
    pub fn new(reader: R, options: &Options) -> Self {
        Self {
            reader,
            buffer: Vec::new(),
            held: 0..0,
            packer: Packer::new(options),
            health: Health::default(),
        }
    }

    /// The reader.
    pub fn get_ref(&self) -> &R {
        &self.reader
    }

    /// The reader. Bytes that are read from it directly are not in the stream.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.reader
    }

    /// The reader, which may have been read past what was given out.
    pub fn into_inner(self) -> R {
        self.reader
    }

    fn pack<T>(
        &mut self,
        step: impl FnOnce(&mut Packer, &[u8]) -> Result<T, Error>,
    ) -> io::Result<T> {
        self.health.begin()?;
        let outcome = step(&mut self.packer, &self.buffer[self.held.clone()]);
        self.health.end(outcome.map_err(io::Error::from))
    }

    /// Gives the packer the input that is held, or reads more if there is none.
    fn feed(&mut self) -> io::Result<()> {
        if !self.held.is_empty() {
            self.held.start += self.pack(Packer::add)?;
            return Ok(());
        }
        match self.reader.read(scratch(&mut self.buffer, READ_SIZE))? {
            0 => self.pack(|packer, _| packer.end_stream())?,
            len => self.held = 0..len,
        }
        Ok(())
    }
}

impl<R: Read> BufRead for ReadEncoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.packer.packed.rest().is_empty() {
            if !self.packer.has_ended() {
                let has_chunk = self.pack(|packer, _| packer.receive(Wait::ForRoom))?;
                if !has_chunk {
                    self.feed()?;
                }
            } else if !self.pack(|packer, _| packer.receive(Wait::ForAll))? {
                self.packer.release();
                break;
            }
        }
        Ok(self.packer.packed.rest())
    }

    fn consume(&mut self, amount: usize) {
        self.packer.packed.consume(amount);
    }
}

impl<R: Read> Read for ReadEncoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if buffer.is_empty() {
            return Ok(0);
        }
        let len = self.fill_buf()?.read(buffer)?;
        self.consume(len);
        Ok(len)
    }
}

impl<R: fmt::Debug> fmt::Debug for ReadEncoder<R> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("ReadEncoder")
            .field("reader", &self.reader)
            .finish_non_exhaustive()
    }
}
