use fastrand::Rng;
use huff::Options;

use crate::{CHUNK, data, one_thread, pack, pack_with, unpack};

/// Every CPU level writes the same bytes and reads them back, and they are not much longer.
#[track_caller]
pub fn assert_round_trip(data: &[u8], options: &Options) -> Vec<u8> {
    let packed = pack_with(data, options);
    assert!(
        packed.len() <= data.len() + 16 + data.len() / 10_000,
        "{} grew to {}",
        data.len(),
        packed.len()
    );
    for options in huff::unstable::cpu_levels(options) {
        assert!(
            pack_with(data, &options) == packed,
            "{options:?} wrote other bytes for {}",
            data.len()
        );
        let mut out = Vec::new();
        huff::decompress_into(&packed, &mut out, &options).unwrap();
        assert!(
            out == data,
            "{options:?} read other bytes for {}",
            data.len()
        );
    }
    packed
}

#[test]
fn every_short_length() {
    for kind in data::KINDS {
        let data = (kind.generate)(600);
        for len in 0..=data.len() {
            assert_round_trip(&data[..len], &one_thread());
        }
    }
}

#[test]
fn lengths_around_every_power_of_two_up_to_two_chunks() {
    for kind in data::KINDS {
        let data = (kind.generate)(2 * CHUNK + 1);
        for boundary in (10..=(2 * CHUNK).ilog2()).map(|bits| 1 << bits) {
            for len in boundary - 1..=boundary + 1 {
                assert_round_trip(&data[..len], &one_thread());
            }
        }
    }
}

#[test]
fn one_two_and_all_symbols() {
    let all: Vec<u8> = (0..=u8::MAX).chain([0; 300]).collect();
    for symbols in [&[0x00][..], &[0xFF], &[0x00, 0xFF], &[0x7F, 0x80], &all] {
        for len in [1, 2, 511, 512, 70_001, CHUNK + 1] {
            assert_round_trip(
                &data::pieces(len, |rng| [symbols[rng.usize(..symbols.len())]]),
                &one_thread(),
            );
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
        assert_round_trip(&data, &one_thread());
        Rng::with_seed(1).shuffle(&mut data);
        assert_round_trip(&data, &one_thread());
    }
}

#[test]
fn a_byte_that_occurs_once_is_never_missed() {
    let mut rng = Rng::with_seed(2);
    for background in [vec![0; CHUNK - 1], data::genome(CHUNK - 1)] {
        for round in 0..40 {
            let mut data = background.clone();
            data[if round == 0 {
                CHUNK - 2
            } else {
                rng.usize(..CHUNK - 1)
            }] = rng.u8(1..);
            assert_round_trip(&data, &one_thread());
        }
    }
}

#[test]
fn noise_barely_grows() {
    let noise = data::noise(10 * CHUNK);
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
        assert_round_trip(&noise[..len], &one_thread());
    }
}

#[test]
fn both_directions_append() {
    for options in [one_thread(), Options::default().threads(3)] {
        let data = data::text(2 * CHUNK);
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
    let packed: Vec<u8> = parts.iter().flat_map(|part| pack(part)).collect();
    assert!(unpack(&packed).unwrap() == parts.concat());
}
