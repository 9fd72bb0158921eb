//! The parameters of a numbers block.

use std::fmt;

use super::word::Word;
use crate::bytes::{put_varint, take, take_byte, take_count};
use crate::error::Defect;

pub const LONGEST_RECORD: usize = 256;
pub const WIDTHS: [usize; 5] = [1, 2, 3, 4, 8];
pub const HIGHEST_ORDER: usize = 3;

/// Set in the byte of the width.
const BIG_ENDIAN: u8 = 0x10;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ByteOrder {
    Little,
    Big,
}

/// Records of `lanes` elements, each a number of `width` bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Layout {
    pub width: usize,
    pub order: ByteOrder,
    pub lanes: usize,
    /// The records in a row, or 0 if there are no rows. The encoder finds them for each block.
    pub row: usize,
}

impl Layout {
    /// One little-endian number after another.
    pub fn simple(width: usize) -> Self {
        Self {
            width,
            order: ByteOrder::Little,
            lanes: 1,
            row: 0,
        }
    }

    pub fn record_size(self) -> usize {
        self.width * self.lanes
    }
}

/// All that holds for a whole block.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Shape {
    pub layout: Layout,
    /// Whether any lane has one. The format does not store this.
    pub has_palette: bool,
}

impl Layout {
    /// For a block of `len` bytes.
    pub fn write(self, len: usize, out: &mut Vec<u8>) {
        let Self {
            width,
            order,
            lanes,
            row,
        } = self;
        assert!(self.is_possible(len) && row <= len / self.record_size());
        out.push(
            width as u8
                | if order == ByteOrder::Big {
                    BIG_ENDIAN
                } else {
                    0
                },
        );
        out.push((lanes - 1) as u8);
        put_varint(row, out);
    }

    fn is_possible(self, len: usize) -> bool {
        let record = self.record_size();
        WIDTHS.contains(&self.width) && record <= LONGEST_RECORD && len.is_multiple_of(record)
    }

    /// For a block of `len` bytes.
    pub fn read(input: &mut &[u8], len: usize) -> Result<Self, Defect> {
        let (element, lanes) = (take_byte(input)?, usize::from(take_byte(input)?) + 1);
        let order = if element & BIG_ENDIAN == 0 {
            ByteOrder::Little
        } else {
            ByteOrder::Big
        };
        let width = usize::from(element & !BIG_ENDIAN);
        let layout = Self {
            width,
            order,
            lanes,
            row: 0,
        };
        if !layout.is_possible(len) {
            return Err(Defect::Records { len, width, lanes });
        }
        let row = take_count(input, "the row length", len / layout.record_size())?;
        Ok(Self { row, ..layout })
    }
}

impl Shape {
    pub fn of(layout: Layout) -> Self {
        Self {
            layout,
            has_palette: false,
        }
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Layout {
            width,
            order,
            lanes,
            row,
        } = self.layout;
        let order = match order {
            _ if width == 1 => "",
            ByteOrder::Little => " little-endian",
            ByteOrder::Big => " big-endian",
        };
        write!(f, "{}-bit{order} numbers", 8 * width)?;
        if lanes > 1 {
            write!(f, ", {lanes} to a record")?;
        }
        if row > 0 {
            write!(f, ", rows of {row}")?;
        }
        if self.has_palette {
            write!(f, ", few distinct values")?;
        }
        Ok(())
    }
}

/// The steps that one lane takes, in the encoder's order.
#[derive(Clone, Copy)]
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
    pub fn none() -> Self {
        Self {
            is_float: false,
            has_palette: false,
            uses_row: false,
            order: 0,
            follows: false,
            bias: T::new(0),
            has_classes: false,
        }
    }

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
        out.push(
            flags
                .iter()
                .rfold(0, |bits, &flag| bits << 1 | u8::from(flag))
                << 2
                | self.order as u8,
        );
        if has_bias {
            out.extend(&self.bias.get().to_le_bytes()[..T::BYTES]);
        }
    }

    /// For lane number `lane` of a block of this layout.
    pub fn read(input: &mut &[u8], layout: Layout, lane: usize) -> Result<Self, Defect> {
        let byte = take_byte(input)?;
        let [
            uses_row,
            follows,
            has_bias,
            has_classes,
            is_float,
            has_palette,
        ] = [2, 3, 4, 5, 6, 7].map(|bit| byte >> bit & 1 == 1);
        if uses_row && layout.row == 0 || follows && lane == 0 {
            return Err(Defect::Prediction { lane });
        }
        let bias = take(input, if has_bias { T::BYTES } else { 0 })?;
        let bias = T::new(
            bias.iter()
                .rfold(0, |bias, &byte| bias << 8 | u64::from(byte)),
        );
        Ok(Self {
            is_float,
            has_palette,
            uses_row,
            order: usize::from(byte & 3),
            follows,
            bias,
            has_classes,
        })
    }
}
