//! What plain blocks would take.

use crate::model::entropy::Weight;
use crate::model::sample::Sample;

/// Every sample has been counted already.
pub fn estimate(sample: &Sample) -> Weight {
    /// With fewer bits for each byte, they all come from a few bytes of the sample.
    const SPARSE: f32 = 0.3;
    /// Such an estimate can be several times too high, and masks are quick to try.
    const SPARSE_ERROR: f32 = 4.0;
    let error = SPARSE_ERROR * f32::from(sample.plain_bits < SPARSE);
    Weight::of(sample.plain_bits * sample.part.len() as f32, error)
}
