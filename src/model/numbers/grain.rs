//! Finds where one column of a data frame ends and the next begins, if their bytes do not show it.
//!
//! The low bytes of most 8-byte numbers look random. But columns differ in their *grain*:
//! the step that all their numbers are multiples of, such as a cent or a second.

use std::num::Wrapping;

use super::lanes;
use super::layout::RecordLayout;
use super::scale::LaneScale;
use super::word::Word;
use crate::logarithm::log2;
use crate::model::periods::Phased;
use crate::simd::Cpu;

type Number = Wrapping<u64>;

/// The numbers that show the grain at one place.
const WINDOW: usize = 64;

/// In numbers. No column that is found is much shorter than the first step, and one that is shorter than the longest may be missed.
const FIRST_STEP: usize = 2 << 10;
const LONGEST_STEP: usize = 12 << 10;

/// The byte at which the grain first changes for good.
pub fn first_change(cpu: Cpu, array: Phased<RecordLayout>, part: &[u8]) -> Option<usize> {
    let Phased { layout, phase } = array;
    let data = part
        .get(phase..)
        .filter(|_| layout.width == Number::BYTES)?;
    let last = (data.len() / Number::BYTES).checked_sub(FIRST_STEP)?;
    let grain_at = |index: usize| Grain::of(cpu, layout, &data[index * Number::BYTES..]);
    let mut own = None::<Grain>;
    let mut before = 0;
    let mut after = FIRST_STEP / 2;
    loop {
        let is_steady = |grain: &Grain| {
            grain_at(after + FIRST_STEP / 2).is_some_and(|next| next.is_like(*grain))
        };
        match grain_at(Some(after).filter(|&after| after <= last)?) {
            Some(grain) if own.is_some_and(|own| own.is_like(grain)) => before = after,
            Some(grain) if is_steady(&grain) && own.is_some() => break,
            Some(grain) if is_steady(&grain) => (own, before) = (Some(grain), after),
            _ => {}
        }
        after = (after + after.clamp(FIRST_STEP, LONGEST_STEP)).min(last.max(after + 1));
    }
    while after - before > WINDOW / 4 {
        let middle = before.midpoint(after);
        match grain_at(middle) {
            Some(grain) if !grain.is_like(own?) => after = middle,
            _ => before = middle,
        }
    }
    Some(phase + (after + WINDOW / 2) * Number::BYTES)
}

#[derive(Clone, Copy)]
struct Grain {
    is_decimal: bool,
    /// The logarithm of the step.
    bits: f32,
}

impl Grain {
    /// At the start of `data`. `None` if too little changes there to tell.
    fn of(cpu: Cpu, layout: RecordLayout, data: &[u8]) -> Option<Self> {
        let mut numbers = [Number::new(0); WINDOW];
        lanes::read(cpu, layout, data, &mut numbers);
        let changes = numbers.windows(2).filter(|pair| pair[0] != pair[1]).count();
        let scaled =
            (changes >= WINDOW / 4).then(|| LaneScale::find(cpu, layout.width, &numbers))?;
        let LaneScale { decimal, factor } = scaled.map(|scaled| scaled.scale).unwrap_or_default();
        let steps = factor.map_or(1.0, |factor| factor.factor.to_f32());
        Some(Self {
            is_decimal: decimal.is_some(),
            bits: log2(steps) - decimal.map_or(0.0, |decimal| log2(decimal.power() as f32)),
        })
    }

    /// Sharing a scale then costs each number at most about a bit.
    fn is_like(self, other: Self) -> bool {
        self.is_decimal == other.is_decimal && (self.bits - other.bits).abs() < 1.5
    }
}
