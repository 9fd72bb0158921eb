//! The parameters of a numbers block.

use std::fmt;

use super::word::{self, Word};
use crate::bytes::{put_varint, take_byte, take_varint};
use crate::error::Defect;
use crate::format::Version;

/// In an extended block, and in any other.
pub const LONGEST_RECORD: usize = 4096;
const LONGEST_SHORT_RECORD: usize = 256;

pub const WIDTHS: [usize; 5] = [1, 2, 3, 4, 8];
pub const HIGHEST_ORDER: usize = 3;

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

#[derive(Clone, Copy)]
pub struct Header {
    pub layout: RecordLayout,
    /// Its records may be long, and each lane has a scale. That is new in format 3.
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
        let header = Some(Self {
            layout,
            is_extended,
        })
        .filter(|header| header.is_possible(len));
        header.ok_or(Defect::Records { len, width, lanes })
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

/// The steps that one lane takes, in the encoder's order.
#[derive(Clone, Copy, Default)]
pub struct Steps<T> {
    pub is_float: bool,
    pub has_palette: bool,
    /// Subtract the number one row above.
    pub uses_row: bool,
    /// Subtract the number before, this many times over.
    pub order: usize,
    /// Subtract what the lane before has come to by now.
    pub follows: bool,
    /// Subtract this.
    pub bias: T,
    /// Sort the residuals into classes. Otherwise they are a list of their own.
    pub has_classes: bool,
}

impl<T: Word> Steps<T> {
    /// Whether what is left lies on both sides of zero, and so is zigzagged.
    pub fn is_signed(&self) -> bool {
        self.has_classes || self.uses_row || self.order > 0 || self.follows
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        let has_bias = self.bias != T::new(0);
        let flags = [
            self.uses_row,
            self.follows,
            has_bias,
            self.has_classes,
            self.is_float,
            self.has_palette,
        ];
        let bits = (2..).zip(flags).map(|(bit, flag)| u8::from(flag) << bit);
        out.push(self.order as u8 + bits.sum::<u8>());
        if has_bias {
            word::write(self.bias, out);
        }
    }

    /// For lane number `lane` of a block with rows of this length.
    pub fn read(input: &mut &[u8], row: usize, lane: usize) -> Result<Self, Defect> {
        let byte = take_byte(input)?;
        let has = |bit: u8| byte >> bit & 1 == 1;

        let steps = Self {
            order: usize::from(byte & 3),
            uses_row: has(2),
            follows: has(3),
            bias: if has(4) {
                word::read(input)?
            } else {
                T::new(0)
            },
            has_classes: has(5),
            is_float: has(6),
            has_palette: has(7),
        };
        if steps.uses_row && row == 0 || steps.follows && lane == 0 {
            return Err(Defect::Prediction { lane });
        }
        Ok(steps)
    }
}
