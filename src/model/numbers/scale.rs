//! Turns a sequence of numbers, or *lane*, into small whole numbers. Its *scale* says how: by taking
//! floats as [decimals](super::decimal), by dividing by a [common factor](super::factor), or both.
//!
//! The encoder checks each number by the decoder's own arithmetic. One that does not come back,
//! such as NaN, is kept apart as an [exception](super::exceptions).

use super::decimal::Decimal;
use super::exceptions::{BATCH, Exceptions};
use super::factor::Factor;
use super::palette;
use super::predict::{map, subtract_previous, total_cost};
use super::word::{self, BIT, Word};
use crate::bytes::take_byte;
use crate::error::Defect;
use crate::model::lists::{Overhead, Reader, Writer};
use crate::simd::Cpu;

/// The bits of a lane's byte in the format.
const HAS_DECIMAL: u8 = 1;
const HAS_FACTOR: u8 = 2;
const HAS_EXCEPTIONS: u8 = 4;

/// A step takes time both ways, so it must leave no more than this share of the differences' bits.
const WORTHWHILE: f32 = 0.96;

#[derive(Clone, Copy, Default)]
pub struct LaneScale<T> {
    pub decimal: Option<Decimal>,
    pub factor: Option<Factor<T>>,
}

/// What a scale has made of a sample.
pub struct Scaled<T> {
    pub scale: LaneScale<T>,
    pub sample: Vec<T>,
    /// What the exceptions add to each number.
    pub exception_bits: f32,
}

impl<T: Word> LaneScale<T> {
    /// Finds a scale for `sample`, which holds elements of `width` bytes. `None` if none makes it clearly cheaper.
    pub fn find(cpu: Cpu, width: usize, sample: &[T]) -> Option<Scaled<T>> {
        let as_decimals = Self::find_decimal(cpu, width, sample);
        Self::find_factor(cpu, sample, as_decimals.as_ref()).or(as_decimals)
    }

    fn find_decimal(cpu: Cpu, width: usize, sample: &[T]) -> Option<Scaled<T>> {
        if width < size_of::<f32>() {
            return None;
        }
        let scale = Self {
            decimal: Some(Decimal::find(cpu, sample)?),
            factor: None,
        };
        scale.try_on(cpu, sample, None)
    }

    /// Looks for a factor in `sample`, or in what has become of it `as_decimals`.
    fn find_factor(cpu: Cpu, sample: &[T], as_decimals: Option<&Scaled<T>>) -> Option<Scaled<T>> {
        let wholes = as_decimals.map_or(sample, |scaled| &scaled.sample);
        if palette::is_dense(wholes) {
            return None;
        }
        let scale = Self {
            decimal: as_decimals.and_then(|scaled| scaled.scale.decimal),
            factor: Some(Factor::find(wholes)?),
        };
        scale.try_on(cpu, sample, as_decimals)
    }

    /// Scales `sample`, if that clearly beats the `rival`, or else the sample as it is.
    fn try_on(self, cpu: Cpu, sample: &[T], rival: Option<&Scaled<T>>) -> Option<Scaled<T>> {
        let mut scaled = sample.to_vec();
        let exception_bits = self.apply(cpu, &mut scaled).bits(sample.len());
        let bar = match rival {
            Some(rival) => WORTHWHILE * difference_bits(cpu, &rival.sample) + rival.exception_bits,
            None => WORTHWHILE * difference_bits(cpu, sample),
        };
        let pays = difference_bits(cpu, &scaled) + exception_bits < bar;
        pays.then_some(Scaled {
            scale: self,
            sample: scaled,
            exception_bits,
        })
    }

    /// Replaces `numbers` with whole numbers, and returns those that would not come back.
    pub fn apply(self, cpu: Cpu, numbers: &mut [T]) -> Exceptions<T> {
        let mut exceptions = Exceptions::default();
        let mut before = T::new(0);
        let divisor = self.factor.map(Factor::divisor);
        let mut wholes = [T::new(0); 8 * BATCH];
        let mut restored = [T::new(0); 8 * BATCH];
        for tile in numbers.chunks_mut(wholes.len()) {
            let wholes = &mut wholes[..tile.len()];
            let restored = &mut restored[..tile.len()];
            wholes.copy_from_slice(tile);
            if let Some(decimal) = self.decimal {
                map(cpu, wholes, move |float| decimal.whole(float));
            }
            if let Some(divisor) = divisor {
                map(cpu, wholes, move |number| divisor.divide(number));
            }
            restored.copy_from_slice(wholes);
            self.undo(cpu, restored);
            exceptions.keep_apart(cpu, tile, restored, wholes, before);
            tile.copy_from_slice(wholes);
            before = tile[tile.len() - 1];
        }
        exceptions
    }

    pub fn undo(self, cpu: Cpu, numbers: &mut [T]) {
        if let Some(factor) = self.factor {
            map(cpu, numbers, move |whole| factor.multiply(whole));
        }
        if let Some(decimal) = self.decimal {
            map(cpu, numbers, move |whole| decimal.float(whole));
        }
    }

    pub fn is_none(self) -> bool {
        self.decimal.is_none() && self.factor.is_none()
    }

    /// For a lane of `count` numbers.
    pub fn write(
        self,
        writer: &mut dyn Writer,
        exceptions: Exceptions<T>,
        count: usize,
        out: &mut Vec<u8>,
    ) -> Overhead {
        let has_exceptions = !exceptions.is_empty();
        let has_decimal = self.decimal.is_some();
        let has_factor = self.factor.is_some();
        out.push(
            HAS_DECIMAL * u8::from(has_decimal)
                + HAS_FACTOR * u8::from(has_factor)
                + HAS_EXCEPTIONS * u8::from(has_exceptions),
        );
        out.extend(self.decimal.map(Decimal::to_byte));
        if let Some(Factor { factor, remainder }) = self.factor {
            word::write(factor, out);
            word::write(remainder, out);
        }
        if has_exceptions {
            exceptions.write(writer, count, out)
        } else {
            Overhead::NONE
        }
    }

    /// For a lane of `count` elements of `width` bytes.
    pub fn read(
        reader: &mut dyn Reader,
        input: &mut &[u8],
        width: usize,
        count: usize,
    ) -> Result<(Self, Exceptions<T>), Defect> {
        let byte = take_byte(input)?;
        let mut scale = Self::default();
        let mut exceptions = Exceptions::default();
        let is_unknown = byte & !(HAS_DECIMAL | HAS_FACTOR | HAS_EXCEPTIONS) != 0;
        if is_unknown || (byte & HAS_DECIMAL != 0 && width < size_of::<f32>()) {
            return Err(Defect::Scale { byte, width });
        }
        if byte & HAS_DECIMAL != 0 {
            scale.decimal = Some(Decimal::from_byte(take_byte(input)?)?);
        }
        if byte & HAS_FACTOR != 0 {
            let factor = word::read(input)?;
            let remainder = word::read(input)?;
            scale.factor = Some(Factor { factor, remainder });
        }
        if byte & HAS_EXCEPTIONS != 0 {
            exceptions = Exceptions::read(reader, input, count)?;
        }
        Ok((scale, exceptions))
    }
}

/// What each number costs as its difference from the one before.
fn difference_bits<T: Word>(cpu: Cpu, numbers: &[T]) -> f32 {
    let mut differences = numbers.to_vec();
    subtract_previous(cpu, &mut differences);
    total_cost(cpu, &differences[1..]) as f32 / (BIT as usize * numbers.len()) as f32
}
