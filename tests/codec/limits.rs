//! Handmade files at and past each limit of the format.

use huff::{Error, Options};

use crate::defaults::{CHUNK, pack};
use crate::handmade::*;
use crate::second_decoder::{self, MAGIC, MAX_CHUNK, MAX_EXCESS};
use crate::{data, unpack};

#[track_caller]
pub fn assert_decodes(contents: &[u8], payload: &[u8]) {
    assert_file_decodes(contents, &stream(contents, payload));
}

#[track_caller]
fn assert_file_decodes(contents: &[u8], file: &[u8]) {
    assert!(unpack(file).unwrap() == contents);
    assert!(second_decoder::decode_file(file).unwrap() == contents);
}

#[track_caller]
pub fn assert_file_refused(file: &[u8], cause: &str) {
    let message = unpack(file).unwrap_err().to_string();
    assert!(message.contains(cause), "{message}");
    assert!(second_decoder::decode_file(file).is_none());
}

#[track_caller]
pub fn assert_refused(size: usize, payload: &[u8], cause: &str) {
    assert_file_refused(&stream(&vec![0; size], payload), cause);
}

#[test]
fn chunk_size() {
    assert_decodes(&vec![0; MAX_CHUNK], &block(FILL, REST, &[0]));
    let too_large = stream(&vec![0; MAX_CHUNK + 1], &block(FILL, REST, &[0]));
    let unmarked = [
        &MAGIC[..],
        &too_large[MAGIC.len() + second_decoder::LONG_MARK.len()..],
    ]
    .concat();
    assert_file_refused(&unmarked, "size is 4194305, past the limit of 4194304");
    let mut framer = Framer::new(LATEST);
    let empty_first = [
        framer.magic(),
        framer.stored(&[], false),
        framer.stored(&[], true),
    ];
    assert_file_refused(&empty_first.concat(), "empty chunk");
}

#[test]
fn a_chunk_must_state_its_own_position_and_stream() {
    let after = |first: &[u8]| {
        let mut framer = Framer::new(LATEST);
        let start = [framer.magic(), framer.stored(first, false)].concat();
        (start, framer)
    };
    let (start, framer) = after(b"one");
    let with_end = |mut framer: Framer| [start.clone(), framer.stored(b"end", true)].concat();
    assert_file_decodes(b"oneend", &with_end(framer));
    assert_file_refused(
        &with_end(framer.at(4)),
        "at byte 4 of the contents, not at 3",
    );
    let spliced = with_end(after(b"two").1);
    assert_file_refused(&spliced, "belongs to another stream");
    // The headers alone show it, so a seek and a listing notice too.
    assert!(huff::unstable::Summary::by_reading(&spliced[..]).is_err());

    // With the right id written over the other, the checksum still tells.
    let mut forged = spliced;
    let id = start.len() + 7..start.len() + 11;
    forged[id.clone()].copy_from_slice(&with_end(framer)[id]);
    assert_file_refused(&forged, "checksum");
}

#[test]
fn a_stream_of_one_chunk_is_as_short_as_in_format_4() {
    for message in [&b""[..], b"x", &data::noise(1000)] {
        assert_eq!(
            pack(message).len(),
            in_version(4, message, &stored(message)).len()
        );
    }
}

#[test]
fn payload_size() {
    let byte_by_byte = |count| block(FILL, 1, &[0]).repeat(count);
    assert_decodes(&[0; MAX_EXCESS], &byte_by_byte(MAX_EXCESS));
    assert_refused(
        MAX_EXCESS + 1,
        &byte_by_byte(MAX_EXCESS + 1),
        "compressed size is 2050, past the limit of 2049",
    );
    assert_refused(1, &[FILL as u8, 0, 0], "bytes that no block uses");
    assert_refused(2, &block(STORED, REST, &[0]), "more bytes than it has");
}

#[test]
fn varints() {
    for sizes in [&[0x81, 0x00][..], &[0x80; 12], &[0x03, 0x82, 0x80, 0x00]] {
        assert_file_refused(
            &[&MAGIC, sizes, &[0; 8]].concat(),
            "longer than the format allows",
        );
    }
    assert_refused(1, &[0x81, 0x00, 0], "longer than the format allows");
}

