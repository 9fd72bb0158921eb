//! Handmade blocks of machine code, at and past each rule of the format.

use crate::handmade::*;
use crate::limits::{assert_decodes, assert_file_refused, assert_refused};

const DATA: usize = 0;
const X86: usize = 1;
const ARM64: usize = 2;
const COPY: usize = 3;

const CALL_MARK: &[u8] = b"\xA4\0\0\0";
const UNEVEN: &str = "operands of some machine code";

/// The symbols of an operand list, and its extra bits.
type List<'a> = (&'a [u8], &'a [u8]);

const EMPTY: List = (&[], &[]);
const ONE: List = (&[2], &[]);

/// Four lists, of which all others are empty.
fn only(index: usize, list: List) -> [List; 4] {
    let mut lists = [EMPTY; 4];
    lists[index] = list;
    lists
}

fn span(content: usize, length: usize) -> Vec<u8> {
    varint(4 * length + content)
}

fn copy(length: usize, offset: usize) -> Vec<u8> {
    [span(COPY, length), varint(offset - 1)].concat()
}

/// `skeleton` is a block list.
fn with_coded_skeleton(skeleton: &[u8], lists: [List; 4], spans: &[Vec<u8>]) -> Vec<u8> {
    let counts = lists.map(|(symbols, _)| varint(symbols.len()));
    let lists =
        lists.map(|(symbols, extra)| [&varint(extra.len()), extra, &stored(symbols)].concat());
    let body = [skeleton, &counts.concat(), &lists.concat(), &spans.concat()];
    block(MACHINE_CODE, REST, &body.concat())
}

fn code(skeleton: &[u8], lists: [List; 4], spans: &[Vec<u8>]) -> Vec<u8> {
    with_coded_skeleton(&stored(skeleton), lists, spans)
}

fn without_operands(skeleton: &[u8], spans: &[Vec<u8>]) -> Vec<u8> {
    code(skeleton, [EMPTY; 4], spans)
}

#[test]
fn the_operands_in_the_format_document() {
    let constants = only(3, (&[26, 6, 130, 128, 129], &[0x08]));
    assert_decodes(
        [100, 103, 100, 103, 103]
            .map(u32::to_le_bytes)
            .as_flattened(),
        &code(&[0xA7; 20], constants, &[span(X86, 20)]),
    );
}

#[test]
fn a_position_counts_from_the_start_of_the_block() {
    // Both calls have the operand 6, and are at positions 2 and 8.
    let calls = code(
        b"\xA4\xE8\xA4...\xA4\xA4\0\0\0\x94",
        only(0, (&[10, 128], &[0])),
        &[span(DATA, 1), span(X86, 7), span(ARM64, 4)],
    );
    assert_decodes(
        b"first\xA4\xE8\x04\0\0\0\xA4\xA4\x04\0\0\x94",
        &[block(STORED, 5, b"first"), calls].concat(),
    );
}

#[test]
fn too_many_operands_are_refused() {
    for (size, lists) in [
        (3, only(0, ONE)),
        (7, only(3, (&[2, 2], &[]))),
        (15, [ONE; 4]),
    ] {
        let payload = code(&vec![0xA4; size], lists, &[span(X86, size)]);
        assert_refused(size, &payload, "the number of operands");
    }
    let largest_counts = [stored(CALL_MARK), varint((1 << 28) - 1).repeat(4)].concat();
    let payload = block(MACHINE_CODE, REST, &largest_counts);
    assert_refused(4, &payload, "the number of operands");
}

#[test]
fn every_list_must_be_used_up_exactly() {
    for (index, content, word) in [
        (0, X86, CALL_MARK),
        (1, X86, b"\xA5\0\0\0"),
        (2, X86, b"\xA6\0\0\0"),
        (3, X86, b"\xA7\0\0\0"),
        (0, ARM64, b"\0\0\0\x94"),
        (1, ARM64, b"\0\0\0\x14"),
        (2, ARM64, b"\0\0\0\x90"),
    ] {
        let twice = word.repeat(2);
        for payload in [
            without_operands(&twice, &[span(content, 8)]),
            code(&twice, only(index, ONE), &[span(content, 8)]),
            code(&twice, only(index, ONE), &[span(DATA, 8)]),
            code(
                &twice,
                only(index ^ 1, ONE),
                &[span(content, 4), span(DATA, 4)],
            ),
            // The second word is cut by the end of its span, and so takes no operand.
            code(
                &twice,
                only(index, (&[2, 2], &[])),
                &[span(content, 7), span(content, 1)],
            ),
        ] {
            assert_refused(8, &payload, UNEVEN);
        }
    }
}

