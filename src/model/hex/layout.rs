//! Defines the *stubs*, which are the two bytes that stay in a text where a run of hexadecimal
//! digits was taken out. A stub gives the case and the shape of its run.

use std::ops::Range;

/// A byte whose [`STUB_BITS`] are these starts a stub. UTF-8 has no such byte.
pub const STUB_START: u8 = 0xF8;
pub const STUB_BITS: u8 = 0xFC;
pub const STUB_LEN: usize = 2;

pub const MOST_DIGITS: usize = 128;

/// Where the digits are in a UUID. Dashes fill the gaps.
pub const UUID_GROUPS: [Range<usize>; 5] = [0..8, 9..13, 14..18, 19..23, 24..36];
pub const UUID_LEN: usize = 36;
pub const UUID_DIGITS: usize = 32;

/// The first byte of a stub for a byte of the text that would pass for the start of one.
const ESCAPE: u8 = STUB_START + 2;

/// The second byte of the stub for a UUID. That of other runs is higher still, so that no model
/// takes it for a digit or a separator.
const UUID: u8 = 0x80;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stub {
    Run(Case, Shape),
    /// A byte of the text that would pass for the start of a stub.
    Escaped(u8),
}

/// The values are added to [`STUB_START`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Case {
    Lower = 0,
    Upper = 1,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// So many in a row, from 2 to [`MOST_DIGITS`].
    Digits(usize),
    Uuid,
}

impl Stub {
    pub fn bytes(self) -> [u8; STUB_LEN] {
        match self {
            Self::Run(case, Shape::Uuid) => [STUB_START + case as u8, UUID],
            Self::Run(case, Shape::Digits(count)) => {
                [STUB_START + case as u8, UUID + (count - 1) as u8]
            }
            Self::Escaped(byte) => [ESCAPE, byte],
        }
    }

    pub fn read([first, second]: [u8; STUB_LEN]) -> Option<Self> {
        if first == ESCAPE {
            return Some(Self::Escaped(second));
        }
        let case = *[Case::Lower, Case::Upper].get(usize::from(first - STUB_START))?;
        let shape = match second.checked_sub(UUID)? {
            0 => Shape::Uuid,
            more => Shape::Digits(usize::from(more) + 1),
        };
        Some(Self::Run(case, shape))
    }

    /// The bytes of text that it stands for.
    pub fn text_len(self) -> usize {
        match self {
            Self::Run(_, Shape::Digits(count)) => count,
            Self::Run(_, Shape::Uuid) => UUID_LEN,
            Self::Escaped(_) => 1,
        }
    }
}
