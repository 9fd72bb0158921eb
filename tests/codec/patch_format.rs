//! Handmade fingerprints and patch blocks, at and past each rule of the format.

use huff::{Error, Reference};

use crate::golden::reference;
use crate::handmade::*;
use crate::second_decoder::patch::PAGE;
use crate::second_decoder::{self, MAX_CHUNK, MAX_EXCESS};
use crate::{one_thread, unpack};

/// The size of a reference of six pages and a short one.
const SMALL: usize = 6 * PAGE + 100;

/// The size of a reference of more pages than a history can have.
const LARGE: usize = 2100 * PAGE + 1;

/// The page list that names all pages.
const ALL: &[u8] = &[0];

/// The page list that names none.
const NONE: &[u8] = &[1];

const TOO_FAR: &str = "a match's offset";
const TOO_MANY_PAGES: &str = "the number of pages";
const NO_SUCH_PAGE: &str = "pages that the reference does not have";
const TOO_MANY_RUNS: &str = "the number of runs";
const TOO_MANY_PATCHES: &str = "the number of patch blocks is 5";
const NO_FINGERPRINT: &str = "names no reference";
const TOO_LONG: &str = "longer than the format allows";
const CUT: &str = "more bytes than it has";

fn unpack_against(file: &[u8], reference: &[u8]) -> Result<Vec<u8>, Error> {
    let options = one_thread()
        .long_chunks(usize::MAX)
        .reference(&Reference::from_bytes(reference.to_vec()));
    let mut out = Vec::new();
    huff::decompress_into(file, &mut out, &options).map(|_| out)
}

/// A stream of one chunk, which has a fingerprint and then `blocks`.
fn against(reference: &[u8], contents: &[u8], blocks: &[u8]) -> Vec<u8> {
    stream(contents, &[&fingerprint(reference), blocks].concat())
}

#[track_caller]
fn assert_file_decodes(reference: &[u8], contents: &[u8], file: &[u8]) {
    assert!(second_decoder::decode_file_against(file, reference).unwrap() == contents);
    assert!(unpack_against(file, reference).unwrap() == contents);
}

#[track_caller]
fn assert_decodes(reference: &[u8], contents: &[u8], blocks: &[u8]) {
    assert_file_decodes(reference, contents, &against(reference, contents, blocks));
}

#[track_caller]
fn refusal(reference: &[u8], file: &[u8]) -> Error {
    assert!(second_decoder::decode_file_against(file, reference).is_none());
    unpack_against(file, reference).unwrap_err()
}

#[track_caller]
fn assert_file_refused(reference: &[u8], file: &[u8], cause: &str) {
    let message = refusal(reference, file).to_string();
    assert!(message.contains(cause), "{message}");
}

/// The second decoder also gets the bare payload, so that it cannot be the checksum that it objects to.
#[track_caller]
fn assert_payload_refused(reference: &[u8], size: usize, payload: &[u8], cause: &str) {
    assert!(second_decoder::decode_payload_against(payload, size, 5, reference).is_none());
    assert_file_refused(reference, &stream(&vec![0; size], payload), cause);
}

#[track_caller]
fn assert_refused(reference: &[u8], size: usize, blocks: &[u8], cause: &str) {
    let payload = [&fingerprint(reference), blocks].concat();
    assert_payload_refused(reference, size, &payload, cause);
}

/// A page list. Each run is the pages that are left out before it, and its own pages.
fn runs(runs: &[(usize, usize)]) -> Vec<u8> {
    let fields = runs.iter().flat_map(|&(gap, pages)| [gap, pages - 1]);
    [runs.len() + 1]
        .into_iter()
        .chain(fields)
        .flat_map(varint)
        .collect()
}

fn patch(length: usize, pages: &[u8], contents: &[u8]) -> Vec<u8> {
    block(PATCH, length, &[pages, contents].concat())
}

/// A repeats block that is one match, of 2 to 32 bytes from at least 4 back.
fn matching(length: usize, offset: usize) -> Vec<u8> {
    let bits = offset.ilog2() as usize - 2;
    let repeats = Repeats {
        tokens: &[length as u8 - 2],
        offset_codes: &[(15 + 4 * bits + (offset >> bits)) as u8],
        extra: &(offset % (1 << bits)).to_le_bytes()[..bits.div_ceil(8)],
        ..Repeats::default()
    };
    block(REPEATS, length, &repeats.block()[1..])
}

