//! Finds one chunk after another in any number of joined streams, and holds the rules for what may follow what.
//!
//! A [`Cursor`] is shown bytes and reads none itself, so slices and readers share it.

use super::chunk::{Chunk, Header, Stated};
use super::magic::{MAGIC_LEN, SIGNATURE, foreign_format, starts_stream};
use super::place::{Place, StreamId};
use crate::error::{Defect, Error};
use crate::format::Version;
use crate::options::Limits;

/// A place in the input, before a header or between streams.
#[derive(Clone, Copy, Debug)]
pub struct Cursor {
    /// The bytes of input before it.
    pub offset: u64,
    /// The original bytes before it, in all streams.
    pub size: u64,
    expected: Expected,
    limits: Limits,
    /// What comes after the last chunk of a stream.
    after_stream: Expected,
    /// The offset of the previous chunk, if its header also reads as a magic number.
    suspect: Option<u64>,
    /// The offset of the previous chunk, if it is a stream's first. Then no header has confirmed the id yet.
    first: Option<u64>,
}

/// What may come next in the input.
#[derive(Clone, Copy, Debug)]
enum Expected {
    FirstStream,
    Chunk(Due),
    StreamOrEnd,
    /// After zeros that started at `start`, as tar and tapes add them.
    PaddingOrEnd {
        start: u64,
    },
    /// The only stream is over, and what follows is somebody else's.
    Nothing,
}

/// The chunk that must come next in a stream.
#[derive(Clone, Copy, Debug)]
struct Due {
    version: Version,
    /// The original bytes that the stream has had.
    position: u64,
    /// The id that the chunk must state.
    stream: Option<StreamId>,
}

impl Due {
    fn first(version: Version) -> Self {
        Self {
            version,
            position: 0,
            stream: None,
        }
    }

    /// What is due once this chunk has come, with `header`. `None` if that ends the stream.
    fn after(self, header: Header) -> Option<Self> {
        let place = header.place_at(self.position, self.stream);
        let id = place.id(|| header.checksum);
        (!header.is_last).then_some(Self {
            version: self.version,
            position: self.position + header.size as u64,
            stream: id.filter(|_| self.version >= Version::Five),
        })
    }

    /// Reads a header, and checks that it suits this chunk.
    fn read_header(self, input: &mut &[u8]) -> Result<Header, Defect> {
        let header = Header::read(input)?;
        if header.is_long() && self.version < Version::Four {
            return Err(Defect::LongMark);
        }
        Defect::at_most("its size", header.size, self.version.longest_chunk())?;
        match Stated::by(self.version, header, self.position).read(header, input)? {
            Some(place) if place.stream != self.stream => Err(Defect::OtherStream),
            Some(place) if place.position != self.position => Err(Defect::Misplaced {
                stated: place.position,
                position: self.position,
            }),
            _ => Ok(header),
        }
    }
}

impl Cursor {
    /// At the start of the input. It refuses the chunk that would pass the `limits`.
    pub fn new(limits: Limits) -> Self {
        Self {
            offset: 0,
            size: 0,
            expected: Expected::FirstStream,
            limits,
            after_stream: Expected::StreamOrEnd,
            suspect: None,
            first: None,
        }
    }

    /// The same for an input that ends with its first stream.
    pub fn for_one_stream(limits: Limits) -> Self {
        Self {
            after_stream: Expected::Nothing,
            ..Self::new(limits)
        }
    }

    /// Whether the bytes after the current chunk may be somebody else's.
    pub fn is_for_one_stream(&self) -> bool {
        matches!(self.after_stream, Expected::Nothing)
    }

    /// Whether it wants no more input.
    pub fn is_done(&self) -> bool {
        matches!(self.expected, Expected::Nothing)
    }

    /// Before a chunk that was just written for `place`, counting offsets and sizes from there.
    pub fn within(place: Place) -> Self {
        Self {
            expected: Expected::Chunk(Due {
                version: Version::LATEST,
                position: place.position,
                stream: place.stream,
            }),
            ..Self::new(Limits::NONE)
        }
    }

    /// Moves up to the next chunk and reads its header, given the input from the
    /// cursor on. `None` if `bytes` end before that header does.
    pub fn peek(&mut self, mut bytes: &[u8]) -> Result<Option<Chunk>, Error> {
        loop {
            match (self.expected, bytes) {
                (Expected::Chunk(due), _) => return self.chunk_at(bytes, due),
                (Expected::PaddingOrEnd { start }, _) => {
                    // Not even a stream may follow, since the zeros could be one that was wiped out.
                    if bytes.iter().any(|&byte| byte != 0) {
                        return Err(self.garbage_at(start));
                    }
                    self.offset += bytes.len() as u64;
                    return Ok(None);
                }
                (Expected::StreamOrEnd, [0, ..]) => {
                    self.expected = Expected::PaddingOrEnd { start: self.offset };
                    continue;
                }
                (Expected::Nothing, _) => return Ok(None),
                (Expected::StreamOrEnd | Expected::FirstStream, _) => {}
            }
            let Some(magic) = bytes.split_off(..MAGIC_LEN) else {
                return Ok(None);
            };
            self.start_stream(magic)?;
        }
    }

