//! Picks the winner among the *proposals*, which are the ways to code one part of the input.
//! The rule sees only their sizes, and never the data.
//!
//! A size counts for a little more the slower its model is. That is its *charge*, and the lowest charge wins.
//! Until a proposal has coded the whole part, it has only an estimate, whose charge is its *expected* one.
//! The proposal with the lowest expected charge is the *leader*. An estimate can be too high, so a
//! proposal that has fallen behind still has a *hope*: the lowest charge that it may well come to.

use std::ops::Range;

use super::proposal::Proposal;
use super::tuning::{
    Choosing, LEAST_SHARE, LIKE_PLAIN, MOST_SHORTNESS, SHORT_PART, margin, time_cost,
};
use crate::model::entropy::lightest;
use crate::model::lists::Coded;

/// A proposal, and what is known of its size.
pub struct Entry {
    pub proposal: Proposal,
    /// In bytes, for the whole part. An entry without one is expected to take nothing, so it leads, and codes the part.
    pub estimate: Option<f32>,
    /// False once it has fallen behind.
    pub is_running: bool,
    /// What it wrote, once it has coded the whole part.
    pub coded: Option<Coded>,
}

impl Entry {
    /// The true size, once it has coded the whole part.
    pub fn size(&self) -> Option<f32> {
        self.coded.as_ref().map(|coded| coded.blocks.len() as f32)
    }
}

/// The proposals for one part.
pub struct Contest {
    /// Where the part is in its list.
    pub part: Range<usize>,
    pub entries: Vec<Entry>,
    choosing: Choosing,
}

impl Contest {
    pub fn new(part: Range<usize>, choosing: Choosing) -> Self {
        Self {
            part,
            entries: Vec::new(),
            choosing,
        }
    }

