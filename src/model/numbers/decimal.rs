//! Turns floats that were typed or rounded as decimals into whole numbers, and back.
//!
//! Their low bits look random, but 12.34 is exactly what 1234 / 100 rounds to, and IEEE 754 makes
//! every CPU round alike. The idea is that of ALP and pcodec.
//!
//! Why it is fast: adding a large constant turns a float into a whole number and back,
//! which any vector unit can do. Few of them have an instruction for that.

use super::word::{BIT, Word};
use crate::error::Defect;
use crate::model::entropy::lightest;
use crate::simd::{Cpu, dispatch, table};

/// A float64 holds no higher power of ten exactly.
const MOST_DIGITS: usize = 22;

static POWERS: [f64; MOST_DIGITS + 1] =
    table!(MOST_DIGITS + 1, |digits| 10_u128.pow(digits as u32) as f64);

/// The bits of a whole number, which are those of a float64's fraction.
const WHOLE_BITS: u32 = f64::MANTISSA_DIGITS - 1;

/// With this added, the fraction of a float64 is a whole number, which may be negative.
const ROUNDER: f64 = (3_u64 << (WHOLE_BITS - 1)) as f64;

/// Added to the digits in the format, for numbers that were multiplied.
const MULTIPLIED: u8 = 0x20;

/// How the floats of a lane come from whole numbers.
#[derive(Clone, Copy)]
pub struct Decimal {
    /// The digits after the point.
    digits: u8,
    /// Whether they are `n * 0.01` and not `n / 100`, which can differ in the last bit.
    is_multiplied: bool,
}

impl Decimal {
    /// The one that leaves the fewest bits of `sample`. `None` if it has no floats that could be decimals.
    pub fn find<T: Word>(cpu: Cpu, sample: &[T]) -> Option<Self> {
        const PICKS: usize = 96;
        let picks = sample.iter().step_by(sample.len().div_ceil(PICKS)).copied();
        let picks = Vec::from_iter(picks.filter(|&word| leading_digits(word).is_some()));
        let fewest_leading = picks
            .iter()
            .filter_map(|&word| leading_digits(word))
            .min()?;
        let most_digits = significant_digits::<T>() + 3 - fewest_leading;
        let most_digits = most_digits.clamp(0, MOST_DIGITS as i32) as u8;
        let candidates = (0..=most_digits).flat_map(|digits| {
            [false, true].map(|is_multiplied| Self {
                digits,
                is_multiplied,
            })
        });
        let cost = |decimal: &Self| dispatch!(cpu, decimal.cost(&picks)) as f32;
        let best = lightest(candidates, cost)?;
        let cost_as_floats = (picks.len() * T::BITS) as f32 * BIT as f32;
        (cost(&best) < cost_as_floats).then_some(best)
    }

    /// What `floats` take as whole numbers, in [`BIT`]s. One that does not fit takes all its bits.
    #[inline(always)]
    fn cost<T: Word>(self, floats: &[T]) -> u32 {
        let mut cost = 0;
        for &float in floats {
            let whole = self.whole(float);
            let fitting = whole.zigzag().magnitude();
            let apart = T::BITS as u32 * BIT;
            cost += if self.float(whole) == float {
                fitting
            } else {
                apart
            };
        }
        cost
    }

    /// The nearest whole number. For a float that is far from any, the result is of no use.
    #[inline(always)]
    pub fn whole<T: Word>(self, float: T) -> T {
        let rounded = value(float) * self.power() + ROUNDER;
        T::new(rounded.to_bits().wrapping_sub(ROUNDER.to_bits()))
    }

    /// The float that `whole` stands for.
    #[inline(always)]
    pub fn float<T: Word>(self, whole: T) -> T {
        let fraction = (whole.signed() as u64).wrapping_add(ROUNDER.to_bits()) % (1 << WHOLE_BITS);
        let exponent = ROUNDER.to_bits() >> WHOLE_BITS << WHOLE_BITS;
        let whole = f64::from_bits(exponent | fraction) - ROUNDER;
        if self.is_multiplied {
            nearest(whole * value(nearest::<T>(1.0 / self.power())))
        } else {
            nearest(whole / self.power())
        }
    }

    #[inline(always)]
    pub fn power(self) -> f64 {
        POWERS[usize::from(self.digits).min(MOST_DIGITS)]
    }

    pub fn to_byte(self) -> u8 {
        assert!(usize::from(self.digits) <= MOST_DIGITS);
        self.digits + MULTIPLIED * u8::from(self.is_multiplied)
    }

    pub fn from_byte(byte: u8) -> Result<Self, Defect> {
        let digits = byte & !MULTIPLIED;
        let is_multiplied = byte & MULTIPLIED != 0;
        Defect::at_most("the number of decimals", digits.into(), MOST_DIGITS)?;
        Ok(Self {
            digits,
            is_multiplied,
        })
    }
}

/// Whether a float has so few digits that chance seldom explains it. It need not be known where the point is.
pub fn is_short<T: Word>(float: T) -> bool {
    leading_digits(float).is_some_and(|leading| {
        let digits = (significant_digits::<T>() - leading).max(0) as u8;
        let decimal = Decimal {
            digits,
            is_multiplied: false,
        };
        decimal.float(decimal.whole(float)) == float
    })
}

/// The most digits that count as few. A float of this type holds a few more.
fn significant_digits<T: Word>() -> i32 {
    if T::BYTES == size_of::<f32>() { 6 } else { 12 }
}

/// About how many digits a float has before its point. `None` for zero, and for what is no decimal in any case.
/// That includes small integers, which as floats are so tiny that some CPUs are slow on them.
fn leading_digits<T: Word>(float: T) -> Option<i32> {
    let exponent = match T::BYTES {
        4 => (float.get() >> (f32::MANTISSA_DIGITS - 1) & 0xFF) as i32 - (f32::MAX_EXP - 1),
        8 => (float.get() >> WHOLE_BITS & 0x7FF) as i32 - (f64::MAX_EXP - 1),
        _ => return None,
    };
    let is_moderate = exponent.unsigned_abs() < WHOLE_BITS.min(T::BITS as u32) - 1;
    // A bit is about three tenths of a digit.
    is_moderate.then_some((3 * (exponent + 1)).div_euclid(10) + 1)
}

/// The value of the float with these bits.
#[inline(always)]
fn value<T: Word>(float: T) -> f64 {
    match T::BYTES {
        4 => f32::from_bits(float.get() as u32).into(),
        _ => f64::from_bits(float.get()),
    }
}

/// The bits of the float of this width that is nearest to `value`.
#[inline(always)]
fn nearest<T: Word>(value: f64) -> T {
    match T::BYTES {
        4 => T::new((value as f32).to_bits().into()),
        _ => T::new(value.to_bits()),
    }
}
