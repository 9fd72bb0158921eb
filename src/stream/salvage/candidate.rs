//! Tells from headers alone whether some bytes amid damage are likely to be a chunk.
//! That is cheap, and decides how much work may be spent on decoding them.

use crate::frame::{Header, REGULAR, SIGNATURE};

/// More zeros than this after a chunk are more likely damage than padding.
const MOST_PADDING: usize = 64 << 10;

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

    /// Whether its header suits a chunk at `position`.
    pub fn can_be_at(&self, position: u64) -> bool {
        match self.position {
            Some(stated) => stated == position,
            None => self.header.is_regular_at(position),
        }
    }

    /// Whether random bytes would seldom look like it.
    pub fn is_likely(&self) -> bool {
        self.position.is_none() && !self.header.is_last || self.fits_what_follows()
    }

    /// Whether it ends where something else starts, which vouches for its header.
    pub fn fits_what_follows(&self) -> bool {
        if self.after.is_empty() || self.after.starts_with(&SIGNATURE) {
            return true;
        } else if self.header.is_last {
            return self.after.len() <= MOST_PADDING && self.after.iter().all(|&byte| byte == 0);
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
