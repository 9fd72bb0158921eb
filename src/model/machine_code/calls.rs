//! Counts the calls that go where an earlier call went. That is the sign of machine code: other data
//! may have bytes that look like calls, but their targets do not meet.

use std::ops::Range;

use super::layout::{Machine, WORD, word_of};
use super::{arm64, x86};
use crate::hash::MIXER;
use crate::simd::{Cpu, Finder, Pattern, Places};

/// The targets that are remembered, as a power of two. Raising it notices functions that are called
/// less often, and takes longer to set up.
const TABLE_BITS: u32 = 9;

/// A kind of code. The instructions of ARM64 are words, which start at one of four *phases*.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Code {
    pub machine: Machine,
    phase: usize,
}

impl Code {
    /// What `range` has of it, without the pieces of words at either end.
    pub fn whole_instructions(self, range: Range<usize>) -> Range<usize> {
        match self.machine {
            Machine::X86 => range,
            Machine::Arm64 => {
                let start = range.start + self.phase.wrapping_sub(range.start) % WORD;
                start..range.end - (range.end - start) % WORD
            }
        }
    }
}

/// The calls to a known target.
#[derive(Default)]
pub struct Tally {
    x86: usize,
    arm64: [usize; WORD],
}

impl Tally {
    /// The kind of code that has the most of them, and their number.
    pub fn commonest(&self) -> (Code, usize) {
        let code = |machine, phase| Code { machine, phase };
        let arm64 = (0..WORD).map(|phase| (code(Machine::Arm64, phase), self.arm64[phase]));
        let all = arm64.chain([(code(Machine::X86, 0), self.x86)]);
        all.max_by_key(|&(_, count)| count).expect("there are five")
    }
}

struct Call;

impl Pattern for Call {
    const LEN: usize = 1 + WORD;

    #[inline(always)]
    fn is_at<P: Places>(places: P) -> P::Answer {
        x86::is_call(places) | arm64::is_call(places)
    }
}

/// Whether `bytes` have anything that looks like a call.
pub fn has_call(cpu: Cpu, bytes: &[u8]) -> bool {
    Finder::<Call>::new(cpu).next_batch(bytes).is_some()
}

/// The targets of recent calls.
pub struct Targets([u32; 1 << TABLE_BITS]);

impl Targets {
    pub fn new() -> Self {
        Self([0; _])
    }

    /// Looks at the calls in `bytes`, which lie at `start` in their list.
    pub fn tally(&mut self, cpu: Cpu, bytes: &[u8], start: usize) -> Tally {
        let mut tally = Tally::default();
        let mut finder = Finder::<Call>::new(cpu);
        while let Some(places) = finder.next_batch(bytes) {
            for place in places {
                let call = &bytes[place..];
                let position = start + place;
                let (distance, count) = if x86::is_call(call) {
                    (word_of(&call[1..]), &mut tally.x86)
                } else {
                    let distance = arm64::distance_of_call(word_of(call));
                    (distance, &mut tally.arm64[position % WORD])
                };
                let target = distance.wrapping_add(position as u32);
                let hash = u64::from(target).wrapping_mul(MIXER) >> (u64::BITS - TABLE_BITS);
                *count +=
                    usize::from(std::mem::replace(&mut self.0[hash as usize], target) == target);
            }
        }
        tally
    }
}
