//! Collects the proposals for each part, has them estimated, and joins parts that turn out alike.

use std::ops::Range;

use super::level::Choosing;
use super::part::{Layout, Part, Proposal};
use super::weigh::{Balance, SHORTEST_REPEATED};
use crate::bytes::Buffers;
use crate::model::entropy::Weight;
use crate::model::repeats::FarRepeats;
use crate::model::sample::Sample;
use crate::model::{numbers, periods, plain, planes, repeats, table, templates};
use crate::simd::Cpu;

/// A sample is this share of its part, within these bounds. A larger one takes time, and a smaller one misleads.
const SAMPLED: usize = 64;
const SAMPLE_SIZES: Range<usize> = 2 << 10..32 << 10;

/// Layouts are proposed for about this much of an array at a time.
const LONGEST_ARRAY: usize = 1 << 20;

/// A part up to this long is coded sooner than it is estimated and coded.
const SHORT: usize = 16 << 10;

/// A sample in which repeats leave this share has none to speak of.
const NO_REPEATS: f32 = 0.96;

/// Anchors miss short matches. Where they find long ones, those may save this many times as much, up to a share of the size.
const UNSEEN: f32 = 4.0;
const MOST_UNSEEN: f32 = 0.3;

/// The error for a part that has near repeats, but no anchor to show its far ones.
const BLIND: f32 = 0.5;

/// About what another set of blocks takes, with its trees.
const NEW_BLOCKS_BITS: f32 = 4000.0;

/// Makes the parts of one list.
pub struct Proposer<'a> {
    pub cpu: Cpu,
    pub choosing: Choosing,
    pub list: &'a [u8],
    /// `None` at a level without repeats.
    pub repeats: Option<&'a mut repeats::Encoder>,
    pub table: &'a mut table::Encoder,
    pub templates: &'a mut templates::Encoder,
    pub buffers: &'a mut Buffers,
    /// Found when they are first needed.
    pub far: Option<FarRepeats>,
}

impl<'a> Proposer<'a> {
    /// For the parts of a chunk, which any model may code.
    pub fn for_chunk(&mut self, mut ranges: Vec<Range<usize>>) -> Vec<Part> {
        let mut parts: Vec<Part> = Vec::new();
        ranges.reverse();
        while let Some(mut range) = ranges.pop() {
            let mut sample = self.sample(range.clone());
            let mut periods = periods::find(&sample);
            // The best layout of an array can change where its bytes do not.
            let border = (range.start + LONGEST_ARRAY / 4).next_multiple_of(LONGEST_ARRAY);
            if periods.is_some() && border + LONGEST_ARRAY / 4 <= range.end {
                ranges.push(border..range.end);
                range.end = border;
                sample = self.sample(range.clone());
                periods = periods::find(&sample).or(periods);
            }
            let mut proposals = vec![self.estimated(Layout::Plain, &sample)];
            if let Some(periods) = periods {
                let planes = planes::propose(&sample, periods);
                proposals
                    .extend(planes.map(|layout| self.estimated(Layout::Planes(layout), &sample)));
                let bits = proposals
                    .iter()
                    .flat_map(|proposal| proposal.weight)
                    .map(|weight| weight.bits);
                let rival_bits = bits.fold(f32::INFINITY, f32::min) / range.len() as f32;
                let numbers = numbers::propose(&sample, periods, rival_bits);
                proposals
                    .extend(numbers.map(|layout| self.estimated(Layout::Numbers(layout), &sample)));
            }
            if let Some(layout) = table::propose(&sample).map(Layout::Table) {
                // Against plain blocks alone, a table nearly always wins.
                let has_rivals = self.repeats.is_some() && range.len() > SHORT;
                proposals.push(if has_rivals {
                    self.estimated(layout, &sample)
                } else {
                    Proposal::new(layout, None)
                });
            }
            // A skeleton is of no use without repeats.
            if self.repeats.is_some()
                && let Some(layout) = templates::propose(&sample)
            {
                proposals.push(self.estimated(Layout::Templates(layout), &sample));
            }
            let mut part = Part { range, proposals };
            if self.repeats.is_some() && part.proposals.len() == 1 && self.list.len() > SHORT {
                // No sample rules out a few repeats, and with no other model at hand they get the benefit of the doubt.
                let mut repeats =
                    self.estimated(Layout::Repeats(repeats::propose(&sample)), &sample);
                repeats
                    .weight
                    .iter_mut()
                    .for_each(|weight| weight.error = 1.0);
                part.proposals.push(repeats);
            } else {
                self.add_repeats(&mut part, &sample);
            }
            if !parts
                .last_mut()
                .is_some_and(|last| self.join(last, &part, &sample))
            {
                parts.push(part);
            }
        }
        parts
    }

    /// For a list inside a block, which its model knows to suit `layout`, unless it repeats.
    pub fn for_list(&mut self, layout: Layout) -> Part {
        let sample = self.sample(0..self.list.len());
        let own = if layout == Layout::Plain {
            self.estimated(layout, &sample)
        } else {
            Proposal::new(layout, None)
        };
        let mut part = Part {
            range: 0..self.list.len(),
            proposals: vec![own],
        };
        self.add_repeats(&mut part, &sample);
        part
    }

