//! Finds the chunks in any number of concatenated streams.

use std::io::{Read, Seek, SeekFrom};

use super::chunk::{Chunk, MAX_CHUNK_SIZE, MAX_PAYLOAD_EXCESS, Place};
use super::magic::{SIGNATURE, VERSION, foreign_format};
use crate::bytes::{read_fully, read_varint, scratch};
use crate::error::{Defect, Error};

/// Reads headers a byte at a time, so `R` should be buffered. It never asks for
/// more than the current chunk, which on a pipe may be all there is for a while.
pub struct FrameReader<R> {
    input: R,
    offset: u64,
    /// The original bytes of the current stream so far. `None` between streams.
    position: Option<u64>,
    /// The original bytes of all streams so far, and the most that are allowed.
    size: u64,
    max_size: u64,
}

impl<R: Read> FrameReader<R> {
    pub fn new(input: R) -> Self {
        Self {
            input,
            offset: 0,
            position: None,
            size: 0,
            max_size: u64::MAX,
        }
    }

    /// Refuses the chunk that would bring the contents past `max_size`.
    pub fn up_to(self, max_size: u64) -> Self {
        Self { max_size, ..self }
    }

    /// The bytes of input used so far.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// The next header, or `None` at the end of the input. The payload must be
    /// read, borrowed or skipped before the next call.
    pub fn next_chunk(&mut self) -> Result<Option<Chunk>, Error> {
        if self.position.is_none() && !self.start_stream()? {
            return Ok(None);
        }
        let position = self.position.unwrap_or(0);
        let offset = self.offset;
        let damaged = |defect: Defect| defect.in_chunk(offset);

        let size_and_flag = self.read_varint(offset)?;
        let place = Place {
            position,
            is_last: size_and_flag & 1 == 1,
        };
        let size =
            Defect::at_most("its size", size_and_flag >> 1, MAX_CHUNK_SIZE).map_err(damaged)?;
        if size == 0 && !place.is_last {
            return Err(damaged(Defect::EmptyChunk));
        }
        let payload_size = self.read_varint(offset)?;
        Defect::at_most(
            "its compressed size",
            payload_size,
            size + MAX_PAYLOAD_EXCESS,
        )
        .map_err(damaged)?;
        let checksum = u32::from_le_bytes(self.read_array()?);

        self.size += size as u64;
        if self.size > self.max_size {
            return Err(Error::TooLarge {
                limit: self.max_size,
                offset,
            });
        }
        self.position = (!place.is_last).then_some(position + size as u64);
        Ok(Some(Chunk {
            offset,
            place,
            size,
            payload_size,
            checksum,
        }))
    }

    pub fn read_payload<'a>(
        &mut self,
        chunk: &Chunk,
        buffer: &'a mut Vec<u8>,
    ) -> Result<&'a [u8], Error> {
        let payload = scratch(buffer, chunk.payload_size);
        self.read_exact(payload)?;
        Ok(payload)
    }

    fn read_exact(&mut self, buffer: &mut [u8]) -> Result<(), Error> {
        if self.read_some(buffer)? < buffer.len() {
            return Err(self.truncated());
        }
        Ok(())
    }

    /// Reads a magic number. False at the end of the input.
    fn start_stream(&mut self) -> Result<bool, Error> {
        let offset = self.offset;
        let mut magic = [0; SIGNATURE.len() + 1];
        let len = self.read_some(&mut magic)?;
        let (magic, is_first) = (&magic[..len], offset == 0);
        match magic.strip_prefix(&SIGNATURE) {
            Some([VERSION]) => Ok(true),
            Some(&[version]) if version > VERSION => Err(Error::UnknownVersion {
                version,
                offset: offset + SIGNATURE.len() as u64,
            }),
            _ if magic.is_empty() && is_first => Err(Error::Empty),
            _ if magic.is_empty() => Ok(false),
            _ if SIGNATURE.starts_with(magic) => Err(self.truncated()),
            _ if is_first => Err(Error::NotHuff {
                looks_like: foreign_format(magic),
            }),
            _ => Err(Error::TrailingGarbage { offset }),
        }
    }

    fn read_varint(&mut self, chunk_offset: u64) -> Result<usize, Error> {
        read_varint(|| self.read_array().map(|[byte]| byte))?
            .ok_or_else(|| Defect::OverlongVarint.in_chunk(chunk_offset))
    }

    fn read_array<const N: usize>(&mut self) -> Result<[u8; N], Error> {
        let mut bytes = [0; N];
        self.read_exact(&mut bytes)?;
        Ok(bytes)
    }

    fn read_some(&mut self, buffer: &mut [u8]) -> Result<usize, Error> {
        let len = read_fully(&mut self.input, buffer).map_err(Error::Read)?;
        self.offset += len as u64;
        Ok(len)
    }

    fn truncated(&self) -> Error {
        Error::Truncated {
            offset: self.offset,
        }
    }
}

impl<'a> FrameReader<&'a [u8]> {
    pub fn borrow_payload(&mut self, chunk: &Chunk) -> Result<&'a [u8], Error> {
        self.offset += chunk.payload_size.min(self.input.len()) as u64;
        self.input
            .split_off(..chunk.payload_size)
            .ok_or_else(|| self.truncated())
    }
}

impl<R: Read + Seek> FrameReader<R> {
    pub fn seek_over_payload(&mut self, chunk: &Chunk) -> Result<(), Error> {
        // Seeking past the end is no error, so the last byte is read.
        let Some(skipped) = chunk.payload_size.checked_sub(1) else {
            return Ok(());
        };
        self.input
            .seek_relative(skipped as i64)
            .map_err(Error::Read)?;
        self.offset += skipped as u64;
        if self.read_some(&mut [0])? == 0 {
            let here = self.input.stream_position().map_err(Error::Read)?;
            let end = self.input.seek(SeekFrom::End(0)).map_err(Error::Read)?;
            self.offset = self.offset.saturating_sub(here.saturating_sub(end));
            return Err(self.truncated());
        }
        Ok(())
    }
}
