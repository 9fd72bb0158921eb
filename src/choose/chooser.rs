//! Codes the parts of a list, each in the way that wins.

use std::mem;
use std::ops::Range;

use super::cut::cut;
use super::level::{Choosing, Level};
use super::part::{Layout, Part, Verdict};
use super::propose::{Models, Proposer};
use super::weigh::SHORTEST_REPEATED;
use crate::bytes::{Buffers, Lender};
use crate::model::block::Piece;
use crate::model::lists::{Holds, Writer};
use crate::model::periods::Phased;
use crate::model::{numbers, plain, planes};
use crate::simd::Cpu;

/// Holds the buffers of all models, so that they serve many chunks.
pub struct Chooser {
    cpu: Cpu,
    level: Level,
    choosing: Choosing,
    plain: plain::Encoder,
    models: Models,
}

impl Chooser {
    pub fn new(cpu: Cpu, level: Level) -> Self {
        Self {
            cpu,
            level,
            choosing: level.choosing.unwrap_or_default(),
            plain: plain::Encoder::new(cpu, level.plain),
            models: Models::default(),
        }
    }

    /// Appends the payload for `chunk`, which is at most one byte longer than it.
    pub fn encode(&mut self, chunk: &[u8], out: &mut Vec<u8>) {
        self.encode_parts(chunk, out);
    }

    /// Like [`Self::encode`], and tells what was weighed.
    pub fn explain(&mut self, chunk: &[u8], out: &mut Vec<u8>) -> Vec<Verdict> {
        let parts = self.encode_parts(chunk, out);
        self.verdicts(&parts)
    }

    /// Codes every proposal for the parts of `chunk`, to show what the choice has missed.
    pub fn try_everything(&mut self, chunk: &[u8]) -> Vec<Verdict> {
        let mut parts = self.propose(chunk);
        // What has no estimate is coded in any case.
        for proposal in parts.iter_mut().flat_map(|part| &mut part.proposals) {
            proposal.weight = None;
        }
        self.write_winners(chunk, &mut parts, &mut Vec::new());
        self.verdicts(&parts)
    }

    fn verdicts(&self, parts: &[Part]) -> Vec<Verdict> {
        let verdict = |part: &Part| Some(part.verdict(self.choosing.winner(part)?));
        parts.iter().filter_map(verdict).collect()
    }

    fn encode_parts(&mut self, chunk: &[u8], out: &mut Vec<u8>) -> Vec<Part> {
        let (start, mut parts) = (out.len(), self.propose(chunk));
        if parts.is_empty() {
            self.plain.encode(Piece::whole(chunk), out);
        } else {
            self.release_idle(&parts);
            self.write_winners(chunk, &mut parts, out);
        }
        if out.len() - start > chunk.len() + 1 {
            out.truncate(start);
            Piece::whole(chunk).store(out);
        }
        parts
    }

    /// No parts, if there is nothing to choose.
    fn propose(&mut self, chunk: &[u8]) -> Vec<Part> {
        if chunk.is_empty() || self.level.choosing.is_none() {
            return Vec::new();
        }
        let ranges = cut(self.cpu, chunk, self.choosing);
        self.proposer(chunk).for_chunk(ranges)
    }

    /// Frees the large buffers that `parts` are unlikely to need, so that mixed input does not add up those of all models.
    fn release_idle(&mut self, parts: &[Part]) {
        let first = |part: &Part| Some(part.proposals[self.choosing.challenger(part)?].layout);
        let layouts = || parts.iter().filter_map(first);
        if !layouts().any(|layout| matches!(layout, Layout::Table(_))) {
            self.models.table = Default::default();
        }
        if !layouts().any(|layout| matches!(layout, Layout::Templates(_))) {
            self.models.templates = Default::default();
        }
    }

    fn proposer<'a>(&'a mut self, list: &'a [u8]) -> Proposer<'a> {
        Proposer {
            cpu: self.cpu,
            choosing: self.choosing,
            list,
            has_repeats: self.level.search.is_some(),
            models: &mut self.models,
            far: None,
        }
    }

    /// Appends whatever is coded to `out`, and in the end keeps only the winners there.
    fn write_winners(&mut self, list: &[u8], parts: &mut [Part], out: &mut Vec<u8>) {
        let start = out.len();
        // All repeats of a list are coded in one go, since they share their hash tables.
        self.code_challengers(list, parts, out);
        self.code_repeats(list, parts, out);
        self.code_challengers(list, parts, out);
        let blocks = |part: &Part| part.proposals[self.choosing.winner(part)?].blocks.clone();
        let winners: Option<Vec<_>> = parts.iter().map(blocks).collect();
        self.keep_only(&winners.expect("plain blocks suit any part"), start, out);
    }

