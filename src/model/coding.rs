//! How a block is coded, by the names that the format document uses.

use super::block::Kind;
use super::numeric::{Layout, Transform};

/// A block's kind and parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Coding {
    pub(super) kind: Kind,
    pub(super) layout: Option<Layout>,
}

impl Coding {
    /// The name of the kind.
    pub fn kind(self) -> &'static str {
        match self.kind {
            Kind::Stored => "stored",
            Kind::Fill => "fill",
            Kind::Sequential => "sequential",
            Kind::Pivoted => "pivoted",
            Kind::English => "english",
            Kind::Planes => "planes",
            Kind::Repeats => "repeats",
        }
    }

    /// The bytes in an element, for planes.
    pub fn width(self) -> Option<usize> {
        self.layout.map(Layout::width)
    }

    /// The name of the transform, for planes.
    pub fn transform(self) -> Option<&'static str> {
        self.layout.map(|layout| match layout.transform {
            Transform::None => "none",
            Transform::Rotate => "rotate",
            Transform::Delta => "delta",
            Transform::StereoDelta => "stereo delta",
        })
    }
}
