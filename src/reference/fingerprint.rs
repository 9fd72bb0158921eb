//! Names a reference by its size and the hash of a sample, so that a wrong one gets a clear error.
//! Safety does not rest on that: a chunk's checksum covers all that it takes from the reference.

use std::hash::Hasher;
use std::{fmt, io};

use twox_hash::XxHash3_64;

use super::source::Source;
use crate::bytes::{take, take_long_varint, varint};
use crate::error::Defect;
use crate::format::FINGERPRINT_MARK;

/// The sample has this many bytes at each of so many places, spread evenly from the start to the end.
const PLACES: u64 = 4;
const HASHED_BYTES: u64 = 64 << 10;

/// Which reference some compressed data needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fingerprint {
    /// In bytes.
    pub size: u64,
    /// Of a sample.
    pub hash: u16,
}

impl Fingerprint {
    /// The most bytes that one takes in a payload.
    pub(crate) const LONGEST: usize = 12;

    pub(super) fn of(source: &Source) -> io::Result<Self> {
        let size = source.size;
        let mut stretch = vec![0; size.min(HASHED_BYTES) as usize];
        let step = (size - stretch.len() as u64) / (PLACES - 1);
        let mut hasher = XxHash3_64::new();
        for number in 0..PLACES {
            source.read(number * step, &mut stretch)?;
            hasher.write(&stretch);
        }
        let hash = hasher.finish() as u16;
        Ok(Self { size, hash })
    }

    /// As a payload starts with it.
    pub(crate) fn bytes(self) -> impl Iterator<Item = u8> {
        [FINGERPRINT_MARK]
            .into_iter()
            .chain(varint(self.size))
            .chain(self.hash.to_le_bytes())
    }

    /// Takes the one that `payload` starts with, if there is one.
    pub(crate) fn take(payload: &mut &[u8]) -> Result<Option<Self>, Defect> {
        let Some(rest) = payload.strip_prefix(&[FINGERPRINT_MARK]) else {
            return Ok(None);
        };
        *payload = rest;
        let size = take_long_varint(payload)?;
        let hash = u16::from_le_bytes(take(payload, size_of::<u16>())?.as_chunks().0[0]);
        Ok(Some(Self { size, hash }))
    }
}

impl fmt::Display for Fingerprint {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(
            f,
            "{} bytes with the fingerprint {:04x}",
            self.size, self.hash
        )
    }
}
