//! Describes how a block of compressed data is coded, for `huff explain`.

use std::fmt;

use super::block::Kind;
use super::{numbers, planes, table};

/// A block's kind and its main parameters. It displays as a few words for people.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Coding {
    pub(super) kind: Kind,
    pub(super) details: Details,
}

/// The parameters of those kinds of block that have any worth showing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Details {
    /// The kind says it all.
    None,
    Planes(planes::PlaneLayout),
    Numbers(numbers::Shape),
    Table(table::Shape),
}

impl Coding {
    /// The name of the kind in the format document.
    pub fn kind(self) -> &'static str {
        self.kind.row().name
    }

    /// The bytes in an element, for planes and numbers.
    pub fn width(self) -> Option<usize> {
        match self.details {
            Details::None | Details::Table(_) => None,
            Details::Planes(layout) => Some(layout.width()),
            Details::Numbers(shape) => Some(shape.layout.width),
        }
    }

    /// The name of the transform, for planes.
    pub fn transform(self) -> Option<&'static str> {
        match self.details {
            Details::Planes(layout) => Some(layout.transform.name()),
            _ => None,
        }
    }
}

impl fmt::Display for Coding {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.details {
            Details::None => f.write_str(self.kind.row().description),
            Details::Planes(layout) => layout.fmt(f),
            Details::Numbers(shape) => shape.fmt(f),
            Details::Table(shape) => shape.fmt(f),
        }
    }
}
