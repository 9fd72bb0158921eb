//! The rules for what may follow what, in any number of concatenated streams.
//! A cursor is shown bytes and reads none itself, so slices and readers share it.

use super::chunk::{Chunk, Header};
use super::magic::{MAGIC_LEN, SIGNATURE, VERSION, foreign_format};
use crate::error::{Defect, Error};

/// A place in the input, before a header or between streams.
#[derive(Clone, Copy, Debug)]
pub struct Cursor {
    /// The bytes of input before it.
    pub offset: u64,
    /// The original bytes before it, in all streams.
    pub size: u64,
    expected: Expected,
    max_size: u64,
}

#[derive(Clone, Copy, Debug)]
enum Expected {
    FirstStream,
    /// In a stream that has had `position` original bytes.
    Chunk {
        position: u64,
    },
    StreamOrEnd,
}

impl Cursor {
    /// At the start of the input. It refuses the chunk that would bring the contents past `max_size`.
    pub fn new(max_size: u64) -> Self {
        Self {
            offset: 0,
            size: 0,
            expected: Expected::FirstStream,
            max_size,
        }
    }

    /// Moves up to the next chunk and reads its header, given the input from the
    /// cursor on. `None` if `bytes` end before that header does.
    pub fn peek(&mut self, mut bytes: &[u8]) -> Result<Option<Chunk>, Error> {
        loop {
            if let Expected::Chunk { position } = self.expected {
                return self.read_header(bytes, position);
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
        self.expected = if chunk.header.is_last {
            Expected::StreamOrEnd
        } else {
            let position = chunk.position + chunk.header.size as u64;
            Expected::Chunk { position }
        };
    }

    /// Checks that the input may end with `rest`, which starts at the cursor and holds no whole chunk.
    pub fn finish(&self, rest: &[u8]) -> Result<(), Error> {
        match self.expected {
            Expected::StreamOrEnd if rest.is_empty() => Ok(()),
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
        Ok(Some((
            chunk,
            &rest[chunk.header_len..chunk.compressed_size()],
        )))
    }

    fn start_stream(&mut self, magic: &[u8]) -> Result<(), Error> {
        match magic.strip_prefix(&SIGNATURE) {
            Some([VERSION]) => {
                self.offset += MAGIC_LEN as u64;
                self.expected = Expected::Chunk { position: 0 };
                Ok(())
            }
            Some(&[version]) if version > VERSION => Err(Error::UnknownVersion {
                version,
                offset: self.offset + SIGNATURE.len() as u64,
            }),
            _ => Err(self.no_stream(magic)),
        }
    }

    fn no_stream(&self, start: &[u8]) -> Error {
        match self.expected {
            Expected::FirstStream => Error::NotHuff {
                looks_like: foreign_format(start),
            },
            _ => Error::TrailingGarbage {
                offset: self.offset,
            },
        }
    }

    fn read_header(&self, bytes: &[u8], position: u64) -> Result<Option<Chunk>, Error> {
        let mut rest = bytes;
        let header = match Header::read(&mut rest) {
            Ok(header) => header,
            Err(Defect::OutOfBytes) => return Ok(None),
            Err(defect) => return Err(defect.in_chunk(self.offset)),
        };
        let chunk = Chunk {
            header,
            offset: self.offset,
            header_len: bytes.len() - rest.len(),
            position,
            start: self.size,
        };
        if chunk.end() > self.max_size {
            return Err(Error::TooLarge {
                limit: self.max_size,
                offset: self.offset,
            });
        }
        Ok(Some(chunk))
    }
}
