//! Codes the parts of a list, each in the way that wins.

use std::mem;
use std::ops::Range;

use super::cut::cut;
use super::level::{Choosing, Level};
use super::part::{Layout, Part, Verdict};
use super::propose::Proposer;
use super::weigh::SHORTEST_REPEATED;
use crate::bytes::{Buffers, Lender};
use crate::model::block::Piece;
use crate::model::lists::{Holds, Writer};
use crate::model::periods::Phased;
use crate::model::{numbers, plain, planes, repeats, table, templates};
use crate::simd::Cpu;

/// Holds the buffers of all models, so that they serve many chunks.
pub struct Chooser {
    cpu: Cpu,
    level: Level,
    plain: plain::Encoder,
    repeats: repeats::Encoder,
    table: table::Encoder,
    templates: templates::Encoder,
    buffers: Buffers,
}

impl Chooser {
    pub fn new(cpu: Cpu, level: Level) -> Self {
        Self {
            cpu,
            level,
            plain: plain::Encoder::new(cpu, level.plain),
            repeats: repeats::Encoder::new(cpu),
            table: table::Encoder::default(),
            templates: templates::Encoder::default(),
            buffers: Buffers::default(),
        }
    }

    /// Appends the payload for `chunk`, which is at most one byte longer than it.
    pub fn encode(&mut self, chunk: &[u8], out: &mut Vec<u8>) {
        self.encode_parts(chunk, out);
    }

    /// Like [`Self::encode`], and tells what was weighed.
    pub fn explain(&mut self, chunk: &[u8], out: &mut Vec<u8>) -> Vec<Verdict> {
        let parts = self.encode_parts(chunk, out);
        let verdict = |part: &Part| Some(part.verdict(self.level.choosing?.winner(part)?));
        parts.iter().filter_map(verdict).collect()
    }

    /// Codes every proposal for the parts of `chunk`, to show what the choice has missed.
    pub fn try_everything(&mut self, chunk: &[u8]) -> Vec<Verdict> {
        let Some(choosing) = self.level.choosing.filter(|_| !chunk.is_empty()) else {
            return Vec::new();
        };
        let ranges = cut(self.cpu, chunk, choosing.keenness);
        let mut parts = self.proposer(choosing, chunk).for_chunk(ranges);
        // What has no estimate is coded in any case.
        for proposal in parts.iter_mut().flat_map(|part| &mut part.proposals) {
            proposal.weight = None;
        }
        let choosing = Choosing {
            worth_of_time: 0.0,
            ..choosing
        };
        self.write_winners(choosing, chunk, &mut parts, &mut Vec::new());
        parts
            .iter()
            .filter_map(|part| Some(part.verdict(choosing.winner(part)?)))
            .collect()
    }

    fn encode_parts(&mut self, chunk: &[u8], out: &mut Vec<u8>) -> Vec<Part> {
        let (start, mut parts) = (out.len(), Vec::new());
        match self.level.choosing.filter(|_| !chunk.is_empty()) {
            None => self.plain.encode(Piece::whole(chunk), out),
            Some(choosing) => {
                let ranges = cut(self.cpu, chunk, choosing.keenness);
                parts = self.proposer(choosing, chunk).for_chunk(ranges);
                self.release_idle(choosing, &parts);
                self.write_winners(choosing, chunk, &mut parts, out);
            }
        }
        if out.len() - start > chunk.len() + 1 {
            out.truncate(start);
            Piece::whole(chunk).store(out);
        }
        parts
    }

    /// Frees the large buffers that `parts` are unlikely to need, so that mixed input does not add up those of all models.
    fn release_idle(&mut self, choosing: Choosing, parts: &[Part]) {
        let first_choices = || {
            parts
                .iter()
                .filter_map(|part| Some(part.proposals[choosing.challenger(part)?].layout))
        };
        if !first_choices().any(|layout| matches!(layout, Layout::Table(_))) {
            self.table = Default::default();
        }
        if !first_choices().any(|layout| matches!(layout, Layout::Templates(_))) {
            self.templates = Default::default();
        }
    }

    fn proposer<'a>(&'a mut self, choosing: Choosing, list: &'a [u8]) -> Proposer<'a> {
        Proposer {
            cpu: self.cpu,
            choosing,
            list,
            repeats: self.level.search.map(|_| &mut self.repeats),
            table: &mut self.table,
            templates: &mut self.templates,
            buffers: &mut self.buffers,
            far: None,
        }
    }