    pub fn enter(&mut self, proposal: Proposal, estimate: Option<f32>) -> &mut Entry {
        self.entries.push_mut(Entry {
            proposal,
            estimate,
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
            entry.is_running && entry.proposal.is_probed() && !self.is_like_plain(entry)
        };
        self.running().count() > 1 && self.entries.iter().any(may_gain)
    }

    /// After a probe, only those that are close to the leader go on.
    pub fn keep_close(&mut self) {
        self.keep_within(margin);
    }

    /// After the last probe, only the leader does.
    pub fn keep_leader(&mut self) {
        self.keep_within(|_, _| 1.0);
    }

    fn keep_within(&mut self, margin: fn(Proposal, Proposal) -> f32) {
        let Some(leader) = self.leader() else { return };
        let is_close = |entry: &Entry| {
            self.expected(entry) <= margin(leader.proposal, entry.proposal) * self.expected(leader)
        };
        let are_close = Vec::from_iter(self.entries.iter().map(is_close));
        for (entry, is_close) in self.entries.iter_mut().zip(are_close) {
            entry.is_running &= is_close;
        }
    }

    /// The most promising of those that should still code the whole part.
    /// `with_far_copies` lowers an estimate of repeats, for content that recurs too far apart for a probe to see.
    pub fn next_to_code(&mut self, with_far_copies: impl Fn(f32) -> f32) -> Option<&mut Entry> {
        let best = self.winner().or(self.leader())?;
        let chances = self
            .entries
            .iter()
            .enumerate()
            .filter_map(|(index, entry)| {
                Some((index, self.chance(entry, best, &with_far_copies)?))
            });
        let (index, _) = lightest(chances, |&(_, charge)| charge)?;
        self.entries.get_mut(index)
    }

    /// The charge that `entry` may come to, if it has not coded the part yet and may still beat `best`.
    fn chance(
        &self,
        entry: &Entry,
        best: &Entry,
        with_far_copies: impl Fn(f32) -> f32,
    ) -> Option<f32> {
        if entry.coded.is_some() {
            return None;
        }
        if entry.is_running {
            // Even a size of 0 has a charge, and `best` may have come in below that.
            let is_beaten = best
                .size()
                .is_some_and(|size| size <= self.charge(entry, 0.0));
            return (!is_beaten).then(|| self.expected(entry));
        }
        // If `best` came out above its estimate, the part is unlike its probe, and the rivals get another chance.
        // If it came out below, their estimates are likely too high as well, and only estimates compare fairly.
        // Its time is spent by then, so its estimate is not charged.
        let true_charge = best.size().map_or(0.0, |size| self.charge(best, size));
        let bar = true_charge.max(best.estimate.unwrap_or(0.0));
        Some(self.hope(entry, best, with_far_copies)).filter(|&hope| hope < bar)
    }

    /// The charge of `rival`, with the benefit of the doubt.
    fn hope(&self, rival: &Entry, best: &Entry, with_far_copies: impl Fn(f32) -> f32) -> f32 {
        let mut size = rival.estimate.unwrap_or(0.0) * (1.0 - self.doubt(rival, best));
        if rival.proposal == Proposal::Repeats {
            size = with_far_copies(size);
        }
        self.charge(rival, size)
    }

    /// The share by which the estimate of `rival` may be too high, next to that of `best`.
    fn doubt(&self, rival: &Entry, best: &Entry) -> f32 {
        if self.is_like_plain(rival) {
            0.0
        } else if rival.proposal.is_array() != best.proposal.is_array() {
            self.choosing.unlike_doubt
        } else if rival.proposal == Proposal::Repeats {
            let shortness = SHORT_PART as f32 / self.part.len() as f32;
            let mut doubt = self.choosing.doubt * shortness.clamp(1.0, MOST_SHORTNESS);
            if best.proposal.is_rewriting() {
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
        let coded = self.entries.iter().filter(|entry| entry.coded.is_some());
        lightest(coded, |entry| {
            self.charge(entry, entry.size().unwrap_or(0.0))
        })
    }

    /// What the winner wrote, once the contest is decided.
    pub fn kept(&self) -> &Coded {
        let coded = self.winner().and_then(|entry| entry.coded.as_ref());
        coded.expect("a leader codes its part")
    }

    fn expected(&self, entry: &Entry) -> f32 {
        entry.estimate.map_or(0.0, |size| self.charge(entry, size))
    }

    fn charge(&self, entry: &Entry, size: f32) -> f32 {
        let time = time_cost(entry.proposal) * (size + LEAST_SHARE * self.part.len() as f32);
        size + self.choosing.worth_of_time * time
    }
}

#[cfg(test)]
mod tests {
    use super::Proposal::{Plain, Repeats, Templates};
    use super::*;
    use crate::model::lists::Overhead;

    /// Repeats are charged about 2% more than their size, and templates 22%.
    const CHOOSING: Choosing = Choosing {
        worth_of_time: 0.007,
        unlike_doubt: 0.0,
        doubt: 0.0,
        takes_text_apart: true,
        probes: 2,
        anchor_spacing: 1,
        contrast: 0.0,
        longest_step: 0,
    };

    /// A proposal, its estimate and its true size.
    type Sizes = (Proposal, f32, usize);

    fn contest(choosing: Choosing, sizes: &[Sizes]) -> Contest {
        let mut contest = Contest::new(0..10_000, choosing);
        for &(proposal, estimate, _) in sizes {
            contest.enter(proposal, Some(estimate));
        }
        contest
    }

    /// Those that code the part, in order, and then the winner.
    fn play(mut contest: Contest, sizes: &[Sizes], copied: f32) -> (Vec<Proposal>, Proposal) {
        let mut order = Vec::new();
        contest.keep_leader();
        while let Some(entry) = contest.next_to_code(|size| size * (1.0 - copied)) {
            let own = sizes.iter().find(|sizes| sizes.0 == entry.proposal);
            let blocks = 0..own.unwrap().2;
            entry.coded = Some(Coded {
                blocks,
                overhead: Overhead::NONE,
            });
            order.push(entry.proposal);
        }
        (order, contest.winner().unwrap().proposal)
    }

    fn outcome(sizes: &[Sizes], copied: f32) -> (Vec<Proposal>, Proposal) {
        play(contest(CHOOSING, sizes), sizes, copied)
    }

    #[test]
    fn a_leader_that_keeps_its_promise_is_the_only_one_to_code() {
        let sizes = [
            (Plain, 5000.0, 5000),
            (Repeats, 1000.0, 900),
            (Templates, 500.0, 520),
        ];
        assert_eq!(outcome(&sizes, 0.0), (vec![Templates], Templates));
    }

    #[test]
    fn a_slower_model_must_save_enough_for_its_time() {
        let sizes = [(Repeats, 1000.0, 1000), (Templates, 900.0, 900)];
        assert_eq!(outcome(&sizes, 0.0), (vec![Repeats], Repeats));
        let patient = Choosing {
            worth_of_time: 0.001,
            ..CHOOSING
        };
        assert_eq!(play(contest(patient, &sizes), &sizes, 0.0).1, Templates);
    }

    #[test]
    fn a_part_that_is_unlike_its_probe_gives_the_rivals_a_chance() {
        let sizes = [
            (Plain, 5000.0, 5000),
            (Repeats, 1000.0, 1100),
            (Templates, 500.0, 3000),
        ];
        assert_eq!(outcome(&sizes, 0.0), (vec![Templates, Repeats], Repeats));
    }

    #[test]
    fn copies_give_repeats_a_chance_though_every_estimate_was_too_high() {
        let sizes = [(Repeats, 4000.0, 100), (Templates, 2000.0, 500)];
        assert_eq!(outcome(&sizes, 0.2), (vec![Templates], Templates));
        assert_eq!(outcome(&sizes, 0.6), (vec![Repeats, Templates], Repeats));
    }

    #[test]
    fn doubt_has_a_close_rival_code_too() {
        let sizes = [(Templates, 1000.0, 600), (Repeats, 1000.0, 1000)];
        assert_eq!(outcome(&sizes, 0.0), (vec![Repeats], Repeats));
        let wary = Choosing {
            doubt: 0.2,
            ..CHOOSING
        };
        assert_eq!(
            play(contest(wary, &sizes), &sizes, 0.0),
            (vec![Templates, Repeats], Templates)
        );
    }

    #[test]
    fn repeats_get_more_doubt_in_a_short_part() {
        let sizes = [(Templates, 900.0, 900), (Repeats, 1200.0, 700)];
        let usual = Choosing {
            doubt: 0.03,
            ..CHOOSING
        };
        assert_eq!(play(contest(usual, &sizes), &sizes, 0.0).1, Repeats);
        let sizes =
            sizes.map(|(proposal, estimate, size)| (proposal, 100.0 * estimate, 100 * size));
        let mut long = contest(usual, &sizes);
        long.part = 0..100 * long.part.end;
        assert_eq!(play(long, &sizes, 0.0).1, Templates);
    }

    #[test]
    fn only_a_close_contest_stays_open() {
        let after_probe = |templates: f32| {
            let mut contest = contest(CHOOSING, &[(Repeats, 1000.0, 0), (Templates, templates, 0)]);
            contest.keep_close();
            contest.is_open()
        };
        assert_eq!(
            [500.0, 850.0, 1100.0].map(after_probe),
            [false, true, false]
        );
    }

    #[test]
    fn a_model_that_saves_nothing_gets_no_longer_probe() {
        let after_probe = |repeats: f32| {
            let mut contest = contest(CHOOSING, &[(Plain, 1000.0, 0), (Repeats, repeats, 0)]);
            contest.keep_close();
            contest.is_open()
        };
        assert_eq!([900.0, 990.0].map(after_probe), [true, false]);
    }

    #[test]
    fn a_few_bytes_are_not_worth_a_slow_model() {
        let sizes = [(Repeats, 12.0, 12), (Templates, 6.0, 6)];
        assert_eq!(outcome(&sizes, 0.0), (vec![Repeats], Repeats));
    }

    #[test]
    fn all_that_have_no_estimate_code_the_part() {
        let sizes = [
            (Plain, 5000.0, 5000),
            (Repeats, 0.0, 900),
            (Templates, 0.0, 500),
        ];
        let mut contest = contest(CHOOSING, &sizes[..1]);
        contest.enter(Repeats, None);
        contest.enter(Templates, None);
        assert_eq!(
            play(contest, &sizes, 0.0),
            (vec![Repeats, Templates], Templates)
        );
    }
}
