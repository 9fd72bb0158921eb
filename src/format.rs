//! What every layer knows of the format: its versions, and the limit from which the others follow.

/// The bits of a position, an offset or a length inside a chunk.
pub const CHUNK_BITS: u32 = 22;

/// The most original bytes in a chunk, which bounds the memory of a decoder.
pub const MAX_CHUNK_SIZE: usize = 1 << CHUNK_BITS;

/// The values are those in the magic number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Version {
    One = 1,
    Two = 2,
    Three = 3,
}

impl Version {
    /// The one that is written.
    pub const LATEST: Self = Self::Three;

    pub fn new(number: u8) -> Option<Self> {
        [Self::One, Self::Two, Self::Three]
            .into_iter()
            .find(|&version| version as u8 == number)
    }
}
