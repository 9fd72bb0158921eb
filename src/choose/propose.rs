//! Collects the proposals for each part, has them estimated, and joins parts that turn out alike.

use std::ops::Range;

use super::level::Choosing;
use super::part::{AHEAD, Layout, Part, Proposal};
use super::weigh::{Balance, NEXT_TO_NOTHING, SHORTEST_REPEATED};
use crate::bytes::Buffers;
use crate::model::entropy::Weight;
use crate::model::periods::Periods;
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

/// Below this many bits for each byte, repeats are tried in next to no time.
const NEARLY_BLANK: f32 = 1.0;

/// Anchors miss short matches. Where they find long ones, those may save this many times as much, up to a share of the size.
const UNSEEN: f32 = 4.0;
const MOST_UNSEEN: f32 = 0.3;

/// The error for a part that has near repeats, but no anchor to show its far ones.
const BLIND: f32 = 0.5;

/// A proposal that leaves less than this share of the plain size keeps its part apart from one that lacks it.
const PROMISING: f32 = 0.5;

/// Two estimates of the same numbers can differ by this factor.
const NOISY: f32 = 1.06;

/// About what another set of blocks takes, with its trees.
const NEW_BLOCKS_BITS: f32 = 4000.0;

/// The buffers of the models that need any, so that they serve many chunks.
#[derive(Default)]
pub struct Models {
    pub repeats: repeats::Encoder,
    pub table: table::Encoder,
    pub templates: templates::Encoder,
    pub buffers: Buffers,
}

