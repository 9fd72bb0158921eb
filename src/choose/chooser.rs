//! Compresses a chunk of input, by finding the best model for each part of it.
//!
//! The chooser works on one *section* of the chunk at a time. It cuts that into parts, and holds a
//! *contest* for each, in which the models that may suit the part show how small they can make it.
//! Only the output of each winner is kept.

use std::ops::Range;
use std::{mem, slice};

use super::contest::Contest;
use super::cut::cut;
use super::probe::{self, Probe};
use super::proposal::Proposal;
use super::propose::{self, Proposer};
use super::tuning::{LEAST_PER_COLUMN, Level, PROBE_SEARCH};
use super::verdict::Verdict;
use crate::bytes::{Buffers, Lender};
use crate::format::{SECTION_SIZE, sections};
use crate::model::block::{Model, Piece};
use crate::model::lists::{Coded, Holds, Overhead, Writer};
use crate::model::periods::Phased;
use crate::model::repeats::{Anchors, Copies};
use crate::model::sample::Sample;
use crate::model::{hex, numbers, plain, planes, repeats, table, templates, utf16};
use crate::simd::Cpu;

/// Holds the buffers of all models, so that they serve many chunks.
pub struct Chooser {
    cpu: Cpu,
    level: Level,
    proposer: Proposer,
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
            proposer: Proposer {
                cpu,
                choosing: level.choosing.unwrap_or_default(),
            },
            plain: plain::Encoder::new(cpu, level.plain),
            repeats: Default::default(),
            table: Default::default(),
            templates: Default::default(),
            buffers: Buffers::default(),
        }
    }

    /// Appends the payload for `chunk`, which is longer than it by at most one byte for each section.
    pub fn encode(&mut self, chunk: &[u8], out: &mut Vec<u8>) {
        self.encode_sections(chunk, out, |_, _| {});
    }

    /// Like [`Self::encode`], and tells what was tried.
    pub fn explain(&mut self, chunk: &[u8], out: &mut Vec<u8>) -> Vec<Verdict> {
        let mut verdicts = Vec::new();
        self.encode_sections(chunk, out, |start, contest| {
            verdicts.push(Verdict::of(contest).moved(start as u64))
        });
        verdicts
    }

    /// Has every proposal code its part of `section`, to show what the choice has missed.
    pub fn try_everything(&mut self, section: &[u8]) -> Vec<Verdict> {
        let copies = self.copies_in(section);
        let mut contests = self.encode_or_store(&copies, &mut Vec::new());
        for entry in contests.iter_mut().flat_map(|contest| &mut contest.entries) {
            entry.is_running = true;
            entry.coded = None;
        }
        self.write_winners(&copies, &mut contests, &mut Vec::new());
        contests.iter().map(Verdict::of).collect()
    }

    /// Shows each contest to `report`, with the start of its section.
    fn encode_sections(
        &mut self,
        chunk: &[u8],
        out: &mut Vec<u8>,
        mut report: impl FnMut(usize, &Contest),
    ) {
        let mut anchors =
            (chunk.len() > SECTION_SIZE).then(|| Anchors::for_long_chunk(chunk.len()));
        if anchors.is_some() {
            // Doubling would take twice the address space. Room that is not used takes no memory.
            out.reserve(chunk.len() + 2 * SECTION_SIZE);
        }
        for section in sections(chunk.len()) {
            let copies = match &mut anchors {
                Some(anchors) => Copies::in_section(self.cpu, chunk, section.clone(), anchors),
                None => self.copies_in(chunk),
            };
            for contest in self.encode_or_store(&copies, out) {
                report(section.start, &contest);
            }
        }
    }

    /// Codes the section `copies.list`, or stores it if that is shorter. Returns the contests that were held.
    fn encode_or_store(&mut self, copies: &Copies, out: &mut Vec<u8>) -> Vec<Contest> {
        let section = Piece::whole(copies.list);
        let start = out.len();
        let mut contests = Vec::new();
        if section.bytes.is_empty() || self.level.choosing.is_none() {
            let _ = self.plain.encode(section, out);
        } else {
            contests = self.choose(copies, None, out);
        }
        if out.len() - start > section.bytes.len() + 1 {
            out.truncate(start);
            section.store(out);
        }
        contests
    }

    /// Takes all four steps for `copies.list`: cut, propose, try and code.
    /// That list is a section, or else what the model `within` has made of one.
    fn choose(
        &mut self,
        copies: &Copies,
        within: Option<Model>,
        out: &mut Vec<u8>,
    ) -> Vec<Contest> {
        let list = copies.list;
        let parts = cut(self.cpu, list, self.proposer.choosing);
        let mut contests = self.proposer.for_parts(list, parts, within);
        for contest in &mut contests {
            self.try_on_probes(&list[contest.part.clone()], contest);
        }
        if within.is_none() {
            self.release_idle(&contests);
        }
        self.write_winners(copies, &mut contests, out);
        contests
    }

    /// Has the proposals code longer and longer probes of `part`, until one leads clearly.
    fn try_on_probes(&mut self, part: &[u8], contest: &mut Contest) {
        let own_search = mem::replace(&mut self.level.search, PROBE_SEARCH);
        let lengths = probe::lengths(part.len()).into_iter();
        for len in lengths.take(self.proposer.choosing.probes) {
            if !contest.is_open() {
                break;
            }
            self.try_on_probe(part, len, contest);
            contest.keep_close();
        }
        contest.keep_leader();
        self.level.search = own_search;
    }

    /// Estimates the proposals that are still running from a probe of about `len` bytes.
    fn try_on_probe(&mut self, part: &[u8], len: usize, contest: &mut Contest) {
        let probe = Probe::of(&Sample::new(self.cpu, part), len);
        for entry in &mut contest.entries {
            let is_long_enough = len >= LEAST_PER_COLUMN * entry.proposal.columns();
            if entry.is_running && entry.proposal.is_probed() && is_long_enough {
                let coded = self.code(entry.proposal, Piece::whole(&probe.bytes), &mut Vec::new());
                entry.estimate = Some(probe.scaled_up(&coded));
            }
        }
    }

    /// Frees the large buffers that are unlikely to be needed, so that mixed input does not add up those of all models.
    fn release_idle(&mut self, contests: &[Contest]) {
        let leaders = || contests.iter().flat_map(Contest::running);
        // The text that a rewriting makes may need any of them.
        if leaders().any(Proposal::is_rewriting) {
            return;
        }
        if !leaders().any(|leader| matches!(leader, Proposal::Table(_))) {
            self.table = Default::default();
        }
        if !leaders().any(|leader| leader == Proposal::Templates) {
            self.templates = Default::default();
        }
    }

    /// Appends to `out` whatever the contests ask for, and in the end keeps only the winners there.
    fn write_winners(&mut self, copies: &Copies, contests: &mut [Contest], out: &mut Vec<u8>) {
        let start = out.len();
        // The repeats of all parts are coded in one go, since they share their hash tables.
        self.code_until_repeats(copies, contests, out);
        self.code_due_repeats(copies, contests, out);
        // Where repeats have come out larger than expected, rivals are due now.
        self.code_until_repeats(copies, contests, out);
        let blocks = Vec::from_iter(contests.iter().map(|contest| contest.kept().blocks.clone()));
        self.keep_only(&blocks, start, out);
    }

    fn copies_in<'a>(&self, list: &'a [u8]) -> Copies<'a> {
        Copies::of(self.cpu, list, self.proposer.choosing.anchor_spacing)
    }

    /// Goes on with each contest until it is decided, or it is the turn of repeats.
    fn code_until_repeats(&mut self, copies: &Copies, contests: &mut [Contest], out: &mut Vec<u8>) {
        for contest in contests {
            let part = contest.part.clone();
            while let Some(entry) = contest.next_to_code(|size| copies.hoped_size(&part, size))
                && entry.proposal != Proposal::Repeats
            {
                let piece = Piece::of(copies.list, part.clone());
                entry.coded = Some(self.code(entry.proposal, piece, out));
            }
        }
    }

    /// Codes with repeats all the parts in which it is their turn.
    fn code_due_repeats(&mut self, copies: &Copies, contests: &mut [Contest], out: &mut Vec<u8>) {
        let mut parts = Vec::new();
        let mut entries = Vec::new();
        for contest in contests {
            let part = contest.part.clone();
            if let Some(entry) = contest.next_to_code(|size| copies.hoped_size(&part, size)) {
                parts.push(part);
                entries.push(entry);
            }
        }
        for (entry, coded) in entries
            .into_iter()
            .zip(self.code_repeats(copies, &parts, out))
        {
            entry.coded = Some(coded);
        }
    }

    fn code_repeats(
        &mut self,
        copies: &Copies,
        parts: &[Range<usize>],
        out: &mut Vec<u8>,
    ) -> Vec<Coded> {
        self.repeats
            .encode(&mut self.plain, self.level.search, copies, parts, out)
    }

    /// Appends `piece` as `proposal` codes it.
    fn code(&mut self, proposal: Proposal, piece: Piece, out: &mut Vec<u8>) -> Coded {
        let start = out.len();
        let overhead = self.run_encoder(proposal, piece, out);
        Coded {
            blocks: start..out.len(),
            overhead,
        }
    }

    /// What a model cannot take, such as half a record or half a line, goes to plain blocks.
    fn run_encoder(&mut self, proposal: Proposal, mut piece: Piece, out: &mut Vec<u8>) -> Overhead {
        let overhead = match proposal {
            Proposal::Plain => Overhead::NONE,
            // Only a probe comes this way, and that is a whole list.
            Proposal::Repeats => {
                let list = piece.take_whole(1).bytes;
                let whole = 0..list.len();
                self.code_repeats(&self.copies_in(list), &[whole], out)[0].overhead
            }
            Proposal::Planes(Phased { layout, phase }) => {
                self.plain.encode(piece.take(phase), out)
                    + planes::encode(self, layout, piece.take_whole(layout.width()), out)
            }
            Proposal::Numbers(Phased { layout, phase }) => {
                self.plain.encode(piece.take(phase), out)
                    + numbers::encode(self, layout, piece.take_whole(layout.record_size()), out)
            }
            Proposal::Table(dialect) => {
                let mut table = mem::take(&mut self.table);
                let overhead = table.encode(self, &dialect, &mut piece, out);
                self.table = table;
                overhead
            }
            Proposal::Templates => {
                let mut templates = mem::take(&mut self.templates);
                let overhead = templates.encode(self, piece.take_whole(1), out);
                self.templates = templates;
                overhead
            }
            Proposal::Hex => hex::encode(self, piece.take_whole(1), out),
            Proposal::Utf16(Phased { layout, phase }) => {
                self.plain.encode(piece.take(phase), out)
                    + utf16::encode(self, layout, piece.take_whole(utf16::UNIT), out)
            }
        };
        overhead + self.plain.encode(piece, out)
    }

    /// Replaces what `out` has from `start` on with these ranges of it.
    fn keep_only(&mut self, ranges: &[Range<usize>], start: usize, out: &mut Vec<u8>) {
        // In this order, no range is overwritten before it has been moved.
        if ranges.is_sorted_by_key(|range| range.start) {
            let mut end = start;
            for range in ranges {
                if range.start != end {
                    out.copy_within(range.clone(), end);
                }
                end += range.len();
            }
            out.truncate(end);
            return;
        }
        let mut kept = self.buffers.take();
        kept.clear();
        for range in ranges {
            kept.extend_from_slice(&out[range.clone()]);
        }
        out.truncate(start);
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

    fn list(&mut self, list: &[u8], holds: Holds, out: &mut Vec<u8>) -> Overhead {
        let start = out.len();
        let usual = propose::usual_for(self.cpu, list, holds);
        let overhead = if let Holds::Rewritten(model) = holds
            && !list.is_empty()
        {
            let contests = self.choose(&self.copies_in(list), Some(model), out);
            contests.iter().map(|contest| contest.kept().overhead).sum()
        } else if propose::may_repeat(list, holds, usual) {
            let mut contest = self.proposer.for_list(&Sample::new(self.cpu, list), usual);
            self.try_on_probes(list, &mut contest);
            self.write_winners(&self.copies_in(list), slice::from_mut(&mut contest), out);
            contest.kept().overhead
        } else if usual == Proposal::Plain {
            self.plain.list(list, holds, out)
        } else {
            self.run_encoder(usual, Piece::whole(list), out)
        };
        match holds {
            // None of it would grow with more data.
            Holds::Dictionary => Overhead(out.len() - start),
            _ => overhead,
        }
    }
}
