//! Finds where one column of a data frame ends and the next begins, if their bytes do not show it.
//!
//! The low bytes of most 8-byte numbers look random. But columns differ in their *grain*:
//! the step that all their numbers are multiples of, such as a cent or a second.

use std::num::Wrapping;

use super::convert;
use super::layout::RecordLayout;
use super::scale::LaneScale;
use super::word::Word;
use crate::logarithm::log2;
use crate::model::periods::Phased;
use crate::simd::Cpu;

type Number = Wrapping<u64>;

/// The numbers that show the grain at one place.
const WINDOW: usize = 64;

/// In numbers, the first step of the search. No column that is found is much shorter.
const FIRST_STEP: usize = 2 << 10;

/// In numbers, its longest step. A shorter column may be missed.
const LONGEST_STEP: usize = 12 << 10;

/// The byte of `part` at which the grain first changes for good. Only 8-byte numbers are looked at.
pub fn first_change(cpu: Cpu, array: Phased<RecordLayout>, part: &[u8]) -> Option<usize> {
    let Phased { layout, phase } = array;
    if layout.width != Number::BYTES {
        return None;
    }
    let data = part.get(phase..)?;
    let last = (data.len() / Number::BYTES).checked_sub(FIRST_STEP)?;
    let grain_at = |index: usize| Grain::of(cpu, layout, &data[index * Number::BYTES..]);
    let index = Change::find(last, grain_at)?.narrow_down(grain_at);
    Some(phase + (index + WINDOW / 2) * Number::BYTES)
}

/// Two places between which the grain changes.
struct Change {
    /// The grain at `before`.
    old: Grain,
    before: usize,
    after: usize,
}

impl Change {
    /// Walks up to the number `last` in growing steps. A grain counts only if it still holds a little further on.
    fn find(last: usize, grain_at: impl Fn(usize) -> Option<Grain>) -> Option<Self> {
        let mut known: Option<Grain> = None;
        let mut before = 0;
        let mut after = FIRST_STEP / 2;
        while after <= last {
            let is_steady = |grain: Grain| {
                grain_at(after + FIRST_STEP / 2).is_some_and(|next| next.is_like(grain))
            };
            match (known, grain_at(after)) {
                (Some(old), Some(grain)) if old.is_like(grain) => before = after,
                (Some(old), Some(grain)) if is_steady(grain) => {
                    return Some(Self { old, before, after });
                }
                (None, Some(grain)) if is_steady(grain) => {
                    known = Some(grain);
                    before = after;
                }
                _ => {}
            }
            let step = after.clamp(FIRST_STEP, LONGEST_STEP);
            // The walk stops at `last` before it goes past.
            after = (after + step).min(last.max(after + 1));
        }
        None
    }

    /// Where the first window with the new grain starts, to within a few numbers.
    fn narrow_down(mut self, grain_at: impl Fn(usize) -> Option<Grain>) -> usize {
        while self.after - self.before > WINDOW / 4 {
            let middle = self.before.midpoint(self.after);
            match grain_at(middle) {
                Some(grain) if !grain.is_like(self.old) => self.after = middle,
                _ => self.before = middle,
            }
        }
        self.after
    }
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
        convert::read(cpu, layout, data, &mut numbers);
        let changes = numbers.windows(2).filter(|pair| pair[0] != pair[1]).count();
        if changes < WINDOW / 4 {
            return None;
        }
        let scaled = LaneScale::find(cpu, layout.width, &numbers);
        let LaneScale { decimal, factor } = scaled.map(|scaled| scaled.scale).unwrap_or_default();
        let steps = factor.map_or(1.0, |factor| factor.factor.to_f32());
        Some(Self {
            is_decimal: decimal.is_some(),
            bits: log2(steps) - decimal.map_or(0.0, |decimal| log2(decimal.power() as f32)),
        })
    }

    /// Whether numbers of both grains can share a scale, at a cost of about a bit each at most.
    fn is_like(self, other: Self) -> bool {
        self.is_decimal == other.is_decimal && (self.bits - other.bits).abs() < 1.5
    }
}
