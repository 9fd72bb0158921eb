//! A block's header: its kind, and how many bytes it decodes to.

use crate::bytes::{put_varint, take_varint};
use crate::error::Defect;

/// The kind is the low bits of one varint, and the length is the rest.
const KIND_BITS: usize = 4;

/// The values are those in the format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    /// The bytes as they are.
    Stored = 0,
    /// One byte, repeated.
    Fill = 1,
    /// A tree, then code after code.
    Sequential = 2,
    /// A tree, then codes in the pivoted layout.
    Pivoted = 3,
    /// Code after code, from the built-in tree.
    English = 4,
    /// Numbers, as a list of plain blocks for each byte position.
    Planes = 5,
    /// Copies of earlier bytes, and the literal bytes between them.
    Repeats = 6,
}

/// How much of its list a block covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    Bytes(usize),
    /// All that is left, which takes no room to say.
    Rest,
}

impl Extent {
    /// For a block of `len` bytes that starts `remaining` bytes before the end of its list.
    pub fn new(len: usize, remaining: usize) -> Self {
        if len == remaining {
            Self::Rest
        } else {
            Self::Bytes(len)
        }
    }
}

pub fn write_header(kind: Kind, extent: Extent, out: &mut Vec<u8>) {
    let len = match extent {
        Extent::Bytes(len) => len,
        Extent::Rest => 0,
    };
    put_varint(len << KIND_BITS | kind as usize, out);
}

pub fn write_stored(data: &[u8], extent: Extent, out: &mut Vec<u8>) {
    write_header(Kind::Stored, extent, out);
    out.extend_from_slice(data);
}

pub struct Header {
    pub kind: Kind,
    pub len: usize,
}

/// `remaining` bytes of the list are still to be decoded.
pub fn read_header(input: &mut &[u8], remaining: usize) -> Result<Header, Defect> {
    let field = take_varint(input)?;
    let kind = match field % (1 << KIND_BITS) {
        0 => Kind::Stored,
        1 => Kind::Fill,
        2 => Kind::Sequential,
        3 => Kind::Pivoted,
        4 => Kind::English,
        5 => Kind::Planes,
        6 => Kind::Repeats,
        unknown => return Err(Defect::UnknownKind(unknown as u8)),
    };
    let len = match field >> KIND_BITS {
        0 => remaining,
        len => Defect::at_most("a block's size", len, remaining)?,
    };
    Ok(Header { kind, len })
}
