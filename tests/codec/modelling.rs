//! What level 1 and the default level make of each kind of data.

use huff::unstable::{DEFAULT_LEVEL, Survey};

use crate::properties::round_trip;
use crate::{CHUNK, data, main_codings_at, one_thread, pack_at};

const LEVELS: [u32; 2] = [1, DEFAULT_LEVEL as u32];

#[test]
fn each_kind_of_data_gets_its_coding() {
    let expected = [
        ("text", "repeats"),
        ("genome", "table of one column"),
        ("noise", "stored"),
        ("sparse", "one byte with exceptions"),
        ("weights_f32", "4-byte planes, rotate"),
        ("weights_bf16", "2-byte planes, rotate"),
        ("series_f64", "64-bit little-endian numbers"),
        ("timestamps", "64-bit little-endian numbers"),
        ("audio_8", "8-bit numbers"),
        ("audio_16", "16-bit little-endian numbers"),
        ("stereo_16", "16-bit little-endian numbers, 2 to a record"),
        ("stereo_24", "24-bit little-endian numbers, 2 to a record"),
        ("utf16", "UTF-16 as UTF-8"),
        ("scan", "16-bit big-endian numbers, rows of 300"),
        ("photo", "8-bit numbers, 3 to a record, rows of 411"),
        (
            "prices",
            "64-bit little-endian numbers, decimals, some kept apart",
        ),
        // Its rows have 180 numbers. Taking them in pairs comes to nearly the same.
        (
            "grid",
            "32-bit big-endian numbers, 2 to a record, rows of 90, decimals, some kept apart",
        ),
        ("records", "16-bit little-endian numbers, 52 to a record"),
        ("csv", "table of 6 columns, with commas"),
        ("fastq", "table with 4 kinds of line, 8 columns"),
        ("fasta", "table with 2 kinds of line, 4 columns"),
    ];
    // Level 1 does not take text apart.
    let from_level_2 = [("json", "templates"), ("hashes", "text with packed hex")];
    let found = |name, level| {
        let kind = data::KINDS.iter().find(|kind| kind.name == name).unwrap();
        main_codings_at(&(kind.generate)(CHUNK), level)
    };
    // A tone comes round again, which makes rows of a kind.
    let fits = |name: &str, coding: &str, found: &[String]| {
        found == [coding]
            || (name.starts_with("audio") || name.starts_with("stereo"))
                && found[0].starts_with(&format!("{coding}, rows"))
    };
    let [fast, default] = LEVELS;
    for (level, expected) in [
        (fast, expected.to_vec()),
        (default, [&expected[..], &from_level_2].concat()),
    ] {
        let wrong: Vec<_> = expected
            .into_iter()
            .map(|(name, coding)| (name, coding, found(name, level)))
            .filter(|(name, coding, found)| !fits(name, coding, found))
            .collect();
        assert!(wrong.is_empty(), "level {level}: {wrong:?}");
    }
}

#[test]
fn level_0_is_only_huffman_coding() {
    for generate in [data::sparse, data::scan, data::csv] {
        let data = generate(300_000);
        let blocks = Survey::of(&data[..], &one_thread().level(0))
            .unwrap()
            .blocks;
        assert!(
            blocks
                .keys()
                .all(|coding| ["pivoted", "stored"].contains(&coding.kind()))
        );
        assert!(round_trip(&data, 0).len() > data.len() / 8);
    }
}

#[test]
fn numbers_are_found_behind_any_header_and_before_any_tail() {
    for generate in [
        data::weights_bf16,
        data::stereo_24,
        data::weights_f32,
        data::timestamps,
    ] {
        let numbers = generate(320_000);
        for level in LEVELS {
            let alone = pack_at(&numbers, level).len();
            for header in (1..=9).chain([44, 513]) {
                let file = [
                    &data::text(header)[..],
                    &numbers[..numbers.len() - header % 4],
                ]
                .concat();
                let packed = round_trip(&file, level).len();
                assert!(
                    packed <= alone + alone / 50 + 3 * header,
                    "{alone} became {packed} behind {header} bytes at level {level}"
                );
            }
        }
    }
}

#[test]
fn an_archive_is_little_larger_than_its_files_apart() {
    // Noise is kept away from the weights. The cutter's sample of 1 KiB cannot tell two nearly random
    // neighbours apart, and one that could made compressing numbers a fifth slower.
    let files = [
        data::noise(200_003),
        data::text(300_001),
        data::weights_f32(400_002),
        data::log(300_000),
        data::stereo_16(500_000),
    ];
    for level in LEVELS {
        let apart: usize = files.iter().map(|file| pack_at(file, level).len()).sum();
        let together = round_trip(&files.concat(), level).len();
        assert!(
            together < apart + apart * 3 / 100,
            "{together} against {apart} at level {level}"
        );
    }
}

#[test]
fn nearly_constant_bytes_cost_much_less_than_a_bit() {
    for level in LEVELS {
        assert!(round_trip(&data::sparse(CHUNK), level).len() < CHUNK / 40);
        // Four bits of each 64 are noise.
        assert!(round_trip(&data::timestamps(2 * CHUNK), level).len() < 2 * CHUNK / 15);
    }
}

#[test]
fn next_to_no_gain_is_stored() {
    let nearly_even = data::pieces(CHUNK, |rng| [rng.u8(..252)]);
    for level in LEVELS {
        assert_eq!(main_codings_at(&nearly_even, level), ["stored"]);
    }
}

#[test]
fn no_record_size_keeps_step_with_the_sample() {
    for size in [100, 104, 208, 224, 256] {
        let mut data = data::pieces(300_000, |rng| [b"ACGT"[rng.usize(..4)]]);
        data.chunks_mut(size)
            .for_each(|record| record.iter_mut().take(32).for_each(|byte| *byte = 0));
        assert!(round_trip(&data, 0).len() < data.len() * 30 / 100, "{size}");
    }
}

#[test]
fn english_of_48_bytes_or_more_shrinks() {
    for sentence in [
        "The quick brown fox jumps over the very lazy dog",
        "We will meet in Room 12 on Friday, 3 March, at noon.",
        "Why would anyone keep 500 jars of quince jelly upstairs?\n",
        "It’s not far, but the road is steep and it’s getting dark.",
        "fn main() { println!(\"{}\", total / count); } // mean\n",
    ] {
        for len in 48..=sentence.len() {
            for level in LEVELS {
                assert!(
                    round_trip(&sentence.as_bytes()[..len], level).len() < len,
                    "{len} bytes of {sentence}"
                );
            }
        }
    }
}
