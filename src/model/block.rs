//! A block's header: its kind, and how many bytes it decodes to.

use std::ops::Range;

use crate::bytes::{put_varint, take_varint};
use crate::error::Defect;
use crate::format::{MAX_CHUNK_SIZE, Version};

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
    /// Text with its numbers lifted out.
    Templates,
}

/// The models from the lowest up. A block's lists hold only blocks of lower models.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Model {
    Plain,
    Repeats,
    Planes,
    Numbers,
    /// Tables and templates.
    Text,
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
    row(Kind::Table,      Model::Text,    "table",      "table"),
    row(Kind::Templates,  Model::Text,    "templates",  "templates"),
];

impl Kind {
    pub fn row(self) -> &'static Row {
        &KINDS[self as usize]
    }

    /// The first version of the format that has it.
    pub fn version(self) -> Version {
        match self {
            Self::Templates => Version::Three,
            _ if self > Self::Repeats => Version::Two,
            _ => Version::One,
        }
    }
}

/// Some bytes of a list, for which one or more blocks are to be written.
#[derive(Clone, Copy)]
pub struct Piece<'a> {
    pub bytes: &'a [u8],
    /// Whether the list ends with them. The length of its last block then takes no room to say.
    pub is_last: bool,
}

impl<'a> Piece<'a> {
    pub fn whole(list: &'a [u8]) -> Self {
        Self {
            bytes: list,
            is_last: true,
        }
    }

    pub fn of(list: &'a [u8], range: Range<usize>) -> Self {
        Self {
            is_last: range.end == list.len(),
            bytes: &list[range],
        }
    }

    /// Splits off the first `len` bytes.
    pub fn take(&mut self, len: usize) -> Self {
        let (bytes, rest) = self.bytes.split_at(len);
        self.bytes = rest;
        Self {
            bytes,
            is_last: self.is_last && rest.is_empty(),
        }
    }

    /// As few pieces of about one length as have at most `most` bytes, give or take a `unit`.
    pub fn slices(mut self, most: usize, unit: usize) -> impl Iterator<Item = Self> {
        let count = self.bytes.len().div_ceil(most);
        (1..=count)
            .rev()
            .map(move |left| self.take((self.bytes.len() / unit).div_ceil(left) * unit))
    }

    pub fn write_header(self, kind: Kind, out: &mut Vec<u8>) {
        assert!((1..=MAX_CHUNK_SIZE).contains(&self.bytes.len()));
        let len = if self.is_last { 0 } else { self.bytes.len() };
        put_varint(len << KIND_BITS | kind as usize, out);
    }

    /// Appends a stored block, unless there are no bytes.
    pub fn store(self, out: &mut Vec<u8>) {
        if !self.bytes.is_empty() {
            self.write_header(Kind::Stored, out);
            out.extend_from_slice(self.bytes);
        }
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
