//! Picks the winner among the *proposals*, which are the ways to code one part of the input.
//! The rule sees only their sizes, and never the data.
//!
//! A size counts for a little more the slower its model is. That is its *charge*, and the lowest charge wins.
//! Until a proposal has coded the whole part, it has only an estimate, whose charge is its *expected* one.
//! The proposal with the lowest expected charge is the *leader*. An estimate can be too high, so a
//! proposal that has fallen behind still has a *hope*: the lowest charge that it may well come to.
//!
//! Finding out takes time too. So each trial has a *price*, which is its time at the same rate, and is made only
//! if it could well gain more than that. A coding is given up once it is too large to win.

use std::ops::Range;

use super::proposal::{Judged, Proposal};
use super::tuning::{
    Choosing, ENCODING_SHARE, LANES_ALWAYS_PLANNED, LIKE_PLAIN, LONG_SHOT_GAIN, MOST_SHORTNESS,
    PROBE_SETUP, SHORT_PART, STEPS_TO_PLAN_A_LANE, SURPRISE, margin, time_cost,
};
use crate::model::entropy::lightest;
use crate::model::task::{Coded, Task};

/// A proposal, and what is known of its size.
pub struct Entry {
    pub proposal: Proposal,
    /// In bytes, for the whole part. An entry without one is expected to take nothing.
    pub estimate: Option<f32>,
    /// What the estimate falls to with content that recurs too far apart for a probe to see, if the model can use that.
    pub with_far_copies: Option<f32>,
    /// False once it has fallen behind.
    pub is_running: bool,
    /// What it wrote, once it has had its turn at the whole part.
    pub coded: Option<Coded>,
}

impl Entry {
    /// The true size, once it has coded the whole part.
    pub fn size(&self) -> Option<f32> {
        let whole = self.coded.as_ref().filter(|coded| coded.left == 0);
        whole.map(|coded| coded.blocks.len() as f32)
    }
}

/// The proposals for one part.
pub struct Contest {
    /// Where the part is in its list.
    pub part: Range<usize>,
    pub entries: Vec<Entry>,
    choosing: Choosing,
    /// Whether every proposal codes all of the part, whatever that costs.
    tries_everything: bool,
}

impl Contest {
    pub fn new(part: Range<usize>, choosing: Choosing) -> Self {
        Self {
            part,
            entries: Vec::new(),
            choosing,
            tries_everything: false,
        }
    }

    /// Forgets what was coded, and has every proposal code all of the part.
    pub fn try_everything(&mut self) {
        self.tries_everything = true;
        for entry in &mut self.entries {
            entry.coded = None;
        }
    }

    pub fn enter(&mut self, proposal: Proposal, estimate: Option<f32>) -> &mut Entry {
        self.entries.push_mut(Entry {
            proposal,
            estimate,
            with_far_copies: None,
            is_running: true,
            coded: None,
        })
    }

    pub fn running(&self) -> impl Iterator<Item = Proposal> {
        let entries = self.entries.iter().filter(|entry| entry.is_running);
        entries.map(|entry| entry.proposal)
    }

    /// Whether a probe could still decide something.
    pub fn is_open(&self) -> bool {
        let may_gain = |entry: &Entry| {
            entry.is_running
                && entry.proposal.judged() == Judged::ByProbe
                && !self.is_like_plain(entry)
        };
        self.running().count() > 1 && self.entries.iter().any(may_gain)
    }

    /// Whether a `gain` in bytes is worth more than the time in which `proposal` reads the part.
    pub fn pays_for(&self, proposal: Proposal, gain: f32) -> bool {
        let steps = time_cost(proposal).per_input * self.part.len() as f32;
        gain > self.choosing.worth_of_time * steps
    }

    /// How many lanes of an array the part can pay to plan, if the signs promise nothing of them.
    pub fn lanes_worth_planning(&self) -> usize {
        let gain = LONG_SHOT_GAIN * self.part.len() as f32;
        let price = self.choosing.worth_of_time * STEPS_TO_PLAN_A_LANE;
        ((gain / price) as usize).max(LANES_ALWAYS_PLANNED)
    }

