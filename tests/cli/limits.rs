//! Each limit that format 3 adds, at it and just past it, under a cap on memory.

use crate::data;
use crate::handmade::*;
use crate::sandbox::Sandbox;
use crate::second_decoder::MAX_CHUNK;
use crate::strangers::CAP;

const MOST_MARKS: usize = 262_144;
const MARK: u8 = 2;

/// A whole number, of at least one digit.
const WHOLE: [u8; 7] = [0, 2, 1, 0, 0, b'.', 0];

/// `file` makes a stream for a figure.
#[track_caller]
fn assert_limit(limit: usize, cause: &str, file: impl Fn(usize) -> Vec<u8>) {
    let sandbox = Sandbox::new();
    sandbox.write("at.huf", file(limit));
    sandbox.ok(&format!("{CAP}; huff test -T2 at.huf"));
    sandbox.write("past.huf", file(limit + 1));
    sandbox
        .run(&format!("{CAP}; huff test -T2 past.huf"))
        .fails(&["past.huf", cause]);
}

fn fill(byte: u8) -> Vec<u8> {
    block(FILL, REST, &[byte])
}

#[test]
fn code_lengths() {
    // Lengths 1 to `depth`, and `depth` once more, for the bytes from 0 on.
    assert_limit(32, "code lengths", |depth| {
        let bits = format!("11{:011b}000011{}100", depth + 1, "010".repeat(depth - 1));
        stream(&[0], &block(SEQUENTIAL, REST, &msb(&bits)))
    });
}

#[test]
fn the_lanes_of_a_record_even_if_every_value_is_an_exception() {
    assert_limit(4096, "4097 lanes", |lanes| {
        let count = MAX_CHUNK / lanes / 8 * 8;
        let plan = [
            &[0x80, 6, 3, 1],
            &fill(0xFF)[..],
            &fill(7),
            &varint(count),
            &fill(0),
        ]
        .concat();
        let body = [
            vec![0x21],
            varint(lanes - 1),
            vec![0],
            plan.repeat(lanes),
            fill(0).repeat(lanes),
        ];
        stream(
            &vec![7; count * lanes],
            &block(NUMBERS, REST, &body.concat()),
        )
    });
}

#[test]
fn the_digits_of_decimals() {
    assert_limit(22, "decimals is 23", |digits| {
        let body = [&[0x28, 0, 0, 0, 1, digits as u8], &fill(0)[..]].concat();
        stream(&vec![0; MAX_CHUNK], &block(NUMBERS, REST, &body))
    });
}

/// Every slot has the first form, and `symbol` for each number. `extra` are their extra bits.
fn templates(skeleton: &[u8], forms: &[u8], symbol: u8, extra: &[u8]) -> Vec<u8> {
    let sized = |list: &[u8]| [varint(list.len()), stored(list)].concat();
    let body = [
        sized(skeleton),
        sized(forms),
        fill(0),
        fill(1),
        varint(extra.len()),
        extra.to_vec(),
        fill(symbol),
    ];
    block(TEMPLATES, REST, &body.concat())
}

/// Its marks have random bytes before them, so that many marks take every slot.
fn zeros_in_noise(marks: usize, forms: &[u8]) -> Vec<u8> {
    let skeleton = data::pieces(5 * marks, |rng| {
        [rng.u8(32..), rng.u8(32..), rng.u8(32..), rng.u8(32..), MARK]
    });
    let contents = Vec::from_iter(
        skeleton
            .iter()
            .map(|&byte| if byte == MARK { b'0' } else { byte }),
    );
    let payload = templates(&skeleton, forms, 0, &[]);
    // The fill block leaves room in the payload for the forms.
    let filled = [block(FILL, 20_000, &[0]), payload].concat();
    stream(&[vec![0; 20_000], contents].concat(), &filled)
}

#[test]
fn the_marks_and_slots_of_templates() {
    assert_limit(MOST_MARKS, "more than 262144 marks", |marks| {
        zeros_in_noise(marks, &WHOLE)
    });
}

#[test]
fn the_size_of_a_skeleton() {
    assert_limit(100, "skeleton is 101", |len| {
        let skeleton = [vec![b'a'; len - 1], vec![MARK]].concat();
        stream(
            &[&[b'a'; 99][..], b"0"].concat(),
            &templates(&skeleton, &WHOLE, 0, &[]),
        )
    });
}

#[test]
fn the_forms_of_templates() {
    assert_limit(255, "number of forms is 256", |count| {
        zeros_in_noise(10, &WHOLE.repeat(count))
    });
    assert_limit(8, "impossible form", |dropped| {
        zeros_in_noise(10, &[0, 2, 1, 0, dropped as u8, b'.', 0])
    });
    // No forms for templates are as long as their list may be, so this limit can only be passed.
    let sandbox = Sandbox::new();
    sandbox.write("x.huf", zeros_in_noise(10, &[0; 69 * 255 + 1]));
    sandbox
        .run(&format!("{CAP}; huff test x.huf"))
        .fails(&["forms is 17596, past the limit of 17595"]);
}

#[test]
fn the_symbols_of_templates() {
    let highest = (1_u64 << 63).to_string();
    assert_limit(123, "do not add up", |symbol| {
        stream(
            highest.as_bytes(),
            &templates(&[MARK], &WHOLE, symbol as u8, &[0; 8]),
        )
    });
}