    /// Goes on with each part until it is decided, or it is the turn of repeats.
    fn code_challengers(&mut self, list: &[u8], parts: &mut [Part], out: &mut Vec<u8>) {
        for part in parts {
            while let Some(index) = self.choosing.challenger(part)
                && let (proposal, start) = (&mut part.proposals[index], out.len())
                && !matches!(proposal.layout, Layout::Repeats(_))
            {
                self.code(proposal.layout, Piece::of(list, part.range.clone()), out);
                proposal.blocks = Some(start..out.len());
            }
        }
    }

    fn code_repeats(&mut self, list: &[u8], parts: &mut [Part], out: &mut Vec<u8>) {
        let Some(search) = self.level.search else {
            return;
        };
        let (mut due, mut proposals) = (Vec::new(), Vec::new());
        for part in parts {
            if let Some(index) = self.choosing.challenger(part)
                && let Layout::Repeats(layout) = part.proposals[index].layout
            {
                due.push((part.range.clone(), layout));
                proposals.push(&mut part.proposals[index]);
            }
        }
        let (repeats, plain) = (&mut self.models.repeats, &mut self.plain);
        let written = repeats.encode(plain, search, list, &due, out);
        for (proposal, blocks) in proposals.into_iter().zip(written) {
            proposal.blocks = Some(blocks);
        }
    }

    /// What a model cannot take, such as half a record or half a line, goes to plain blocks.
    fn code(&mut self, layout: Layout, mut piece: Piece, out: &mut Vec<u8>) {
        match layout {
            Layout::Plain | Layout::Repeats(_) => {}
            Layout::Planes(Phased { layout, phase }) => {
                self.plain.encode(piece.take(phase), out);
                planes::encode(self, layout, piece.take_whole(layout.width()), out);
            }
            Layout::Numbers(Phased { layout, phase }) => {
                self.plain.encode(piece.take(phase), out);
                numbers::encode(self, layout, piece.take_whole(layout.record_size()), out);
            }
            Layout::Table(layout) => {
                let mut table = mem::take(&mut self.models.table);
                table.encode(self, &layout, &mut piece, out);
                self.models.table = table;
            }
            Layout::Templates(_) => {
                let mut templates = mem::take(&mut self.models.templates);
                templates.encode(self, piece.take_whole(1), out);
                self.models.templates = templates;
            }
        }
        self.plain.encode(piece, out);
    }

    /// Replaces what `out` has from `start` on with these ranges of it.
    fn keep_only(&mut self, ranges: &[Range<usize>], mut end: usize, out: &mut Vec<u8>) {
        if ranges.is_sorted_by_key(|range| range.start) {
            for range in ranges {
                if range.start != end {
                    out.copy_within(range.clone(), end);
                }
                end += range.len();
            }
            return out.truncate(end);
        }
        let mut kept = self.models.buffers.take();
        kept.clear();
        for range in ranges {
            kept.extend_from_slice(&out[range.clone()]);
        }
        out.truncate(end);
        out.extend_from_slice(&kept);
        self.models.buffers.give_back(kept);
    }
}

impl Lender for Chooser {
    fn buffers(&mut self) -> &mut Buffers {
        &mut self.models.buffers
    }
}

impl Writer for Chooser {
    fn cpu(&self) -> Cpu {
        self.cpu
    }

    fn list(&mut self, list: &[u8], holds: Holds, out: &mut Vec<u8>) {
        /// Fewer numbers are not worth a plan, and fewer elements not a block for each plane.
        const FEWEST_NUMBERS: usize = 64;
        const FEWEST_ELEMENTS: usize = 8;
        let varies = |width: usize| list[width..] != list[..list.len() - width];
        let layout = match holds {
            Holds::Numbers { width } if list.len() >= FEWEST_NUMBERS * width && varies(width) => {
                let layout = numbers::Layout::simple(width);
                Layout::Numbers(Phased { layout, phase: 0 })
            }
            Holds::Numbers { width } | Holds::Elements { width }
                if width > 1 && list.len() >= FEWEST_ELEMENTS * width =>
            {
                let layout = planes::propose_for_list(self.cpu, list, width);
                return planes::encode(self, layout, Piece::whole(list), out);
            }
            Holds::Text | Holds::Dictionary if list.len() >= SHORTEST_REPEATED => Layout::Plain,
            _ => return self.plain.list(list, holds, out),
        };
        if self.level.search.is_none() {
            return self.code(layout, Piece::whole(list), out);
        }
        let part = self.proposer(list).for_list(layout);
        self.write_winners(list, &mut [part], out);
    }
}
