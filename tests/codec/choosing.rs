//! The default level: where it cuts, what it tries, and what it spends time on.

use huff::Options;
use huff::unstable::{Outcome, Survey, Verdict, hindsight};

use crate::properties::round_trip;
use crate::{data, pack_at};

fn verdicts(data: &[u8]) -> Vec<Verdict> {
    Survey::of(data, &Options::default()).unwrap().verdicts
}

#[test]
fn the_default_is_level_3() {
    let data = data::text(50_000);
    let mut packed = Vec::new();
    huff::compress_into(&data, &mut packed, &Options::default());
    assert!(packed == pack_at(&data, 3) && packed.len() < pack_at(&data, 1).len());
}

#[test]
fn borders_are_found_to_a_few_bytes() {
    let files = [
        data::text(90_001),
        data::weights_f32(100_002),
        data::fastq(80_003),
        data::csv(120_000),
        data::scan(99_999),
    ];
    let ends: Vec<u64> = verdicts(&files.concat())
        .iter()
        .map(|verdict| verdict.range.end)
        .collect();
    assert_eq!(ends.len(), files.len(), "{ends:?}");
    let mut expected = 0;
    for (file, end) in files.iter().zip(&ends) {
        expected += file.len() as u64;
        assert!(end.abs_diff(expected) <= 48, "{expected}: {ends:?}");
    }
}

#[test]
fn no_time_goes_into_repeats_that_cannot_pay() {
    for generate in [
        data::weights_f32,
        data::stereo_16,
        data::scan,
        data::series_f64,
    ] {
        for Verdict { outcomes, .. } in verdicts(&generate(600_000)) {
            assert_eq!(
                outcomes
                    .iter()
                    .filter(|outcome| outcome.size.is_some())
                    .count(),
                1
            );
        }
    }
}

#[test]
fn the_later_parts_of_an_array_are_coded_once_too() {
    for generate in [data::weights_bf16, data::weights_f32] {
        let verdicts = verdicts(&generate(4 << 20));
        assert!(verdicts.len() > 1);
        for Verdict { outcomes, range } in verdicts {
            let coded = outcomes.iter().filter(|outcome| outcome.size.is_some());
            assert_eq!(coded.count(), 1, "{range:?}");
        }
    }
}

#[test]
fn repeats_beyond_any_sample_are_found() {
    for generate in [data::weights_f32, data::stereo_16, data::noise, data::csv] {
        let once = generate(300_000);
        let [once, often] = [1, 8].map(|times| pack_at(&once.repeat(times), 3).len());
        assert!(often < 3 * once, "{once} became {often}");
    }
}

/// The parser hurries over noise, and the text between pushes what it saw out of its tables.
#[test]
fn a_long_copy_is_found_in_noise_at_any_distance() {
    let noise = data::noise(60_000);
    for between in [0, 1, 30, 100_003, 3_000_000] {
        let once = [&noise[..], &data::text(between)].concat();
        let twice = [&once[..], &noise].concat();
        for level in [2, 3, 5] {
            let [once, twice] = [&once, &twice].map(|data| pack_at(data, level).len());
            let added = twice.saturating_sub(once);
            assert!(added < 3000, "{added} after {between} at level {level}");
        }
    }
}

#[test]
fn a_part_can_repeat_one_that_another_model_coded() {
    let weights = data::weights_f32(400_000);
    let apart = pack_at(&weights, 3).len() + pack_at(&data::text(100_000), 3).len();
    let together = pack_at(&[&weights[..], &data::text(100_000), &weights].concat(), 3).len();
    assert!(together < apart + apart / 20, "{together} against {apart}");
}

#[test]
fn the_choice_is_seldom_regretted() {
    for kind in data::KINDS {
        let verdicts = hindsight(&(kind.generate)(200_000), &Options::default());
        let size = |side: usize| {
            verdicts
                .iter()
                .map(|pair| pair[side].outcomes[0].size.unwrap())
                .sum::<u64>()
        };
        assert!(
            size(0) <= size(1) * 103 / 100,
            "{}: {} against {}",
            kind.name,
            size(0),
            size(1)
        );
    }
}

/// Joining the two would lose the proposal of repeats, which only the second has.
#[test]
fn a_short_array_does_not_take_in_the_text_after_it() {
    for len in [13_000, 20_000, 40_000] {
        let parts = [data::records_of(len, 24), data::text(len)];
        for level in [3, 4, 6] {
            let apart: usize = parts.iter().map(|part| pack_at(part, level).len()).sum();
            let together = pack_at(&parts.concat(), level).len();
            assert!(
                together < apart + apart / 10,
                "{len} at level {level}: {together} against {apart}"
            );
        }
    }
}

