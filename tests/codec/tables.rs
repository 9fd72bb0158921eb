//! Tables as people save them, and what a table block must not be.

use fastrand::Rng;

use crate::frames::assert_costs_at_most;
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

/// The bits for each line of a table, which must be found to be one.
fn bits_per_line(mut line: impl FnMut(usize, &mut Rng) -> String) -> f64 {
    let mut rng = Rng::with_seed(1);
    let text: String = (0..ROWS).map(|index| line(index, &mut rng)).collect();
    assert!(
        main_codings(text.as_bytes())[0].starts_with("table"),
        "{}",
        &text[..80]
    );
    8.0 * round_trip(text.as_bytes(), 1).len() as f64 / ROWS as f64
}

#[test]
fn any_byte_can_separate() {
    let commas = saved(|_, cells| cells.join(",") + "\n");
    let names = [
        (b'~', "with ~"),
        (1, "with byte 01"),
        (0, "with byte 00"),
        (b'/', "with /"),
        (0xFE, "with byte FE"),
    ];
    for (separator, name) in names {
        let data = Vec::from_iter(
            commas
                .iter()
                .map(|&byte| if byte == b',' { separator } else { byte }),
        );
        assert_costs_at_most(1.05, &data, &commas, name);
    }
}

#[test]
fn a_quoted_cell_may_hold_line_ends() {
    let notes = |gap: &'static str, end: &'static str| {
        saved(move |index, mut cells| {
            let mut rng = Rng::with_seed(index as u64);
            let gap = if rng.usize(..10) < 3 { gap } else { " " };
            let mut word = || String::from_iter((0..rng.usize(2..7)).map(|_| rng.lowercase()));
            cells.insert(
                2,
                format!("\"{}{gap}{}, \"\"{}\"\"\"", word(), word(), word()),
            );
            cells.join(",") + end
        })
    };
    for end in ["\n", "\r\n"] {
        assert_costs_at_most(
            1.25,
            &notes(end, end),
            &notes(" ", end),
            "line ends in cells",
        );
    }
    round_trip(&notes("\n\n", "\n")[..100_000], 1);
}

#[test]
fn rows_may_lack_their_last_cells() {
    let whole = saved(|_, cells| cells[..6].join(",") + "\n");
    let ragged =
        saved(|index, cells| cells[..Rng::with_seed(index as u64).usize(3..=6)].join(",") + "\n");
    assert_costs_at_most(
        1.25,
        &ragged,
        &whole,
        "table of 6 columns, with commas, ragged rows",
    );
}

#[test]
fn dates_and_times_are_numbers() {
    let spellings: [fn([usize; 5]) -> String; 5] = [
        |[y, m, d, h, min]| format!("{y}-{m:02}-{d:02} {h:02}:{min:02}:00"),
        |[y, m, d, h, min]| format!("{y}-{m:02}-{d:02}T{h:02}:{min:02}:00.000+05:30"),
        |[y, m, d, h, min]| format!("\"{y}/{m:02}/{d:02} {h:02}:{min:02}\""),
        |[y, m, d, h, min]| format!("{m}/{d}/{y} {h}:{min:02}"),
        |[y, m, d, h, min]| format!("{d:02}.{m:02}.{y} {h:02}.{min:02}"),
    ];
    let sizes = spellings.map(|spell| {
        bits_per_line(|index, rng| {
            let hours = index / 2;
            let days = index / 48;
            let time = [
                2020 + days / 336,
                1 + days / 28 % 12,
                1 + days % 28,
                hours % 24,
                index % 2 * 30,
            ];
            format!("{},{}\n", spell(time), rng.usize(100..116))
        })
    });
    // The second column takes 4 bits. Without leading zeros, digits shift and make the number jump.
    let most = [5.0, 5.0, 5.0, 9.0, 5.0];
    assert!(
        sizes.iter().zip(most).all(|(&bits, most)| bits < most),
        "{sizes:?}"
    );
}

#[test]
fn an_exponent_does_not_hide_its_number() {
    // Six random digits take 20 bits, and one of eight exponents 3.
    for columns in [1, 3] {
        let bits = bits_per_line(|_, rng| {
            let cell = |_| format!("1.{:06}e-0{}", rng.u32(..1_000_000), rng.u32(..8));
            Vec::from_iter((0..columns).map(cell)).join(" ") + "\n"
        });
        assert!(bits < 24.5 * f64::from(columns), "{bits}");
    }
}

#[test]
fn columns_may_be_aligned_with_spaces() {
    let mut level = 50.0;
    let bits = bits_per_line(|index, rng| {
        level += f64::from(rng.i32(-8..8)) / 100.0;
        format!("{index:8}{level:12.2}{:6}\n", rng.u32(100..116))
    });
    assert!(bits < 9.5, "{bits}");
}

#[test]
fn words_that_take_turns_cost_next_to_nothing() {
    const DAYS: [&str; 7] = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
    let bits = bits_per_line(|index, _| format!("{index},{},{}\n", DAYS[index % 7], index % 24));
    assert!(bits < 1.5, "{bits}");
}

#[test]
fn numbers_of_every_length_and_spelling_come_back() {
    for (before, after) in [
        ("", ""),
        ("-", "e+07"),
        ("a name that is long, no. 5: ", " km"),
    ] {
        bits_per_line(|index, rng| {
            // With the same digits in each cell, repeats would rightly win.
            let [digits, decimal, padded] =
                [(); 3].map(|()| String::from_iter((0..=index % 21).map(|_| rng.digit(10))));
            let (whole, fraction) = decimal.split_at(rng.usize(1..=decimal.len()));
            format!(
                "sample {index} of the series\t{before}{digits}{after}\t{whole}.{fraction}\t{padded:0>8}\n"
            )
        });
    }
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
        ["repeats"]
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
    const PIECES: [&str; 20] = [
        "\x02",
        "\x02\x02",
        "e-",
        "  ",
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
fn a_picture_takes_the_last_digits_of_its_number() {
    let times = Column {
        choices: &[1, 1, 2, 2, 2],
        forms: b"\x060\xFF:\xFF\xFF\n\x03\x02\xFF\n\x03",
        numbers: &[5, 130, 7, 42, 59],
        ..Column::default()
    };
    assert_decodes(b"00:05\n01:30\n7\n2\n9\n", &table(5, &[times.bytes()]));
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
        &b"\x00\x04"[..],
        &[&[17][..], &[0xFF; 17], &[3]].concat(),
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
