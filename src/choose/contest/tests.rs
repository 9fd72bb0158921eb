//! The rule of the contest, on made-up sizes.

use super::Proposal::Plain;
use super::*;
use crate::model::lists::Overhead;
use crate::model::repeats::ParserSettings;
use crate::model::templates::Density;

const REPEATS: Proposal = Proposal::Repeats(ParserSettings::LEVEL_3);
const TEMPLATES: Proposal = Proposal::Templates(Density(0.04));

/// Repeats cost about 2% more than their size, and templates 22%.
const CHOOSING: Choosing = Choosing {
    worth_of_time: 0.007,
    array_margin: 0.0,
    margin: 0.0,
    takes_text_apart: true,
    trials: 2,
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

fn coded(size: usize, left: usize) -> Coded {
    Coded {
        blocks: 0..size,
        overhead: Overhead::NONE,
        left,
    }
}

/// Those that code the part, in order, and then the winner.
fn play(mut contest: Contest, sizes: &[Sizes], copied: f32) -> (Vec<Proposal>, Proposal) {
    let mut order = Vec::new();
    contest.keep_leader();
    for entry in contest
        .entries
        .iter_mut()
        .filter(|entry| entry.proposal == REPEATS)
    {
        entry.with_far_copies = entry.estimate.map(|size| size * (1.0 - copied));
    }
    while let Some(proposal) = contest.next_to_code() {
        let own = sizes.iter().find(|sizes| sizes.0 == proposal);
        contest.record(proposal, coded(own.unwrap().2, 0));
        order.push(proposal);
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
        (REPEATS, 1000.0, 900),
        (TEMPLATES, 500.0, 520),
    ];
    assert_eq!(outcome(&sizes, 0.0), (vec![TEMPLATES], TEMPLATES));
}

#[test]
fn a_slower_model_must_save_enough_for_its_time() {
    let sizes = [(REPEATS, 1000.0, 1000), (TEMPLATES, 900.0, 900)];
    assert_eq!(outcome(&sizes, 0.0), (vec![REPEATS], REPEATS));
    let patient = Choosing {
        worth_of_time: 0.001,
        ..CHOOSING
    };
    assert_eq!(play(contest(patient, &sizes), &sizes, 0.0).1, TEMPLATES);
}

#[test]
fn a_part_that_is_unlike_its_sample_gives_the_rivals_a_chance() {
    let sizes = [
        (Plain, 5000.0, 5000),
        (REPEATS, 1000.0, 1100),
        (TEMPLATES, 500.0, 3000),
    ];
    assert_eq!(outcome(&sizes, 0.0), (vec![TEMPLATES, REPEATS], REPEATS));
}

#[test]
fn copies_give_repeats_a_chance_though_every_estimate_was_too_high() {
    let sizes = [(REPEATS, 4000.0, 100), (TEMPLATES, 2000.0, 500)];
    assert_eq!(outcome(&sizes, 0.2), (vec![TEMPLATES], TEMPLATES));
    assert_eq!(outcome(&sizes, 0.6), (vec![REPEATS, TEMPLATES], REPEATS));
}

#[test]
fn a_leader_far_below_its_estimate_gives_a_rival_with_a_trial_a_chance() {
    let sizes = |plain| [(TEMPLATES, 2500.0, 100), (Plain, 2000.0, plain)];
    assert_eq!(outcome(&sizes(1200), 0.0), (vec![Plain], Plain));
    assert_eq!(
        outcome(&sizes(500), 0.0),
        (vec![Plain, TEMPLATES], TEMPLATES)
    );
}

#[test]
fn a_margin_has_a_close_rival_code_too() {
    let sizes = [(TEMPLATES, 1000.0, 600), (REPEATS, 1000.0, 1000)];
    assert_eq!(outcome(&sizes, 0.0), (vec![REPEATS], REPEATS));
    let with_margin = Choosing {
        margin: 0.2,
        ..CHOOSING
    };
    assert_eq!(
        play(contest(with_margin, &sizes), &sizes, 0.0),
        (vec![REPEATS, TEMPLATES], TEMPLATES)
    );
}

#[test]
fn repeats_get_more_margin_in_a_short_part() {
    let sizes = [(TEMPLATES, 900.0, 900), (REPEATS, 1200.0, 700)];
    let usual = Choosing {
        margin: 0.03,
        ..CHOOSING
    };
    assert_eq!(play(contest(usual, &sizes), &sizes, 0.0).1, REPEATS);
    let sizes = sizes.map(|(proposal, estimate, size)| (proposal, 100.0 * estimate, 100 * size));
    let mut long = contest(usual, &sizes);
    long.part = 0..100 * long.part.end;
    assert_eq!(play(long, &sizes, 0.0).1, TEMPLATES);
}

#[test]
fn only_a_close_contest_stays_open() {
    let after_trial = |templates: f32| {
        let mut contest = contest(
            CHOOSING,
            &[(REPEATS, 100_000.0, 0), (TEMPLATES, 100.0 * templates, 0)],
        );
        contest.part = 0..1 << 20;
        contest.keep_worth_a_trial(32 << 10);
        contest.is_open()
    };
    assert_eq!(
        [500.0, 850.0, 1100.0].map(after_trial),
        [false, true, false]
    );
}

#[test]
fn a_model_that_saves_nothing_gets_no_longer_trial() {
    let after_trial = |repeats: f32| {
        let mut contest = contest(
            CHOOSING,
            &[(Plain, 100_000.0, 0), (REPEATS, 100.0 * repeats, 0)],
        );
        contest.part = 0..1 << 20;
        contest.keep_worth_a_trial(32 << 10);
        contest.is_open()
    };
    assert_eq!([900.0, 990.0].map(after_trial), [true, false]);
}

#[test]
fn a_few_bytes_are_not_worth_a_slow_model() {
    let sizes = [(REPEATS, 12.0, 12), (TEMPLATES, 6.0, 6)];
    assert_eq!(outcome(&sizes, 0.0), (vec![REPEATS], REPEATS));
}

#[test]
fn all_that_have_no_estimate_code_the_part() {
    let sizes = [
        (Plain, 5000.0, 5000),
        (REPEATS, 0.0, 900),
        (TEMPLATES, 0.0, 500),
    ];
    let mut contest = contest(CHOOSING, &sizes[..1]);
    contest.enter(REPEATS, None);
    contest.enter(TEMPLATES, None);
    assert_eq!(
        play(contest, &sizes, 0.0),
        (vec![REPEATS, TEMPLATES], TEMPLATES)
    );
}

#[test]
fn a_trial_that_is_much_of_the_part_must_promise_more() {
    let stays_open = |part_len: usize| {
        let mut contest = contest(
            CHOOSING,
            &[(REPEATS, 20_000.0, 0), (TEMPLATES, 18_000.0, 0)],
        );
        contest.part = 0..part_len;
        contest.keep_worth_a_trial(32 << 10);
        contest.is_open()
    };
    assert_eq!([70_000, 500_000].map(stays_open), [false, true]);
}

#[test]
fn a_coding_is_given_up_where_it_could_no_longer_win() {
    let mut contest = contest(CHOOSING, &[(REPEATS, 1000.0, 0), (TEMPLATES, 800.0, 0)]);
    assert_eq!(contest.task_for(REPEATS).limit, usize::MAX);
    contest.record(REPEATS, coded(1000, 0));
    let limit = contest.task_for(TEMPLATES).limit;
    for (size, winner) in [(limit, TEMPLATES), (limit + 1, REPEATS)] {
        contest.record(TEMPLATES, coded(size, 0));
        assert_eq!(contest.winner().unwrap().proposal, winner);
    }
    contest.record(TEMPLATES, coded(10, 7500));
    assert_eq!(contest.winner().unwrap().proposal, REPEATS);
    assert_eq!(contest.entries[1].estimate, Some(40.0));
}
