//! A block's header: its kind, and how many bytes it decodes to.

use crate::bytes::{put_varint, take_varint};
use crate::error::Defect;
use crate::format::Version;

/// The kind is the low bits of one varint, and the length is the rest.
const KIND_BITS: usize = 4;

/// In the order of their numbers in the format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    /// The bytes as they are.
    Stored,
    /// One byte, repeated.
    Fill,
    /// A tree, then code after code.
    Sequential,
    /// A tree, then codes in the pivoted layout.
    Pivoted,
    /// Code after code, from the built-in tree.
    English,
    /// Numbers, as a list of plain blocks for each byte position.
    Planes,
    /// Copies of earlier bytes, and the literal bytes between them.
    Repeats,
    /// One byte, a bitmap of where it is not, and the other bytes.
    Mask,
    /// Numbers, as their differences from a prediction.
    Numbers,
    /// Lines of text, column by column.
    Table,
}

/// The models from the lowest up. A block's lists hold only blocks of lower models.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Model {
    Plain,
    Repeats,
    Planes,
    Numbers,
    Table,
}

/// What is known of a kind, apart from how to code it.
pub struct Row {
    kind: Kind,
    pub model: Model,
    /// As in the format document and in JSON.
    pub name: &'static str,
    pub description: &'static str,
}

const fn row(kind: Kind, model: Model, name: &'static str, description: &'static str) -> Row {
    Row {
        kind,
        model,
        name,
        description,
    }
}

/// Indexed by the number of the kind.
#[rustfmt::skip]
const KINDS: &[Row] = &[
    row(Kind::Stored,     Model::Plain,   "stored",     "stored"),
    row(Kind::Fill,       Model::Plain,   "fill",       "one repeated byte"),
    row(Kind::Sequential, Model::Plain,   "sequential", "Huffman, sequential"),
    row(Kind::Pivoted,    Model::Plain,   "pivoted",    "Huffman, pivoted"),
    row(Kind::English,    Model::Plain,   "english",    "Huffman, built-in tree"),
    row(Kind::Planes,     Model::Planes,  "planes",     "planes"),
    row(Kind::Repeats,    Model::Repeats, "repeats",    "repeats"),
    row(Kind::Mask,       Model::Plain,   "mask",       "one byte with exceptions"),
    row(Kind::Numbers,    Model::Numbers, "numbers",    "numbers"),
    row(Kind::Table,      Model::Table,   "table",      "table"),
];

impl Kind {
    pub fn row(self) -> &'static Row {
        &KINDS[self as usize]
    }

    /// The first version of the format that has it.
    pub fn version(self) -> Version {
        if self <= Self::Repeats {
            Version::One
        } else {
            Version::Two
        }
    }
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

/// Appends a whole list that holds `data` as it is.
pub fn store(data: &[u8], out: &mut Vec<u8>) {
    if !data.is_empty() {
        write_stored(data, Extent::Rest, out);
    }
}

pub struct Header {
    pub kind: Kind,
    pub len: usize,
}

/// `remaining` bytes of the list are still to be decoded.
pub fn read_header(input: &mut &[u8], remaining: usize) -> Result<Header, Defect> {
    let field = take_varint(input)?;
    let number = field % (1 << KIND_BITS);
    let kind = KINDS
        .get(number)
        .ok_or(Defect::UnknownKind(number as u8))?
        .kind;
    let len = match field >> KIND_BITS {
        0 => remaining,
        len => Defect::at_most("a block's size", len, remaining)?,
    };
    Ok(Header { kind, len })
}
