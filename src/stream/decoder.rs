//! Decompression as a [`Read`]: a [`Decoder`] gives out the bytes of its own reader,
//! decompressed, and can seek if that reader can.

use std::fmt;
use std::io::{self, BufRead, ErrorKind, Read, Seek, SeekFrom};

use super::decompress::ChunkDecoder;
use super::memory::{Assured, decoding_memory};
use super::pipeline::{Coder, Pipeline};
use super::relay::Relay;
use crate::error::Error;
use crate::frame::{Chunk, Cursor, FrameReader, Index};
use crate::options::Options;

/// A smaller chunk is decoded sooner than it is handed to another thread.
const SMALLEST_RELAYED: usize = 64 << 10;

/// This many chunks must have been read in a row before any is decoded ahead.
const PATIENCE: usize = 2;

/// Reads the contents of one or more concatenated streams from `R`.
///
/// ```
/// use std::io::{BufRead, Cursor, Seek, SeekFrom};
///
/// let options = huff::Options::default();
/// let mut packed = Vec::new();
/// huff::compress_into(b"one\ntwo\nthree\n", &mut packed, &options);
///
/// let mut decoder = huff::Decoder::new(Cursor::new(packed), &options);
/// assert_eq!(decoder.seek(SeekFrom::End(0))?, 14);
/// decoder.seek(SeekFrom::Start(4))?;
/// let lines: Vec<String> = decoder.lines().collect::<Result<_, _>>()?;
/// assert_eq!(lines, ["two", "three"]);
/// # Ok::<(), std::io::Error>(())
/// ```
///
/// It gives out only bytes whose chunk has passed its checksum. A damaged
/// input is an error on every later read too, and never a clean end. The first
/// such error holds an [`Error`], which [`io::Error::downcast`] gets out. An
/// error of `R` itself is passed on, and `read`, `fill_buf` or `read_to_end` may then be tried again.
/// That is not so for `read_exact`, which does not say how much it has read.
///
/// An input that is cut short or empty gives [`UnexpectedEof`](ErrorKind::UnexpectedEof) for as long as
/// `R` has no more. So to follow a file that is still being written, wait after that error, and read again.
///
/// `R` needs no buffer, and only the caller's thread touches it. During a long
/// read, other threads decode a few chunks ahead, as far as `R` has them ready. They take no
/// [long chunks](Options::long_chunks), which would need too much memory.
///
/// # Seeking
///
/// If `R` can seek, so can the decoder. It hops from one chunk header to the next,
/// remembers where they are, and decodes only where it is then read. So damage
/// inside the chunks that it passes goes unnoticed, and a seek away from a
/// damaged chunk ends the error.
///
/// If `R` fails during a seek, its error is passed on, the position stays as it was, and the
/// seek may be tried again. Should `R` also fail to go back, reads fail until a seek succeeds.
pub struct Decoder<R> {
    frames: FrameReader<R>,
    index: Index,
    /// Holds the options, and the coder for the caller's own thread.
    own: Pipeline<ChunkDecoder>,
    assured: Assured,
    relay: Option<Relay<ChunkDecoder>>,
    /// The contents of the current chunk, which start at `start`.
    contents: Vec<u8>,
    start: u64,
    /// Of the next byte to give out. After a seek it may be past the current chunk.
    position: u64,
    /// The chunks decoded since the last seek.
    streak: usize,
    /// An error of `R` that has to wait for the chunks before it.
    deferred: Option<Error>,
    /// The error that every read gives, until a seek succeeds.
    failure: Option<io::Error>,
}

impl<R: Read> Decoder<R> {
    /// Reads nothing yet. The first stream starts where `reader` stands.
    pub fn new(reader: R, options: &Options) -> Self {
        Self::of(
            FrameReader::new(reader, Cursor::new(options.limits())),
            options,
        )
    }

