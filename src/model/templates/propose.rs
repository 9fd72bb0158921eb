//! Tells whether templates are worth trying on some data, which they are on any long text that has
//! enough digits.

use crate::model::sample::Sample;

/// Shorter text does not say anything often enough to pay for taking it apart.
/// Raising it tries templates on fewer short files.
const SHORTEST: usize = 24 << 10;

/// With fewer digits than one in this many bytes, there is too little to lift.
/// Raising it tries templates on text with fewer numbers.
const RAREST_DIGITS: u32 = 64;

pub fn propose(sample: &Sample) -> bool {
    let has_digits = RAREST_DIGITS * sample.count(b'0'..=b'9') >= sample.count(0..=u8::MAX);
    sample.part.len() >= SHORTEST && has_digits && sample.may_be_text()
}
