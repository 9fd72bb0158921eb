//! Describes the elements of an array that is split into a list for each byte position, and writes
//! and reads that description at the start of a planes block.

use std::fmt;

use crate::bytes::take_byte;
use crate::error::Defect;

/// What happens to each element before it is split. The values are those in the format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Transform {
    None = 0,
    /// One bit left, which moves a float's sign away and its whole exponent into one byte.
    Rotate = 1,
    /// The difference from the element before. This and the next are never written, since the
    /// numbers model does their job better. They are read for files of format 1.
    Delta = 2,
    /// The difference from the element two before, in the same channel.
    StereoDelta = 3,
}

impl Transform {
    pub const ALL: [Self; 4] = [Self::None, Self::Rotate, Self::Delta, Self::StereoDelta];

    pub fn name(self) -> &'static str {
        ["none", "rotate", "delta", "stereo delta"][self as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct PlaneLayout {
    width: u8,
    pub transform: Transform,
}

impl PlaneLayout {
    /// `None` if the format has no such layout.
    pub fn new(width: usize, transform: Transform) -> Option<Self> {
        let exists = match width {
            2 | 4 | 8 => true,
            // No float has these widths, so there is nothing to rotate.
            1 | 3 => transform != Transform::Rotate,
            _ => false,
        };
        let width = width as u8;
        exists.then_some(Self { width, transform })
    }

    /// The bytes in an element, which is a little-endian number.
    pub fn width(self) -> usize {
        self.width.into()
    }

    pub fn write(self, out: &mut Vec<u8>) {
        out.extend([self.width, self.transform as u8]);
    }

    /// For a block of `len` bytes.
    pub fn read(input: &mut &[u8], len: usize) -> Result<Self, Defect> {
        let width = take_byte(input)?;
        let transform = take_byte(input)?;
        Transform::ALL
            .get(usize::from(transform))
            .and_then(|&transform| Self::new(width.into(), transform))
            .filter(|layout| len.is_multiple_of(layout.width()))
            .ok_or(Defect::Planes {
                len,
                width,
                transform,
            })
    }
}

impl fmt::Display for PlaneLayout {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}-byte planes", self.width)?;
        match self.transform {
            Transform::None => Ok(()),
            transform => write!(f, ", {}", transform.name()),
        }
    }
}
