//! Defines the byte order of UTF-16 text, and the facts of UTF-16 and UTF-8 that are needed to
//! convert between them. UTF-16 spells a character as one or two 16-bit *units*.

use std::fmt;
use std::ops::Range;

use crate::format::SECTION_SIZE;

/// The bytes in a unit.
pub const UNIT: usize = 2;

/// So many ASCII characters are converted at once, in a loop that the compiler vectorizes.
pub const BATCH: usize = 16;

/// A character from this code on takes two units: a high surrogate and then a low one, with ten bits in each.
pub const FIRST_PAIRED: u32 = 0x1_0000;
pub const HIGH_SURROGATES: Range<u16> = 0xD800..0xDC00;
pub const LOW_SURROGATES: Range<u16> = 0xDC00..0xE000;
pub const SURROGATE_BITS: u32 = 10;

/// In UTF-8, each byte of a character but the first is this, plus six bits of the code.
pub const FOLLOWER: u8 = 0x80;
pub const FOLLOWER_BITS: u32 = 6;

/// The values are those in the format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ByteOrder {
    Little = 0,
    Big = 1,
}

impl ByteOrder {
    pub const BOTH: [Self; 2] = [Self::Little, Self::Big];

    pub(super) fn read(self, bytes: [u8; UNIT]) -> u16 {
        match self {
            Self::Little => u16::from_le_bytes(bytes),
            Self::Big => u16::from_be_bytes(bytes),
        }
    }

    pub(super) fn write(self, unit: u16) -> [u8; UNIT] {
        match self {
            Self::Little => unit.to_le_bytes(),
            Self::Big => unit.to_be_bytes(),
        }
    }
}

impl fmt::Display for ByteOrder {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Little => "UTF-16, little-endian",
            Self::Big => "UTF-16, big-endian",
        })
    }
}

/// The longest text that a block of so many `units` may hold.
pub fn most_text(units: usize) -> usize {
    SECTION_SIZE.min(3 * units)
}
