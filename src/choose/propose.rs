//! Asks each model whether it sees a chance in a part of the input, and enters those that do in a contest for it.
//!
//! The models go by cheap signs, such as a period or regular commas. A sign only saves time: the contest decides.

use std::ops::Range;

use super::contest::Contest;
use super::proposal::{Judged, Proposal};
use super::tuning::{
    Choosing, LEAST_FOUND, LONG_GAP, LONGEST_ARRAY, MOSTLY_COPIED, NOISY_BITS, REGULAR,
};
use crate::model::block::Rank;
use crate::model::lists::Holds;
use crate::model::periods::{self, Periods, Phased};
use crate::model::repeats::{Copies, ParserSettings};
use crate::model::sample::Sample;
use crate::model::task::Coded;
use crate::model::{hex, machine_code, numbers, planes, table, templates, utf16};
use crate::simd::Cpu;

/// Fewer bytes cannot pay for the five lists of a repeats block.
const SHORTEST_REPEATED: usize = 64;

#[derive(Clone, Copy)]
pub struct Proposer {
    pub cpu: Cpu,
    pub choosing: Choosing,
    pub parser: ParserSettings,
}

/// What comes of looking at one part.
enum Proposed {
    Contest(Contest),
    /// It is better taken as two parts, which meet at this place in the list.
    CutAt(usize),
}

impl Proposer {
    /// A contest for all of the list that has `copies`, if that is not to be cut. It has one entry.
    pub fn for_whole(self, copies: &Copies, within: Option<Rank>) -> Option<Contest> {
        let part = copies.history..copies.list.len();
        let mut contest = Contest::new(part.clone(), self.choosing);
        let proposal = match within {
            // The programs of an archive share their matches, and all other models compete for their skeleton.
            None => {
                let gain = machine_code::expected_gain(self.cpu, copies.list);
                contest
                    .pays_for(Proposal::MachineCode, gain)
                    .then_some(Proposal::MachineCode)?
            }
            Some(Rank::Patch)
                if MOSTLY_COPIED * copies.uncopied() <= part.len()
                    && copies.gaps(LONG_GAP).next().is_none() =>
            {
                Proposal::Repeats(self.parser)
            }
            Some(_) => return None,
        };
        contest.enter(proposal, None);
        Some(contest)
    }

    /// A contest for each of the `parts` of a list, which is a section or else what a model of the rank `within` has made of one.
    ///
    /// Neighbours that invite the same rewriting are joined, so that they can share their repeats. A part that
    /// looks like an array is cut further: where it grows too long, and where the step between its numbers changes.
    pub fn for_parts(
        self,
        list: &[u8],
        mut parts: Vec<Range<usize>>,
        within: Option<Rank>,
    ) -> Vec<Contest> {
        let mut contests = Vec::new();
        // From here on it is a stack, with the next part on top.
        parts.reverse();
        while let Some(mut part) = parts.pop() {
            let mut sample = Sample::new(self.cpu, &list[part.clone()]);
            let rewriting = self.rewriting(&sample, within);
            while rewriting.is_some()
                && let Some(next) = parts
                    .pop_if(|next| self.rewriting_in_step(list, &part, next, within) == rewriting)
            {
                part.end = next.end;
                sample = Sample::new(self.cpu, &list[part.clone()]);
            }
            match self.for_part(part.clone(), &sample, rewriting) {
                Proposed::Contest(contest) => contests.push(contest),
                Proposed::CutAt(border) => parts.extend([border..part.end, part.start..border]),
            }
        }
        contests
    }

    fn for_part(
        self,
        part: Range<usize>,
        sample: &Sample,
        rewriting: Option<Proposal>,
    ) -> Proposed {
        let mut contest = Contest::new(part.clone(), self.choosing);
        // A part that invites a rewriting stays whole.
        let may_cut = rewriting.is_none();
        if let Some(periods) = periods::find(sample) {
            if may_cut && let Some(border) = round_border(&part) {
                return Proposed::CutAt(border);
            }
            let array = self.enter_arrays(&mut contest, sample, periods);
            if may_cut
                && let Some(array) = array
                && let Some(len) = numbers::first_change(self.cpu, array, sample.part)
            {
                return Proposed::CutAt(part.start + len);
            }
        }
        if let Some(rewriting) = rewriting {
            contest.enter(rewriting, None);
        }
        self.enter_others(&mut contest, sample);
        Proposed::Contest(contest)
    }

    /// The rewriting for the part `next`, read in step with the units of `part`, so that their phases compare.
    fn rewriting_in_step(
        self,
        list: &[u8],
        part: &Range<usize>,
        next: &Range<usize>,
        within: Option<Rank>,
    ) -> Option<Proposal> {
        let start = next.start - (next.start - part.start) % utf16::UNIT;
        self.rewriting(&Sample::new(self.cpu, &list[start..next.end]), within)
    }

    /// The model, if any, that would turn the part into other text: UTF-16 or hex.
    fn rewriting(self, sample: &Sample, within: Option<Rank>) -> Option<Proposal> {
        let may_hold = |rank| within.is_none_or(|outer| rank < outer);
        if may_hold(Rank::Utf16)
            && let Some(text) = utf16::propose(sample)
        {
            return Some(Proposal::Utf16(text));
        }
        let tries_hex = may_hold(Rank::Hex) && self.choosing.takes_text_apart;
        (tries_hex && hex::propose(sample)).then_some(Proposal::Hex)
    }

