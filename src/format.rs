//! What every layer knows of the format: its versions, and the limits from which the others follow.

/// The bits of a position or a length inside a section.
pub const SECTION_BITS: u32 = 22;

/// A *section* is the most original bytes that the models see at a time. An ordinary chunk is one section.
pub const SECTION_SIZE: usize = 1 << SECTION_BITS;

/// The values are those in the magic number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Version {
    One = 1,
    Two = 2,
    Three = 3,
    Four = 4,
}

impl Version {
    /// The one that is written.
    pub const LATEST: Self = Self::Four;

    pub fn new(number: u8) -> Option<Self> {
        [Self::One, Self::Two, Self::Three, Self::Four]
            .into_iter()
            .find(|&version| version as u8 == number)
    }
}
