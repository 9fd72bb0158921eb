//! The rule that compares proposals, and the scale on which models weigh their lists.

use super::level::Choosing;
use super::part::{Part, Proposal};
use crate::bytes::{Buffers, Lender};
use crate::model::entropy::{Estimate, Weight, lightest};
use crate::model::lists::{Holds, Scale, Writer};
use crate::model::numbers;
use crate::model::repeats::{self, Encoder, Trial};
use crate::model::sample::Sample;
use crate::simd::Cpu;

/// A shorter list cannot pay for the five lists of a repeats block.
pub const SHORTEST_REPEATED: usize = 64;

impl Choosing {
    /// The one rule: a proposal counts as its bits, and a share more for each step that its model is slower.
    /// The bits are the true ones if it has been coded. One that is not known yet counts as nothing.
    pub fn charge(self, proposal: &Proposal) -> f32 {
        let bits = match (&proposal.blocks, proposal.weight) {
            (Some(blocks), _) => 8.0 * blocks.len() as f32,
            (None, weight) => weight.map_or(0.0, |weight| weight.bits),
        };
        bits * self.surcharge(proposal)
    }

    fn surcharge(self, proposal: &Proposal) -> f32 {
        1.0 + self.worth_of_time * proposal.layout.slowness()
    }

    /// The index of the lightest of the proposals that pass `test`.
    pub fn lightest(self, part: &Part, test: impl Fn(&Proposal) -> bool) -> Option<usize> {
        let indices = (0..part.proposals.len()).filter(|&index| test(&part.proposals[index]));
        lightest(indices, |&index| self.charge(&part.proposals[index]))
    }

    /// The lightest of those that have been coded.
    pub fn winner(self, part: &Part) -> Option<usize> {
        self.lightest(part, |proposal| proposal.blocks.is_some())
    }

    /// The most promising proposal that has not been coded, and may yet beat those that have.
    pub fn challenger(self, part: &Part) -> Option<usize> {
        /// Huffman codes take about this much more than the entropy that estimates go by.
        const REDUNDANCY: f32 = 1.015;
        let to_beat = self.winner(part).map_or(f32::INFINITY, |index| {
            // Estimates that count on the repeats in one sample are too high together.
            let winner = &part.proposals[index];
            let weight = winner.weight.filter(|weight| weight.in_repeats > 0.0);
            let promised = weight.map_or(0.0, |weight| weight.bits * self.surcharge(winner));
            self.charge(winner).max(promised)
        });
        let hope = |&index: &usize| {
            let proposal = &part.proposals[index];
            let error = proposal.weight.map_or(0.0, |weight| weight.error);
            REDUNDANCY * self.charge(proposal) / (1.0 + self.doubt * error)
        };
        let uncoded = (0..part.proposals.len()).filter(|&at| part.proposals[at].blocks.is_none());
        lightest(uncoded, hope).filter(|index| hope(index) < to_beat)
    }
}

/// Estimates the lists that a model makes of a sample, at a level with repeats.
pub struct Balance<'a> {
    cpu: Cpu,
    repeats: &'a mut Encoder,
    buffers: &'a mut Buffers,
    lists: Vec<Weighed>,
}

struct Weighed {
    alone: Estimate,
    /// The bytes of the list for each symbol of that estimate.
    width: usize,
    with_repeats: Option<Trial>,
    grows: bool,
}

impl<'a> Balance<'a> {
    pub fn new(cpu: Cpu, repeats: &'a mut Encoder, buffers: &'a mut Buffers) -> Self {
        Self {
            cpu,
            repeats,
            buffers,
            lists: Vec::new(),
        }
    }
}

impl Lender for Balance<'_> {
    fn buffers(&mut self) -> &mut Buffers {
        self.buffers
    }
}

impl Writer for Balance<'_> {
    fn cpu(&self) -> Cpu {
        self.cpu
    }

    fn list(&mut self, list: &[u8], holds: Holds, _: &mut Vec<u8>) {
        /// A shorter sample says little of repeats, and takes as long.
        const SHORTEST_PARSED: usize = 512;
        let (alone, width) = match holds {
            _ if list.is_empty() => return,
            Holds::Elements { width } | Holds::Numbers { width } => {
                (numbers::estimate_list(self.cpu, width, list), width)
            }
            _ => (Estimate::of_bytes(self.cpu, list), 1),
        };
        let may_repeat =
            matches!(holds, Holds::Text) && list.len() >= SHORTEST_PARSED && alone.bits > 0.0;

        let layout = || repeats::propose(&Sample::new(self.cpu, list, 0));
        let with_repeats = may_repeat.then(|| Trial::of(self.cpu, self.repeats, layout(), list));
        self.lists.push(Weighed {
            alone,
            width,
            with_repeats,
            grows: !matches!(holds, Holds::Dictionary),
        });
    }
}

impl Scale for Balance<'_> {
    fn read_off(&mut self, growth: f32) -> Weight {
        let mut weight = Weight::default();
        for list in self.lists.drain(..) {
            let len = (if list.grows { growth } else { 1.0 } * list.alone.total) as usize;
            let alone = list.alone.bits_of_wide(len, list.width);
            let with_repeats = list.with_repeats.map(|trial| alone * trial.share_left(len));
            let with_repeats = with_repeats.filter(|&bits| bits < alone);
            weight.bits += with_repeats.unwrap_or(alone);
            weight.in_repeats += with_repeats.unwrap_or(0.0);
        }
        weight
    }
}
