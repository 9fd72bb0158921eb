//! What templates would take: the numbers are lifted from the windows of a sample.

use super::encode::Encoder;
use crate::model::entropy::Weight;
use crate::model::lists::{Holds, Scale};
use crate::model::sample::Sample;

/// Columns and far lines do better than a short sample shows: by this much where it is nearly all repeats, and much less in prose.
const ERROR: f32 = 0.2;

/// What the choice of a form takes, in a slot that has several.
const CHOICE_BITS: f32 = 1.5;

/// The lists of a block, and the plan of each slot.
const BLOCK_BITS: f32 = 1000.0;
const SLOT_BITS: f32 = 24.0;

pub fn estimate(encoder: &mut Encoder, scale: &mut dyn Scale, sample: &Sample) -> Weight {
    let text = sample.joined_windows();
    let growth = sample.part.len() as f32 / encoder.lifted.fill(sample.cpu, &text) as f32;
    scale.list(encoder.lifted.skeleton(), Holds::Text, &mut Vec::new());
    let skeleton = scale.read_off(growth);
    let numbers = encoder.with_plans(scale, |encoder, _, planned, sorted| {
        let bits = planned.iter().enumerate().map(|(slot, planned)| {
            let each = match sorted.values[encoder.slots.range(slot)] {
                // Alone in the sample, it may be constant in the whole, or not.
                [value] => (value | 1).ilog2() as f32 / 2.0 + 1.0,
                _ => planned.bits + CHOICE_BITS * f32::from(planned.plan.has_choices),
            };
            SLOT_BITS + each * growth * encoder.slots.range(slot).len() as f32
        });
        bits.sum::<f32>()
    });
    let bits = BLOCK_BITS + skeleton.bits + numbers;
    let saved = (1.0 - bits / (sample.plain_bits * sample.part.len() as f32)).max(0.0);
    Weight {
        bits,
        error: ERROR * saved * saved * saved,
        spelled: growth * encoder.lifted.values.len() as f32,
        ..skeleton
    }
}
