//! Reads and writes the header of a chunk, and checks its checksum.
//!
//! A header has the original size, a flag for the last chunk of a stream, the compressed size, a
//! checksum of the original bytes and, after a stream's first chunk, its position among those and the stream's id.

use super::magic::{MAGIC_LEN, SIGNATURE, starts_stream};
use super::place::{Place, StreamId};
use crate::bytes::{put_varint, take, take_long_varint, take_varint, varint};
use crate::error::{Defect, Error};
use crate::format::{LONGEST_CHUNK, SECTION_SIZE, Version};

/// How much longer than its contents a payload may be. huff itself adds at most one byte for each section.
const MAX_PAYLOAD_EXCESS: usize = 1024;

/// What the header of a long chunk starts with. No varint starts like it, and random bytes seldom do.
const LONG_MARK: [u8; 4] = [0x80, 0x00, b'L', b'C'];

/// Chunks that start and end at multiples of this are *regular*, and so is a last one that starts at one,
/// unless they are long. Before format 5 they state no position, since it can be guessed after damage.
pub const REGULAR: usize = 256 << 10;

/// What a chunk states of its place, between its checksum and its payload.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stated {
    Nothing,
    Position,
    PositionAndId,
}

impl Stated {
    /// For a chunk with this `header` at `position` in a stream of `version`.
    pub fn by(version: Version, header: Header, position: u64) -> Self {
        if version >= Version::Five && position > 0 {
            Self::PositionAndId
        } else if (Version::Two..Version::Five).contains(&version)
            && !header.is_regular_at(position)
        {
            Self::Position
        } else {
            Self::Nothing
        }
    }

    /// Reads those fields, which follow `header`. `None` if there are none.
    pub fn read(self, header: Header, input: &mut &[u8]) -> Result<Option<Place>, Defect> {
        if self == Self::Nothing {
            return Ok(None);
        }
        let position = take_long_varint(input)?;
        let id = (self == Self::PositionAndId).then(|| take_u32(input));
        let stream = id.transpose()?.map(StreamId);
        Ok(Some(header.place_at(position, stream)))
    }
}

/// The fields that every chunk starts with.
#[derive(Clone, Copy, Debug)]
pub struct Header {
    /// The number of original bytes.
    pub size: usize,
    pub is_last: bool,
    pub payload_size: usize,
    pub checksum: u32,
}

impl Header {
    pub fn read(input: &mut &[u8]) -> Result<Self, Defect> {
        let size_and_flag = read_size_and_flag(input)?;
        let size = size_and_flag >> 1;
        let is_last = size_and_flag & 1 == 1;
        if size == 0 && !is_last {
            return Err(Defect::EmptyChunk);
        }
        let payload_size = match size {
            ..=SECTION_SIZE => take_varint(input)?,
            _ => take_long_size(input)?,
        };
        let most = size + MAX_PAYLOAD_EXCESS;
        Ok(Self {
            size,
            is_last,
            payload_size: Defect::at_most("its compressed size", payload_size, most)?,
            checksum: take_u32(input)?,
        })
    }

    /// The header that `bytes` start with, if it is that of a long chunk.
    pub fn read_long(mut bytes: &[u8]) -> Option<Self> {
        if !bytes.starts_with(&LONG_MARK) {
            return None;
        }
        Self::read(&mut bytes).ok()
    }

    pub fn is_long(self) -> bool {
        self.size > SECTION_SIZE
    }

    pub fn is_regular_at(self, position: u64) -> bool {
        !self.is_long()
            && position.is_multiple_of(REGULAR as u64)
            && (self.is_last || self.size.is_multiple_of(REGULAR))
    }

    /// The place of its chunk, if that has `position` original bytes before it and states the id `stream`.
    pub fn place_at(self, position: u64, stream: Option<StreamId>) -> Place {
        Place {
            position,
            is_last: self.is_last,
            stream,
        }
    }
}

fn take_long_size(input: &mut &[u8]) -> Result<usize, Defect> {
    Ok(take_long_varint(input)?.try_into().unwrap_or(usize::MAX))
}

fn take_u32(input: &mut &[u8]) -> Result<u32, Defect> {
    let bytes = take(input, size_of::<u32>())?;
    Ok(u32::from_le_bytes(bytes.as_chunks().0[0]))
}

