//! Compresses a list, by finding the best model for each part of it.
//!
//! The chooser cuts the list into parts, and holds a
//! *contest* for each, in which the models that may suit the part show how small they can make it.
//! Only the output of each winner is kept.

use std::ops::Range;
use std::{mem, slice};

use super::contest::{Contest, Entry};
use super::cut::cut;
use super::proposal::{Judged, Proposal};
use super::propose::{self, Proposer};
use super::trial::{self, Trial};
use super::tuning::{LEAST_PER_COLUMN, LONG_GAP, Level, TRIAL_PARSER};
use crate::bytes::{Buffers, Lender};
use crate::model::block::{Piece, Rank};
use crate::model::lists::{Holds, Overhead, Writer};
use crate::model::repeats::{Copies, ParserSettings};
use crate::model::sample::Sample;
use crate::model::task::{Coded, Task};
use crate::model::{hex, machine_code, numbers, plain, planes, repeats, table, templates, utf16};
use crate::simd::Cpu;

/// Holds the buffers of all models, so that they serve many chunks.
pub struct Chooser {
    cpu: Cpu,
    pub(super) level: Level,
    proposer: Proposer,
    pub(super) plain: plain::Encoder,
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
                parser: level.parser,
            },
            plain: plain::Encoder::new(cpu, level.plain),
            repeats: Default::default(),
            table: Default::default(),
            templates: Default::default(),
            buffers: Buffers::default(),
        }
    }

    /// Takes all four steps for `copies.list`, apart from its history: cut, propose, try and code.
    /// That list is a section, or else what a model of the rank `within` has made of one.
    pub(super) fn choose(
        &mut self,
        copies: &Copies,
        within: Option<Rank>,
        out: &mut Vec<u8>,
    ) -> Vec<Contest> {
        let list = copies.list;
        let mut contests = match self.proposer.for_whole(copies, within) {
            Some(contest) => vec![contest],
            None => {
                let parts = self.parts_of(copies);
                self.proposer.for_parts(list, parts, within)
            }
        };
        for contest in &mut contests {
            // No decoder would take a block that ranks too high for its place.
            let is_allowed =
                |entry: &Entry| within.is_none_or(|outer| entry.proposal.rank() < outer);
            contest.entries.retain(is_allowed);
            self.run_trials(copies, contest);
        }
        if within.is_none() {
            self.release_idle(&contests);
        }
        self.write_winners(copies, &mut contests, out);
        contests
    }

    /// What is new in a patch may look just like what is copied, so its borders are cuts too.
    fn parts_of(&self, copies: &Copies) -> Vec<Range<usize>> {
        let mut borders = vec![copies.history];
        if copies.history > 0 {
            borders.extend(copies.gaps(LONG_GAP).flat_map(|gap| [gap.start, gap.end]));
        }
        borders.push(copies.list.len());
        borders.dedup();
        let parts_between = |&[start, end]: &[usize; 2]| {
            let parts = cut(self.cpu, &copies.list[start..end], self.proposer.choosing);
            (parts.into_iter()).map(move |part| start + part.start..start + part.end)
        };
        borders.array_windows().flat_map(parts_between).collect()
    }

    /// Has the proposals code longer and longer samples of the part, for as long as that may pay.
    fn run_trials(&mut self, copies: &Copies, contest: &mut Contest) {
        let own_settings = mem::replace(&mut self.proposer.parser, TRIAL_PARSER);
        let lengths = trial::lengths(contest.part.len()).into_iter();
        for (index, len) in lengths.take(self.proposer.choosing.trials).enumerate() {
            if index > 0 {
                contest.keep_worth_a_trial(len);
            }
            if !contest.is_open() {
                break;
            }
            self.run_trial(copies, len, contest);
        }
        contest.keep_leader();
        for entry in &mut contest.entries {
            if entry.proposal.is_repeats() && !entry.is_running {
                let least = |by_trial| copies.least_size(&contest.part, by_trial);
                entry.with_far_copies = entry.by_trial.map(least);
            }
        }
        self.proposer.parser = own_settings;
    }

    /// Estimates the proposals that are still running from a trial of about `len` bytes.
    fn run_trial(&mut self, copies: &Copies, len: usize, contest: &mut Contest) {
        let part = &copies.list[contest.part.clone()];
        let sample = Sample::new(self.cpu, part);
        let trial = Trial::of(&sample, len);
        for entry in &mut contest.entries {
            if !entry.is_running || entry.proposal.judged() != Judged::ByTrial {
                continue;
            }
            // With too few rows a trial tells nothing, so the table waits for the true size of a faster model.
            if len < LEAST_PER_COLUMN * entry.proposal.columns() {
                entry.is_running = false;
                continue;
            }
            let proposal = match entry.proposal {
                Proposal::Repeats(_) => Proposal::Repeats(TRIAL_PARSER),
                other => other,
            };
            let by_trial =
                trial.scaled_up(&self.code_list(proposal, &trial.sample, &mut Vec::new()));
            entry.by_trial = Some(by_trial);
            let estimate = if proposal.is_repeats() {
                copies.size_in_place(&contest.part, by_trial, sample.plain_size())
            } else {
                by_trial
            };
            entry.estimate = Some(estimate);
        }
    }

    /// Frees the large buffers that are unlikely to be needed, so that mixed input does not add up those of all models.
    fn release_idle(&mut self, contests: &[Contest]) {
        let leaders = || contests.iter().flat_map(Contest::running);
        // The text that a rewriting makes may need any of them.
        if leaders().any(|leader| leader.judged() == Judged::AsRewriting) {
            return;
        }
        if !leaders().any(|leader| matches!(leader, Proposal::Table(_))) {
            self.table = Default::default();
        }
        if !leaders().any(|leader| matches!(leader, Proposal::Templates(_))) {
            self.templates = Default::default();
        }
    }

    /// Appends to `out` whatever the contests ask for, and in the end keeps only the winners there.
    pub(super) fn write_winners(
        &mut self,
        copies: &Copies,
        contests: &mut [Contest],
        out: &mut Vec<u8>,
    ) {
        let start = out.len();
        let mut turns = Vec::from_iter(contests.iter().map(Contest::next_to_code));
        // A parser keeps its tables from one part to the next, so repeats wait until no other model is due.
        // Of several parsers, the smallest goes first.
        let waiting = |proposal: &Proposal| proposal.parser().map(ParserSettings::memory);
        while let Some(proposal) = turns.iter().flatten().copied().min_by_key(waiting) {
            let is_due = |&index: &usize| turns[index] == Some(proposal);
            let due = Vec::from_iter((0..turns.len()).filter(is_due));
            let tasks = Vec::from_iter(due.iter().map(|&index| contests[index].task_for(proposal)));
            let all_coded = self.code(proposal, copies, &tasks, out);
            for (index, coded) in due.into_iter().zip(all_coded) {
                let contest = &mut contests[index];
                self.proposer.follow_up(contest, proposal, &coded);
                contest.record(proposal, coded);
                turns[index] = contest.next_to_code();
            }
        }
        let blocks = Vec::from_iter(contests.iter().map(|contest| contest.kept().blocks.clone()));
        self.keep_only(&blocks, start, out);
    }

    /// The copies of a `list` that stands alone.
    pub fn copies_in<'a>(&self, list: &'a [u8]) -> Copies<'a> {
        Copies::of(self.cpu, list, self.proposer.choosing.anchor_spacing)
    }

    /// Appends what `proposal` makes of a whole `list`.
    fn code_list(&mut self, proposal: Proposal, list: &[u8], out: &mut Vec<u8>) -> Coded {
        let copies = self.copies_in(list);
        self.code(proposal, &copies, &[Task::whole(list)], out)
            .remove(0)
    }

    /// Appends what `proposal` makes of these parts of `copies.list`.
    fn code(
        &mut self,
        proposal: Proposal,
        copies: &Copies,
        tasks: &[Task],
        out: &mut Vec<u8>,
    ) -> Vec<Coded> {
        if let Proposal::Repeats(settings) = proposal {
            return self
                .repeats
                .encode(&mut self.plain, settings, copies, tasks, out);
        }
        let run = |task: &Task| {
            let mut lead = proposal.phase();
            task.run(copies.list, out, |piece, out| {
                if lead > 0 {
                    return self.plain.encode(piece.take(mem::take(&mut lead)), out);
                }
                // What a model cannot take, such as half a record or half a line, goes to plain blocks.
                let overhead = self.encode_block(proposal, copies, piece, out);
                overhead.unwrap_or_else(|| self.plain.encode(piece.take(piece.bytes.len()), out))
            })
        };
        tasks.iter().map(run).collect()
    }

    /// Appends a block for the first bytes of `piece`, and takes those from it. `None` if the model can take none.
    fn encode_block(
        &mut self,
        proposal: Proposal,
        copies: &Copies,
        piece: &mut Piece,
        out: &mut Vec<u8>,
    ) -> Option<Overhead> {
        match proposal {
            // Repeats code all their parts in one go.
            Proposal::Plain | Proposal::Repeats(_) => None,
            Proposal::Planes(array) => planes::encode(self, array.layout, piece, out),
            Proposal::Numbers(array) => numbers::encode(self, array.layout, piece, out),
            Proposal::Table(dialect) => {
                let mut table = mem::take(&mut self.table);
                let overhead = table.encode(self, &dialect, piece, out);
                self.table = table;
                overhead
            }
            Proposal::Templates(_) => {
                let mut templates = mem::take(&mut self.templates);
                let overhead = templates.encode(self, piece, out);
                self.templates = templates;
                Some(overhead)
            }
            Proposal::Hex => Some(hex::encode(self, piece, out)),
            Proposal::Utf16(text) => utf16::encode(self, text.layout, piece, out),
            Proposal::MachineCode => {
                // Its part is always the whole list.
                piece.take(copies.list.len());
                Some(machine_code::encode(self, copies, out))
            }
        }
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
        let overhead = if let Holds::Rewritten(rank) = holds
            && !list.is_empty()
        {
            let copies = match rank {
                // That model has taken out the long ones, and a second search would take time.
                Rank::MachineCode => Copies::none(self.cpu, list),
                _ => self.copies_in(list),
            };
            let contests = self.choose(&copies, Some(rank), out);
            contests.iter().map(|contest| contest.kept().overhead).sum()
        } else if propose::may_repeat(list, holds, usual) {
            let mut contest = self.proposer.for_list(&Sample::new(self.cpu, list), usual);
            let copies = self.copies_in(list);
            self.run_trials(&copies, &mut contest);
            self.write_winners(&copies, slice::from_mut(&mut contest), out);
            contest.kept().overhead
        } else if usual == Proposal::Plain {
            self.plain.list(list, holds, out)
        } else {
            self.code_list(usual, list, out).overhead
        };
        match holds {
            // None of it would grow with more data.
            Holds::Dictionary => Overhead(out.len() - start),
            _ => overhead,
        }
    }
}
