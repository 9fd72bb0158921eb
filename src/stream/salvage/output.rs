//! Writes the rescued chunks at their positions, with zeros for what is lost, and reports each loss.

use std::io::{self, Read, Write};
use std::ops::Range;

use super::nesting::Break;
use super::search::widen;
use crate::error::Error;
use crate::frame::{Header, MAGIC_LEN};

/// A part of the contents that could not be recovered.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Loss {
    /// Where the damage starts in the input.
    pub offset: u64,
    /// Where the loss starts in the output.
    pub start: u64,
    /// The zeros that stand for it, which may be none. `None` if the end of a
    /// stream is lost, so that nothing tells how much is missing.
    pub len: Option<u64>,
    /// Input that was not written, though it has or may have intact chunks.
    pub left_out: Option<Range<u64>>,
    /// Where chunks start amid the damage that are written, though a damaged chunk may only have stored them.
    pub doubtful: Option<u64>,
}

pub struct Output<W, F> {
    writer: W,
    report: F,
    max_size: u64,
    written: u64,
    /// The bytes written of the current stream. `None` between streams.
    stream: Option<u64>,
    /// The input up to here is accounted for.
    offset: u64,
    /// The position and the checksum of the chunk that ends there.
    previous: Option<(u64, u32)>,
    left_out: Option<Range<u64>>,
    doubtful: Option<u64>,
}

impl<W: Write, F: FnMut(Loss)> Output<W, F> {
    pub fn new(writer: W, report: F, max_size: u64) -> Self {
        Self {
            writer,
            report,
            max_size,
            written: 0,
            stream: None,
            offset: 0,
            previous: None,
            left_out: None,
            doubtful: None,
        }
    }

    pub fn place(&self) -> Break {
        Break {
            offset: self.offset,
            position: self.stream.unwrap_or(0),
        }
    }

    /// Whether anything of a stream has been seen.
    pub fn has_started(&self) -> bool {
        self.offset > 0
    }

    pub fn has_left_out(&self) -> bool {
        self.left_out.is_some()
    }

    /// Notes input that is not written, for the report of the next loss.
    pub fn leave_out(&mut self, bytes: Range<u64>) {
        widen(&mut self.left_out, bytes);
    }

    /// Notes that what starts at `offset` may not belong, for the report of the next loss.
    pub fn doubt(&mut self, offset: u64) {
        self.doubtful = Some(offset);
    }

    pub fn start_stream(&mut self, magic: Range<u64>) {
        self.start_anew(magic.start);
        self.offset = magic.end;
    }

    /// Writes an intact chunk that takes up `bytes` of the input, after zeros for what is lost before it.
    pub fn chunk(
        &mut self,
        bytes: Range<u64>,
        header: Header,
        position: u64,
        contents: &[u8],
    ) -> Result<(), Error> {
        let identity = Some((position, header.checksum));
        // A chunk that is there twice in a row is written once.
        if bytes.start == self.offset && self.previous == identity {
            self.leave_out(bytes);
            return Ok(());
        }
        let gap = bytes.start - self.offset;
        let is_new_stream = match self.stream {
            Some(written) => position < written || position == 0 && gap > 0,
            None => position == 0 && gap > MAGIC_LEN as u64,
        };
        if is_new_stream {
            self.start_anew(bytes.start);
        }
        if self.stream != Some(position) || bytes.start > self.offset {
            self.fill_to(position, bytes.start)?;
        }
        self.count_output(contents.len() as u64, bytes.start)?;
        self.writer.write_all(contents).map_err(Error::Write)?;
        self.stream = (!header.is_last).then_some(position + contents.len() as u64);
        self.offset = bytes.end;
        self.previous = identity;
        Ok(())
    }

    /// Ends the stream with a damaged chunk, whose header says that the stream has `size` bytes.
    pub fn end_stream(&mut self, bytes: Range<u64>, size: u64) -> Result<(), Error> {
        if self.stream.is_some_and(|written| written <= size) {
            self.fill_to(size, bytes.start)?;
            self.stream = None;
            self.offset = bytes.end;
        }
        Ok(())
    }

    /// The input ends with `padding`. Returns the number of bytes written.
    pub fn finish(mut self, padding: Range<u64>) -> u64 {
        self.break_off(padding.start.max(self.offset));
        self.written
    }

    /// Ends the current stream, and starts one at `offset` in the input.
    fn start_anew(&mut self, offset: u64) {
        if offset > self.offset {
            self.doubt(offset);
        }
        self.break_off(offset);
        self.stream = Some(0);
    }

    /// Reports a stream that lacks its end, and any damage before `offset`.
    fn break_off(&mut self, offset: u64) {
        if self.stream.take().is_some() || offset > self.offset {
            self.report(None);
        }
        self.offset = offset;
        self.previous = None;
    }

    /// Writes zeros up to `position` in the stream, for the damage before `offset`.
    fn fill_to(&mut self, position: u64, offset: u64) -> Result<(), Error> {
        let len = position - self.stream.unwrap_or(0);
        self.report(Some(len));
        self.count_output(len, offset)?;
        let zeros = io::copy(&mut io::repeat(0).take(len), &mut self.writer);
        zeros.map(drop).map_err(Error::Write)
    }

    fn report(&mut self, len: Option<u64>) {
        (self.report)(Loss {
            offset: self.offset,
            start: self.written,
            len,
            left_out: self.left_out.take(),
            doubtful: self.doubtful.take(),
        });
    }

    /// Counts `len` more bytes, unless they pass the limit. `offset` is where they come from in the input.
    fn count_output(&mut self, len: u64, offset: u64) -> Result<(), Error> {
        self.written += len;
        let limit = self.max_size;
        if self.written > limit {
            return Err(Error::TooLarge { limit, offset });
        }
        Ok(())
    }
}