/// The first field of a header: twice the size, plus 1 in the last chunk.
fn read_size_and_flag(input: &mut &[u8]) -> Result<usize, Defect> {
    if let Some(rest) = input.strip_prefix(&LONG_MARK) {
        *input = rest;
        let field = take_long_size(input)?;
        let size = Defect::at_most("its size", field >> 1, LONGEST_CHUNK)?;
        if size <= SECTION_SIZE {
            return Err(Defect::LongMark);
        }
        return Ok(field);
    }
    // The rest of a mark may still come.
    if LONG_MARK.starts_with(input) {
        return Err(Defect::OutOfBytes);
    }
    let field = take_varint(input)?;
    Defect::at_most("its size", field >> 1, SECTION_SIZE)?;
    Ok(field)
}

/// A header, and where it was found.
#[derive(Clone, Copy, Debug)]
pub struct Chunk {
    pub version: Version,
    pub header: Header,
    /// Where the header starts in the input.
    pub offset: u64,
    pub header_len: usize,
    /// The original bytes before it in its own stream.
    pub position: u64,
    /// The id that it states.
    pub stream: Option<StreamId>,
    /// The original bytes before it in all streams.
    pub start: u64,
}

impl Chunk {
    /// The bytes that it takes in the input.
    pub fn compressed_size(&self) -> usize {
        self.header_len + self.header.payload_size
    }

    /// Whether its header starts with the bytes of a magic number. If a writer is killed, and then
    /// appends a new stream, that stream passes for such a chunk, and shows only when the chunk fails.
    pub fn may_be_stream(&self) -> bool {
        let Header {
            size,
            is_last,
            payload_size,
            checksum,
        } = self.header;
        let sizes =
            varint((size << 1 | usize::from(is_last)) as u64).chain(varint(payload_size as u64));
        let mut bytes = sizes.chain(checksum.to_le_bytes());
        let start: [u8; MAGIC_LEN] = std::array::from_fn(|_| bytes.next().unwrap_or(0));
        !self.header.is_long() && starts_stream(&start)
    }

    /// What to report for this chunk, if `error` is all that is known to be wrong with it.
    pub fn blame(&self, error: Error) -> Error {
        if self.may_be_stream() {
            Error::Unfinished {
                offset: self.offset,
                may_be_cut: error.may_be_cut(),
            }
        } else {
            error
        }
    }

    /// The original bytes of all streams up to its end.
    pub fn end(&self) -> u64 {
        self.start + self.header.size as u64
    }

    /// Checks `contents` against the checksum. `upcoming` is input that will be needed next, if any is at hand.
    pub fn verify(&self, contents: &[u8], upcoming: &[u8]) -> Result<(), Error> {
        let place = self.header.place_at(self.position, self.stream);
        let expected = self.header.checksum;
        let actual = if upcoming.is_empty() || self.header.is_last {
            place.checksum(contents)
        } else {
            place.checksum_fetching(contents, upcoming)
        };
        if actual != expected {
            return Err(Defect::Checksum { expected, actual }.in_chunk(self.offset));
        }
        Ok(())
    }
}

/// Appends a chunk whose payload `write_payload` appends, and before a stream's
/// first chunk its magic number. Returns what `write_payload` does.
pub fn write_chunk<T>(
    place: Place,
    contents: &[u8],
    out: &mut Vec<u8>,
    write_payload: impl FnOnce(&mut Vec<u8>) -> T,
) -> T {
    if place.position == 0 {
        out.extend(SIGNATURE);
        out.push(Version::LATEST as u8);
    }
    if contents.len() > SECTION_SIZE {
        out.extend(LONG_MARK);
    }
    put_varint(contents.len() << 1 | usize::from(place.is_last), out);

    // Hashing first also brings the contents into the cache, in order.
    let checksum = place.checksum(contents);

    // The payload's size is not known yet, so a guess holds its place. The true size
    // most often takes as many bytes, and then the payload need not be moved.
    let start = out.len();
    out.extend(varint(contents.len() as u64 / 2));
    let guess = start..out.len();
    out.extend(checksum.to_le_bytes());
    if let Some(StreamId(id)) = place.stream {
        out.extend(varint(place.position));
        out.extend(id.to_le_bytes());
    }
    let payload_start = out.len();
    let outcome = write_payload(out);
    out.splice(guess, varint((out.len() - payload_start) as u64));
    outcome
}