    /// Planes and numbers share one search for their elements. Returns how to read the part as
    /// numbers, if either has entered.
    fn enter_arrays(
        self,
        contest: &mut Contest,
        sample: &Sample,
        periods: Periods,
    ) -> Option<Phased<numbers::RecordLayout>> {
        let elements = numbers::Elements::find(sample, periods.shortest)?;
        let mut rival_bits = sample.plain_bits;
        let mut array = None;
        if let Some(phase) = elements.phase_of_whole()
            && let Some(planes) = planes::propose(sample, periods.shortest, phase)
        {
            let bits = planes::estimate(self.cpu, planes.layout, &sample.part[phase..]);
            contest.enter(Proposal::Planes(planes), Some(bits / 8.0));
            rival_bits = rival_bits.min(bits / sample.part.len() as f32);
            let layout = numbers::RecordLayout::simple(planes.layout.width());
            array = Some(Phased { layout, phase });
        }
        let rival = numbers::Rival {
            bits: rival_bits,
            long_shot_lanes: contest.lanes_worth_planning(),
        };
        if let Some(numbers) = numbers::propose(sample, periods, &elements, rival) {
            let bits = numbers::estimate(self.cpu, numbers.layout, &sample.part[numbers.phase..]);
            contest.enter(Proposal::Numbers(numbers), Some(bits / 8.0));
            array = Some(numbers);
        }
        array
    }

    fn enter_others(self, contest: &mut Contest, sample: &Sample) {
        if let Some(dialect) = table::propose(sample) {
            contest.enter(Proposal::Table(dialect), None);
        }
        if self.choosing.takes_text_apart
            && let Some(density) = templates::propose(sample)
        {
            contest.enter(Proposal::Templates(density), None);
        }
        if sample.part.len() >= SHORTEST_REPEATED {
            let may_be_noise = sample.plain_bits >= NOISY_BITS;
            let settings = if may_be_noise {
                self.parser.for_noise()
            } else {
                self.parser
            };
            contest.enter(Proposal::Repeats(settings), None);
        }
        // Plain blocks never lead on their estimate, and step in only if a model with a trial has failed. No trial
        // can rule out a gain of 2%, and the parser of repeats passes quickly over data without matches.
        let must_wait = contest
            .running()
            .any(|proposal| proposal.judged() == Judged::ByTrial);
        // On sparse data plain blocks can do far better than their estimate, and are quick to try.
        let estimate = (!sample.is_sparse()).then(|| sample.plain_size());
        contest.enter(Proposal::Plain, estimate).is_running = !must_wait;
    }

    /// For a list inside a block, which its model knows to suit `usual`, unless it repeats.
    pub fn for_list(self, sample: &Sample, usual: Proposal) -> Contest {
        // A block has many lists, and it would take too long to give each a margin.
        let choosing = Choosing {
            margin: 0.0,
            array_margin: 0.0,
            ..self.choosing
        };
        let mut contest = Contest::new(0..sample.part.len(), choosing);
        let estimate = (usual == Proposal::Plain).then(|| sample.plain_size());
        contest.enter(usual, estimate);
        contest.enter(Proposal::Repeats(self.parser), None);
        contest
    }

    /// Once repeats have `coded` a part, gives other parsers a turn: the level's own if the part
    /// is no noise after all, and a simpler one if it is very regular.
    pub fn follow_up(self, contest: &mut Contest, proposal: Proposal, coded: &Coded) {
        let Some(settings) = proposal.parser().filter(|_| coded.left == 0) else {
            return;
        };
        let size = coded.blocks.len() as f32;
        let len = contest.part.len() as f32;
        let own = (size < (1.0 - LEAST_FOUND) * len).then_some(self.parser);
        let simpler = settings.simpler().filter(|_| REGULAR * size < len);
        for proposal in own.into_iter().chain(simpler).map(Proposal::Repeats) {
            if contest
                .entries
                .iter()
                .all(|entry| entry.proposal != proposal)
            {
                contest.enter(proposal, None);
            }
        }
    }
}

/// The model that a list inside a block is meant for, going by what it `holds`.
pub fn usual_for(cpu: Cpu, list: &[u8], holds: Holds) -> Proposal {
    /// Fewer numbers are not worth planning a prediction for.
    const FEWEST_NUMBERS: usize = 64;
    /// Fewer elements are not worth a block for each plane.
    const FEWEST_ELEMENTS: usize = 8;
    let varies = |width: usize| list[width..] != list[..list.len() - width];
    match holds {
        Holds::Numbers { width } if list.len() >= FEWEST_NUMBERS * width && varies(width) => {
            let layout = numbers::RecordLayout::simple(width);
            Proposal::Numbers(Phased { layout, phase: 0 })
        }
        Holds::Numbers { width } | Holds::Elements { width }
            if width > 1 && list.len() >= FEWEST_ELEMENTS * width =>
        {
            let layout = planes::propose_for_list(cpu, list, width);
            Proposal::Planes(Phased { layout, phase: 0 })
        }
        _ => Proposal::Plain,
    }
}

/// Whether repeats should compete with the `usual` way to code a list inside a block.
pub fn may_repeat(list: &[u8], holds: Holds, usual: Proposal) -> bool {
    let is_text = matches!(holds, Holds::Text | Holds::Dictionary);
    (is_text && list.len() >= SHORTEST_REPEATED) || matches!(usual, Proposal::Numbers(_))
}

/// Where an array is cut for its length alone: at a multiple of [`LONGEST_ARRAY`] that is not too near either end.
fn round_border(part: &Range<usize>) -> Option<usize> {
    let shortest = LONGEST_ARRAY / 4;
    let border = (part.start + shortest).next_multiple_of(LONGEST_ARRAY);
    (border + shortest <= part.end).then_some(border)
}