#[test]
fn a_table_needs_rows_enough_for_its_columns() {
    let table = |columns: usize| {
        data::pieces(600_000, |rng| {
            Vec::from_iter((0..columns).map(|_| rng.u8(..20).to_string())).join("\t") + "\n"
        })
    };
    let is_proposed = |columns| {
        let outcomes = &verdicts(&table(columns))[0].outcomes;
        outcomes.iter().any(|outcome| outcome.model == "table")
    };
    assert!(is_proposed(400) && !is_proposed(4000));
    // Level 1 has no templates, which would beat the table here.
    let wins_at_level_1 = |columns| crate::main_codings(&table(columns))[0].starts_with("table");
    assert!(wins_at_level_1(400) && !wins_at_level_1(4000));
}

/// No sample holds one of them twice, and none is long enough to be a copy.
#[test]
fn short_records_that_recur_far_apart_are_found() {
    const DISTINCT: usize = 5000;
    for len in [8, 12, 64] {
        let records = data::weights_f32(DISTINCT * len);
        let drawn = data::pieces(2_000_000, |rng| {
            &records[len * rng.usize(..DISTINCT)..][..len]
        });
        let size = pack_at(&drawn, 3).len();
        assert!(
            size < records.len() + 3 * drawn.len() / len,
            "{size} for {len} bytes"
        );
    }
    let mut number = 0;
    let orders = data::pieces(2_000_000, |rng| {
        number += 1;
        let customer = fastrand::Rng::with_seed(rng.u64(..DISTINCT as u64)).u128(..);
        format!("{number},{customer:032x},{}\n", rng.u8(..9))
    });
    assert!(pack_at(&orders, 3).len() < orders.len() / 7);
}

/// A sample of them has no match, which says nothing of how large the parser's tables must be.
#[test]
fn ids_in_letters_that_recur_far_apart_are_stored_once() {
    const DISTINCT: usize = 6000;
    const LEN: usize = 64;
    let ids = data::pieces(DISTINCT * LEN, |rng| [rng.alphanumeric() as u8]);
    let lines = data::pieces(2_000_000, |rng| {
        [&ids[LEN * rng.usize(..DISTINCT)..][..LEN], b"\n"].concat()
    });
    let size = pack_at(&lines, 3).len();
    assert!(size < ids.len() * 3 / 4 + 4 * lines.len() / LEN, "{size}");
}

/// A sample has only a few of its rows.
#[test]
fn a_wide_table_is_found_at_every_level() {
    let table = data::pieces(1_000_000, |rng| {
        String::from_iter((0..1000).map(|column| format!("{},", column % 50 + rng.usize(..2))))
            + "\n"
    });
    for level in [1, 2, 3, 6] {
        assert!(
            pack_at(&table, level).len() < table.len() / 14,
            "level {level}"
        );
    }
}

#[test]
fn one_line_over_and_over_is_coded_once_as_repeats() {
    let lines = "12.5,12.5,12.5,12.5\n".repeat(100_000);
    let outcomes = &verdicts(lines.as_bytes())[0].outcomes;
    let sizes = Vec::from_iter(outcomes.iter().filter_map(|outcome| outcome.size));
    assert!(matches!(sizes[..], [..100]), "{sizes:?}");
}

/// A parser that suited only the first would look for long matches, and miss those of prose.
#[test]
fn a_short_regular_part_does_not_set_the_parser_for_the_text_after_it() {
    let entry = |rng: &mut fastrand::Rng| [&[rng.u8(..4)][..], &[0; 20], b"ab"].concat();
    let parts = [data::pieces(20_700, entry), data::text(150_000)];
    let apart: usize = parts.iter().map(|part| pack_at(part, 3).len()).sum();
    let together = pack_at(&parts.concat(), 3).len();
    assert!(together < apart + apart / 16, "{together} against {apart}");
}

/// As in a small library that is padded to whole pages.
#[test]
fn repeats_are_tried_where_the_sample_is_blank() {
    for len in [1000, 2000, 3000] {
        let entries = data::pieces(2 * len, |rng| rng.u64(..1 << 12).to_le_bytes());
        let names = data::text(len / 5).repeat(2);
        let (first, last) = entries.split_at(len);
        let padded = [first, &names, &[0; 62_000], last].concat();
        let outcomes = &verdicts(&padded)[0].outcomes;
        let repeats = outcomes.iter().find(|outcome| outcome.model == "repeats");
        assert!(
            repeats.is_some_and(|outcome| outcome.size.is_some()),
            "{len}"
        );
    }
}

/// The faces of a grid of cells. Their columns turn out to be regular only at length.
fn faces() -> Vec<u8> {
    let corners = (0..100).flat_map(|y| (0..400).map(move |x| y * 401 + x));
    let lines = corners.map(|corner| {
        let above = corner + 401;
        let side = [corner + 1, above + 1, above + 40_502, corner + 40_502];
        let top = [above, above + 40_501, above + 40_502, above + 1];
        [side, top]
            .map(|[a, b, c, d]| format!("4({a} {b} {c} {d})\n"))
            .concat()
    });
    String::from_iter(lines).into_bytes()
}