    /// Before another probe of `len` bytes, drops those that could not gain enough on the leader to pay for it.
    pub fn keep_worth_probing(&mut self, len: usize) {
        // A probe is never decoded.
        let share = ENCODING_SHARE * (len + PROBE_SETUP) as f32 / self.part.len() as f32;
        self.keep_if(|contest, leader, rival| {
            let least = contest.expected(rival) / margin(leader.proposal, rival.proposal);
            let most_gain = contest.expected(leader) - least;
            let price = |entry: &Entry| match entry.proposal.judged() {
                Judged::ByProbe => share * contest.time(entry, entry.estimate.unwrap_or(0.0)),
                _ => 0.0,
            };
            most_gain > price(leader) + price(rival)
        });
    }

    /// After the last probe, only the leader goes on.
    pub fn keep_leader(&mut self) {
        self.keep_if(|contest, leader, rival| contest.expected(rival) <= contest.expected(leader));
    }

    /// Asks `stays` about the leader and each of its rivals that has an estimate.
    fn keep_if(&mut self, stays: impl Fn(&Self, &Entry, &Entry) -> bool) {
        let Some(leader) = self.leader() else { return };
        let stays = |entry: &Entry| {
            entry.proposal == leader.proposal
                || entry.estimate.is_none()
                || stays(self, leader, entry)
        };
        let are_staying = Vec::from_iter(self.entries.iter().map(stays));
        for (entry, is_staying) in self.entries.iter_mut().zip(are_staying) {
            entry.is_running &= is_staying;
        }
    }

    /// The fastest of those that may still win. It goes first, since its true size may spare a slower one its turn.
    pub fn next_to_code(&self) -> Option<Proposal> {
        let best = self.winner().or(self.leader())?;
        let uncoded = self.entries.iter().filter(|entry| entry.coded.is_none());
        let due =
            uncoded.filter(|entry| self.tries_everything || self.is_worth_coding(entry, best));
        lightest(due.map(|entry| entry.proposal), |&proposal| {
            time_cost(proposal).per_output
        })
    }

    /// The part, and the size at which `proposal` can no longer win it.
    pub fn task_for(&self, proposal: Proposal) -> Task {
        let cost = time_cost(proposal);
        let rate = self.choosing.worth_of_time;
        let limit = |bar: f32| {
            let left_for_output = bar - rate * cost.per_input * self.part.len() as f32;
            (left_for_output / (1.0 + rate * cost.per_output)) as usize
        };
        let winner = self.winner().filter(|_| !self.tries_everything);
        let bar = winner.map(|winner| self.true_charge(winner));
        Task {
            part: self.part.clone(),
            limit: bar.map_or(usize::MAX, limit),
        }
    }

    /// Takes what `proposal` has written. If it was given up, that is scaled up to its estimate.
    pub fn record(&mut self, proposal: Proposal, coded: Coded) {
        let is_its = |entry: &&mut Entry| entry.proposal == proposal;
        let entry = self
            .entries
            .iter_mut()
            .find(is_its)
            .expect("it has entered");
        if coded.left > 0 {
            let share_done = 1.0 - coded.left as f32 / self.part.len() as f32;
            entry.estimate = Some(coded.blocks.len() as f32 / share_done);
        }
        entry.coded = Some(coded);
    }

    /// Whether `entry` should code the whole part, next to the `best` so far.
    fn is_worth_coding(&self, entry: &Entry, best: &Entry) -> bool {
        // Even a size of 0 has a charge, and `best` may have come in below that.
        if best
            .size()
            .is_some_and(|size| size <= self.charge(entry, 0.0))
        {
            return false;
        }
        // If `best` came out above its estimate, the part is unlike its probe, and the rivals get another chance.
        // If it came out below, their estimates are likely too high as well, and only estimates compare fairly.
        // Its time to encode is spent by then, so only that to decode still counts against it.
        let still_charged = |size| size + (1.0 - ENCODING_SHARE) * self.time(best, size);
        let bar = best
            .size()
            .map_or(0.0, still_charged)
            .max(best.estimate.unwrap_or(0.0));
        entry.is_running || self.hope(entry, best) < bar
    }

