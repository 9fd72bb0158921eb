//! Tells whether templates are worth trying on some data, which they are on any long text that has
//! enough digits.

use crate::model::sample::{self, Sample};

/// Shorter text does not say anything often enough to pay for taking it apart.
/// Raising it tries templates on fewer short files.
const SHORTEST: usize = 24 << 10;

/// With fewer digits than one in this many bytes, there is too little to lift.
/// Raising it tries templates on text with fewer numbers.
const RAREST_DIGITS: u32 = 64;

/// How many numbers a text has for each byte. The time that templates take grows with it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Density(pub f32);

pub fn propose(sample: &Sample) -> Option<Density> {
    let has_digits = RAREST_DIGITS * sample.count(b'0'..=b'9') >= sample.count(0..=u8::MAX);
    let is_suited = sample.part.len() >= SHORTEST && has_digits && sample.may_be_text();
    is_suited.then(|| density(sample.part))
}

fn density(text: &[u8]) -> Density {
    /// The bytes that are looked at: so many rows of this length.
    const ROWS: usize = 16;
    const ROW: usize = 64;
    let pairs = sample::chunks(text, ROW, ROWS).flat_map(<[u8]>::array_windows);
    let starts = pairs.filter(|[before, byte]| !before.is_ascii_digit() & byte.is_ascii_digit());
    Density(starts.count() as f32 / (ROWS * ROW) as f32)
}
