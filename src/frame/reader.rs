//! Takes chunks from a reader: first the header of each, and then its payload, or a seek past that.

use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

use super::chunk::Chunk;
use super::cursor::Cursor;
use crate::bytes::{make_room, read_fully, scratch, shrink_towards, uninterrupted};
use crate::error::Error;
use crate::format::{SECTION_SIZE, sections};

/// How much a read asks for beyond what is needed. It doubles from the first to
/// the second, so that neither a hop nor a flood of tiny chunks is slow.
const LEAST_SURPLUS: usize = 64;
const MOST_SURPLUS: usize = 8 << 10;

/// It never waits for more than the current chunk, which on a pipe may be all there is for a while.
pub struct FrameReader<R> {
    input: R,
    cursor: Cursor,
    buffer: Vec<u8>,
    /// The part of `buffer` that holds the input from the cursor on.
    held: Range<usize>,
    /// The bytes of input before the reader's own position.
    reached: u64,
    surplus: usize,
    /// Whether the last read gave all that it was asked for.
    is_plentiful: bool,
}

impl<R> FrameReader<R> {
    pub fn new(input: R, cursor: Cursor) -> Self {
        Self {
            input,
            cursor,
            buffer: Vec::new(),
            held: 0..0,
            reached: 0,
            surplus: LEAST_SURPLUS,
            is_plentiful: false,
        }
    }

    pub fn cursor(&self) -> Cursor {
        self.cursor
    }

    pub fn get_ref(&self) -> &R {
        &self.input
    }

    pub fn get_mut(&mut self) -> &mut R {
        &mut self.input
    }

    pub fn into_inner(self) -> R {
        self.input
    }

    /// The next header, if it has been read already.
    pub fn peek_held(&mut self) -> Result<Option<Chunk>, Error> {
        let before = self.cursor.offset;
        let chunk = self.cursor.peek(&self.buffer[self.held.clone()]);
        self.held.start += (self.cursor.offset - before) as usize;
        chunk
    }

    /// Whether the rest of `chunk` can be had without waiting for the other end of a pipe or socket.
    /// It can if the reader is in the middle of the chunk, and has not run dry.
    pub fn is_at_hand(&self, chunk: &Chunk) -> bool {
        self.holds(chunk) || self.is_plentiful
    }

    /// Whether all of `chunk` has been read.
    pub fn holds(&self, chunk: &Chunk) -> bool {
        self.held.len() >= chunk.compressed_size()
    }

    /// Moves past a chunk that is held whole, and returns its payload.
    pub fn take_held(&mut self, chunk: &Chunk) -> &[u8] {
        let start = self.held.start;
        self.held.start += chunk.compressed_size();
        self.cursor.pass(chunk);
        &self.buffer[start + chunk.header_len..self.held.start]
    }

    fn truncated(&self, chunk: &Chunk) -> Error {
        chunk.blame(Error::Truncated {
            offset: self.reached,
        })
    }
}

impl<R: Read> FrameReader<R> {
    /// The next header, or `None` at the end of the input. It stays the next one until its chunk is taken.
    pub fn peek(&mut self) -> Result<Option<Chunk>, Error> {
        loop {
            if let Some(chunk) = self.peek_held()? {
                return Ok(Some(chunk));
            }
            if self.cursor.is_done() || self.read_more(0)? == 0 {
                let rest = &self.buffer[self.held.clone()];
                return self.cursor.finish(rest).map(|()| None);
            }
        }
    }

    /// Reads once more towards the end of `chunk`. After a failed read it can be called again.
    pub fn read_towards(&mut self, chunk: &Chunk) -> Result<(), Error> {
        let missing = chunk.compressed_size() - self.held.len();
        match self.read_more(missing.min(SECTION_SIZE))? {
            0 => Err(self.truncated(chunk)),
            _ => Ok(()),
        }
    }

    /// The first bytes of the payload of `chunk`: `len` of them, if it has so many. The chunk stays the next one.
    pub fn start_of_payload(&mut self, chunk: &Chunk, len: usize) -> Result<&[u8], Error> {
        let end = chunk.header_len + len.min(chunk.header.payload_size);
        while self.held.len() < end {
            if self.read_more(end - self.held.len())? == 0 {
                return Err(self.truncated(chunk));
            }
        }
        Ok(&self.buffer[self.held.clone()][chunk.header_len..end])
    }

