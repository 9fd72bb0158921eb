//! A *proposal* is one way to code a part of the input: a model, and what that needs to know of the data.

use std::fmt;

use crate::model::block::{Kind, Rank};
use crate::model::periods::Phased;
use crate::model::repeats::ParserSettings;
use crate::model::{numbers, planes, table, templates, utf16};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Proposal {
    Plain,
    Planes(Phased<planes::PlaneLayout>),
    Numbers(Phased<numbers::RecordLayout>),
    Repeats(ParserSettings),
    Table(table::Dialect),
    Templates(templates::Density),
    Hex,
    Utf16(Phased<utf16::ByteOrder>),
    MachineCode,
}

/// How a proposal gets its estimate.
#[derive(Clone, Copy, PartialEq)]
pub enum Judged {
    /// From the counts of its bytes.
    AsPlain,
    /// The model works it out from a sample of the numbers.
    AsArray,
    /// Its encoder codes a sample.
    ByTrial,
    /// It gets none. The model only turns the part into other bytes, which are then chosen for like a
    /// section. So it codes the part first, and its rivals must beat its true size.
    AsRewriting,
}

impl Proposal {
    /// The kind of block that it writes. Plain blocks have several.
    fn kind(self) -> Option<Kind> {
        match self {
            Self::Plain => None,
            Self::Planes(_) => Some(Kind::Planes),
            Self::Numbers(_) => Some(Kind::Numbers),
            Self::Repeats(_) => Some(Kind::Repeats),
            Self::Table(_) => Some(Kind::Table),
            Self::Templates(_) => Some(Kind::Templates),
            Self::Hex => Some(Kind::Hex),
            Self::Utf16(_) => Some(Kind::Utf16),
            Self::MachineCode => Some(Kind::MachineCode),
        }
    }

    /// The name of the model.
    pub fn model(self) -> &'static str {
        self.kind().map_or("plain", |kind| kind.row().name)
    }

    pub fn rank(self) -> Rank {
        self.kind().map_or(Rank::Plain, |kind| kind.row().rank)
    }

    pub fn judged(self) -> Judged {
        match self {
            Self::Plain => Judged::AsPlain,
            Self::Planes(_) | Self::Numbers(_) => Judged::AsArray,
            Self::Repeats(_) | Self::Table(_) | Self::Templates(_) => Judged::ByTrial,
            Self::Hex | Self::Utf16(_) | Self::MachineCode => Judged::AsRewriting,
        }
    }

    /// The bytes before the first whole record or unit, which go to plain blocks.
    pub fn phase(self) -> usize {
        match self {
            Self::Planes(Phased { phase, .. })
            | Self::Numbers(Phased { phase, .. })
            | Self::Utf16(Phased { phase, .. }) => phase,
            Self::Plain
            | Self::Repeats(_)
            | Self::Table(_)
            | Self::Templates(_)
            | Self::Hex
            | Self::MachineCode => 0,
        }
    }

    pub fn is_repeats(self) -> bool {
        self.parser().is_some()
    }

    /// The settings of its parser, if it is repeats.
    pub fn parser(self) -> Option<ParserSettings> {
        match self {
            Self::Repeats(settings) => Some(settings),
            _ => None,
        }
    }

    /// How many columns share the bytes of a trial. Only a table has more than one.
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
            Self::Repeats(_) | Self::Templates(_) | Self::Hex | Self::MachineCode => {
                f.write_str(self.model())
            }
        }
    }
}
