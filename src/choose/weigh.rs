//! The rule that compares proposals, and the scale on which models weigh their lists.

use super::level::Choosing;
use super::part::{Layout, Part, Proposal};
use crate::bytes::{Buffers, Lender};
use crate::model::entropy::{Estimate, Weight, lightest};
use crate::model::lists::{Holds, Scale, Writer};
use crate::model::numbers;
use crate::model::repeats::{self, Encoder, Trial};
use crate::model::sample::Sample;
use crate::simd::Cpu;

/// A shorter list cannot pay for the five lists of a repeats block.
pub const SHORTEST_REPEATED: usize = 64;

/// Where repeats leave less than this share, the ends of the windows are most of their estimate. Coding such data is quick.
pub const NEXT_TO_NOTHING: f32 = 0.03;

impl Choosing {
    /// The one rule: a proposal counts as its bits, and a share more for each step that its model is slower.
    /// The bits are the true ones if it has been coded. One that is not known yet counts as nothing.
    pub fn charge(self, proposal: &Proposal) -> f32 {
        let bits = match (&proposal.blocks, proposal.weight) {
            (Some(blocks), _) => 8.0 * blocks.len() as f32,
            (None, weight) => weight.map_or(0.0, |weight| weight.bits),
        };

        bits * (1.0 + self.worth_of_time * proposal.layout.slowness())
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
        let winner = self.winner(part).map(|index| &part.proposals[index]);
        let on_repeats =
            |proposal: &Proposal| proposal.weight.filter(|weight| weight.in_repeats > 0.0);
        let promised = winner.and_then(on_repeats).map(|weight| weight.bits);
        let hope = |&index: &usize| self.hope(part, &part.proposals[index], promised.is_some());
        // The winner's time has been spent, so only its size is left to beat.
        let size = winner
            .and_then(|winner| winner.blocks.as_ref())
            .map_or(f32::INFINITY, |blocks| 8.0 * blocks.len() as f32);
        let may_win = |index: &usize| {
            // Estimates that count on the repeats in one sample are too high together.
            let rival = &part.proposals[*index];
            let bar = on_repeats(rival)
                .and(promised)
                .map_or(size, |bits| bits.max(size));
            rival.blocks.is_none() && (winner.is_none() || hope(index) < bar)
        };
        lightest((0..part.proposals.len()).filter(may_win), hope)
    }

    /// The least charge that `proposal` may well come to.
    fn hope(self, part: &Part, proposal: &Proposal, has_had_repeats: bool) -> f32 {
        /// Huffman codes take about this much more than the entropy that estimates go by.
        const REDUNDANCY: f32 = 1.015;
        /// No sample shows what takes fewer bits for each byte. So plain blocks and repeats go first on data
        /// that all but vanishes, where they are fastest.
        const UNSEEN: f32 = 0.004;
        /// Where there is a number to spell for every so many bits, that is one more step of slowness, up to a limit.
        const NUMBER_BITS: f32 = 300.0;
        const MOST_STEPS: f32 = 60.0;
        let Some(weight) = proposal.weight else {
            return 0.0;
        };
        let spelling = match proposal.layout {
            // They would be coded after their rivals in any case, and going first may spare those.
            Layout::Templates(_) if part.is_well_ahead(proposal) => 0.0,
            _ => (NUMBER_BITS * weight.spelled).min(MOST_STEPS * weight.bits),
        };
        let (mut charge, mut error) = (
            self.charge(proposal) + self.worth_of_time * spelling,
            weight.error,
        );
        if proposal.layout != Layout::Plain {
            charge += UNSEEN * part.range.len() as f32;
        }
        if matches!(proposal.layout, Layout::Repeats(_)) && !has_had_repeats {
            let doubt = NEXT_TO_NOTHING / part.share_of_plain(proposal);
            if doubt > 1.0 {
                return 0.0;
            }
            error += doubt * doubt;
        }
        REDUNDANCY * charge / (1.0 + self.doubt * error)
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