/// A block of machine code that is one copy.
fn copying(length: usize, offset: usize) -> Vec<u8> {
    let body = [
        block(FILL, REST, &[0]),
        vec![0; 8],
        varint(4 * length + 3),
        varint(offset - 1),
    ];
    block(MACHINE_CODE, length, &body.concat())
}

#[test]
fn the_pages_in_the_format_document() {
    let old = reference(SMALL);
    let pages = [3, 1, 0, 2, 1];
    assert_eq!(runs(&[(1, 1), (2, 2)]), pages);
    let history = [&old[PAGE..2 * PAGE], &old[4 * PAGE..6 * PAGE]].concat();
    for start in [0, PAGE - 10, 2 * PAGE - 10, 3 * PAGE - 20] {
        let blocks = patch(REST, &pages, &matching(20, 3 * PAGE - start));
        assert_decodes(&old, &history[start..][..20], &blocks);
    }
}

#[test]
fn a_fingerprint_needs_its_reference_even_if_nothing_is_copied() {
    for size in [0, 1, SMALL] {
        let old = reference(size);
        for contents in [&b""[..], b"new"] {
            let file = against(&old, contents, &stored(contents));
            assert_file_decodes(&old, contents, &file);
            assert!(matches!(unpack(&file), Err(Error::NoReference { .. })));
            assert!(second_decoder::decode_file(&file).is_none());
            for other in [reference(size + 1), vec![0; size.max(1)]] {
                let error = refusal(&other, &file);
                assert!(matches!(error, Error::WrongReference { .. }), "{error}");
            }
        }
    }
}

#[test]
fn the_hash_covers_four_stretches() {
    for size in [65_535, 65_536, 65_537, 65_538, 65_539] {
        assert_decodes(&reference(size), b"new", &stored(b"new"));
    }
    // The step is 100,000, and two bytes are left at the end.
    let old = reference(365_538);
    let file = against(&old, b"new", &stored(b"new"));
    let changed_at = |place: usize| {
        let mut other = old.clone();
        other[place] ^= 1;
        other
    };
    for start in [0, 100_000, 200_000, 300_000] {
        for inside in [start, start + 65_535] {
            let error = refusal(&changed_at(inside), &file);
            assert!(matches!(error, Error::WrongReference { .. }), "{error}");
        }
        for outside in [start + 65_536, (start + 99_999).min(old.len() - 1)] {
            assert_file_decodes(&changed_at(outside), b"new", &file);
        }
    }
}

#[test]
fn the_checksum_covers_what_the_hash_does_not() {
    let mut old = reference(365_538);
    let blocks = patch(REST, &runs(&[(20, 1)]), &matching(9, PAGE));
    let contents = &old[20 * PAGE..][..9];
    let file = against(&old, contents, &blocks);
    assert_file_decodes(&old, contents, &file);
    old[20 * PAGE] ^= 1;
    let error = refusal(&old, &file);
    assert!(
        matches!(error, Error::WrongReferenceOrDamaged { .. }),
        "{error}"
    );
}

#[test]
fn a_fingerprint_must_be_whole_and_first() {
    let old = reference(SMALL);
    let whole = fingerprint(&old);
    for cut in 1..whole.len() {
        assert_payload_refused(&old, 0, &whole[..cut], CUT);
    }
    let with_size = |size: &[u8]| [&[0x0F], size, &whole[whole.len() - 2..]].concat();
    for size in [SMALL + (1 << 32), (1 << 63) - 1] {
        let error = refusal(&old, &stream(b"", &with_size(&varint(size))));
        assert!(matches!(error, Error::WrongReference { .. }), "{error}");
    }
    for size in [varint(1 << 63), vec![0x81, 0]] {
        assert_payload_refused(&old, 0, &with_size(&size), TOO_LONG);
    }
    assert_refused(&old, 0, &whole, "bytes that no block uses");
    for before in [0, 1, MAX_CHUNK] {
        let blocks = [
            block(FILL, before, &[0]).repeat(before.min(1)),
            whole.clone(),
            stored(&[0]),
        ];
        assert_refused(&old, before + 1, &blocks.concat(), "unknown block kind");
    }
}