    /// The charge of `rival`, with the benefit of the doubt.
    fn hope(&self, rival: &Entry, best: &Entry) -> f32 {
        let trust = (1.0 - self.doubt(rival, best)) * self.trust_in_probes(rival, best);
        let size = trust * rival.estimate.unwrap_or(0.0);
        self.charge(rival, size.min(rival.with_far_copies.unwrap_or(size)))
    }

    /// Below 1 if `best` has gained far more at length than its estimate showed, as a probed `rival` then may too.
    /// Repeats are left out on both sides, since the search for copies tells what they gain at length.
    fn trust_in_probes(&self, rival: &Entry, best: &Entry) -> f32 {
        let has_repeats = rival.proposal.is_repeats() || best.proposal.is_repeats();
        let is_telling = rival.proposal.judged() == Judged::ByProbe && !has_repeats;
        match best.size().zip(best.estimate) {
            Some((size, estimate)) if is_telling => (size / (SURPRISE * estimate)).min(1.0),
            _ => 1.0,
        }
    }

    /// The share by which the estimate of `rival` may be too high, next to that of `best`.
    fn doubt(&self, rival: &Entry, best: &Entry) -> f32 {
        let is_array = |entry: &Entry| entry.proposal.judged() == Judged::AsArray;
        if self.is_like_plain(rival) {
            0.0
        } else if is_array(rival) != is_array(best) {
            self.choosing.unlike_doubt
        } else if rival.proposal.is_repeats() {
            let shortness = SHORT_PART as f32 / self.part.len() as f32;
            let mut doubt = self.choosing.doubt * shortness.clamp(1.0, MOST_SHORTNESS);
            if best.proposal.judged() == Judged::AsRewriting {
                doubt += self.choosing.unlike_doubt;
            }
            doubt.min(1.0)
        } else {
            self.choosing.doubt
        }
    }

    /// Whether `entry` promises about the size of plain Huffman coding, and so has found nothing to gain.
    fn is_like_plain(&self, entry: &Entry) -> bool {
        let plain = self
            .entries
            .iter()
            .find(|other| other.proposal == Proposal::Plain);
        let sizes = entry.estimate.zip(plain.and_then(|plain| plain.estimate));
        sizes.is_some_and(|(own, plain)| (own - plain).abs() <= LIKE_PLAIN * plain)
    }

    /// The best of those in the running, by their estimates.
    fn leader(&self) -> Option<&Entry> {
        let running = self.entries.iter().filter(|entry| entry.is_running);
        lightest(running, |entry| self.expected(entry))
    }

    /// The best of those that have coded the whole part, by their true sizes.
    pub fn winner(&self) -> Option<&Entry> {
        let whole = self.entries.iter().filter(|entry| entry.size().is_some());
        lightest(whole, |entry| self.true_charge(entry))
    }

    /// What the winner wrote, once the contest is decided.
    pub fn kept(&self) -> &Coded {
        let coded = self.winner().and_then(|entry| entry.coded.as_ref());
        coded.expect("a leader codes its part")
    }

    fn expected(&self, entry: &Entry) -> f32 {
        self.charge(entry, entry.estimate.unwrap_or(0.0))
    }

    fn true_charge(&self, entry: &Entry) -> f32 {
        self.charge(entry, entry.size().unwrap_or(0.0))
    }

    fn charge(&self, entry: &Entry, size: f32) -> f32 {
        size + self.time(entry, size)
    }

    /// In bytes, what the time is worth in which `entry` codes the part to `size`.
    fn time(&self, entry: &Entry, size: f32) -> f32 {
        let cost = time_cost(entry.proposal);
        let steps = cost.per_output * size + cost.per_input * self.part.len() as f32;
        self.choosing.worth_of_time * steps
    }
}

#[cfg(test)]
mod tests;
