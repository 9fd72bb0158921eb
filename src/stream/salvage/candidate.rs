//! Tells from headers alone whether some bytes are likely to be a chunk.

use super::window::REACH;
use crate::error::Error;
use crate::format::Version;
use crate::frame::{Cursor, Header, MAGIC_LEN, REGULAR, SIGNATURE};

/// A chunk this small is refuted in less time than it takes to look for what follows it.
pub const SMALL: usize = 4 << 10;

/// A header, and a payload that the input is long enough for.
#[derive(Clone, Copy)]
pub struct Candidate<'a> {
    pub header: Header,
    /// `None` if the header does not state it.
    pub position: Option<u64>,
    pub payload: &'a [u8],
    /// With the header.
    pub len: usize,
    after: &'a [u8],
}

impl<'a> Candidate<'a> {
    /// Whether a header states its position depends on that position, so `bytes` have up to two readings.
    pub fn readings(bytes: &'a [u8]) -> [Option<Self>; 2] {
        let mut rest = bytes;
        let Ok(header) = Header::read(&mut rest) else {
            return [None; 2];
        };
        let reading = |position, rest: &'a [u8]| {
            let (payload, after) = rest.split_at_checked(header.payload_size)?;
            Some(Self {
                header,
                position,
                payload,
                len: bytes.len() - after.len(),
                after,
            })
        };
        let unstated = reading(None, rest).filter(|_| header.is_regular_at(0));
        let position = Header::read_position(&mut rest).ok();
        let stated = position.filter(|&position| !header.is_regular_at(position));
        [
            unstated,
            stated.and_then(|position| reading(Some(position), rest)),
        ]
    }

    /// Whether it is worth decoding, wherever it was found.
    pub fn is_likely(&self) -> bool {
        match self.position {
            None => !self.header.is_last || self.fits_what_follows(),
            Some(_) => self.header.size <= SMALL || self.fits_what_follows(),
        }
    }

    /// Whether it ends where something else starts, which vouches for its header.
    pub fn fits_what_follows(&self) -> bool {
        if self.header.is_last {
            let mut start = self.after.iter().take(MAGIC_LEN);
            return self.after.starts_with(&SIGNATURE) || start.all(|&byte| byte == 0);
        }
        let mut rest = self.after;
        let Ok(next) = Header::read(&mut rest) else {
            return false;
        };
        let end = self
            .position
            .map(|position| position.wrapping_add(self.header.size as u64));
        if next.is_regular_at(end.unwrap_or(0)) {
            // Too many bytes would pass for the header of a last chunk, so its end is checked too.
            return !next.is_last
                || Self::readings(self.after)[0].is_some_and(|last| last.fits_what_follows());
        }
        Header::read_position(&mut rest).is_ok_and(|stated| match end {
            Some(end) => stated == end,
            None => stated > 0 && stated.is_multiple_of(REGULAR as u64),
        })
    }
}

/// A damaged chunk may store a whole `.huf` file, whose chunks pass their checksums too.
/// Its headers soon lead astray, where those of a stream of the input's own go on.
/// Given the bytes from a chunk at `position` on, returns how far they lead if they go astray.
pub fn nested_len(bytes: &[u8], position: u64) -> Option<usize> {
    let (mut cursor, mut last_start) = (Cursor::within(Version::LATEST, position), 0);
    loop {
        match cursor.next_in(bytes) {
            Ok(Some((chunk, _))) => last_start = chunk.offset as usize,
            Ok(None) => return None,
            Err(Error::Truncated { .. }) if bytes.len() == REACH || last_start == 0 => return None,
            Err(_) => return Some(last_start + 1),
        }
    }
}