#[test]
fn a_table_that_pays_only_at_length_is_found() {
    let bits = data::pieces(3_900_000, |rng| format!("{:012b}\n", rng.u16(..1 << 12)));
    for level in [2, 3, 4] {
        assert!(pack_at(&faces(), level).len() <= 3000, "level {level}");
        assert!(pack_at(&bits, level).len() <= 490_000, "level {level}");
    }
}

#[test]
fn a_short_trial_does_not_hold_the_overhead_of_many_columns_against_a_table() {
    let cell = |rng: &mut fastrand::Rng, column: usize| (100 * column + rng.usize(..3)).to_string();
    let table = data::pieces(2_000_000, |rng| {
        Vec::from_iter((0..120).map(|column| cell(rng, column))).join(",") + "\n"
    });
    assert_eq!(verdicts(&table)[0].outcomes[0].model, "table");
}

/// The models that coded some whole part of `data`.
fn models_that_coded(data: &[u8]) -> Vec<&'static str> {
    let outcomes = verdicts(data)
        .into_iter()
        .flat_map(|verdict| verdict.outcomes);
    let coded = outcomes.filter(|outcome| outcome.size.is_some());
    coded.map(|outcome| outcome.model).collect()
}

/// A wide table gets no trial, so it has an estimate only if it began to code a part and was given up.
fn table_outcomes(data: &[u8]) -> impl Iterator<Item = Outcome> {
    let outcomes = verdicts(data)
        .into_iter()
        .flat_map(|verdict| verdict.outcomes);
    outcomes.filter(|outcome| outcome.model == "table")
}

#[test]
fn a_table_that_cannot_win_is_given_up() {
    let row = |seed| {
        let mut rng = fastrand::Rng::with_seed(seed);
        String::from_iter((0..1000).map(|_| format!("{},", rng.u8(..10)))) + "\n"
    };
    let table = data::pieces(3_000_000, |rng| row(rng.u64(..50)));
    let outcome = table_outcomes(&table).next().unwrap();
    assert!(outcome.estimate.is_some() && outcome.size.is_none());
    assert!(round_trip(&table, 3).len() < table.len() / 50);
}

#[test]
fn a_short_array_of_few_distinct_values_is_worth_a_long_shot() {
    let floats = data::pieces(60_000, |rng| {
        (f32::from(rng.u16(..300)) / 7.0).to_le_bytes()
    });
    for level in [1, 3] {
        assert!(pack_at(&floats, level).len() < 18_000, "level {level}");
    }
}

#[test]
fn ids_of_four_bytes_do_not_pass_for_noise() {
    let ids = data::noise(4 * 5000);
    let column = data::pieces(200_000, |rng| &ids[4 * rng.usize(..5000)..][..4]);
    for level in [4, 6, 9] {
        assert!(pack_at(&column, level).len() < 140_000, "level {level}");
    }
}

#[test]
fn no_slow_model_codes_what_repeats_have_all_but_removed() {
    let mut numbers = 0..;
    let commas = data::pieces(2_000_000, |_| {
        format!("{}{}\n", numbers.next().unwrap(), ",".repeat(600))
    });
    let one_hot = data::pieces(2_000_000, |rng| {
        let before = rng.usize(..1000);
        format!("{}1{}\n", "0,".repeat(before), ",0".repeat(999 - before))
    });
    for table in [commas, one_hot] {
        let coded = models_that_coded(&table);
        assert!(
            !coded.contains(&"table") && !coded.contains(&"templates"),
            "{coded:?}"
        );
        assert!(table_outcomes(&table).all(|outcome| outcome.estimate.is_none()));
        assert!(pack_at(&table, 3).len() < table.len() / 200);
    }
}

/// As in a tar of sources that has one file for each CPU.
#[test]
fn a_copy_of_an_earlier_part_is_left_to_repeats() {
    let records = data::json(200_000);
    let archive = [&records[..], &data::noise(100_000), &records].concat();
    let coded = models_that_coded(&archive);
    assert_eq!(
        coded.iter().filter(|&&model| model == "templates").count(),
        1,
        "{coded:?}"
    );
    assert!(pack_at(&archive, 3).len() < 101_000 + pack_at(&records, 3).len());
}

#[test]
fn noise_that_has_matches_still_gets_the_levels_own_parser() {
    let words = data::noise(40_000);
    let phrases = data::pieces(300_000, |rng| {
        &words[rng.usize(..words.len() - 12)..][..rng.usize(3..12)]
    });
    let [quick, thorough] = [4, 9].map(|level| pack_at(&phrases, level).len());
    assert!(thorough < quick - quick / 50, "{thorough} against {quick}");
}
