//! Tables as people save them, and what a table block must not be.

use fastrand::Rng;

use crate::handmade::{Column, REST, TABLE, block, stored, table, varint};
use crate::limits::{assert_decodes, assert_refused};
use crate::properties::{any_table_round_trips, round_trip};
use crate::{CHUNK, data, main_codings, pack};

const ROWS: usize = 20_000;

fn saved(line: impl Fn(usize, Vec<String>) -> String) -> Vec<u8> {
    data::rows()
        .take(ROWS)
        .enumerate()
        .flat_map(|(index, cells)| line(index, cells).into_bytes())
        .collect()
}

/// With `odd` in the place of cell `column` in every hundredth row.
fn with_odd_cells(column: usize, odd: &[&str]) -> Vec<u8> {
    saved(|index, mut cells| {
        if index % 100 == 7 {
            cells[column] = odd[index / 100 % odd.len()].into();
        }
        cells.join(",") + "\n"
    })
}

#[test]
fn a_file_as_people_save_it_shrinks_like_a_clean_one() {
    let clean = saved(|_, cells| cells.join(",") + "\n");
    let size = round_trip(&clean, 1).len();
    assert!(size < clean.len() / 9);
    let variants = [
        ("tabs", saved(|_, cells| cells.join("\t") + "\n")),
        ("bars", saved(|_, cells| cells.join("|") + "\n")),
        (
            "semicolons and decimal commas",
            saved(|_, cells| cells.join(";").replace('.', ",") + "\n"),
        ),
        ("CRLF", saved(|_, cells| cells.join(",") + "\r\n")),
        (
            "spaces after commas",
            saved(|_, cells| cells.join(", ") + "\n"),
        ),
        (
            "a mark and a title",
            [
                "\u{FEFF}Readings, 2020\n# by hand\n\nid,place\n".as_bytes(),
                &clean,
            ]
            .concat(),
        ),
        ("no last line end", clean[..clean.len() - 3].to_vec()),
        (
            "quotes",
            saved(|_, cells| format!("\"{}\"\r\n", cells.join("\",\""))),
        ),
        (
            "quoted separators",
            saved(|_, cells| {
                cells
                    .join(",")
                    .replace("Cape Town", "\"Town, \"\"Cape\"\", The\"")
                    + "\n"
            }),
        ),
        (
            "empty rows",
            saved(|index, cells| {
                cells.join(",") + if index % 50 == 0 { "\n\n,,,,,\n" } else { "\n" }
            }),
        ),
        (
            "ragged rows",
            saved(|index, cells| cells[..if index % 9 == 0 { 5 } else { 6 }].join(",") + "\n"),
        ),
        (
            "odd numbers",
            with_odd_cells(3, &["007", "+1", "-0", "1.50", "NA", "", "1e9"]),
        ),
        (
            "odd readings",
            with_odd_cells(
                2,
                &[
                    "NA",
                    "\"\"",
                    "n/a, see the note on the second page of the report",
                ],
            ),
        ),
        (
            "short decimals",
            saved(|_, mut cells| {
                cells[2] = cells[2].parse::<f64>().unwrap().to_string();
                cells.join(",") + "\n"
            }),
        ),
    ];
    let sizes = variants.map(|(name, file)| (name, round_trip(&file, 1).len()));
    assert!(
        sizes.iter().all(|&(_, packed)| packed < size + size / 10),
        "{size} against {sizes:?}"
    );
}

#[test]
fn lines_that_a_chunk_cuts_cost_little() {
    for generate in [data::csv, data::fastq, data::fasta] {
        let data = generate(2 * CHUNK + 100_000);
        let one = pack(&data[..CHUNK]).len() as f64 / CHUNK as f64;
        let all = round_trip(&data, 1).len() as f64 / data.len() as f64;
        assert!(all < 1.03 * one, "{all} against {one}");
    }
}

#[test]
fn wrapped_sequences_lose_their_line_ends() {
    let data = data::genome(500_000);
    assert!(round_trip(&data, 1).len() < data.len() * 70 / 71 / 4 + 200);
}

#[test]
fn prose_is_no_table() {
    assert_eq!(
        main_codings(include_bytes!("../../docs/format.md")),
        ["Huffman, pivoted"]
    );
}

