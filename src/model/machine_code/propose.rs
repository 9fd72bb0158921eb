//! Works out from a sample about what the model would save.

use super::calls::Targets;
use crate::model::sample::places;
use crate::simd::Cpu;

/// A shorter list cannot pay for the trees of the operands.
const SHORTEST: usize = 16 << 10;

/// The sample has a stretch of this length for each [`SPACING`] bytes, within these bounds.
/// A larger sample notices a smaller share of code among other data, and slows down data that has none.
const SAMPLED_CODE: usize = 264;
const SPACING: usize = 16 << 10;
const FEWEST_PLACES: usize = 16;
const MOST_PLACES: usize = 128;

/// Each call whose target the sample has seen before stands for this many bytes saved, with the jumps and
/// addresses around it. Raising it has the model used for less code.
const SAVED_BY_A_CALL: f32 = 8.0;

/// So few such calls may be chance.
const CHANCE: usize = 2;

/// In bytes, for all of `list`.
pub fn expected_gain(cpu: Cpu, list: &[u8]) -> f32 {
    if list.len() < SHORTEST {
        return 0.0;
    }
    let stretches = (list.len() / SPACING).clamp(FEWEST_PLACES, MOST_PLACES);
    let mut targets = Targets::new();
    let mut calls = 0;
    for start in places(stretches, list.len() / SAMPLED_CODE).map(|place| place * SAMPLED_CODE) {
        let (_, count) = targets
            .tally(cpu, &list[start..][..SAMPLED_CODE], start)
            .commonest();
        calls += count;
    }
    let growth = list.len() as f32 / (stretches * SAMPLED_CODE) as f32;
    SAVED_BY_A_CALL * growth * calls.saturating_sub(CHANCE) as f32
}