    /// Moves past the chunk that [`Self::peek`] found.
    pub fn pass(&mut self, chunk: &Chunk) {
        self.offset += chunk.compressed_size() as u64;
        self.size = chunk.end();
        self.suspect = chunk.may_be_stream().then_some(chunk.offset);
        self.first = (chunk.position == 0).then_some(chunk.offset);
        let passed = Due {
            version: chunk.version,
            position: chunk.position,
            stream: chunk.stream,
        };
        let next = passed.after(chunk.header);
        self.expected = next.map_or(self.after_stream, Expected::Chunk);
    }

    /// Checks that the input may end with `rest`, which starts at the cursor and holds no whole chunk.
    pub fn finish(&self, rest: &[u8]) -> Result<(), Error> {
        match self.expected {
            Expected::StreamOrEnd | Expected::PaddingOrEnd { .. } if rest.is_empty() => Ok(()),
            Expected::Nothing => Ok(()),
            Expected::Chunk(_) if starts_stream(rest) => Err(Error::Unfinished {
                offset: self.offset,
                may_be_cut: true,
            }),
            Expected::FirstStream if rest.is_empty() => Err(Error::Empty),
            Expected::FirstStream | Expected::StreamOrEnd if !SIGNATURE.starts_with(rest) => {
                Err(self.no_stream(rest))
            }
            _ => Err(Error::Truncated {
                offset: self.offset + rest.len() as u64,
            }),
        }
    }

    /// The next chunk of `input`, which is all there is, with its payload. `None` at its end.
    pub fn next_in<'a>(&mut self, input: &'a [u8]) -> Result<Option<(Chunk, &'a [u8])>, Error> {
        let chunk = self.peek(&input[self.offset as usize..])?;
        let rest = &input[self.offset as usize..];
        let Some(chunk) = chunk.filter(|chunk| chunk.compressed_size() <= rest.len()) else {
            return self.finish(rest).map(|()| None);
        };
        self.pass(&chunk);
        let payload = &rest[chunk.header_len..chunk.compressed_size()];
        Ok(Some((chunk, payload)))
    }

    fn start_stream(&mut self, magic: &[u8]) -> Result<(), Error> {
        let Some(&[number @ 1..=u8::MAX]) = magic.strip_prefix(&SIGNATURE) else {
            return Err(self.no_stream(magic));
        };
        let version = Version::new(number).ok_or(Error::UnknownVersion {
            version: number,
            offset: self.offset + SIGNATURE.len() as u64,
        })?;
        self.offset += MAGIC_LEN as u64;
        self.expected = Expected::Chunk(Due::first(version));
        Ok(())
    }

    /// The error for `start`, which is not the magic number that was expected.
    fn no_stream(&self, start: &[u8]) -> Error {
        match self.expected {
            Expected::FirstStream => Error::NotHuff {
                looks_like: foreign_format(start),
            },
            _ => self.garbage_at(self.offset),
        }
    }

    fn garbage_at(&self, offset: u64) -> Error {
        match self.suspect {
            Some(offset) => Error::Unfinished {
                offset,
                may_be_cut: false,
            },
            None => Error::TrailingGarbage { offset },
        }
    }

    fn chunk_at(&self, bytes: &[u8], due: Due) -> Result<Option<Chunk>, Error> {
        let mut rest = bytes;
        let header = match due.read_header(&mut rest) {
            Ok(header) => header,
            Err(Defect::OutOfBytes) => return Ok(None),
            Err(_) if starts_stream(bytes) => {
                return Err(Error::Unfinished {
                    offset: self.offset,
                    may_be_cut: false,
                });
            }
            Err(defect) => {
                let defect = match (defect, self.first) {
                    (Defect::OtherStream, Some(first)) => Defect::DisputedId { first },
                    (defect, _) => defect,
                };
                return Err(defect.in_chunk(self.offset));
            }
        };
        let chunk = Chunk {
            version: due.version,
            header,
            offset: self.offset,
            header_len: bytes.len() - rest.len(),
            position: due.position,
            stream: due.stream,
            start: self.size,
        };
        self.check_limits(&chunk)?;
        Ok(Some(chunk))
    }

    fn check_limits(&self, chunk: &Chunk) -> Result<(), Error> {
        if chunk.end() > self.limits.size {
            return Err(Error::TooLarge {
                limit: self.limits.size,
                offset: self.offset,
            });
        }
        if chunk.header.size > self.limits.chunk_size {
            return Err(Error::LongChunk {
                size: chunk.header.size,
                offset: self.offset,
            });
        }
        Ok(())
    }
}
