//! Compression as a [`Write`].

use std::io::{self, Write};
use std::{fmt, mem, thread};

use super::compress::ChunkEncoder;
use super::pipeline::{Coder, Pipeline};
use super::relay::Relay;
use crate::bytes::uninterrupted;
use crate::choose::Level;
use crate::frame::Place;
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
/// left without its end, so that it cannot pass for a whole one. Once `W` has
/// failed, even with `WouldBlock`, every later call fails too.
pub struct Encoder<W: Write> {
    /// `None` only once [`Self::finish`] or [`Self::abandon`] has taken it.
    writer: Option<W>,
    own: Pipeline<ChunkEncoder>,
    /// Started by the first full chunk.
    relay: Option<Relay<ChunkEncoder>>,
    /// The chunk that is being collected, and the original bytes before it.
    contents: Vec<u8>,
    position: u64,
    packed: Vec<u8>,
    /// Set while `W` is at work, and left set if it fails or panics.
    is_broken: bool,
}

const HAS_WRITER: &str = "the writer is taken only with the encoder";

impl<W: Write> Encoder<W> {
    /// Writes nothing yet.
    pub fn new(writer: W, options: &Options) -> Self {
        Self {
            writer: Some(writer),
            own: Pipeline::new(options),
            relay: None,
            contents: Vec::new(),
            position: 0,
            packed: Vec::new(),
            is_broken: false,
        }
    }

    /// Ends the stream, flushes the writer and returns it.
    ///
    /// # Errors
    ///
    /// The writer's, now or earlier.
    pub fn finish(mut self) -> io::Result<W> {
        self.end_stream()?;
        Ok(self.writer.take().expect(HAS_WRITER))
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

    fn chunk_size(&self) -> usize {
        Level::new(self.own.options.level).chunk_size
    }

    fn unless_broken(&mut self, step: impl FnOnce(&mut Self) -> io::Result<()>) -> io::Result<()> {
        if mem::replace(&mut self.is_broken, true) {
            return Err(io::Error::other("the stream is broken by an earlier error"));
        }
        step(self)?;
        self.is_broken = false;
        Ok(())
    }

    fn end_stream(&mut self) -> io::Result<()> {
        self.unless_broken(|encoder| {
            encoder.end_chunk(encoder.place(true))?;
            encoder.write_pending()
        })
    }

    fn place(&self, is_last: bool) -> Place {
        let position = self.position;
        Place { position, is_last }
    }

    fn end_chunk(&mut self, place: Place) -> io::Result<()> {
        let is_full = self.contents.len() == self.chunk_size();
        if is_full && self.relay.is_none() {
            self.relay = Relay::start(&self.own.options);
        }
        self.position += self.contents.len() as u64;
        match &mut self.relay {
            Some(relay) if is_full || !relay.is_idle() => {
                let contents = mem::replace(&mut self.contents, relay.buffer());
                relay.send(place, contents);
                self.write_pending_while(Relay::is_full)
            }
            _ => {
                self.own
                    .coder()
                    .code(&place, &self.contents, &mut self.packed)?;
                self.own.options.count_done(self.contents.len());
                self.contents.clear();
                self.write_packed()
            }
        }
    }

    /// Writes all chunks that other threads have, and flushes the writer.
    fn write_pending(&mut self) -> io::Result<()> {
        self.write_pending_while(|relay| !relay.is_idle())?;
        uninterrupted(|| self.get_mut().flush())
    }

    fn write_pending_while(&mut self, goes_on: fn(&Relay<ChunkEncoder>) -> bool) -> io::Result<()> {
        while let Some(relay) = self.relay.as_mut().filter(|relay| goes_on(relay)) {
            relay.receive(&mut self.packed)?;
            self.write_packed()?;
        }
        Ok(())
    }

    fn write_packed(&mut self) -> io::Result<()> {
        let writer = self.writer.as_mut().expect(HAS_WRITER);
        writer.write_all(&self.packed)
    }
}

impl<W: Write> Write for Encoder<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = bytes.len().min(self.chunk_size() - self.contents.len());
        self.unless_broken(|encoder| {
            encoder.contents.extend_from_slice(&bytes[..len]);
            if encoder.contents.len() == encoder.chunk_size() {
                encoder.end_chunk(encoder.place(false))?;
            }
            Ok(())
        })?;
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.unless_broken(|encoder| {
            if !encoder.contents.is_empty() {
                encoder.end_chunk(encoder.place(false))?;
            }
            encoder.write_pending()
        })
    }
}

impl<W: Write> Drop for Encoder<W> {
    fn drop(&mut self) {
        if self.writer.is_some() && !thread::panicking() {
            let _ = self.end_stream();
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
