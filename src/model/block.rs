//! Writes and reads the header of a *block*, which is a run of bytes that is coded in one way.
//! The header says which way, called the block's *kind*, and how many bytes it decodes to.

use std::ops::Range;

use crate::bytes::{put_varint, take_varint};
use crate::error::Defect;
use crate::format::{FINGERPRINT_MARK, SECTION_SIZE, Version};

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
    /// Text with its hexadecimal digits packed apart.
    Hex,
    /// Text in UTF-16, as UTF-8.
    Utf16,
    /// Programs, with the targets of their calls and jumps taken out.
    MachineCode,
    /// Blocks that can copy from some pages of a reference.
    Patch,
}

/// A block's lists hold only blocks of a lower rank. These are from the lowest up, and models can share one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    Plain,
    Repeats,
    Planes,
    Numbers,
    /// Tables and templates.
    Text,
    Hex,
    Utf16,
    MachineCode,
    Patch,
}

/// What is known of a kind, apart from how to code it.
pub struct Row {
    kind: Kind,
    pub rank: Rank,
    /// As in the format document and in JSON.
    pub name: &'static str,
    pub description: &'static str,
}

/// Indexed by the number of the kind.
#[rustfmt::skip]
const KINDS: &[Row] = &[
    Row { kind: Kind::Stored,     rank: Rank::Plain,   name: "stored",     description: "stored" },
    Row { kind: Kind::Fill,       rank: Rank::Plain,   name: "fill",       description: "one repeated byte" },
    Row { kind: Kind::Sequential, rank: Rank::Plain,   name: "sequential", description: "Huffman, sequential" },
    Row { kind: Kind::Pivoted,    rank: Rank::Plain,   name: "pivoted",    description: "Huffman, pivoted" },
    Row { kind: Kind::English,    rank: Rank::Plain,   name: "english",    description: "Huffman, built-in tree" },
    Row { kind: Kind::Planes,     rank: Rank::Planes,  name: "planes",     description: "planes" },
    Row { kind: Kind::Repeats,    rank: Rank::Repeats, name: "repeats",    description: "repeats" },
    Row { kind: Kind::Mask,       rank: Rank::Plain,   name: "mask",       description: "one byte with exceptions" },
    Row { kind: Kind::Numbers,    rank: Rank::Numbers, name: "numbers",    description: "numbers" },
    Row { kind: Kind::Table,      rank: Rank::Text,    name: "table",      description: "table" },
    Row { kind: Kind::Templates,  rank: Rank::Text,    name: "templates",  description: "templates" },
    Row { kind: Kind::Hex,        rank: Rank::Hex,     name: "hex",        description: "text with packed hex" },
    Row { kind: Kind::Utf16,      rank: Rank::Utf16,   name: "utf16",      description: "UTF-16 as UTF-8" },
    Row { kind: Kind::MachineCode, rank: Rank::MachineCode, name: "machine code", description: "machine code" },
    Row { kind: Kind::Patch,      rank: Rank::Patch,   name: "patch",      description: "patch on the reference" },
];

const _: () = {
    let mut number = 0;
    while number < KINDS.len() {
        assert!(
            KINDS[number].kind as usize == number,
            "a row is out of order"
        );
        number += 1;
    }
};

impl Kind {
    pub fn row(self) -> &'static Row {
        &KINDS[self as usize]
    }

    /// The first version of the format that has it.
    pub fn version(self) -> Version {
        match self {
            Self::Stored | Self::Fill | Self::Sequential | Self::Pivoted | Self::English => {
                Version::One
            }
            Self::Planes | Self::Repeats => Version::One,
            Self::Mask | Self::Numbers | Self::Table => Version::Two,
            Self::Templates => Version::Three,
            Self::Hex | Self::Utf16 => Version::Four,
            Self::MachineCode | Self::Patch => Version::Five,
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
        Self::of(list, 0..list.len())
    }

    pub fn of(list: &'a [u8], range: Range<usize>) -> Self {
        let is_last = range.end == list.len();
        let bytes = &list[range];
        Self { bytes, is_last }
    }

    /// Splits off the first `len` bytes.
    pub fn take(&mut self, len: usize) -> Self {
        let (bytes, rest) = self.bytes.split_at(len);
        self.bytes = rest;
        let is_last = self.is_last && rest.is_empty();
        Self { bytes, is_last }
    }

    /// Splits off the first of some even pieces of whole `unit`s, of which there are just enough
    /// that none is much longer than `most` bytes. It is empty if not one unit is left.
    pub fn take_slice(&mut self, most: usize, unit: usize) -> Self {
        let units = self.bytes.len() / unit;
        let slices = (units * unit).div_ceil(most).max(1);
        self.take(units.div_ceil(slices) * unit)
    }

    pub fn unless_empty(self) -> Option<Self> {
        (!self.bytes.is_empty()).then_some(self)
    }

    pub fn write_header(self, kind: Kind, out: &mut Vec<u8>) {
        assert!((1..=SECTION_SIZE).contains(&self.bytes.len()));
        // A payload that starts with that byte alone has a fingerprint.
        let may_omit_len = self.is_last && kind as u8 != FINGERPRINT_MARK;
        let len = if may_omit_len { 0 } else { self.bytes.len() };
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

/// Reads the header of the next block in a list, of which `remaining` bytes are still to be decoded.
pub fn read_header(input: &mut &[u8], remaining: usize) -> Result<Header, Defect> {
    let field = take_varint(input)?;
    let number = field % (1 << KIND_BITS);
    let &Row { kind, .. } = KINDS.get(number).ok_or(Defect::UnknownKind(number as u8))?;
    let len = match field >> KIND_BITS {
        0 => remaining,
        len => Defect::at_most("a block's size", len, remaining)?,
    };
    Ok(Header { kind, len })
}
