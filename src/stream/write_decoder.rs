//! Decompression as a [`Write`]: what is written to a [`WriteDecoder`] goes to its own writer, decompressed.

use std::fmt;
use std::io::{self, Write};

use super::decompress::ChunkDecoder;
use super::memory::{Assured, decoding_memory};
use super::outgoing::{Health, Outgoing, unless_blocked};
use super::pipeline::Coder;
use crate::bytes::{make_room, uninterrupted};
use crate::frame::Cursor;
use crate::options::Options;

/// The most that one call takes, which bounds what is held beyond a chunk.
const MOST_TAKEN: usize = 256 << 10;

/// Decompresses the streams that are written to it, and writes their contents to `W`. It suits data that arrives in callbacks.
///
/// ```
/// use std::io::Write;
///
/// let options = huff::Options::default();
/// let mut packed = Vec::new();
/// huff::compress_into(b"99 bottles", &mut packed, &options);
///
/// let mut decoder = huff::WriteDecoder::new(Vec::new(), &options);
/// for packet in packed.chunks(3) {
///     decoder.write_all(packet)?;
/// }
/// assert_eq!(decoder.finish()?, b"99 bottles");
/// # Ok::<(), std::io::Error>(())
/// ```
///
/// Each chunk goes to `W` as soon as it is whole and has passed its checksum. Only [`finish`](Self::finish)
/// can tell that the input was cut short, so always call it.
///
/// Bad input is an error that holds an [`Error`](crate::Error), which [`io::Error::downcast`] gets out. After
/// [`WouldBlock`](io::ErrorKind::WouldBlock) from `W`, a call of `write`, `flush` or [`try_finish`](Self::try_finish) can be tried again.
/// That is not so for `write_all` and [`io::copy`], which do not say how much they have written. After any other error, every later call fails too.
///
/// All work is done on the caller's thread. It holds one chunk in both forms, and working memory of up to seven times its size, or that of 4 MiB if it is long.
pub struct WriteDecoder<W> {
    writer: W,
    cursor: Cursor,
    /// From `used` on, the input from the cursor on.
    held: Vec<u8>,
    used: usize,
    decoder: ChunkDecoder,
    assured: Assured,
    contents: Outgoing,
    health: Health,
}

impl<W: Write> WriteDecoder<W> {
    /// Writes nothing yet.
    pub fn new(writer: W, options: &Options) -> Self {
        Self {
            writer,
            cursor: Cursor::new(options.limits()),
            held: Vec::new(),
            used: 0,
            decoder: ChunkDecoder::new(options),
            assured: Assured::default(),
            contents: Outgoing::default(),
            health: Health::default(),
        }
    }

    /// Checks that the input has ended with a whole stream, flushes the writer and returns it.
    ///
    /// # Errors
    ///
    /// As for [`try_finish`](Self::try_finish).
    pub fn finish(mut self) -> io::Result<W> {
        self.try_finish().map(|()| self.writer)
    }

    /// Like [`finish`](Self::finish), but keeps the writer. It can be called again after `WouldBlock`,
    /// or after more of an input that was cut short has been written.
    ///
    /// # Errors
    ///
    /// [`UnexpectedEof`](io::ErrorKind::UnexpectedEof) if the input is cut short or empty, and those of `write`.
    pub fn try_finish(&mut self) -> io::Result<()> {
        self.flush()?;
        Ok(self.cursor.finish(&self.held[self.used..])?)
    }

    /// The writer.
    pub fn get_ref(&self) -> &W {
        &self.writer
    }

    /// The writer, for example to take out what has been decoded so far.
    pub fn get_mut(&mut self) -> &mut W {
        &mut self.writer
    }

    /// The writer, with no check that the input was whole.
    pub fn into_inner(self) -> W {
        self.writer
    }

    fn unless_broken<T>(&mut self, step: impl FnOnce(&mut Self) -> io::Result<T>) -> io::Result<T> {
        self.health.begin()?;
        let outcome = step(self);
        self.health.end(outcome)
    }

    /// Decodes and writes all chunks that are held whole.
    fn write_chunks(&mut self) -> io::Result<()> {
        loop {
            self.contents.send(&mut self.writer)?;
            let before = self.cursor.offset;
            let chunk = self.cursor.peek(&self.held[self.used..])?;
            self.used += (self.cursor.offset - before) as usize;
            let size = chunk.map_or(0, |chunk| chunk.header.size);
            self.assured.for_chunk(decoding_memory(size))?;
            let rest = &self.held[self.used..];
            let Some(chunk) = chunk.filter(|chunk| chunk.compressed_size() <= rest.len()) else {
                self.held.drain(..std::mem::take(&mut self.used));
                return Ok(());
            };
            let payload = &rest[chunk.header_len..chunk.compressed_size()];
            self.contents
                .refill(|out| self.decoder.code(&chunk, payload, out))?;
            self.cursor.pass(&chunk);
            self.used += chunk.compressed_size();
        }
    }
}

impl<W: Write> Write for WriteDecoder<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let bytes = &bytes[..bytes.len().min(MOST_TAKEN)];
        self.unless_broken(|decoder| {
            decoder.write_chunks()?;
            let len = decoder.held.len() + bytes.len();
            make_room(&mut decoder.held, len)?;
            decoder.held.extend_from_slice(bytes);
            unless_blocked(decoder.write_chunks()).map(|()| bytes.len())
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        self.unless_broken(|decoder| {
            decoder.write_chunks()?;
            uninterrupted(|| decoder.writer.flush())
        })
    }
}

impl<W: fmt::Debug> fmt::Debug for WriteDecoder<W> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("WriteDecoder")
            .field("writer", &self.writer)
            .finish_non_exhaustive()
    }
}