    /// Moves past `chunk`, and reads its payload straight into `buffer`.
    pub fn take_into<'a>(
        &mut self,
        chunk: &Chunk,
        buffer: &'a mut Vec<u8>,
    ) -> Result<&'a [u8], Error> {
        let size = chunk.header.payload_size;
        // The models that shrink a chunk most need the most memory themselves.
        shrink_towards(buffer, size);
        self.held.start += chunk.header_len;
        // A header may lie, so the buffer grows only as the bytes come.
        for step in sections(size) {
            make_room(buffer, step.end)?;
            let room = &mut scratch(buffer, step.end)[step.start..];
            let (first, rest) = room.split_at_mut(self.held.len().min(step.len()));
            first.copy_from_slice(&self.buffer[self.held.start..][..first.len()]);
            self.held.start += first.len();
            let len = read_fully(&mut self.input, rest).map_err(Error::Read)?;
            self.reached += len as u64;
            if len < rest.len() {
                return Err(self.truncated(chunk));
            }
        }
        self.cursor.pass(chunk);
        Ok(&buffer[..size])
    }

    /// One read of `needed` bytes and, unless that may be somebody else's, a surplus. Returns how many came.
    fn read_more(&mut self, needed: usize) -> Result<usize, Error> {
        if self.held.start > 0 {
            self.buffer.copy_within(self.held.clone(), 0);
            self.held = 0..self.held.len();
        }
        let end = self.held.end;
        let wanted = if self.cursor.is_for_one_stream() {
            needed.max(1)
        } else {
            needed + self.surplus
        };
        make_room(&mut self.buffer, end + wanted)?;
        let room = &mut scratch(&mut self.buffer, end + wanted)[end..];
        self.is_plentiful = false;
        let len = uninterrupted(|| self.input.read(room)).map_err(Error::Read)?;
        self.is_plentiful = len == room.len();
        self.surplus = MOST_SURPLUS.min(2 * self.surplus);
        self.held.end += len;
        self.reached += len as u64;
        Ok(len)
    }
}

impl<R: Read + Seek> FrameReader<R> {
    /// Moves past `chunk` without reading its payload.
    pub fn hop(&mut self, chunk: &Chunk) -> Result<(), Error> {
        if self.holds(chunk) {
            self.take_held(chunk);
            return Ok(());
        }
        // Seeking past the end is no error, so the last byte is read.
        self.seek_input(chunk.offset + chunk.compressed_size() as u64 - 1)?;
        if self.read_more(1)? == 0 {
            self.seek_end()?;
            return Err(self.truncated(chunk));
        }
        self.held.start += 1;
        self.cursor.pass(chunk);
        Ok(())
    }

    /// Returns to a place where the cursor has been.
    pub fn go_to(&mut self, cursor: Cursor) -> Result<(), Error> {
        if cursor.offset != self.reached - self.held.len() as u64 {
            self.seek_input(cursor.offset)?;
        }
        self.cursor = cursor;
        Ok(())
    }

    /// The end may lie before the reader or, if the input has grown since the last read, after it.
    fn seek_end(&mut self) -> Result<(), Error> {
        let here = uninterrupted(|| self.input.stream_position()).map_err(Error::Read)?;
        let end = uninterrupted(|| self.input.seek(SeekFrom::End(0))).map_err(Error::Read)?;
        self.reached = self.reached.wrapping_add(end.wrapping_sub(here));
        Ok(())
    }

    /// The seek is relative, since the streams need not start where the reader's file does.
    fn seek_input(&mut self, offset: u64) -> Result<(), Error> {
        let distance = offset.wrapping_sub(self.reached) as i64;
        uninterrupted(|| self.input.seek_relative(distance)).map_err(Error::Read)?;
        self.held = 0..0;
        self.reached = offset;
        self.surplus = LEAST_SURPLUS;
        Ok(())
    }
}