#[test]
fn block_headers() {
    assert_refused(
        5,
        &block(FILL, 6, &[0]),
        "block's size is 6, past the limit of 5",
    );
    assert_refused(5, &block(FILL, (1 << 24) - 1, &[0]), "past the limit of 5");
    for kind in 7..10 {
        assert_file_refused(
            &old_stream(&[0; 5], &block(kind, REST, &[0])),
            "needs a newer huff",
        );
    }
    assert_file_refused(
        &in_version(2, &[0; 5], &block(TEMPLATES, REST, &[0])),
        "needs a newer huff",
    );
    for kind in 13..16 {
        assert_file_refused(
            &in_version(4, &[0; 5], &block(kind, REST, &[0])),
            "needs a newer huff",
        );
    }
    // With the length 0, it would be the mark of a fingerprint.
    assert_refused(5, &block(15, 5, &[0]), "needs a newer huff");
}

#[test]
fn trees() {
    assert_decodes(
        &[32],
        &block(SEQUENTIAL, REST, &msb(&(ladder(32) + &"1".repeat(32)))),
    );
    assert_decodes(
        &[32],
        &block(PIVOTED, REST, &[msb(&ladder(32)), vec![1; 32]].concat()),
    );
    for kind in [SEQUENTIAL, PIVOTED] {
        assert_refused(1, &block(kind, REST, &msb(&ladder(33))), "deeper than 32");
        assert_refused(1, &block(kind, REST, &[0; 1000]), "deeper than 32");
        assert_file_refused(
            &in_version(2, &[0], &block(kind, REST, &msb(&leaf(0)))),
            "single leaf",
        );
        assert_refused(
            1,
            &block(kind, REST, &msb(&format!("0{}{}", leaf(9), leaf(9)))),
            "0x09 has two leaves",
        );
        assert_refused(
            MAX_CHUNK,
            &block(kind, REST, &msb(&ladder(2))),
            "more bytes than it has",
        );
    }
}

#[test]
fn code_lengths() {
    // Lengths 1 to `depth`, and `depth` once more, for the bytes from 0 on.
    let ladder = |depth: usize| {
        format!(
            "1 1 {:011b} 000011 {} 10",
            depth + 1,
            "010".repeat(depth - 1)
        )
    };
    let sequential = |bits: &str| block(SEQUENTIAL, REST, &msb(&bits.replace(' ', "")));
    assert_decodes(&[0], &sequential(&(ladder(32) + "0")));
    // Bytes 254 and 255, with one bit each.
    assert_decodes(&[255], &sequential("1 000000011111111 010 000011 10 1"));
    for bits in [
        &ladder(33),
        "1 00000000100000000 010 000011 10 1",
        "1 1 011 000011 10 10 0",
        "1 1 010 0000011 10 0",
        "1",
    ] {
        assert_refused(1, &sequential(bits), "code lengths");
    }
}

#[test]
fn padding() {
    assert_decodes(b" ", &block(ENGLISH, REST, &msb("000")));
    assert_refused(1, &block(ENGLISH, REST, &msb("00000001")), "padding");
    assert_refused(
        1,
        &block(PIVOTED, REST, &[msb(&ladder(1)), vec![0b10]].concat()),
        "padding",
    );
}

#[test]
fn planes() {
    let body = |width: u8, transform| {
        [
            vec![width, transform],
            block(FILL, REST, &[0]).repeat(width.into()),
        ]
        .concat()
    };
    assert_decodes(&[0; 24], &block(PLANES, REST, &body(3, 3)));
    for (size, width, transform) in [
        (24, 0, 0),
        (24, 6, 0),
        (255, 255, 0),
        (25, 2, 0),
        (24, 2, 4),
        (24, 3, 1),
        (24, 1, 1),
    ] {
        assert_refused(
            size,
            &block(PLANES, REST, &body(width, transform)),
            "impossible planes",
        );
    }
}