#[test]
fn a_fingerprint_counts_towards_the_payload_size() {
    let old = reference(SMALL);
    let most = MAX_EXCESS - fingerprint(&old).len();
    let byte_by_byte = |size| against(&old, &vec![0; size], &block(FILL, 1, &[0]).repeat(size));
    assert_file_decodes(&old, &vec![0; most], &byte_by_byte(most));
    assert_file_refused(&old, &byte_by_byte(most + 1), "compressed size");
}

#[test]
fn each_chunk_has_its_own_fingerprint() {
    let old = reference(SMALL);
    let copy = patch(REST, ALL, &matching(4, SMALL));
    let marked = [fingerprint(&old), copy.clone()].concat();
    let ending_in = |payload: &[u8]| {
        let mut framer = Framer::new(LATEST);
        [
            framer.magic(),
            framer.chunk(&old[..4], &marked, false),
            framer.stored(b"new", false),
            framer.chunk(&old[..4], payload, true),
        ]
        .concat()
    };
    let contents = [&old[..4], b"new", &old[..4]].concat();
    assert_file_decodes(&old, &contents, &ending_in(&marked));
    assert_file_refused(&old, &ending_in(&copy), NO_FINGERPRINT);
    let error = refusal(&old, &ending_in(&[fingerprint(b"other"), copy].concat()));
    assert!(matches!(error, Error::WrongReference { .. }), "{error}");
}

#[test]
fn a_patch_needs_a_fingerprint_and_format_5() {
    let old = reference(SMALL);
    let copying_nothing = patch(REST, NONE, &stored(&[0]));
    assert_decodes(&old, &[0], &copying_nothing);
    assert_payload_refused(&old, 1, &copying_nothing, NO_FINGERPRINT);
    crate::limits::assert_refused(1, &copying_nothing, NO_FINGERPRINT);
    for version in 1..=4 {
        assert_file_decodes(&old, &[0], &in_version(version, &[0], &stored(&[0])));
        for payload in [
            copying_nothing.clone(),
            [fingerprint(&old), stored(&[0])].concat(),
        ] {
            let file = in_version(version, &[0], &payload);
            assert_file_refused(&old, &file, "unknown block kind");
        }
        let empty = in_version(version, b"", &fingerprint(&old));
        assert_file_refused(&old, &empty, "bytes that no block uses");
    }
}

#[test]
fn a_section_has_at_most_four_patches() {
    let old = reference(SMALL);
    let one = |page| patch(2, &runs(&[(page, 1)]), &matching(2, PAGE));
    let four = [3, 0, 5, 3].map(one).concat();
    let copied = [3, 0, 5, 3].map(|page| &old[page * PAGE..][..2]).concat();
    assert_decodes(&old, &copied, &four);
    assert_refused(&old, 10, &[four.clone(), one(1)].concat(), TOO_MANY_PATCHES);

    let two_sections = [&four[..], &block(FILL, REST, &[0]), &four].concat();
    let contents = [&copied[..], &vec![0; MAX_CHUNK - 8], &copied].concat();
    assert_decodes(&old, &contents, &two_sections);
    assert_refused(
        &old,
        MAX_CHUNK + 10,
        &[two_sections, one(1)].concat(),
        TOO_MANY_PATCHES,
    );
}

#[test]
fn the_named_pages_must_exist() {
    let new = stored(b"new");
    for (size, pages) in [(0, 0), (1, 1), (PAGE, 1), (PAGE + 1, 2), (SMALL, 7)] {
        let old = reference(size);
        assert_decodes(&old, b"new", &patch(REST, ALL, &new));
        assert_decodes(&old, b"new", &patch(REST, NONE, &new));
        let mut lies = vec![runs(&[(pages, 1)]), runs(&[(0, pages + 1)])];
        if pages > 0 {
            for list in [runs(&[(pages - 1, 1)]), runs(&[(0, pages)])] {
                assert_decodes(&old, b"new", &patch(REST, &list, &new));
            }
            lies.extend([runs(&[(pages - 1, 2)]), runs(&[(0, pages), (0, 1)])]);
        }
        for list in lies {
            assert_refused(&old, 3, &patch(REST, &list, &new), NO_SUCH_PAGE);
        }
    }
}