    fn sample(&self, range: Range<usize>) -> Sample<'a> {
        let size = (range.len() / SAMPLED).clamp(SAMPLE_SIZES.start, SAMPLE_SIZES.end);
        Sample::new(self.cpu, &self.list[range], size)
    }

    fn estimated(&mut self, mut layout: Layout, sample: &Sample) -> Proposal {
        let after = |phase: usize| sample.part.get(phase..).unwrap_or_default();
        let weight = match &mut layout {
            Layout::Plain => Some(plain::estimate(sample)),
            Layout::Planes(planes) => Some(planes::estimate(
                self.cpu,
                planes.layout,
                after(planes.phase),
            )),
            Layout::Numbers(numbers) => Some(numbers::estimate(
                self.cpu,
                numbers.layout,
                after(numbers.phase),
            )),
            Layout::Repeats(layout) => self
                .repeats
                .as_deref_mut()
                .map(|encoder| repeats::estimate(encoder, layout, sample)),
            Layout::Table(layout) => {
                let mut balance = Balance::new(self.cpu, self.repeats.as_deref_mut(), self.buffers);
                Some(table::estimate(self.table, &mut balance, layout, sample))
            }
            Layout::Templates(_) => {
                let mut balance = Balance::new(self.cpu, self.repeats.as_deref_mut(), self.buffers);
                Some(templates::estimate(self.templates, &mut balance, sample))
            }
        };
        Proposal::new(layout, weight)
    }

    /// Proposes repeats, unless they promise nothing that plain blocks do not.
    fn add_repeats(&mut self, part: &mut Part, sample: &Sample) {
        if self.repeats.is_none() || part.range.len() < SHORTEST_REPEATED {
            return;
        }
        let layout = repeats::propose(sample);
        if self.list.len() <= SHORT
            && part.proposals.len() == 1
            && part.proposals[0].layout == Layout::Plain
        {
            return part
                .proposals
                .push(Proposal::new(Layout::Repeats(layout), None));
        }
        part.proposals
            .push(self.estimated(Layout::Repeats(layout), sample));
        let last = part.proposals.len() - 1;
        // Far repeats can only help a proposal that wins already.
        if self.choosing.lightest(part, |_| true) != Some(last)
            || self.choosing.challenger(part) != Some(last)
        {
            let far = self
                .far
                .get_or_insert_with(|| FarRepeats::find(self.cpu, self.list, layout));
            // If the sample saw no repeats, even the near ones at the anchors are news.
            let unmatched = part.proposals[last].weight.map_or(1.0, |weight| {
                weight.bits / plain::estimate(sample).bits.max(1.0)
            });
            let reach = if unmatched < NO_REPEATS {
                sample.size / 8
            } else {
                0
            };
            let left = far.share_left(part.range.clone(), reach, unmatched, layout);
            let saved = 1.0 - left.unwrap_or(1.0);
            for weight in part
                .proposals
                .iter_mut()
                .flat_map(|proposal| &mut proposal.weight)
            {
                weight.bits -= saved * weight.in_repeats;
            }
            // A rival that rests on repeats would gain from the short ones too.
            let mut rivals = part.proposals[..last].iter().flat_map(|rival| rival.weight);
            let unseen = match left {
                None if unmatched < NO_REPEATS => BLIND,
                _ if rivals.any(|rival| rival.in_repeats > 0.5 * rival.bits) => 0.0,
                _ => (UNSEEN * saved).min(MOST_UNSEEN),
            };
            if let Some(weight) = &mut part.proposals[last].weight {
                weight.error = weight.error.max(unseen);
            }
        }
        let plain = Proposal::new(Layout::Plain, Some(plain::estimate(sample)));
        part.proposals
            .pop_if(|repeats| self.choosing.charge(repeats) >= self.choosing.charge(&plain));
    }

    /// Extends `part` over `next`, if its best layout serves there too, and `next` does not earn blocks of its own.
    fn join(&mut self, part: &mut Part, next: &Part, sample: &Sample) -> bool {
        let choosing = self.choosing;
        let best =
            |part: &'_ Part| part.proposals[choosing.lightest(part, |_| true).unwrap_or(0)].clone();
        let (own, theirs, distance) = (best(part), best(next), part.range.len());
        let counterpart = |layout: Layout| {
            next.proposals
                .iter()
                .find(|other| layout.moved(distance).continues_as(other.layout))
                .cloned()
        };
        let is_array = matches!(own.layout, Layout::Planes(_) | Layout::Numbers(_));
        let continued = match counterpart(own.layout) {
            _ if is_array && distance.min(next.range.len()) >= choosing.shortest_apart => {
                return false;
            }
            None if is_array => self.estimated(own.layout.moved(distance), sample),
            None => return false,
            Some(continued) => continued,
        };
        let tolerance = 1.0 + choosing.worth_of_time;
        if choosing.charge(&continued) > tolerance * choosing.charge(&theirs) + NEW_BLOCKS_BITS {
            return false;
        }
        let plain = next.proposals[0].clone();
        for proposal in &mut part.proposals {
            let more = if proposal.layout == own.layout {
                continued.clone()
            } else {
                counterpart(proposal.layout).unwrap_or(plain.clone())
            };
            proposal.weight = proposal.weight.zip(more.weight).map(|(own, more)| Weight {
                bits: own.bits + more.bits,
                ..own
            });
        }
        part.range.end = next.range.end;
        true
    }
}
