//! What every layer knows of the format: its versions, and the limits from which the others follow.

use std::ops::Range;

/// The bits of a position or a length inside a section.
pub const SECTION_BITS: u32 = 22;

/// A *section* is the most original bytes that the models see at a time. An ordinary chunk is one section.
pub const SECTION_SIZE: usize = 1 << SECTION_BITS;

/// The bits of a position inside any chunk, and so of an offset.
pub const LONG_CHUNK_BITS: u32 = 30;

/// The most original bytes in a *long* chunk. That has several sections, which can copy from earlier ones.
pub const LONGEST_CHUNK: usize = 1 << LONG_CHUNK_BITS;

/// The most in format 4, and what a long chunk has unless more is asked for.
pub const USUAL_LONG_CHUNK: usize = 128 << 20;

/// Where the sections are in a chunk of `size` bytes. An empty chunk has one, which is empty too.
pub fn sections(size: usize) -> impl Iterator<Item = Range<usize>> {
    let starts = (0..size.max(1)).step_by(SECTION_SIZE);
    starts.map(move |start| start..size.min(start + SECTION_SIZE))
}

/// What a payload starts with if it needs a reference. No block starts like it.
pub const FINGERPRINT_MARK: u8 = 0x0F;

/// A version of the format. Its value is the last byte of a stream's magic number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Version {
    One = 1,
    Two = 2,
    Three = 3,
    Four = 4,
    /// Chunks state their position and their stream, and can have 1 GiB. There are blocks for machine code and for patches.
    Five = 5,
}

impl Version {
    const ALL: &[Self] = &[Self::One, Self::Two, Self::Three, Self::Four, Self::Five];

    /// The one that is written.
    pub const LATEST: Self = Self::ALL[Self::ALL.len() - 1];

    /// The most original bytes in a chunk, which is a power of two.
    pub fn longest_chunk(self) -> usize {
        match self {
            Self::One | Self::Two | Self::Three => SECTION_SIZE,
            Self::Four => USUAL_LONG_CHUNK,
            Self::Five => LONGEST_CHUNK,
        }
    }

    pub fn new(number: u8) -> Option<Self> {
        let mut all = Self::ALL.iter().copied();
        all.find(|&version| version as u8 == number)
    }
}