#[test]
fn nesting() {
    let in_planes = |inner: &[u8]| block(PLANES, REST, &[&[1, 0], inner].concat());
    let in_repeats = |inner: &[u8]| block(REPEATS, REST, &[&[4, 0, 0, 0, 0], inner].concat());
    let in_numbers = |inner: &[u8]| block(NUMBERS, REST, &[&[1, 0, 0, 0], inner].concat());
    let models = [in_repeats, in_planes, in_numbers];
    for (outer_rank, outer) in models.iter().enumerate() {
        for (inner_rank, inner) in models.iter().enumerate() {
            let payload = outer(&inner(&stored(&[0; 4])));
            if inner_rank < outer_rank {
                assert_decodes(&[0; 4], &payload);
            } else {
                assert_refused(4, &payload, "nested");
            }
        }
        assert_refused(4, &outer(&block(TABLE, REST, &[])), "nested");
        assert_refused(4, &outer(&block(TEMPLATES, REST, &[])), "nested");
    }
    let old_repeats = block(
        REPEATS,
        REST,
        &[&[4, 0, 0, 0], &stored(&[0; 4])[..]].concat(),
    );
    assert_file_refused(&old_stream(&[0; 4], &in_planes(&old_repeats)), "nested");
}

#[test]
fn repeats_of_format_1() {
    let assert_decodes = |contents: &[u8], payload: &[u8]| {
        assert_file_decodes(contents, &old_stream(contents, payload))
    };
    let assert_refused = |size, payload: &[u8], cause| {
        assert_file_refused(&old_stream(&vec![0; size], payload), cause)
    };
    let good = Repeats {
        literals: b"ab",
        tokens: &[2 * 32 + 1],
        offset_codes: &[2],
        ..Repeats::default()
    };
    assert_decodes(b"ababab", &good.old_block());
    let from_the_block_before = Repeats {
        literals: b"",
        tokens: &[1],
        ..good
    };
    assert_decodes(
        b"ababab",
        &[block(STORED, 2, b"ab"), from_the_block_before.old_block()].concat(),
    );

    let longest = Repeats {
        tokens: &[2 * 32 + 31],
        long_lengths: &[255],
        extra: &[0xFF, 0xFF, 0x3F],
        ..good
    };
    for (bad, cause) in [
        (
            Repeats {
                offset_codes: &[3],
                ..good
            },
            "offset is 3, past the limit of 2",
        ),
        (
            Repeats {
                offset_codes: &[83],
                extra: &[0xFF, 0xFF, 0x07],
                ..good
            },
            "offset is 4194303",
        ),
        (
            Repeats {
                offset_codes: &[84],
                ..good
            },
            "offset code is 84",
        ),
        (
            Repeats {
                tokens: &[2 * 32 + 2],
                ..good
            },
            "length is 5, past the limit of 4",
        ),
        (longest, "length is 4194592"),
        (
            Repeats {
                tokens: &[2 * 32],
                ..good
            },
            "do not add up",
        ),
        (
            Repeats {
                tokens: &[3 * 32],
                ..good
            },
            "do not add up",
        ),
        (
            Repeats {
                extra: &[0],
                ..good
            },
            "do not add up",
        ),
        (
            Repeats {
                long_lengths: &[0],
                ..good
            },
            "do not add up",
        ),
        (
            Repeats {
                long_lengths: &[0; 3],
                ..good
            },
            "number of long lengths",
        ),
        (
            Repeats {
                literals: b"abababa",
                ..good
            },
            "number of literals",
        ),
        (
            Repeats {
                tokens: &[0; 2],
                offset_codes: &[0; 2],
                ..good
            },
            "number of matches",
        ),
    ] {
        assert_refused(6, &bad.old_block(), cause);
    }
}

