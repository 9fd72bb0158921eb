//! What the default level makes of each kind of data.

use huff::unstable::Survey;

use crate::properties::round_trip;
use crate::{CHUNK, data, one_thread, pack};

/// The kinds of block that hold at least a tenth of `data`.
fn main_codings(data: &[u8]) -> Vec<String> {
    let blocks = Survey::of(data, &one_thread()).unwrap().blocks.into_iter();
    let large = blocks.filter(|(_, totals)| 10 * totals.size >= data.len() as u64);
    large
        .map(|(coding, _)| {
            coding
                .width()
                .zip(coding.transform())
                .map_or(coding.kind().into(), |(width, name)| {
                    format!("{width} {name}")
                })
        })
        .collect()
}

fn block_count(data: &[u8]) -> u64 {
    Survey::of(data, &one_thread())
        .unwrap()
        .blocks
        .values()
        .map(|totals| totals.count)
        .sum()
}

#[test]
fn each_kind_of_data_gets_its_coding() {
    let expected = [
        ("text", "pivoted"),
        ("genome", "pivoted"),
        ("noise", "stored"),
        ("weights_f32", "4 rotate"),
        ("weights_bf16", "2 rotate"),
        ("series_f64", "8 delta"),
        ("timestamps", "8 delta"),
        ("audio_8", "1 delta"),
        ("audio_16", "2 delta"),
        ("stereo_16", "2 stereo delta"),
        ("stereo_24", "3 stereo delta"),
        ("utf16", "2 none"),
    ];
    for (name, coding) in expected {
        let kind = data::KINDS.iter().find(|kind| kind.name == name).unwrap();
        assert_eq!(
            main_codings(&(kind.generate)(2 * CHUNK)),
            [coding],
            "{name}"
        );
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
        let numbers = generate(CHUNK + 60_000);
        let alone = pack(&numbers).len();
        for header in (1..=9).chain([44, 513]) {
            let file = [
                &data::text(header)[..],
                &numbers[..numbers.len() - header % 4],
            ]
            .concat();
            let packed = round_trip(&file, 1).len();
            assert!(
                packed <= alone + alone / 50 + 3 * header,
                "{alone} became {packed} behind {header} bytes"
            );
        }
    }
}

#[test]
fn an_archive_is_little_larger_than_its_files_apart() {
    let files = [
        data::text(300_001),
        data::weights_f32(400_002),
        data::noise(200_003),
        data::stereo_16(500_000),
        data::log(300_000),
    ];
    let apart: usize = files.iter().map(|file| pack(file).len()).sum();
    let together = round_trip(&files.concat(), 1).len();
    assert!(
        together < apart + apart * 3 / 100,
        "{together} against {apart}"
    );
}

#[test]
fn trees_change_where_the_data_does_and_only_there() {
    assert_eq!(block_count(&data::text(CHUNK - 1)), 1);
    assert_eq!(
        block_count(
            &[
                data::text(CHUNK / 4),
                data::genome(CHUNK / 2),
                data::log(CHUNK / 8)
            ]
            .concat()
        ),
        3
    );
}

#[test]
fn nearly_constant_bytes_cost_much_less_than_a_bit() {
    assert!(round_trip(&data::sparse(CHUNK), 1).len() < CHUNK / 40);
    // Four bits of each 64 are noise. The first difference of a chunk disturbs every plane.
    assert!(round_trip(&data::timestamps(2 * CHUNK), 1).len() < 2 * CHUNK / 15);
}

#[test]
fn next_to_no_gain_is_stored() {
    let nearly_even = data::pieces(CHUNK, |rng| [rng.u8(..252)]);
    assert_eq!(main_codings(&nearly_even), ["stored"]);
}

#[test]
fn data_that_keeps_step_with_the_sample_is_still_counted_right() {
    // The encoder samples 32 of every 208 bytes in each 16 KiB, and would see only zeros here.
    let mut data = data::genome(CHUNK - 1);
    data.chunks_mut(16 << 10)
        .flat_map(|segment| segment.chunks_mut(208))
        .for_each(|stride| stride[..32].fill(0));
    assert!(round_trip(&data, 1).len() < data.len() * 33 / 100);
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
            assert!(
                round_trip(&sentence.as_bytes()[..len], 1).len() < len,
                "{len} bytes of {sentence}"
            );
        }
    }
}
