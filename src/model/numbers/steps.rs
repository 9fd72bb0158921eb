//! Lists the steps that turn one sequence of numbers, or *lane*, into small *residuals*, and writes
//! and reads the byte that tells the decoder which of them were taken.

use super::word::{self, Word};
use crate::bytes::take_byte;
use crate::error::Defect;

/// Differences of differences are taken at most this many times over.
pub const HIGHEST_ORDER: usize = 3;

// The bits of the byte in the format.
const ORDER: u8 = 0b11;
const USES_ROW: u8 = 1 << 2;
const FOLLOWS: u8 = 1 << 3;
const HAS_BIAS: u8 = 1 << 4;
const HAS_CLASSES: u8 = 1 << 5;
const IS_FLOAT: u8 = 1 << 6;
const HAS_PALETTE: u8 = 1 << 7;

/// The steps that one lane takes, in the encoder's order.
#[derive(Clone, Copy, Default)]
pub struct Steps<T> {
    /// Turn the bits of each float into an integer that sorts alike.
    pub is_float: bool,
    /// Replace each value with its place in a sorted list of them.
    pub has_palette: bool,
    /// Subtract the number one row above.
    pub uses_row: bool,
    /// Subtract the number before, this many times over.
    pub order: usize,
    /// Subtract the differences of the lane before.
    pub follows: bool,
    /// Subtract this.
    pub bias: T,
    /// Sort the residuals into classes by their size. Otherwise they are a list of their own.
    pub has_classes: bool,
}

impl<T: Word> Steps<T> {
    /// Whether what is left lies on both sides of zero, and so is zigzagged.
    pub fn is_signed(&self) -> bool {
        self.has_classes || self.uses_row || self.order > 0 || self.follows
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        let has_bias = self.bias != T::new(0);
        out.push(
            self.order as u8
                + USES_ROW * u8::from(self.uses_row)
                + FOLLOWS * u8::from(self.follows)
                + HAS_BIAS * u8::from(has_bias)
                + HAS_CLASSES * u8::from(self.has_classes)
                + IS_FLOAT * u8::from(self.is_float)
                + HAS_PALETTE * u8::from(self.has_palette),
        );
        if has_bias {
            word::write(self.bias, out);
        }
    }

    /// For lane number `lane` of a block with rows of this length.
    pub fn read(input: &mut &[u8], row: usize, lane: usize) -> Result<Self, Defect> {
        let byte = take_byte(input)?;
        let has = |bit: u8| byte & bit != 0;
        let steps = Self {
            order: usize::from(byte & ORDER),
            uses_row: has(USES_ROW),
            follows: has(FOLLOWS),
            bias: if has(HAS_BIAS) {
                word::read(input)?
            } else {
                T::new(0)
            },
            has_classes: has(HAS_CLASSES),
            is_float: has(IS_FLOAT),
            has_palette: has(HAS_PALETTE),
        };
        if (steps.uses_row && row == 0) || (steps.follows && lane == 0) {
            return Err(Defect::Prediction { lane });
        }
        Ok(steps)
    }
}