/// If any of these took quadratic time, the test would not finish.
#[test]
fn extreme_shapes_round_trip() {
    let wide = |columns: usize| {
        data::pieces(CHUNK, |rng| {
            (0..columns)
                .map(|column| format!("{},", column % 50 + rng.usize(..2)))
                .collect::<String>()
                + "\n"
        })
    };
    assert!(main_codings(&wide(1000))[0].starts_with("table of 1001 columns"));
    let mut long_line = data::csv(3 * CHUNK);
    long_line[500_000..2_900_000]
        .iter_mut()
        .filter(|byte| **byte == b'\n')
        .for_each(|byte| *byte = b',');
    let mut rare_giant = b"1\n".repeat(2 * CHUNK - 20);
    rare_giant.splice(..0, *b"9999999999999999999\n");
    for data in [
        wide(1000),
        wide(5000),
        long_line,
        b",,,,,,,\n".repeat(CHUNK / 2),
        rare_giant,
    ] {
        round_trip(&data, 1);
        round_trip(&data, 2);
    }
}

#[test]
fn seeded_inputs_of_the_fuzz_target() {
    const PIECES: [&str; 16] = [
        "\0",
        "\0",
        "\0",
        "\x01",
        "\x01\x01",
        "007",
        "-",
        ".",
        "\"",
        ",",
        "\r",
        "\n",
        "NA",
        "18446744073709551616",
        "a text that is longer than any affix",
        ">",
    ];
    let mut rng = Rng::with_seed(1);
    for _ in 0..500 {
        let seed: String = (0..rng.usize(..40))
            .map(|_| PIECES[rng.usize(..PIECES.len())])
            .collect();
        any_table_round_trips(&[&[rng.u8(..), rng.u8(..)], seed.as_bytes()].concat());
    }
}

/// `-01.5,` from 150, and the constant `NA,`.
const NUMBERS: Column = Column {
    choices: &[1, 0, 2],
    forms: b"\x01-\x02\x02\x01\x01.\x01,\x03NA,\x00",
    numbers: &[150],
    lengths: &[],
    text: b"",
};
const WORDS: Column = Column {
    choices: &[1, 1, 1],
    forms: b"\x00\x01\x01\n",
    numbers: &[],
    lengths: &[],
    text: b"a\n\nbc\n",
};
const CONTENTS: &[u8] = b"-01.5,a\n-01.5,\nNA,bc\n";

#[test]
fn forms_have_their_documented_meaning() {
    for words in [
        WORDS,
        Column {
            lengths: &[1, 0, 2],
            text: b"abc",
            ..WORDS
        },
    ] {
        assert_decodes(CONTENTS, &table(3, &[NUMBERS.bytes(), words.bytes()]));
    }
}

#[test]
fn counts_and_lengths_that_do_not_add_up_are_refused() {
    let refused = |lines, columns: &[Column], cause| {
        assert_refused(
            CONTENTS.len(),
            &table(
                lines,
                &Vec::from_iter(columns.iter().map(|column| column.bytes())),
            ),
            cause,
        );
    };
    for lines in [2, 4] {
        refused(lines, &[NUMBERS, WORDS], "do not add up");
    }
    refused(3, &[NUMBERS], "do not add up");
    refused(22, &[NUMBERS, WORDS], "number of lines is 22");
    for numbers in [
        Column {
            choices: &[0, 1, 2],
            ..NUMBERS
        },
        Column {
            choices: &[1, 0, 3],
            ..NUMBERS
        },
        Column {
            choices: &[1, 0, 2, 2],
            ..NUMBERS
        },
        Column {
            numbers: &[],
            ..NUMBERS
        },
        Column {
            numbers: &[1, 2],
            ..NUMBERS
        },
        Column {
            text: b"x",
            ..NUMBERS
        },
    ] {
        refused(3, &[numbers, WORDS], "do not add up");
    }
    for (lengths, text) in [
        (&[][..], &b"a\n\nbc"[..]),
        (&[], b"a\n\nbcd\n"),
        (&[1, 0], b"abc"),
        (&[1, 0, 255], b"abc"),
    ] {
        refused(
            3,
            &[
                NUMBERS,
                Column {
                    lengths,
                    text,
                    ..WORDS
                },
            ],
            "do not add up",
        );
    }
    for forms in [
        &b"\x00\x03"[..],
        b"\x00\x02\x00\x00\x00.\x00",
        b"\x00\x02\x0A\x05\x05.\x00",
        &[32; 40],
        b"\x00\x01",
    ] {
        refused(3, &[Column { forms, ..NUMBERS }], "impossible form");
    }
    assert_refused(9, &block(TABLE, REST, &[9]), "number of classes is 9");
    assert_refused(
        9,
        &block(
            TABLE,
            REST,
            &[vec![1, 1], stored(&[0]), varint(4097)].concat(),
        ),
        "number of columns is 4097",
    );
}