#[test]
fn the_numbers_in_a_page_list_do_not_wrap() {
    let old = reference(SMALL);
    let refused =
        |list: &[u8], cause| assert_refused(&old, 1, &patch(REST, list, &stored(&[0])), cause);
    // 2^20 and 2^52 pages are 2^32 and 2^64 bytes.
    for huge in [1 << 20, 1 << 32, 1 << 52, (1 << 63) - 1] {
        refused(&runs(&[(huge, 1)]), NO_SUCH_PAGE);
        refused(&runs(&[(0, huge + 1)]), NO_SUCH_PAGE);
        refused(&runs(&[(0, 1), (huge, huge + 1)]), NO_SUCH_PAGE);
        refused(&runs(&[(huge, 1), (huge, 1)]), NO_SUCH_PAGE);
    }
    refused(&runs(&[(1 << 63, 1)]), TOO_LONG);
    refused(&runs(&[(0, (1 << 63) + 1)]), TOO_LONG);
    refused(&[2, 0x80, 0, 0], TOO_LONG);
    refused(&varint(1 << 28), TOO_LONG);
}

#[test]
fn a_patch_must_be_whole() {
    let old = reference(SMALL);
    let whole = patch(REST, &runs(&[(1, 1), (2, 2)]), &stored(b"new"));
    for cut in 0..whole.len() {
        assert_refused(&old, 3, &whole[..cut], CUT);
    }
    assert_refused(&old, 2, &whole, "bytes that no block uses");
    let too_much = patch(2, ALL, &block(FILL, 3, &[0]));
    assert_refused(&old, 3, &too_much, "block's size is 3, past the limit of 2");
}

#[test]
fn the_number_of_runs() {
    let old = reference(LARGE);
    // The payload may be only so much larger than the chunk.
    let contents = [&old[PAGE..][..4], &[0; PAGE - 4]].concat();
    let blocks = [matching(4, 1023 * PAGE), block(FILL, REST, &[0])].concat();
    let every_other = |count| patch(REST, &runs(&vec![(1, 1); count]), &blocks);
    assert_decodes(&old, &contents, &every_other(1023));
    assert_refused(&old, PAGE, &every_other(1024), TOO_MANY_PAGES);
    assert_refused(&old, PAGE, &every_other(1025), TOO_MANY_RUNS);
    let largest_count = patch(REST, &varint((1 << 28) - 1), &[]);
    assert_refused(&old, 1, &largest_count, TOO_MANY_RUNS);
}

#[test]
fn history_and_contents_must_fit_in_a_section() {
    let zeros = block(FILL, REST, &[0]);
    // A short page counts as a whole one.
    for (size, list, pages) in [
        (LARGE, runs(&[(5, 1000), (0, 23)]), 1023),
        (LARGE, runs(&[(2100, 1)]), 1),
        (SMALL, ALL.to_vec(), 7),
        (1023 * PAGE, ALL.to_vec(), 1023),
    ] {
        let old = reference(size);
        let most = MAX_CHUNK - pages * PAGE;
        let blocks = patch(REST, &list, &zeros);
        assert_decodes(&old, &vec![0; most], &blocks);
        assert_refused(&old, most + 1, &blocks, TOO_MANY_PAGES);
    }
    for size in [1023 * PAGE + 1, LARGE] {
        assert_refused(
            &reference(size),
            1,
            &patch(REST, ALL, &zeros),
            TOO_MANY_PAGES,
        );
    }
    for (size, list) in [(0, ALL), (1, NONE)] {
        assert_decodes(
            &reference(size),
            &vec![0; MAX_CHUNK],
            &patch(REST, list, &zeros),
        );
    }
}

#[test]
fn matches_and_copies_reach_the_start_of_the_history_and_no_further() {
    let old = reference(SMALL);
    for (list, history) in [
        (ALL.to_vec(), &old[..]),
        (runs(&[(2, 1), (0, 1)]), &old[2 * PAGE..4 * PAGE]),
        (runs(&[(6, 1)]), &old[6 * PAGE..]),
        (NONE.to_vec(), &[]),
    ] {
        let chunk = [history, b"inner"].concat();
        for from in [matching, copying] {
            let with_offset = |offset| {
                let contents = [block(STORED, 5, b"inner"), from(4, offset)];
                [
                    block(STORED, 5, b"outer"),
                    patch(REST, &list, &contents.concat()),
                ]
                .concat()
            };
            // From the start, across the end of the history, and from the contents.
            for offset in [chunk.len(), chunk.len().min(7), 5] {
                let contents = [b"outerinner", &chunk[chunk.len() - offset..][..4]].concat();
                assert_decodes(&old, &contents, &with_offset(offset));
            }
            assert_refused(&old, 14, &with_offset(chunk.len() + 1), TOO_FAR);
        }
    }
}

