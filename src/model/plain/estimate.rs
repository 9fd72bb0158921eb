//! What plain blocks would take.

use crate::model::entropy::Weight;
use crate::model::sample::Sample;

/// Every sample has been counted already.
pub fn estimate(sample: &Sample) -> Weight {
    Weight::of(sample.plain_bits * sample.part.len() as f32, 0.0)
}
