//! Data of awkward lengths and frequencies comes back whole.

use fastrand::Rng;

use crate::properties::{any_level_round_trips, round_trip};
use crate::{CHUNK, data, defaults, unpack};

/// Level 1 hands most of these inputs to a model, so only level 0 gives their very bytes to a tree.
fn round_trip_plain_and_modelled(data: &[u8]) {
    round_trip(data, 0);
    round_trip(data, 1);
}

#[test]
fn every_short_length() {
    for kind in data::KINDS {
        let data = (kind.generate)(600);
        for len in 0..=data.len() {
            round_trip_plain_and_modelled(&data[..len]);
        }
    }
}

#[test]
fn lengths_around_every_power_of_two_up_to_a_chunk() {
    for kind in data::KINDS {
        let data = (kind.generate)(CHUNK + 1);
        for boundary in (10..=CHUNK.ilog2()).map(|bits| 1 << bits) {
            for len in boundary - 1..=boundary + 1 {
                round_trip(&data[..len], 1);
            }
        }
    }
}

#[test]
fn one_two_and_all_symbols() {
    let all: Vec<u8> = (0..=u8::MAX).chain([0; 300]).collect();
    for symbols in [&[0x00][..], &[0xFF], &[0x00, 0xFF], &[0x7F, 0x80], &all] {
        for len in [1, 2, 511, 512, 70_001, CHUNK + 1] {
            round_trip_plain_and_modelled(&data::pieces(len, |rng| {
                [symbols[rng.usize(..symbols.len())]]
            }));
        }
    }
}

#[test]
fn fibonacci_counts_sorted_and_shuffled() {
    let counts = std::iter::successors(Some([1, 1]), |&[a, b]| Some([b, a + b])).map(|[a, _]| a);
    for symbols in [12, 21, 25, 30] {
        let mut data: Vec<u8> = (0..symbols)
            .zip(counts.clone())
            .flat_map(|(byte, count)| vec![byte; count])
            .collect();
        round_trip_plain_and_modelled(&data);
        Rng::with_seed(1).shuffle(&mut data);
        round_trip_plain_and_modelled(&data);
    }
}

#[test]
fn a_byte_that_occurs_once_is_never_missed() {
    let mut rng = Rng::with_seed(2);
    const LEN: usize = 250_000;
    for background in [vec![0; LEN], data::genome(LEN)] {
        for round in 0..40 {
            let mut data = background.clone();
            data[if round == 0 {
                LEN - 1
            } else {
                rng.usize(..LEN)
            }] = rng.u8(1..);
            round_trip_plain_and_modelled(&data);
        }
    }
}

#[test]
fn noise_barely_grows() {
    let noise = data::noise(3 * CHUNK);
    for len in [
        0,
        1,
        63,
        64,
        127,
        128,
        8191,
        8192,
        16_383,
        16_384,
        9_999,
        CHUNK,
        noise.len(),
    ] {
        round_trip(&noise[..len], 1);
    }
}

#[test]
fn both_directions_append() {
    for options in defaults::thread_counts() {
        let data = data::text(2 * defaults::CHUNK);
        let mut packed = b"before".to_vec();
        huff::compress_into(&data, &mut packed, &options);
        let mut out = b"earlier".to_vec();
        let appended =
            huff::decompress_into(packed.strip_prefix(b"before").unwrap(), &mut out, &options)
                .unwrap();
        assert_eq!(appended, data.len() as u64);
        assert!(out == [b"earlier", &data[..]].concat());
    }
}

#[test]
fn concatenated_streams_give_concatenated_contents() {
    let parts = [
        data::text(100),
        vec![],
        data::log(CHUNK),
        vec![],
        data::noise(5),
    ];
    let packed: Vec<u8> = parts.iter().flat_map(|part| defaults::pack(part)).collect();
    assert!(unpack(&packed).unwrap() == parts.concat());
}

#[test]
fn seeded_inputs_of_the_fuzz_target() {
    let mut rng = Rng::with_seed(3);
    for round in 0..300 {
        let seed = (data::KINDS[round % data::KINDS.len()].generate)(rng.usize(..2000));
        any_level_round_trips(&[&[rng.u8(..), rng.u8(..)], &seed[..]].concat());
    }
}
