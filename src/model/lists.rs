//! A model turns its data into lists of bytes, and leaves the coding of those to other models.
//! It hands them to a [`Writer`], and gets them back from a [`Reader`], so no model needs to know another.

use std::iter::Sum;
use std::ops::{Add, AddAssign};

use super::block::Rank;
use crate::bytes::Lender;
use crate::error::Defect;
use crate::format::Version;
use crate::simd::Cpu;

/// What a list holds, which says which lower models may code it.
#[derive(Clone, Copy)]
pub enum Holds {
    /// Bytes that are alike from start to end: one plain block.
    LikeBytes,
    /// Plain blocks.
    Bytes,
    /// Plain blocks, or repeats.
    Text,
    /// Like text, but it does not grow with the data.
    Dictionary,
    /// Little-endian elements that do not follow from each other: planes.
    Elements { width: usize },
    /// Little-endian numbers that may follow from each other: numbers, planes or repeats.
    Numbers { width: usize },
    /// What this model has made of some input, which may be anything: all models below it.
    Rewritten(Rank),
}

/// The bytes among some blocks that would not grow with more data: trees, headers and dictionaries.
/// Every encoder returns its own, so that the size of a short sample can be scaled up without them.
#[derive(Clone, Copy, Default)]
#[must_use]
pub struct Overhead(pub usize);

impl Overhead {
    pub const NONE: Self = Self(0);
}

impl Add for Overhead {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl AddAssign for Overhead {
    fn add_assign(&mut self, other: Self) {
        self.0 += other.0;
    }
}

impl Sum for Overhead {
    fn sum<I: Iterator<Item = Self>>(all: I) -> Self {
        all.fold(Self::NONE, Self::add)
    }
}

pub trait Writer: Lender {
    fn cpu(&self) -> Cpu;

    /// Appends a whole list of blocks.
    fn list(&mut self, list: &[u8], holds: Holds, out: &mut Vec<u8>) -> Overhead;
}

pub trait Reader: Lender {
    fn cpu(&self) -> Cpu;

    /// The format version of the stream that is being read.
    fn version(&self) -> Version;

    /// Fills `out` from the list at the front of `input`.
    fn list(&mut self, input: &mut &[u8], out: &mut [u8]) -> Result<(), Defect>;

    /// Like [`Self::list`], but a list that is one stored block is left where it lies.
    fn view_list<'a, 'input: 'a>(
        &mut self,
        input: &mut &'input [u8],
        room: &'a mut [u8],
    ) -> Result<&'a [u8], Defect>;
}