    /// Appends whatever is coded to `out`, and in the end keeps only the winners there.
    fn write_winners(
        &mut self,
        choosing: Choosing,
        list: &[u8],
        parts: &mut [Part],
        out: &mut Vec<u8>,
    ) {
        let start = out.len();
        // All repeats of a list are coded in one go, since they share their hash tables.
        self.code_challengers(choosing, list, parts, out);
        self.code_repeats(choosing, list, parts, out);
        self.code_challengers(choosing, list, parts, out);
        let blocks = |part: &Part| part.proposals[choosing.winner(part)?].blocks.clone();
        let winners: Vec<_> = parts
            .iter()
            .map(|part| blocks(part).expect("plain blocks suit any part"))
            .collect();
        self.keep_only(&winners, start, out);
    }

    /// Goes on with each part until it is decided, or it is the turn of repeats.
    fn code_challengers(
        &mut self,
        choosing: Choosing,
        list: &[u8],
        parts: &mut [Part],
        out: &mut Vec<u8>,
    ) {
        for part in parts {
            while let Some(index) = choosing.challenger(part)
                && let (proposal, start) = (&mut part.proposals[index], out.len())
                && !matches!(proposal.layout, Layout::Repeats(_))
            {
                self.code(proposal.layout, Piece::of(list, part.range.clone()), out);
                proposal.blocks = Some(start..out.len());
            }
        }
    }

    fn code_repeats(
        &mut self,
        choosing: Choosing,
        list: &[u8],
        parts: &mut [Part],
        out: &mut Vec<u8>,
    ) {
        let Some(search) = self.level.search else {
            return;
        };
        let (mut due, mut proposals) = (Vec::new(), Vec::new());
        for part in parts {
            if let Some(index) = choosing.challenger(part)
                && let Layout::Repeats(layout) = part.proposals[index].layout
            {
                due.push((part.range.clone(), layout));
                proposals.push(&mut part.proposals[index]);
            }
        }
        let written = self
            .repeats
            .encode(&mut self.plain, search, list, &due, out);
        for (proposal, blocks) in proposals.into_iter().zip(written) {
            proposal.blocks = Some(blocks);
        }
    }

    /// What a model cannot take, such as half a record or half a line, goes to plain blocks.
    fn code(&mut self, layout: Layout, mut piece: Piece, out: &mut Vec<u8>) {
        match layout {
            Layout::Plain | Layout::Repeats(_) => {}
            Layout::Planes(Phased { layout, phase }) => {
                let elements = self.whole_records(&mut piece, phase, layout.width(), out);
                planes::encode(self, layout, elements, out);
            }
            Layout::Numbers(Phased { layout, phase }) => {
                let records = self.whole_records(&mut piece, phase, layout.record_size(), out);
                numbers::encode(self, layout, records, out);
            }
            Layout::Table(layout) => {
                let mut table = mem::take(&mut self.table);
                table.encode(self, &layout, &mut piece, out);
                self.table = table;
            }
            Layout::Templates(_) => {
                let mut templates = mem::take(&mut self.templates);
                templates.encode(self, piece.take(piece.bytes.len()), out);
                self.templates = templates;
            }
        }
        self.plain.encode(piece, out);
    }

    fn whole_records<'a>(
        &mut self,
        piece: &mut Piece<'a>,
        phase: usize,
        size: usize,
        out: &mut Vec<u8>,
    ) -> Piece<'a> {
        self.plain.encode(piece.take(phase), out);
        piece.take(piece.bytes.len() / size * size)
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
        let mut kept = self.buffers.take();
        kept.clear();
        ranges
            .iter()
            .for_each(|range| kept.extend_from_slice(&out[range.clone()]));
        out.truncate(end);
        out.extend_from_slice(&kept);
        self.buffers.give_back(kept);
    }
}

impl Lender for Chooser {
    fn buffers(&mut self) -> &mut Buffers {
        &mut self.buffers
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
        let layout = match holds {
            Holds::Numbers { width }
                if list.len() >= FEWEST_NUMBERS * width
                    && list[width..] != list[..list.len() - width] =>
            {
                Layout::Numbers(Phased {
                    layout: numbers::Layout::simple(width),
                    phase: 0,
                })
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
        match self.level.choosing.filter(|_| self.level.search.is_some()) {
            None => self.code(layout, Piece::whole(list), out),
            Some(choosing) => {
                let part = self.proposer(choosing, list).for_list(layout);
                self.write_winners(choosing, list, &mut [part], out);
            }
        }
    }
}