    /// Reads only the stream that starts where `reader` stands, and not a byte more. Once a read has
    /// returned 0, the reader is at the byte after that stream.
    ///
    /// ```
    /// use std::io::{Read, read_to_string};
    ///
    /// let options = huff::Options::default();
    /// let mut file = Vec::new();
    /// huff::compress_into(b"the body", &mut file, &options);
    /// file.extend(b"a footer");
    ///
    /// let mut reader = &file[..];
    /// assert_eq!(read_to_string(huff::Decoder::for_one_stream(&mut reader, &options))?, "the body");
    /// assert_eq!(read_to_string(reader)?, "a footer");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    ///
    /// It reads each chunk's header a byte at a time, and decodes on the caller's thread.
    pub fn for_one_stream(reader: R, options: &Options) -> Self {
        Self::of(
            FrameReader::new(reader, Cursor::for_one_stream(options.limits())),
            options,
        )
    }

    fn of(frames: FrameReader<R>, options: &Options) -> Self {
        Self {
            index: Index::new(frames.cursor()),
            frames,
            own: Pipeline::new(options),
            assured: Assured::default(),
            relay: None,
            contents: Vec::new(),
            start: 0,
            position: 0,
            streak: 0,
            deferred: None,
            failure: None,
        }
    }

    /// The reader.
    pub fn get_ref(&self) -> &R {
        self.frames.get_ref()
    }

    /// The reader. Reading from it or moving it directly spoils later reads.
    pub fn get_mut(&mut self) -> &mut R {
        self.frames.get_mut()
    }

    /// The reader, which may have been read past what was decoded.
    pub fn into_inner(self) -> R {
        self.frames.into_inner()
    }

    fn end(&self) -> u64 {
        self.start + self.contents.len() as u64
    }

    /// Makes the next chunk the current one. False at the end of the input.
    fn advance(&mut self) -> Result<bool, Error> {
        if self.deferred.is_none() {
            // An input that seems cut short may have grown when that chunk is due, so that error is not kept.
            self.deferred = self.send_ahead().err().filter(|error| !error.may_be_cut());
        }
        let start = self.end();
        if let Some(relay) = &mut self.relay
            && !relay.is_idle()
        {
            relay.receive(&mut self.contents)?;
        } else if let Some(error) = self.deferred.take() {
            return Err(error);
        } else if let Some(chunk) = self.frames.peek()? {
            self.decode_here(&chunk)?;
        } else {
            return Ok(false);
        }
        self.start = start;
        self.streak += 1;
        Ok(true)
    }

    /// Reads the rest of `chunk`, and decodes it on the caller's thread.
    fn decode_here(&mut self, chunk: &Chunk) -> Result<(), Error> {
        self.assured.for_chunk(decoding_memory(chunk.header.size))?;
        while !self.frames.holds(chunk) {
            self.frames.read_towards(chunk)?;
        }
        let payload = self.frames.take_held(chunk);
        self.own.coder().code(chunk, payload, &mut self.contents)
    }

    /// Hands chunks to other threads, for as long as that means no waiting for `R`.
    fn send_ahead(&mut self) -> Result<(), Error> {
        while self.streak >= PATIENCE
            && let Some(chunk) = self.frames.peek_held()?
            && self.frames.is_at_hand(&chunk)
            && chunk.header.size >= SMALLEST_RELAYED
            && !chunk.header.is_long()
        {
            if self.relay.is_none() {
                self.relay = Relay::start(&self.own.options, decoding_memory(chunk.header.size));
            }
            let Some(relay) = &mut self.relay else {
                break;
            };
            // The longer the caller has read in a row, the further ahead it pays to decode.
            if relay.is_full() || relay.pending() >= self.streak {
                break;
            }
            if self.frames.holds(&chunk) {
                let mut payload = relay.buffer();
                payload.extend_from_slice(self.frames.take_held(&chunk));
                relay.send(chunk, payload);
            } else {
                self.frames.read_towards(&chunk)?;
            }
        }
        Ok(())
    }

