//! The levels, and how they compare.

use huff::Options;

use crate::properties::round_trip;
use crate::second_decoder::MAX_CHUNK;
use crate::{data, pack, pack_at, unpack};

#[test]
fn every_level_round_trips_every_kind_and_none_above_1_is_worse_than_that() {
    for kind in data::KINDS {
        let data = (kind.generate)(70_000);
        let [_, level_1] = [0, 1].map(|level| round_trip(&data, level).len());
        for level in 2..=9 {
            assert!(
                round_trip(&data, level).len() <= level_1,
                "{} at level {level}",
                kind.name
            );
        }
    }
}

#[test]
fn every_short_length_and_period() {
    for level in [1, 2, 3, 5, 9] {
        for period in 1..=40 {
            let data: Vec<u8> = data::noise(period).into_iter().cycle().take(340).collect();
            for len in (period % 3..data.len()).step_by(3) {
                round_trip(&data[..len], level);
            }
        }
    }
}

#[test]
fn lengths_around_the_block_and_the_chunk() {
    let data = data::log(MAX_CHUNK + 1);
    for len in [1 << 20, MAX_CHUNK]
        .into_iter()
        .flat_map(|boundary| boundary - 1..=boundary + 1)
    {
        round_trip(&data[..len], 3);
    }
    round_trip(&data[..(1 << 20) + 2], 7);
}

#[test]
fn totals_never_grow_with_the_level() {
    let files = [data::text(1 << 20), data::log(1 << 20)];
    let totals: Vec<usize> = (0..=9)
        .map(|level| files.iter().map(|file| pack_at(file, level).len()).sum())
        .collect();
    assert!(
        totals.is_sorted_by(|a, b| a >= b)
            && totals[1] < totals[0] * 3 / 4
            && totals[9] < totals[1] * 9 / 10,
        "{totals:?}"
    );
}

#[test]
fn levels_1_and_2_find_the_repeats_in_a_list_of_paths() {
    let words = String::from_utf8_lossy(&data::text(2000)).into_owned();
    let words = Vec::from_iter(words.split_whitespace());
    let mut folder = String::new();
    let paths = data::pieces(500_000, |rng| {
        if folder.is_empty() || rng.u8(..20) == 0 {
            folder = Vec::from_iter((0..6).map(|_| words[rng.usize(..words.len())])).join("/");
        }
        format!("/{folder}/{}\n", words[rng.usize(..words.len())])
    });
    let sizes = [0, 1, 2, 3].map(|level| round_trip(&paths, level).len());
    assert!(
        sizes[1] < sizes[0] / 4 && sizes.is_sorted_by(|a, b| a >= b),
        "{sizes:?}"
    );
}

fn fibonacci_word(number: usize) -> Vec<u8> {
    let next = |[a, b]: [Vec<u8>; 2], _| [b.clone(), [b, a].concat()];
    let [word, _] = (0..number).fold([b"a".to_vec(), b"ab".to_vec()], next);
    word
}

#[test]
fn no_level_is_caught_in_a_cycle_of_short_matches() {
    for level in 1..=4 {
        assert!(pack_at(&fibonacci_word(28), level).len() < 1000);
        assert!(pack_at(&b"12.5 12.5 12.5 12.5 ,".repeat(40_000), level).len() < 1000);
    }
}

#[test]
fn the_default_is_no_larger_than_level_1_where_samples_are_nearly_all_zeros() {
    let data = data::pieces(4_000_000, |rng| {
        (f64::from(rng.u8(..100) == 0) * rng.f64()).to_le_bytes()
    });
    let [fast, default] = [1, 3].map(|level| pack_at(&data, level).len());
    assert!(default <= fast + fast / 50, "{default} against {fast}");
}

#[test]
fn no_level_is_much_larger_than_a_lower_one_on_regular_data() {
    let spelled = |piece: fn(usize) -> String| {
        let mut numbers = 0..;
        data::pieces(400_000, |_| piece(numbers.next().unwrap()))
    };
    for (index, data) in [
        spelled(|number| format!("{number}\n")),
        spelled(|number| format!("{number} ")),
        spelled(|number| format!("{{\"id\":{number},\"square\":{}}},", number * number)),
        spelled(|number| "*".repeat(number % 700) + "\n"),
        spelled(|number| (number.count_ones() % 2).to_string()),
        spelled(|line| {
            (0..16).fold(format!("{line:08x}:"), |text, at| {
                text + &format!(" {:02x}", (16 * line + at) % 251)
            }) + "\n"
        }),
        fibonacci_word(28),
        data::pieces(400_000, |rng| [u8::from(rng.usize(..100) == 0)]),
        data::pieces(400_000, |rng| [u8::from(rng.usize(..3000) == 0)]),
    ]
    .iter()
    .enumerate()
    {
        let sizes: Vec<usize> = (0..=9).map(|level| pack_at(data, level).len()).collect();
        for (level, &size) in sizes.iter().enumerate().skip(1) {
            // Where next to nothing is left, a few more blocks can double the size.
            let lowest = *sizes[..level].iter().min().unwrap();
            assert!(
                size <= lowest + (lowest / 50).max(1000),
                "input {index}: {sizes:?}"
            );
        }
    }
}

#[test]
fn weights_and_genomes_never_get_worse() {
    for generate in [data::weights_bf16, data::genome, data::noise] {
        let data = generate(MAX_CHUNK + 300_000);
        for level in [2, 9] {
            assert!(pack_at(&data, level).len() <= pack(&data).len());
        }
    }
}

/// A quadratic search would not finish these.
#[test]
fn long_runs_short_periods_and_far_repeats_all_but_vanish() {
    for period in [1, 2, 7, 300, 100_000] {
        let data: Vec<u8> = data::noise(period)
            .into_iter()
            .cycle()
            .take(MAX_CHUNK - 1)
            .collect();
        for level in 1..=9 {
            let mut packed = Vec::new();
            let options = Options::default().level(level).chunk_size(MAX_CHUNK);
            huff::compress_into(&data, &mut packed, &options);
            assert!(
                packed.len() < 2 * period + 500,
                "{} bytes for period {period} at level {level}",
                packed.len()
            );
            assert!(unpack(&packed).unwrap() == data);
        }
    }
}

#[test]
fn threads_change_no_byte() {
    let data = data::mixed(3 * MAX_CHUNK + 5);
    for level in [3, 5] {
        let mut packed = Vec::new();
        huff::compress(
            &data[..],
            &mut packed,
            &Options::default().level(level).threads(2),
        )
        .unwrap();
        assert!(packed == pack_at(&data, level));
    }
}

#[test]
fn a_level_above_9_is_9() {
    let data = data::log(20_000);
    assert_eq!(pack_at(&data, 257), pack_at(&data, 9));
}
