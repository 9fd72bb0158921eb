//! A *proposal* is one way to code a part of the input: a model, and what that needs to know of the data.

use std::fmt;

use crate::model::periods::Phased;
use crate::model::{numbers, planes, table, utf16};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Proposal {
    Plain,
    Planes(Phased<planes::PlaneLayout>),
    Numbers(Phased<numbers::RecordLayout>),
    Repeats,
    Table(table::Dialect),
    Templates,
    Hex,
    Utf16(Phased<utf16::ByteOrder>),
}

impl Proposal {
    /// The name of the model.
    pub fn model(self) -> &'static str {
        match self {
            Self::Plain => "plain",
            Self::Planes(_) => "planes",
            Self::Numbers(_) => "numbers",
            Self::Repeats => "repeats",
            Self::Table(_) => "table",
            Self::Templates => "templates",
            Self::Hex => "hex",
            Self::Utf16(_) => "utf16",
        }
    }

    pub fn is_array(self) -> bool {
        matches!(self, Self::Planes(_) | Self::Numbers(_))
    }

    /// Whether it only turns the part into other lists, each of which is then chosen for like a section.
    pub fn is_rewriting(self) -> bool {
        matches!(self, Self::Hex | Self::Utf16(_))
    }

    /// Whether a trial on a probe judges it. Arrays and plain blocks come with an estimate of their own.
    /// A rewriting has none, so it codes the part first, and its rivals must beat its true size.
    pub fn is_probed(self) -> bool {
        matches!(self, Self::Repeats | Self::Table(_) | Self::Templates)
    }

    /// How many columns share the bytes of a probe. Only a table has more than one.
    pub fn columns(self) -> usize {
        match self {
            Self::Table(dialect) => dialect.columns,
            _ => 1,
        }
    }
}

impl fmt::Display for Proposal {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Plain => f.write_str("plain Huffman coding"),
            Self::Planes(array) => array.layout.fmt(f),
            Self::Numbers(array) => array.layout.fmt(f),
            Self::Table(dialect) => dialect.fmt(f),
            Self::Utf16(text) => text.layout.fmt(f),
            Self::Repeats | Self::Templates | Self::Hex => f.write_str(self.model()),
        }
    }
}