/// Makes the parts of one list.
pub struct Proposer<'a> {
    pub cpu: Cpu,
    pub choosing: Choosing,
    pub list: &'a [u8],
    pub has_repeats: bool,
    pub models: &'a mut Models,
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
            let mut part = self.propose(range, &sample, periods);

            if let Some(len) = part
                .array()
                .and_then(|array| numbers::first_change(self.cpu, array, sample.part))
            {
                let (start, end) = (part.range.start, part.range.end);
                ranges.push(start + len..end);
                sample = self.sample(start..start + len);
                part = self.propose(
                    start..start + len,
                    &sample,
                    periods::find(&sample).or(periods),
                );
            }
            let last = parts.last_mut();
            if !last.is_some_and(|last| self.join(last, &part, &sample)) {
                parts.push(part);
            }
        }
        parts
    }

    fn propose(&mut self, range: Range<usize>, sample: &Sample, periods: Option<Periods>) -> Part {
        let (len, proposals) = (range.len(), vec![self.estimated(Layout::Plain, sample)]);
        let (mut part, has_repeats) = (Part { range, proposals }, self.has_repeats);
        let planes = periods.and_then(|periods| planes::propose(sample, periods));
        self.add(&mut part, planes.map(Layout::Planes), sample);
        let weights = part.proposals.iter().flat_map(|proposal| proposal.weight);
        let rival_bits = weights.fold(f32::MAX, |bits, rival| bits.min(rival.bits)) / len as f32;
        let numbers = periods.and_then(|periods| numbers::propose(sample, periods, rival_bits));
        self.add(&mut part, numbers.map(Layout::Numbers), sample);
        let table = table::propose(sample).map(Layout::Table);
        if has_repeats && len > SHORT {
            self.add(&mut part, table, sample);
        } else {
            // Against plain blocks alone, a table nearly always wins.
            part.proposals.extend(table.map(Proposal::new));
        }
        // A skeleton is of no use without repeats.
        let templates = has_repeats.then(|| templates::propose(sample)).flatten();
        self.add(&mut part, templates.map(Layout::Templates), sample);
        // No sample rules out a few repeats. They get the benefit of the doubt where no other model
        // is at hand, and where a single window of nearly blank data has seen next to nothing.
        let is_unseen = sample.plain_bits < NEARLY_BLANK && sample.windows().count() == 1;
        if has_repeats && (part.proposals.len() == 1 || is_unseen) && self.list.len() > SHORT {
            let mut repeats = self.estimated(Layout::Repeats(repeats::propose(sample)), sample);
            repeats.weight.get_or_insert_default().error = f32::INFINITY;
            part.proposals.push(repeats);
        } else {
            self.add_repeats(&mut part, sample);
        }
        part
    }

    fn add(&mut self, part: &mut Part, layout: Option<Layout>, sample: &Sample) {
        let proposal = layout.map(|layout| self.estimated(layout, sample));
        part.proposals.extend(proposal);
    }

    /// For a list inside a block, which its model knows to suit `layout`, unless it repeats.
    pub fn for_list(&mut self, layout: Layout) -> Part {
        let range = 0..self.list.len();
        let sample = self.sample(range.clone());
        let proposals = vec![match layout {
            Layout::Plain => self.estimated(layout, &sample),
            _ => Proposal::new(layout),
        }];
        let mut part = Part { range, proposals };
        self.add_repeats(&mut part, &sample);
        part
    }

    fn sample(&self, range: Range<usize>) -> Sample<'a> {
        let size = (range.len() / SAMPLED).clamp(SAMPLE_SIZES.start, SAMPLE_SIZES.end);
        Sample::new(self.cpu, &self.list[range], size)
    }

    fn estimated(&mut self, mut layout: Layout, sample: &Sample) -> Proposal {
        let (cpu, models) = (self.cpu, &mut *self.models);
        let after = |phase: usize| sample.part.get(phase..).unwrap_or_default();
        let mut scale = Balance::new(cpu, &mut models.repeats, &mut models.buffers);
        let weight = Some(match &mut layout {
            Layout::Plain => plain::estimate(sample),
            Layout::Planes(array) => planes::estimate(cpu, array.layout, after(array.phase)),
            Layout::Numbers(array) => numbers::estimate(cpu, array.layout, after(array.phase)),
            Layout::Repeats(layout) => repeats::estimate(&mut models.repeats, layout, sample),
            Layout::Table(layout) => table::estimate(&mut models.table, &mut scale, layout, sample),
            Layout::Templates(_) => templates::estimate(&mut models.templates, &mut scale, sample),
        });
        Proposal {
            weight,
            ..Proposal::new(layout)
        }
    }

    /// Proposes repeats, unless they promise nothing that plain blocks do not.
    fn add_repeats(&mut self, part: &mut Part, sample: &Sample) {
        if !self.has_repeats || part.range.len() < SHORTEST_REPEATED {
            return;
        }
        let (layout, last) = (repeats::propose(sample), part.proposals.len());
        if self.list.len() <= SHORT && last == 1 && part.proposals[0].layout == Layout::Plain {
            return part.proposals.push(Proposal::new(Layout::Repeats(layout)));
        }
        self.add(part, Some(Layout::Repeats(layout)), sample);
        // Far repeats can only help a proposal that wins already.
        let choosing = self.choosing;
        let is_sure = part.share_of_plain(&part.proposals[last]) < NEXT_TO_NOTHING;
        let leads = is_sure || choosing.lightest(part, |_| true) == Some(last);
        if !leads || choosing.challenger(part) != Some(last) {
            self.count_far_repeats(part, sample, layout);
        }
        let plain = choosing.charge(&self.estimated(Layout::Plain, sample));
        part.proposals.pop_if(|last| choosing.charge(last) >= plain);
    }

    /// Lowers each estimate that rests on repeats. The last proposal is that of repeats.
    fn count_far_repeats(&mut self, part: &mut Part, sample: &Sample, layout: repeats::Layout) {
        let find = || FarRepeats::find(self.cpu, self.list, layout);
        let far = self.far.get_or_insert_with(find);
        let is_wide_array = part.array().is_some_and(|array| array.layout.width >= 4);
        let proposals = part.proposals.iter_mut();
        let mut rivals = Vec::from_iter(proposals.flat_map(|proposal| &mut proposal.weight));
        let Some(own) = rivals.pop() else { return };
        // If the sample saw no repeats, even the near ones at the anchors are news.
        let unmatched = own.bits / plain::estimate(sample).bits.max(1.0);
        let reach = usize::from(unmatched < NO_REPEATS) * sample.size / 8;
        let left = far.share_left(part.range.clone(), reach, unmatched, layout);
        let saved = 1.0 - left.unwrap_or(1.0);
        own.bits -= saved * own.in_repeats;
        for rival in &mut rivals {
            rival.bits -= saved * rival.in_repeats;
        }
        // A rival that rests on repeats would gain from the short ones too.
        let gains_too = |rival: &&mut Weight| rival.in_repeats > 0.5 * rival.bits;
        // Wide numbers that are well ahead have found the order that the matches come from.
        let is_ahead =
            |rival: &&mut Weight| rival.in_repeats == 0.0 && rival.bits < AHEAD * own.bits;
        let unseen = match left {
            _ if is_wide_array && rivals.iter().any(is_ahead) => 0.0,
            None if unmatched < NO_REPEATS => BLIND,
            _ if rivals.iter().any(gains_too) => 0.0,
            _ => (UNSEEN * saved).min(MOST_UNSEEN),
        };
        own.error = own.error.max(unseen);
    }

    /// Extends `part` over `next`, if its best layout serves there too, and `next` does not earn blocks of its own.
    fn join(&mut self, part: &mut Part, next: &Part, sample: &Sample) -> bool {
        let choosing = self.choosing;
        let lightest = |part: &Part| choosing.lightest(part, |_| true).unwrap_or(0);
        // The estimate of repeats is often too low for an array, which then goes first by its larger error.
        let is_numbers =
            |&index: &usize| matches!(part.proposals[index].layout, Layout::Numbers(_));
        let first = choosing.challenger(part).filter(is_numbers);
        let own = part.proposals[first.unwrap_or_else(|| lightest(part))].clone();
        let (theirs, distance) = (&next.proposals[lightest(next)], part.range.len());
        let counterpart = |layout: Layout| {
            let continues = |other: &&Proposal| layout.moved(distance).continues_as(other.layout);
            next.proposals.iter().find(continues).cloned()
        };
        let is_array = matches!(own.layout, Layout::Planes(_) | Layout::Numbers(_));
        let are_long = distance.min(next.range.len()) >= choosing.shortest_apart;
        let would_be_lost = |other: &Proposal| {
            let is_continued =
                |own: &Proposal| own.layout.moved(distance).continues_as(other.layout);
            next.share_of_plain(other) < PROMISING && !part.proposals.iter().any(is_continued)
        };
        let continued = match counterpart(own.layout) {
            _ if is_array && are_long => return false,
            _ if !is_array && next.proposals.iter().any(would_be_lost) => return false,
            None if is_array => self.estimated(own.layout.moved(distance), sample),
            None => return false,
            Some(continued) => continued,
        };
        let tolerance = 1.0 + choosing.worth_of_time;
        if choosing.charge(&continued) > tolerance * choosing.charge(theirs) + NEW_BLOCKS_BITS {
            return false;
        }
        if let Layout::Numbers(_) = own.layout {
            // Each estimate had steps of its own, which one block cannot give them.
            let both = self.estimated(own.layout, &self.sample(part.range.start..next.range.end));
            if choosing.charge(&both)
                > NOISY * (choosing.charge(&own) + choosing.charge(&continued)) + NEW_BLOCKS_BITS
            {
                return false;
            }
        }
        for proposal in &mut part.proposals {
            let other = counterpart(proposal.layout);
            let more = match &other {
                _ if proposal.layout == own.layout => continued.weight,
                other => other.as_ref().unwrap_or(&next.proposals[0]).weight,
            };
            if let (Layout::Repeats(layout), Some(Layout::Repeats(other))) =
                (&mut proposal.layout, other.map(|other| other.layout))
            {
                *layout = layout.joined(other);
            }
            match (&mut proposal.weight, more) {
                (Some(weight), Some(more)) => {
                    weight.bits += more.bits;
                    weight.spelled += more.spelled;
                }
                (weight, _) => *weight = None,
            }
        }
        part.range.end = next.range.end;
        true
    }
}
