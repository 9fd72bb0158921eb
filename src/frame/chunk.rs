//! A chunk's header and checksum.

use twox_hash::XxHash3_64;

use super::magic::{SIGNATURE, VERSION};
use crate::bytes::{put_varint, varint};
use crate::error::{Defect, Error};

/// The most original bytes in a chunk, which bounds the memory of a decoder.
pub const MAX_CHUNK_SIZE: usize = 4 << 20;

/// How much longer than its contents a payload may be. huff itself adds one byte at most.
pub const MAX_PAYLOAD_EXCESS: usize = 1024;

/// Where a chunk belongs in its stream.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    /// The original bytes in the chunks before it.
    pub position: u64,
    pub is_last: bool,
}

impl Place {
    /// The place is the seed, so a chunk fails anywhere but where it was written.
    fn checksum(self, contents: &[u8]) -> u32 {
        XxHash3_64::oneshot_with_seed(self.position << 1 | u64::from(self.is_last), contents) as u32
    }
}

/// A header that was read.
#[derive(Clone, Copy, Debug)]
pub struct Chunk {
    /// Where the header starts in the input.
    pub offset: u64,
    pub place: Place,
    /// The number of original bytes.
    pub size: usize,
    pub payload_size: usize,
    pub checksum: u32,
}

impl Chunk {
    pub fn verify(&self, contents: &[u8]) -> Result<(), Error> {
        let actual = self.place.checksum(contents);
        if actual != self.checksum {
            return Err(Defect::Checksum {
                expected: self.checksum,
                actual,
            }
            .in_chunk(self.offset));
        }
        Ok(())
    }
}

/// Appends a chunk whose payload `write_payload` appends, and before a stream's
/// first chunk its magic number.
pub fn write_chunk(
    place: Place,
    contents: &[u8],
    out: &mut Vec<u8>,
    write_payload: impl FnOnce(&mut Vec<u8>),
) {
    if place.position == 0 {
        out.extend(SIGNATURE);
        out.push(VERSION);
    }
    put_varint(contents.len() << 1 | usize::from(place.is_last), out);

    // Hashing first also brings the contents into the cache, in order.
    let checksum = place.checksum(contents);

    // The payload's size most often takes as many bytes as this guess, and then nothing moves.
    let start = out.len();
    out.extend(varint(contents.len() / 2));
    let guess = start..out.len();
    out.extend(checksum.to_le_bytes());
    let payload_start = out.len();
    write_payload(out);
    out.splice(guess, varint(out.len() - payload_start));
}
