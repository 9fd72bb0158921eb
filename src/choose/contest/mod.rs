//! Picks the winner among the *proposals*, which are the ways to code one part of the input.
//! The rule sees only their sizes, and never the data.
//!
//! The *cost* of a proposal is its size, plus what its time is worth at the level's rate. The lowest cost wins.
//! Until a proposal has coded the whole part it has only an estimate, and the one with the lowest estimated cost is the *leader*.
//! An estimate can be too high by a *margin*, so a rival that has fallen behind may still code the part.
//!
//! Finding out takes time too. So a trial is made only if it could well gain more than its time is worth,
//! and a coding is given up once it is too large to win.

use std::ops::Range;

use super::proposal::{Judged, Proposal};
use super::tuning::{
    Choosing, ENCODING_SHARE, LANES_ALWAYS_PLANNED, LIKE_PLAIN, LONG_SHOT_GAIN, MOST_MARGIN_GROWTH,
    SHORT_PART, STEPS_TO_PLAN_A_LANE, SURPRISE, TRIAL_SETUP, first_trial_error, slowness,
};
use crate::model::entropy::lightest;
use crate::model::task::{Coded, Task};

/// A proposal, and what is known of its size.
pub struct Entry {
    pub proposal: Proposal,
    /// In bytes, for the whole part. An entry without one counts as taking nothing.
    pub estimate: Option<f32>,
    /// What its last trial came to, scaled up. That knows nothing of what comes before the part.
    pub by_trial: Option<f32>,
    /// What the estimate falls to with content that recurs too far apart for a trial to see, if the model can use that.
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
            by_trial: None,
            with_far_copies: None,
            is_running: true,
            coded: None,
        })
    }

    pub fn running(&self) -> impl Iterator<Item = Proposal> {
        let entries = self.entries.iter().filter(|entry| entry.is_running);
        entries.map(|entry| entry.proposal)
    }

    /// Whether a trial could still decide something.
    pub fn is_open(&self) -> bool {
        let may_gain = |entry: &Entry| {
            entry.is_running
                && entry.proposal.judged() == Judged::ByTrial
                && !self.is_like_plain(entry)
        };
        self.running().count() > 1 && self.entries.iter().any(may_gain)
    }

    /// Whether a `gain` in bytes is worth more than the time in which `proposal` reads the part.
    pub fn pays_for(&self, proposal: Proposal, gain: f32) -> bool {
        let steps = slowness(proposal).per_input * self.part.len() as f32;
        gain > self.choosing.worth_of_time * steps
    }

    /// How many lanes of an array the part can pay to plan, if the signs promise nothing of them.
    pub fn lanes_worth_planning(&self) -> usize {
        let gain = LONG_SHOT_GAIN * self.part.len() as f32;
        let time_cost = self.choosing.worth_of_time * STEPS_TO_PLAN_A_LANE;
        ((gain / time_cost) as usize).max(LANES_ALWAYS_PLANNED)
    }

    /// Before another trial of `len` bytes, drops those that could not gain enough on the leader to pay for it.
    pub fn keep_worth_a_trial(&mut self, len: usize) {
        // What a trial writes is never decoded.
        let share = ENCODING_SHARE * (len + TRIAL_SETUP) as f32 / self.part.len() as f32;
        self.keep_if(|contest, leader, rival| {
            let least =
                contest.estimated_cost(rival) / first_trial_error(leader.proposal, rival.proposal);
            let most_gain = contest.estimated_cost(leader) - least;
            let time_cost = |entry: &Entry| match entry.proposal.judged() {
                Judged::ByTrial => share * contest.time_cost(entry, entry.estimate.unwrap_or(0.0)),
                _ => 0.0,
            };
            most_gain > time_cost(leader) + time_cost(rival)
        });
    }

    /// After the last trial, only the leader goes on.
    pub fn keep_leader(&mut self) {
        self.keep_if(|contest, leader, rival| {
            contest.estimated_cost(rival) <= contest.estimated_cost(leader)
        });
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
            slowness(proposal).per_output
        })
    }

    /// The part, and the size at which `proposal` can no longer win it.
    pub fn task_for(&self, proposal: Proposal) -> Task {
        let slowness = slowness(proposal);
        let rate = self.choosing.worth_of_time;
        let limit = |bar: f32| {
            let left_for_output = bar - rate * slowness.per_input * self.part.len() as f32;
            (left_for_output / (1.0 + rate * slowness.per_output)) as usize
        };
        let winner = self.winner().filter(|_| !self.tries_everything);
        let bar = winner.map(|winner| self.true_cost(winner));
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
        // Even a size of 0 has a cost, and `best` may have come in below that.
        if best
            .size()
            .is_some_and(|size| size <= self.cost(entry, 0.0))
        {
            return false;
        }
        // If `best` came out above its estimate, the part is unlike its sample, and the rivals get another chance.
        // If it came out below, their estimates are likely too high as well, and only estimates compare fairly.
        // Its time to encode is spent by then, so only that to decode still counts against it.
        let remaining_cost = |size| size + (1.0 - ENCODING_SHARE) * self.time_cost(best, size);
        let bar = best
            .size()
            .map_or(0.0, remaining_cost)
            .max(best.estimate.unwrap_or(0.0));
        entry.is_running || self.least_cost(entry, best) < bar
    }

    /// The cost of `rival`, if its estimate is too high by all of the margin.
    fn least_cost(&self, rival: &Entry, best: &Entry) -> f32 {
        let trust = (1.0 - self.margin(rival, best)) * self.trust_in_trials(rival, best);
        let size = trust * rival.estimate.unwrap_or(0.0);
        self.cost(rival, size.min(rival.with_far_copies.unwrap_or(size)))
    }

    /// Below 1 if `best` has gained far more at length than its estimate showed, as a `rival` with a trial then may too.
    /// Repeats are left out on both sides, since the search for copies tells what they gain at length.
    fn trust_in_trials(&self, rival: &Entry, best: &Entry) -> f32 {
        let has_repeats = rival.proposal.is_repeats() || best.proposal.is_repeats();
        let is_telling = rival.proposal.judged() == Judged::ByTrial && !has_repeats;
        match best.size().zip(best.estimate) {
            Some((size, estimate)) if is_telling => (size / (SURPRISE * estimate)).min(1.0),
            _ => 1.0,
        }
    }

    /// The share by which the estimate of `rival` may be too high, next to that of `best`.
    fn margin(&self, rival: &Entry, best: &Entry) -> f32 {
        let is_array = |entry: &Entry| entry.proposal.judged() == Judged::AsArray;
        if self.is_like_plain(rival) {
            0.0
        } else if is_array(rival) != is_array(best) {
            self.choosing.array_margin
        } else if rival.proposal.is_repeats() {
            let growth = SHORT_PART as f32 / self.part.len() as f32;
            let mut margin = self.choosing.margin * growth.clamp(1.0, MOST_MARGIN_GROWTH);
            if best.proposal.judged() == Judged::AsRewriting {
                margin += self.choosing.array_margin;
            }
            margin.min(1.0)
        } else {
            self.choosing.margin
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
        lightest(running, |entry| self.estimated_cost(entry))
    }

    /// The best of those that have coded the whole part, by their true sizes.
    pub fn winner(&self) -> Option<&Entry> {
        let whole = self.entries.iter().filter(|entry| entry.size().is_some());
        lightest(whole, |entry| self.true_cost(entry))
    }

    /// What the winner wrote, once the contest is decided.
    pub fn kept(&self) -> &Coded {
        let coded = self.winner().and_then(|entry| entry.coded.as_ref());
        coded.expect("a leader codes its part")
    }

    fn estimated_cost(&self, entry: &Entry) -> f32 {
        self.cost(entry, entry.estimate.unwrap_or(0.0))
    }

    fn true_cost(&self, entry: &Entry) -> f32 {
        self.cost(entry, entry.size().unwrap_or(0.0))
    }

    fn cost(&self, entry: &Entry, size: f32) -> f32 {
        size + self.time_cost(entry, size)
    }

    /// In bytes, what the time is worth in which `entry` codes the part to `size`.
    fn time_cost(&self, entry: &Entry, size: f32) -> f32 {
        let slowness = slowness(entry.proposal);
        let steps = slowness.per_output * size + slowness.per_input * self.part.len() as f32;
        self.choosing.worth_of_time * steps
    }
}

#[cfg(test)]
mod tests;
