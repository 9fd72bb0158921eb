//! Logs and records as programs write them, and what a templates block must not be.

use fastrand::Rng;
use huff::unstable::Survey;

use crate::handmade::{FILL, REST, TEMPLATES, Templates, block, varint};
use crate::limits::{assert_decodes, assert_refused};
use crate::properties::{any_records_round_trip, round_trip};
use crate::second_decoder::MAX_CHUNK;
use crate::{data, one_thread, pack_at, unpack};

fn uses_templates(data: &[u8], level: u32) -> bool {
    let survey = Survey::of(data, &one_thread().level(level)).unwrap();
    survey
        .blocks
        .keys()
        .any(|coding| coding.kind() == "templates")
}

/// Records of three kinds with no line ends. One in `rarity` holds what `odd` gives.
fn records(len: usize, rarity: usize, odd: impl Fn(&mut Rng) -> Vec<u8>) -> Vec<u8> {
    let mut id = 0;
    let mut time = 0;
    data::pieces(len, |rng| {
        id += 1;
        time += rng.u32(..20);
        let clock = format!(
            "{:02}:{:02}.{:03}",
            time / 60_000 % 60,
            time / 1000 % 60,
            time % 1000
        );
        let rest = match rng.usize(..3) {
            _ if id % rarity == 0 => [&b"\"odd\":"[..], &odd(rng)].concat(),
            0 => format!("\"temperature\":{}", f64::from(rng.i32(-200..200)) / 100.0).into(),
            1 => format!("\"peer\":\"10.0.{}.{}\"", rng.u8(..3), rng.u8(..5)).into(),
            _ => b"\"state\":\"waiting for work\"".into(),
        };
        [
            format!("{{\"id\":{id},\"at\":\"{clock}\",").as_bytes(),
            &rest,
            b"},",
        ]
        .concat()
    })
}

fn plain_records(len: usize) -> Vec<u8> {
    records(len, usize::MAX, |_| Vec::new())
}

#[test]
fn records_become_templates_from_level_2_up() {
    let data = plain_records(400_000);
    assert!(!uses_templates(&data, 1));
    for level in [2, 3, 9] {
        let size = round_trip(&data, level).len();
        assert!(
            uses_templates(&data, level) && size < data.len() / 16,
            "{size} at {level}"
        );
    }
}

#[test]
fn text_without_numbers_is_left_to_repeats() {
    assert!(!uses_templates(&data::text(300_000), 3));
}

const ODD: [&[u8]; 24] = [
    b"007",
    b"0",
    b"00",
    b"-0",
    b"+1.50",
    b"1.",
    b".5",
    b"0.000",
    b"1e-09",
    b"1.10.100.1000.10000.100000",
    b"9999999999999999999",
    b"18446744073709551615",
    b"18446744073709551616",
    b"0.12345678901234567890123",
    b"\x02",
    b"1\x022",
    b"\xFF1\xC3\x28",
    b"\r\n",
    b"2024-03-01T12:00:07,150",
    b"1/2/03",
    b"1:2:3:4:5:6:7:8:9:0:1:2:3:4:5:6:7",
    b"3f2a9c1e-77b0-4d21-a1c3-0123456789ab",
    b"0000000000000000000000000000000000000000000000000000000000000000000001",
    b"\0",
];

#[test]
fn odd_numbers_and_odd_bytes_come_back() {
    for odd in ODD {
        let data = records(40_000, 9, |_| odd.to_vec());
        round_trip(&data, 3);
        assert!(uses_templates(&data, 3), "{}", odd.escape_ascii());
    }
}

#[test]
fn more_spellings_than_a_block_has_forms_come_back() {
    let data = records(200_000, 4, |rng| {
        let run = |_| format!("{}{}", rng.u32(..2000), ["-", ".", ":"][rng.usize(..3)]);
        (0..4).map(run).collect::<String>().into()
    });
    round_trip(&data, 3);
    assert!(uses_templates(&data, 3));
}

#[test]
fn a_chunk_or_a_full_block_can_end_inside_a_number() {
    let mut data = data::pieces(MAX_CHUNK + 100_000, |rng| match rng.bool() {
        true => format!("(x={} y={})", rng.u8(..4), rng.u8(..4)),
        false => format!("[{}]", 1000 + rng.u32(..4)),
    });
    data[MAX_CHUNK - 5..][..10].copy_from_slice(b"00123.4500");
    let survey = Survey::of(&data[..], &one_thread().level(3)).unwrap();
    assert!(
        survey
            .blocks
            .iter()
            .any(|(coding, totals)| coding.kind() == "templates" && totals.count > 2)
    );
    assert!(unpack(&pack_at(&data, 3)).unwrap() == data);
}