    /// Keeps a copy of `error` for later reads, and forgets the bytes that it may have spoilt.
    fn fail(&mut self, error: Error) -> io::Error {
        let error = io::Error::from(error);
        self.failure = Some(copy_of(&error));
        self.contents.clear();
        error
    }
}

/// Whether the same call may succeed later, when the reader works again or has more.
fn is_temporary(error: &Error) -> bool {
    matches!(error, Error::Read(_)) || error.may_be_cut()
}

fn copy_of(error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), error.to_string())
}

impl<R: Read> BufRead for Decoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if let Some(failure) = &self.failure {
            return Err(copy_of(failure));
        }
        while self.position >= self.end() {
            match self.advance() {
                Ok(true) => {}
                Ok(false) => return Ok(&[]),
                Err(error) if is_temporary(&error) => return Err(error.into()),
                Err(error) => return Err(self.fail(error)),
            }
        }
        Ok(&self.contents[(self.position - self.start) as usize..])
    }

    fn consume(&mut self, amount: usize) {
        self.position += self.end().saturating_sub(self.position).min(amount as u64);
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if buffer.is_empty() && self.failure.is_none() {
            return Ok(0);
        }
        let len = self.fill_buf()?.read(buffer)?;
        self.consume(len);
        Ok(len)
    }
}

impl<R: Read + Seek> Decoder<R> {
    /// The position that `to` means, if that can be told without the size of the contents.
    fn without_size(&self, to: SeekFrom) -> Option<u64> {
        match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(distance) => self.position.checked_add_signed(distance),
            SeekFrom::End(_) => None,
        }
    }

    /// Moves the frames to the chunk that `to` lies in, and returns that position.
    /// `None` if it is negative or overflows.
    fn locate(&mut self, to: SeekFrom) -> Result<Option<u64>, Error> {
        let position = match to {
            SeekFrom::End(distance) => self
                .index
                .size(&mut self.frames)?
                .checked_add_signed(distance),
            _ => self.without_size(to),
        };
        self.index
            .find(&mut self.frames, position.unwrap_or(self.position))?;
        Ok(position)
    }

    /// Seeks to a place outside the current chunk, which is given up only once that place is found.
    fn hop(&mut self, to: SeekFrom) -> io::Result<Option<u64>> {
        let before = self.frames.cursor();
        let position = match self.locate(to) {
            Ok(position) => position,
            Err(error) if is_temporary(&error) => {
                if self.frames.go_to(before).is_err() {
                    self.failure = Some(io::Error::other(
                        "a failed seek has lost the place; seek again",
                    ));
                }
                return Err(error.into());
            }
            Err(error) => return Err(self.fail(error)),
        };
        // What was decoded ahead is of no use at the new position.
        while let Some(relay) = &mut self.relay
            && !relay.is_idle()
        {
            let _ = relay.receive(&mut self.contents);
        }
        self.contents.clear();
        self.streak = 0;
        self.deferred = None;
        self.failure = None;
        self.start = self.frames.cursor().size;
        Ok(position)
    }
}

impl<R: Read + Seek> Seek for Decoder<R> {
    /// Positions count original bytes. One past the end is allowed, and reads as the end.
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let is_at_hand =
            |position: &u64| self.failure.is_none() && (self.start..=self.end()).contains(position);
        self.position = match self.without_size(to).filter(is_at_hand) {
            Some(position) => position,
            None => self.hop(to)?.ok_or_else(|| {
                io::Error::new(
                    ErrorKind::InvalidInput,
                    "seek to a negative or overflowing position",
                )
            })?,
        };
        Ok(self.position)
    }

    fn stream_position(&mut self) -> io::Result<u64> {
        Ok(self.position)
    }
}

impl<R: fmt::Debug> fmt::Debug for Decoder<R> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Decoder")
            .field("reader", self.frames.get_ref())
            .field("position", &self.position)
            .finish_non_exhaustive()
    }
}