#[test]
fn repeats() {
    let good = Repeats {
        literals: b"ab",
        tokens: &[2 * 32 + 2],
        offset_codes: &[17],
        ..Repeats::default()
    };
    assert_decodes(b"ababab", &good.block());
    // The offsets are 2, the 1 from before the block, and then the 2 again.
    let recent = Repeats {
        tokens: &[2 * 32, 0, 0],
        offset_codes: &[17, 15, 1],
        ..good
    };
    assert_decodes(b"ababbbbb", &recent.block());
    let long = Repeats {
        literals: &[7; 9],
        tokens: &[255],
        offset_codes: &[0],
        long_counts: &[2],
        long_lengths: &[255, 0x80, 1],
        extra: &[],
    };
    assert_decodes(&[7; 9 + 33 + 255 + 128], &long.block());

    let longest = Repeats {
        tokens: &[2 * 32 + 31],
        long_lengths: &[255, 0xFF, 0xFF, 0xFF, 0x7F],
        ..good
    };
    assert_refused(600, &longest.block(), "length is 268435743");
    for (bad, cause) in [
        (
            Repeats {
                offset_codes: &[18],
                ..good
            },
            "offset is 3, past the limit of 2",
        ),
        (
            Repeats {
                offset_codes: &[98],
                extra: &[0xFF, 0xFF, 0x07],
                ..good
            },
            "offset is 4194303",
        ),
        (
            Repeats {
                offset_codes: &[131],
                ..good
            },
            "offset code is 131",
        ),
        (
            Repeats {
                tokens: &[3 * 32],
                ..good
            },
            "do not add up",
        ),
        (
            Repeats {
                tokens: &[7 * 32],
                ..good
            },
            "do not add up",
        ),
        (
            Repeats {
                tokens: &[2 * 32],
                ..good
            },
            "do not add up",
        ),
        (
            Repeats {
                extra: &[0],
                ..good
            },
            "do not add up",
        ),
        (
            Repeats {
                long_counts: &[0],
                ..good
            },
            "do not add up",
        ),
        (
            Repeats {
                long_lengths: &[0; 2],
                ..good
            },
            "size of the long lengths",
        ),
        (
            Repeats {
                tokens: &[0; 3],
                offset_codes: &[0; 3],
                ..good
            },
            "number of matches",
        ),
    ] {
        assert_refused(6, &bad.block(), cause);
    }
    for (version, code, cause) in [
        (3, 99, "offset code is 99"),
        (4, 118, "offset is 117440512"),
        (4, 119, "offset code is 119"),
        (5, 119, "offset is 134217728"),
        (5, 130, "offset is 939524096"),
    ] {
        let too_far = Repeats {
            offset_codes: &[code],
            extra: &[0; 4],
            ..good
        };
        assert_file_refused(&in_version(version, &[0; 6], &too_far.block()), cause);
    }
    let reaching_back = Repeats {
        tokens: &[1],
        offset_codes: &[0],
        ..Repeats::default()
    }
    .block();
    let mut framer = Framer::new(LATEST);
    let across_chunks = [
        framer.magic(),
        framer.stored(b"a", false),
        framer.chunk(b"aaa", &reaching_back, true),
    ]
    .concat();
    assert_file_refused(&across_chunks, "offset is 1, past the limit of 0");
}

#[test]
fn masks() {
    let mask = |bitmap: &[u8], others: &[u8]| block(MASK, REST, &[b"a", bitmap, others].concat());
    assert_decodes(b"axaaaaaaay", &mask(&stored(&[2, 2]), &stored(b"xy")));
    assert_refused(10, &mask(&stored(&[2, 4]), &stored(b"xy")), "padding");
    let nested = |depth| (0..depth).fold(stored(b"x"), |inner, _| mask(&stored(&[1]), &inner));
    assert_decodes(b"x", &nested(5));
    assert_refused(1, &nested(6), "mask block is nested in a mask block");
}

#[test]
fn the_maximum_size_counts_all_streams_and_is_never_passed() {
    let data = data::text(2 * CHUNK + 10);
    let file = pack(&data).repeat(2);
    for threads in [1, 3] {
        for limit in [0, CHUNK, data.len(), 2 * data.len() - 1, 2 * data.len()] {
            let mut out = Vec::new();
            let result = huff::decompress_into(
                &file,
                &mut out,
                &Options::default().threads(threads).max_size(limit as u64),
            );
            assert_eq!(
                matches!(result, Err(Error::TooLarge { .. })),
                limit < 2 * data.len()
            );
            assert!(
                out.len() <= limit && out.len() + CHUNK > limit && data.repeat(2).starts_with(&out)
            );
        }
    }
}