#[test]
fn seeded_inputs_of_the_fuzz_target() {
    const JOINTS: [&[u8]; 10] = [
        b"\x03",
        b"\x03\x03\x03",
        b"\x01",
        b".",
        b":",
        b"-",
        b",",
        b"\n",
        b" name=",
        b"0",
    ];
    let mut rng = Rng::with_seed(1);
    let mut with_templates = 0;
    for _ in 0..200 {
        let mut input = vec![rng.u8(..), rng.u8(..)];
        for _ in 0..rng.usize(..30) {
            let pieces = if rng.usize(..4) == 0 {
                &ODD[..]
            } else {
                &JOINTS[..]
            };
            input.extend(pieces[rng.usize(..pieces.len())]);
        }
        let data = unpack(&any_records_round_trip(&input)).unwrap();
        with_templates += usize::from(uses_templates(&data, 3));
    }
    assert!(with_templates > 100, "{with_templates}");
}

/// Form 1 is a whole number, and form 2 has up to two decimals.
const SUMS: Templates = Templates {
    skeleton: b"\x02+\x02\n\x02+\x02\n",
    forms: b"\x00\x02\x01\x00\x00.\x00\x00\x02\x01\x00\x02.\x00",
    steps: &[1, 4],
    usual_forms: &[1, 2],
    choices: &[0, 1],
    extra: &[22],
    symbols: &[14, 1, 28, 3],
    columns: &[],
};
const SPELLED: &[u8] = b"7+1.5\n6+3\n";

#[test]
fn handmade_blocks_decode() {
    assert_decodes(SPELLED, &SUMS.block());
    let column = Templates {
        steps: &[3, 4],
        symbols: &[28, 3],
        columns: &[2, 1, 0, 7, 6],
        ..SUMS
    };
    assert_decodes(SPELLED, &column.block());
    assert_decodes(
        b"7+1.5\n7+3\n",
        &Templates {
            steps: &[2, 4],
            symbols: &[7, 28, 3],
            ..SUMS
        }
        .block(),
    );
}

#[test]
fn slots_must_add_up() {
    for size in [SPELLED.len() - 1, SPELLED.len() + 1] {
        assert_refused(size, &SUMS.block(), "do not add up");
    }
    for broken in [
        Templates {
            usual_forms: &[0, 2],
            ..SUMS
        },
        Templates {
            usual_forms: &[1, 3],
            ..SUMS
        },
        Templates {
            choices: &[0, 3],
            ..SUMS
        },
        Templates { extra: &[], ..SUMS },
        Templates {
            extra: &[22, 0],
            ..SUMS
        },
        Templates {
            extra: &[22 + 32],
            ..SUMS
        },
        Templates {
            symbols: &[14, 124, 28, 3],
            ..SUMS
        },
        Templates {
            steps: &[3, 4],
            symbols: &[28, 3],
            columns: &[1, 1, 0, 7],
            ..SUMS
        },
    ] {
        assert_refused(SPELLED.len(), &broken.block(), "do not add up");
    }
}

#[test]
fn forms_must_be_pictures_or_bare_numbers() {
    for forms in [
        &b"\x01a\x00"[..],
        b"\x00\x01\x00",
        b"\x01-\x02\x01\x00\x00.\x00",
        b"\x00\x02\x01\x00\x09.\x00",
    ] {
        assert_refused(SPELLED.len(), &Templates { forms, ..SUMS }.block(), "form");
    }
}

#[test]
fn the_skeleton_and_its_marks_are_bounded() {
    const MOST_MARKS: usize = 262_144;
    assert_refused(7, &SUMS.block(), "skeleton is 8, past the limit of 7");
    // The contexts have 0 to 12 marks, which makes 13 constant slots.
    let zeros = |marks: usize| {
        let rest = Templates {
            forms: SUMS.forms,
            steps: &[2; 13],
            usual_forms: &[1; 13],
            symbols: &[0; 13],
            ..Templates::default()
        };
        block(
            TEMPLATES,
            REST,
            &[&varint(marks), &block(FILL, REST, &[2]), &rest.block()[2..]].concat(),
        )
    };
    assert_decodes(&vec![b'0'; MOST_MARKS], &zeros(MOST_MARKS));
    assert_refused(
        MOST_MARKS + 1,
        &zeros(MOST_MARKS + 1),
        "more than 262144 marks",
    );
}