#[test]
fn a_patch_cannot_reach_an_earlier_section() {
    let old = reference(SMALL);
    for from in [matching, copying] {
        let second = patch(REST, ALL, &from(4, SMALL + 1));
        let blocks = [block(FILL, REST, &[0]), second].concat();
        assert_refused(&old, MAX_CHUNK + 4, &blocks, TOO_FAR);
    }
}

#[test]
fn later_blocks_copy_from_the_output_and_not_from_the_history() {
    let old = reference(SMALL);
    let first = [block(STORED, 2, b"<>"), patch(4, ALL, &matching(4, SMALL))].concat();
    let output = [b"<>", &old[..4]].concat();
    for from in [matching, copying] {
        let with_offset = |offset| [first.clone(), from(6, offset)].concat();
        assert_decodes(&old, &output.repeat(2), &with_offset(6));
        assert_refused(&old, 12, &with_offset(7), TOO_FAR);
        let second_patch = [first.clone(), patch(REST, NONE, &from(4, 4))].concat();
        assert_refused(&old, 10, &second_patch, TOO_FAR);
    }
}

#[test]
fn positions_and_recent_offsets_start_as_without_a_history() {
    let old = reference(SMALL);
    // One call with the operand 1, at position 0.
    let call = [
        &stored(b"\xA4\0\0\0")[..],
        &[1, 0, 0, 0, 0],
        &stored(&[2]),
        &[0; 3],
        &[4 * 4 + 1],
    ];
    let code = block(MACHINE_CODE, REST, &call.concat());
    assert_decodes(&old, &[1, 0, 0, 0], &patch(REST, ALL, &code));
    let recent = Repeats {
        tokens: &[1],
        offset_codes: &[0],
        ..Repeats::default()
    };
    assert_decodes(
        &old,
        &[old[SMALL - 1]; 3],
        &patch(REST, ALL, &recent.block()),
    );
}

/// A block of each rank from 1 to 7 but 4 that holds `list`, and its output if that list is `abcd`.
fn models(list: &[u8]) -> [(Vec<u8>, &'static [u8]); 6] {
    let model =
        |kind, before: &[u8], after: &[u8]| block(kind, REST, &[before, list, after].concat());
    [
        (model(REPEATS, &[4, 0, 0, 0, 0], &[]), b"abcd"),
        (model(PLANES, &[1, 0], &[]), b"abcd"),
        (model(NUMBERS, &[1, 0, 0, 0], &[]), b"abcd"),
        (model(HEX, &[4, 0], &[]), b"abcd"),
        (model(UTF16, &[0, 4], &[]), b"a\0b\0c\0d\0"),
        (
            model(MACHINE_CODE, &[], &[0, 0, 0, 0, 0, 0, 0, 0, 4 * 4]),
            b"abcd",
        ),
    ]
}

#[test]
fn a_patch_holds_every_lower_rank_and_only_a_section_holds_it() {
    let old = reference(SMALL);
    for (model, contents) in models(&stored(b"abcd")) {
        assert_decodes(&old, contents, &patch(REST, ALL, &model));
    }
    let column = Column {
        choices: &[1],
        forms: b"\x02a\n\0",
        ..Column::default()
    };
    assert_decodes(
        &old,
        b"a\n",
        &patch(REST, ALL, &table(1, &[column.bytes()])),
    );

    let inner = patch(REST, ALL, &stored(b"abcd"));
    assert_refused(&old, 4, &patch(REST, ALL, &inner), "nested");
    let in_mask = block(MASK, REST, &[b"a", &stored(&[15])[..], &inner].concat());
    assert_refused(&old, 4, &in_mask, "nested");
    for (model, contents) in models(&inner) {
        assert_refused(&old, contents.len(), &model, "nested");
    }
}

#[test]
fn the_lists_inside_the_contents_cannot_reach_the_history() {
    let old = reference(SMALL);
    // A repeats block cannot hold a match at all.
    for (model, contents) in &models(&matching(4, 4))[1..] {
        assert_refused(&old, contents.len(), &patch(REST, ALL, model), TOO_FAR);
    }
}
