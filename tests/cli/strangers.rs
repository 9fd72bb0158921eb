//! Files and settings that are out to exhaust the machine.

use crate::data;
use crate::handmade::*;
use crate::sandbox::{LARGE, Sandbox, can, packed, packed_in_small_chunks};
use crate::second_decoder::{MAGIC, MAX_CHUNK};

/// 256 MiB of address space.
pub const CAP: &str = "ulimit -v 262144";

#[test]
fn max_size_stops_the_output() {
    let sandbox = Sandbox::new();
    sandbox.write("x.huf", packed_in_small_chunks(&vec![0; 2 << 20]));
    for command in ["decompress", "test", "-d"] {
        sandbox
            .run(&format!("huff {command} --max-size 2MB x.huf"))
            .fails(&["x.huf", "maximum size of 2000000 bytes"]);
    }
    assert_eq!(sandbox.names(), ["x.huf"]);
    assert_eq!(
        sandbox
            .run("huff -dc --max-size 1M x.huf")
            .fails(&["maximum size"])
            .len(),
        1 << 20
    );
    assert_eq!(
        sandbox.run("huff t --max-size lots x.huf").0.status.code(),
        Some(2)
    );
    sandbox.ok("huff d --max-size 2MiB x.huf");
}

/// 256 lanes with every step, and every residual an escape.
fn widest_numbers() -> Vec<u8> {
    let fill = |byte| block(FILL, REST, &[byte]);
    let lanes = (0..256).flat_map(|lane| {
        [
            vec![if lane == 0 { 0xE7 } else { 0xEF }],
            varint(256),
            fill(0),
        ]
        .concat()
    });
    let classes = [
        block(STORED, 1, &[1]),
        fill(0),
        varint(MAX_CHUNK),
        fill(0),
        fill(255),
    ]
    .concat();
    stream(
        &vec![0; MAX_CHUNK],
        &block(
            NUMBERS,
            REST,
            &[vec![1, 255], varint(1), lanes.collect(), classes].concat(),
        ),
    )
}

/// As many columns and cells as a table can have.
fn fullest_table() -> Vec<u8> {
    const LINES: usize = (1 << 20) / 4096;
    let column = |end: u8| {
        Column {
            choices: &[1; LINES],
            forms: &[0, 2, 3, 0, 0, 0, 1, end],
            numbers: &[0; LINES],
            ..Column::default()
        }
        .bytes()
    };
    let line = ["000,".repeat(4095), "000\n".into()].concat();
    stream(
        line.repeat(LINES).as_bytes(),
        &table(
            LINES,
            &[vec![column(b','); 4095], vec![column(b'\n')]].concat(),
        ),
    )
}

/// If any of these took quadratic time, the test would not finish.
#[test]
fn floods_are_decoded_under_a_memory_cap() {
    let zeros = vec![0; MAX_CHUNK];
    // The long fill block leaves room in the payload for the tiny ones before it.
    let flood = |tiny: Vec<u8>| {
        stream(
            &zeros,
            &[
                tiny.repeat((MAX_CHUNK - 100) / tiny.len()),
                block(FILL, REST, &[0]),
            ]
            .concat(),
        )
    };
    let mut framer = Framer::new(LATEST);
    let tiny_chunks = (0..200_000).flat_map(|index| framer.stored(&[0], index == 199_999));
    let files = [
        (packed(b"").repeat(200_000), 0),
        (MAGIC.into_iter().chain(tiny_chunks).collect(), 200_000),
        (
            stream(&zeros, &block(FILL, REST, &[0])).repeat(100),
            100 * MAX_CHUNK,
        ),
        (flood(block(FILL, 1, &[0])), MAX_CHUNK),
        (
            flood(block(SEQUENTIAL, 1, &msb(&(ladder(1) + "0")))),
            MAX_CHUNK,
        ),
        (
            flood(block(PIVOTED, 1, &[msb(&ladder(2)), vec![0]].concat())),
            MAX_CHUNK,
        ),
        (flood(block(PLANES, 1, &[1, 2, FILL as u8, 0])), MAX_CHUNK),
        (
            flood(block(REPEATS, 1, &[1, 0, 0, 0, 0, FILL as u8, 0])),
            MAX_CHUNK,
        ),
        (flood(block(MASK, 1, &[0, FILL as u8, 0])), MAX_CHUNK),
        (
            flood(block(NUMBERS, 1, &[1, 0, 0, 0x20, FILL as u8, 0, 0])),
            MAX_CHUNK,
        ),
        (widest_numbers(), MAX_CHUNK),
        (fullest_table(), MAX_CHUNK),
    ];
    let sandbox = Sandbox::new();
    for (file, size) in files {
        sandbox.write("x.huf", file);
        assert_eq!(
            sandbox
                .ok(&format!("({CAP}; huff -dc -T2 x.huf) | wc -c"))
                .trim_ascii(),
            size.to_string().as_bytes()
        );
    }
}

#[test]
fn declared_sizes_are_not_believed() {
    let sandbox = Sandbox::new();
    let largest = varint((1 << 28) - 1);
    for (sizes, cause) in [
        ([largest.clone(), largest.clone()], "past the limit"),
        ([varint(3), largest], "past the limit"),
        ([varint(2 * MAX_CHUNK), varint(MAX_CHUNK)], "cut short"),
    ] {
        sandbox.write("x.huf", [&MAGIC[..], &sizes.concat(), &[0; 20]].concat());
        for command in ["test", "list"] {
            sandbox
                .run(&format!("{CAP}; huff {command} x.huf"))
                .fails(&["x.huf", cause]);
        }
    }
}

#[test]
fn failing_to_start_a_thread_is_no_crash() {
    let sandbox = Sandbox::new();
    sandbox.write("a", data::text(LARGE));
    // No thread can have a stack of 1 GiB under the cap.
    if can("limit the address space", cfg!(target_os = "linux")) {
        sandbox.ok(&format!("{CAP}; export RUST_MIN_STACK=1073741824; huff c --chunk-size 256K -T100000 a; huff d -T4 a.huf -o b; cmp a b"));
    }
}
