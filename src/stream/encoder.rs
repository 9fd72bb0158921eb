//! Compression as a [`Write`]: what is written to an [`Encoder`] goes to its own writer, compressed.

use std::io::{self, Write};
use std::{fmt, thread};

use super::outgoing::{Health, unless_blocked};
use super::packer::{Packer, Wait};
use crate::bytes::uninterrupted;
use crate::error::Error;
use crate::options::Options;

/// Compresses what is written to it, and writes one stream to `W`.
///
/// ```
/// use std::io;
///
/// let mut source = &b"99 bottles"[..];
/// let mut encoder = huff::Encoder::new(Vec::new(), &huff::Options::default());
/// if let Err(error) = io::copy(&mut source, &mut encoder) {
///     // With `?`, the encoder would be dropped, and a part would pass for the whole.
///     encoder.abandon();
///     return Err(error);
/// }
/// let packed: Vec<u8> = encoder.finish()?;
///
/// let text = io::read_to_string(huff::Decoder::new(&packed[..], &Default::default()))?;
/// assert_eq!(text, "99 bottles");
/// # Ok::<(), io::Error>(())
/// ```
///
/// It collects a chunk before it compresses, so neither side needs a buffer.
/// Other threads may do the compressing, but only the caller's touches `W`.
///
/// [`flush`](Write::flush) ends the chunk early, so that a reader can decode all
/// that was written. That costs some size. Without it, the bytes are those of
/// [`compress_into`](crate::compress_into).
///
/// Dropping an encoder finishes its stream, but only [`finish`](Self::finish) can
/// report an error. So if the source of the data fails, call [`abandon`](Self::abandon).
/// If `W` has failed, or the thread is panicking, the stream is
/// left without its end, so that it cannot pass for a whole one.
///
/// # A writer that would block
///
/// After [`WouldBlock`](io::ErrorKind::WouldBlock) from `write`, `flush` or [`try_finish`](Self::try_finish), the
/// call can be tried again, and nothing is lost or doubled. That is not so for `write_all`, `write!` and [`io::copy`], which
/// do not say how much they have written. After any other error of `W`, every later call fails too.
///
/// # Memory
///
/// | The encoder | What it holds |
/// | --- | --- |
/// | Is new, or was just flushed | A few hundred bytes |
/// | Collects, on one thread | The chunk so far, and room for a coded one: under two [chunk sizes](Options::chunk_size) |
/// | Codes a chunk | Also working memory. At the default level that is about 1 MiB and up to ten chunk sizes |
/// | Has filled a chunk with more than one thread allowed, and was not flushed since | Also its threads, each with working memory and three more chunks |
///
/// [Long chunks](Options::long_chunks) are coded on the caller's thread, with the working memory for a chunk of 4 MiB.
///
/// All encoders share the working memory for the caller's thread, and it is freed with the last of them.
/// So to keep hundreds open, give them [one thread](Options::threads) and a small chunk size.
pub struct Encoder<W: Write> {
    /// `None` only once [`Self::finish`] or [`Self::abandon`] has taken it.
    writer: Option<W>,
    packer: Packer,
    health: Health,
}

const HAS_WRITER: &str = "the writer is taken only with the encoder";

impl<W: Write> Encoder<W> {
    /// Writes nothing yet.
    pub fn new(writer: W, options: &Options) -> Self {
        Self {
            writer: Some(writer),
            packer: Packer::new(options),
            health: Health::default(),
        }
    }

    /// Ends the stream, flushes the writer and returns it.
    ///
    /// # Errors
    ///
    /// The writer's, now or earlier. If it may block, call [`try_finish`](Self::try_finish) first.
    pub fn finish(mut self) -> io::Result<W> {
        let outcome = self.try_finish();
        let writer = self.abandon();
        outcome.map(|()| writer)
    }

    /// Ends the stream and flushes the writer, but keeps it. Once the stream has its end, `write` is refused.
    ///
    /// ```
    /// use std::io::{ErrorKind, Write};
    ///
    /// let mut encoder = huff::Encoder::new(Vec::new(), &huff::Options::default());
    /// encoder.write_all(b"the last words")?;
    /// while let Err(error) = encoder.try_finish() {
    ///     if error.kind() != ErrorKind::WouldBlock {
    ///         return Err(error);
    ///     }
    ///     // Here a program waits until its writer is ready.
    /// }
    /// let packed = encoder.finish()?;
    /// # Ok::<(), std::io::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The writer's, now or earlier.
    pub fn try_finish(&mut self) -> io::Result<()> {
        self.write_all_after(Packer::end_stream)
    }

    /// Returns the writer without ending the stream, so that a reader will find it cut short.
    /// Use it when the source of the data has failed.
    pub fn abandon(mut self) -> W {
        self.writer.take().expect(HAS_WRITER)
    }

    /// The writer.
    pub fn get_ref(&self) -> &W {
        self.writer.as_ref().expect(HAS_WRITER)
    }

    /// The writer. Bytes that are written to it directly damage the stream.
    pub fn get_mut(&mut self) -> &mut W {
        self.writer.as_mut().expect(HAS_WRITER)
    }

    fn unless_broken<T>(&mut self, step: impl FnOnce(&mut Self) -> io::Result<T>) -> io::Result<T> {
        self.health.begin()?;
        let outcome = step(self);
        self.health.end(outcome)
    }

    /// Writes the chunk that is coded, and those from other threads.
    fn write_chunks(&mut self, wait: Wait) -> io::Result<()> {
        let writer = self.writer.as_mut().expect(HAS_WRITER);
        self.packer.packed.send(writer)?;
        while self.packer.receive(wait)? {
            self.packer.packed.send(writer)?;
        }
        Ok(())
    }

    /// A second try finds the chunk ended already, and only writes what is left.
    fn write_all_after(
        &mut self,
        end_chunk: fn(&mut Packer) -> Result<(), Error>,
    ) -> io::Result<()> {
        self.unless_broken(|encoder| {
            encoder.write_chunks(Wait::ForRoom)?;
            end_chunk(&mut encoder.packer)?;
            encoder.write_chunks(Wait::ForAll)?;
            encoder.packer.release();
            uninterrupted(|| encoder.get_mut().flush())
        })
    }
}

impl<W: Write> Write for Encoder<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.packer.has_ended() {
            return Err(io::Error::other("the stream has been ended"));
        }
        self.unless_broken(|encoder| {
            encoder.write_chunks(Wait::ForRoom)?;
            let len = encoder.packer.add(bytes)?;
            unless_blocked(encoder.write_chunks(Wait::ForRoom)).map(|()| len)
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        self.write_all_after(Packer::flush)
    }
}

impl<W: Write> Drop for Encoder<W> {
    fn drop(&mut self) {
        if self.writer.is_some() && !thread::panicking() {
            let _ = self.try_finish();
        }
    }
}

impl<W: Write + fmt::Debug> fmt::Debug for Encoder<W> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Encoder")
            .field("writer", self.get_ref())
            .finish_non_exhaustive()
    }
}
