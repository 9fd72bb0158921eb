//! Tells whether templates are worth trying on some data, which they are on any long text that has
//! enough digits.

use crate::model::sample::Sample;

/// Shorter text does not say anything often enough to pay for taking it apart.
/// Raising it tries templates on fewer short files.
const SHORTEST: usize = 24 << 10;

/// With fewer digits than one in this many bytes, there is too little to lift.
/// Raising it tries templates on text with fewer numbers.
const RAREST_DIGITS: f32 = 64.0;

/// What the proposal knows of the text.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Digits {
    /// Of all bytes. The time that templates take grows with it.
    pub share: f32,
}

pub fn propose(sample: &Sample) -> Option<Digits> {
    let share = sample.count(b'0'..=b'9') as f32 / sample.count(0..=u8::MAX).max(1) as f32;
    let has_digits = RAREST_DIGITS * share >= 1.0;
    (sample.part.len() >= SHORTEST && has_digits && sample.may_be_text())
        .then_some(Digits { share })
}
