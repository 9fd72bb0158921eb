//! Describes the records of an array of numbers, and writes and reads that description at the start of a block.

use std::fmt;

use crate::bytes::{put_varint, take_byte, take_varint};
use crate::error::Defect;
use crate::format::Version;

/// In bytes, the longest record in a block with an extended [`Header`].
pub const LONGEST_RECORD: usize = 4096;

/// The same in any other block.
const LONGEST_SHORT_RECORD: usize = 256;

/// The bytes that an element can have.
pub const WIDTHS: [usize; 5] = [1, 2, 3, 4, 8];

/// The values are those in the format, where they are added to the width.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ByteOrder {
    Little = 0,
    Big = 0x10,
}

/// Records of `lanes` elements, each a number of `width` bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct RecordLayout {
    pub width: usize,
    pub order: ByteOrder,
    pub lanes: usize,
    /// The records in a row, or 0 if there are no rows. A proposal may leave it to the encoder to find them.
    pub row: usize,
}

impl RecordLayout {
    pub fn new(width: usize, order: ByteOrder, lanes: usize) -> Self {
        Self {
            width,
            order,
            lanes,
            row: 0,
        }
    }

    /// One little-endian number after another.
    pub fn simple(width: usize) -> Self {
        Self::new(width, ByteOrder::Little, 1)
    }

    pub fn record_size(self) -> usize {
        self.width * self.lanes
    }

    /// The simplest header that can say it.
    pub fn header(self, has_scales: bool) -> Header {
        let is_extended = has_scales || self.record_size() > LONGEST_SHORT_RECORD;
        Header {
            layout: self,
            is_extended,
        }
    }
}

/// What a numbers block starts with.
#[derive(Clone, Copy)]
pub struct Header {
    pub layout: RecordLayout,
    /// Whether its records may be long, and each lane has a scale. That needs format 3.
    pub is_extended: bool,
}

impl Header {
    /// Added to the width.
    const EXTENDED: u8 = 0x20;

    fn is_possible(self, len: usize) -> bool {
        let record = self.layout.record_size();
        let longest = if self.is_extended {
            LONGEST_RECORD
        } else {
            LONGEST_SHORT_RECORD
        };
        WIDTHS.contains(&self.layout.width) && record <= longest && len.is_multiple_of(record)
    }

    /// For a block of `len` bytes.
    pub fn write(self, len: usize, out: &mut Vec<u8>) {
        assert!(self.is_possible(len));
        let RecordLayout {
            width,
            order,
            lanes,
            ..
        } = self.layout;
        out.push(width as u8 + order as u8 + Self::EXTENDED * u8::from(self.is_extended));
        if self.is_extended {
            put_varint(lanes - 1, out);
        } else {
            out.push((lanes - 1) as u8);
        }
    }

    /// For a block of `len` bytes.
    pub fn read(version: Version, input: &mut &[u8], len: usize) -> Result<Self, Defect> {
        let element = take_byte(input)?;
        let is_extended = element & Self::EXTENDED != 0 && version >= Version::Three;
        let order = match element & ByteOrder::Big as u8 {
            0 => ByteOrder::Little,
            _ => ByteOrder::Big,
        };
        let width = usize::from(element - order as u8 - Self::EXTENDED * u8::from(is_extended));
        let lanes = 1 + if is_extended {
            take_varint(input)?
        } else {
            take_byte(input)?.into()
        };
        let layout = RecordLayout::new(width, order, lanes.min(LONGEST_RECORD + 1));
        let header = Self {
            layout,
            is_extended,
        };
        if !header.is_possible(len) {
            return Err(Defect::Records { len, width, lanes });
        }
        Ok(header)
    }
}

impl fmt::Display for RecordLayout {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let order = match self.order {
            _ if self.width == 1 => "",
            ByteOrder::Little => " little-endian",
            ByteOrder::Big => " big-endian",
        };
        write!(f, "{}-bit{order} numbers", 8 * self.width)?;
        if self.lanes > 1 {
            write!(f, ", {} to a record", self.lanes)?;
        }
        if self.row > 0 {
            write!(f, ", rows of {}", self.row)?;
        }
        Ok(())
    }
}

/// What a block turned out to hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Shape {
    pub layout: RecordLayout,
    /// Each says whether any lane has that.
    pub has_decimals: bool,
    pub has_factor: bool,
    pub has_exceptions: bool,
    pub has_palette: bool,
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.layout.fmt(f)?;
        let steps = [
            (self.has_decimals, "decimals"),
            (self.has_factor, "a common factor"),
            (self.has_exceptions, "some kept apart"),
            (self.has_palette, "few distinct values"),
        ];
        let mut taken = steps.iter().filter(|(is_taken, _)| *is_taken);
        taken.try_for_each(|(_, step)| write!(f, ", {step}"))
    }
}
