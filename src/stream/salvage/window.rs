//! A buffer that slides over the input, so that a whole chunk is in view from any byte on.

use std::io::Read;

use crate::bytes::{make_room, read_fully, scratch};
use crate::error::Error;
use crate::format::SECTION_SIZE;
use crate::frame::Header;

/// The longest ordinary chunk, and the headers on both sides of it.
pub const REACH: usize = SECTION_SIZE + (4 << 10);

pub struct Window<R> {
    reader: R,
    buffer: Vec<u8>,
    /// The offset in the input of `buffer[0]`.
    start: u64,
    /// How much of `buffer` holds input.
    len: usize,
    has_ended: bool,
}

impl<R: Read> Window<R> {
    pub fn new(reader: R) -> Self {
        Self {
            reader,
            buffer: Vec::new(),
            start: 0,
            len: 0,
            has_ended: false,
        }
    }

    /// The input from `offset` on: [`REACH`] bytes, or fewer if that is all. If a long chunk
    /// starts there, they come after its payload. Offsets must not go back, or past what the last call returned.
    pub fn at(&mut self, offset: u64) -> Result<&[u8], Error> {
        let header = Header::read_long(self.reaching(offset, REACH)?);
        let reach = REACH + header.map_or(0, |header| header.payload_size);
        self.reaching(offset, reach)
    }

    fn reaching(&mut self, offset: u64, reach: usize) -> Result<&[u8], Error> {
        let mut passed = (offset - self.start) as usize;
        while self.len - passed < reach && !self.has_ended {
            // Moving the bytes for each of many long headers would take quadratic time.
            if passed >= self.len / 4 {
                self.buffer.copy_within(passed..self.len, 0);
                self.start = offset;
                self.len -= passed;
                passed = 0;
            }
            let end = REACH + self.len.max(REACH);
            make_room(&mut self.buffer, end)?;
            let room = &mut scratch(&mut self.buffer, end)[self.len..];
            let len = read_fully(&mut self.reader, room).map_err(Error::Read)?;
            self.has_ended = len < room.len();
            self.len += len;
        }
        Ok(&self.buffer[passed..self.len.min(passed + reach)])
    }
}