#[test]
fn extra_bits_must_be_used_up_exactly() {
    let call = |list| code(CALL_MARK, only(0, list), &[span(X86, 4)]);
    // The symbol 26 takes five bits, 36 takes eight, and 40 takes nine.
    assert_decodes(&[100, 0, 0, 0], &call((&[26], &[0x08])));
    for list in [
        (&[26][..], &[][..]),
        (&[26], &[0x28]),
        (&[26], &[0x88]),
        (&[26], &[0x08, 0]),
        (&[128 + 26], &[]),
        (&[36], &[0, 0]),
        (&[40], &[0]),
        (&[2], &[0]),
    ] {
        assert_refused(4, &call(list), UNEVEN);
    }
    for index in 0..4 {
        let no_symbols = code(b"a", only(index, (&[], &[0])), &[span(DATA, 1)]);
        assert_refused(1, &no_symbols, UNEVEN);
    }
}

#[test]
fn spans_must_add_up_to_the_block() {
    let refused =
        |spans: &[Vec<u8>], cause| assert_refused(4, &without_operands(b"abcd", spans), cause);
    for too_long in [span(DATA, 4), span(X86, 4), span(ARM64, 4), copy(4, 1)] {
        refused(&[span(DATA, 1), too_long], "a span's size");
    }
    refused(&[span(DATA, 5)], "a span's size");
    refused(&[], "need more bytes");
    refused(&[span(DATA, 0)], "need more bytes");
    refused(&[span(DATA, 3)], "need more bytes");
    refused(&[span(DATA, 1), span(COPY, 3)], "need more bytes");
    refused(&[span(DATA, 4), span(DATA, 0)], "bytes that no block uses");
}

#[test]
fn a_copy_must_stay_inside_its_chunk() {
    let second_block = |copy| {
        let spans = [span(DATA, 1), copy, span(DATA, 1)];
        [block(STORED, 2, b"ab"), without_operands(b"c....d", &spans)].concat()
    };
    assert_decodes(b"abcabcad", &second_block(copy(4, 3)));
    for offset in [4, (1 << 32) + 1, 1 << 63] {
        assert_refused(8, &second_block(copy(4, offset)), "a match's offset");
    }
    let ten_bytes = second_block(copy(4, (1 << 63) + 1));
    assert_refused(8, &ten_bytes, "longer than the format allows");
    let empty = without_operands(b"a", &[copy(0, 1), span(DATA, 1)]);
    assert_refused(1, &empty, "a match's offset");

    let mut framer = Framer::new(LATEST);
    let two_chunks = [
        framer.magic(),
        framer.stored(b"a", false),
        framer.chunk(b"a", &without_operands(b".", &[copy(1, 1)]), true),
    ];
    assert_file_refused(&two_chunks.concat(), "a match's offset");
}

#[test]
fn a_match_must_stay_inside_the_skeleton() {
    let skeleton = Repeats {
        tokens: &[0],
        offset_codes: &[0],
        ..Repeats::default()
    };
    let payload = [
        block(FILL, 1, &[0]),
        with_coded_skeleton(&skeleton.block(), [EMPTY; 4], &[span(DATA, 2)]),
    ];
    assert_refused(3, &payload.concat(), "a match's offset");
}

#[test]
fn only_a_section_of_format_5_holds_machine_code() {
    let inner = without_operands(b"a", &[span(DATA, 1)]);
    assert_decodes(b"a", &inner);
    let in_skeleton = with_coded_skeleton(&inner, [EMPTY; 4], &[span(DATA, 1)]);
    assert_refused(1, &in_skeleton, "nested");
    let counts_and_extra_size = [1, 0, 0, 0, 0];
    let in_symbols = [
        &stored(CALL_MARK)[..],
        &counts_and_extra_size,
        &inner,
        &[0; 3],
        &span(X86, 4),
    ];
    assert_refused(
        4,
        &block(MACHINE_CODE, REST, &in_symbols.concat()),
        "nested",
    );
    let in_utf16 = [&[0, 1][..], &inner].concat();
    assert_refused(2, &block(UTF16, REST, &in_utf16), "nested");
    for version in 1..=4 {
        assert_file_refused(&in_version(version, b"a", &inner), "unknown block kind");
    }
}
