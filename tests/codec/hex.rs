//! Hashes and ids in hexadecimal digits.

use fastrand::Rng;
use huff::Options;
use huff::unstable::Survey;

use crate::handmade::*;
use crate::limits::{assert_decodes, assert_file_refused, assert_refused};
use crate::properties::round_trip;
use crate::{data, pack_at};

fn digits(rng: &mut Rng, count: usize) -> String {
    (0..count).map(|_| rng.digit(16)).collect()
}

fn uuid(rng: &mut Rng) -> String {
    [8, 4, 4, 4, 12].map(|count| digits(rng, count)).join("-")
}

fn kinds(data: &[u8]) -> Vec<&'static str> {
    let blocks = Survey::of(data, &Options::default()).unwrap().blocks;
    blocks.keys().map(|coding| coding.kind()).collect()
}

#[test]
fn an_id_costs_its_bits_in_either_case_and_any_surroundings() {
    const IDS: usize = 3000;
    let rng = &mut Rng::with_seed(1);
    let hashes = Vec::from_iter((0..IDS).map(|_| digits(rng, 32)));
    let uuids = Vec::from_iter((0..IDS).map(|_| uuid(rng)));
    for (before, after) in [("{\"id\": \"", "\", \"kind\": \"span\"},"), ("ok,", ",7\n")] {
        for ids in [&hashes, &uuids] {
            for case in [str::to_lowercase, str::to_uppercase] {
                let text =
                    String::from_iter(ids.iter().map(|id| before.to_owned() + &case(id) + after));
                let size = round_trip(text.as_bytes(), 3).len();
                assert!(size <= 16 * IDS + 200, "{size}");
            }
        }
    }
}

#[test]
fn an_id_that_recurs_costs_little() {
    let rng = &mut Rng::with_seed(2);
    let ids = Vec::from_iter((0..4000).map(|_| uuid(rng)));
    let line = |_| format!("request {} is done\n", ids[rng.usize(..ids.len())]);
    let text = String::from_iter((0..20_000).map(line));
    assert_eq!(kinds(text.as_bytes()), ["hex"]);
    let size = pack_at(text.as_bytes(), 3).len();
    assert!(size <= 16 * ids.len() + 3 * 20_000, "{size}");
}

#[test]
fn runs_of_every_length_and_bytes_like_stubs_come_back() {
    let rng = &mut Rng::with_seed(3);
    let mut text = Vec::new();
    for count in 0..300 {
        text.extend(digits(rng, count).bytes());
        text.extend(digits(rng, count % 40).to_uppercase().bytes());
        text.extend([b' ', 0xF6 + (count % 8) as u8, b'\n']);
    }
    text.extend(digits(rng, 33).bytes());
    assert_eq!(kinds(&text), ["hex"]);
    round_trip(&text, 3);
}

#[test]
fn ids_that_count_up_are_left_to_the_table() {
    let line = |row: usize| {
        format!(
            "{row},{:08X}-D7B1-4CF0-9C0A-4CD8B6B50087,open\n",
            0xC7D_8F81 + row
        )
    };
    let text = String::from_iter((0..10_000).map(line));
    assert!(!kinds(text.as_bytes()).contains(&"hex"));
}

#[test]
fn text_without_hashes_is_left_alone() {
    let constant = b"session 0c7d8f81-d7b1-4cf0-9c0a-4cd8b6b50087 is open\n".repeat(1000);
    let numbers = data::pieces(50_000, |rng| format!("{}\n", rng.u64(..)));
    for text in [data::text(50_000), data::genome(50_000), constant, numbers] {
        assert!(!kinds(&text).contains(&"hex"));
    }
}

fn hex(skeleton: &[u8], packed: &[u8]) -> Vec<u8> {
    let sizes = [varint(skeleton.len()), varint(packed.len())].concat();
    block(
        HEX,
        REST,
        &[sizes, stored(skeleton), stored(packed)].concat(),
    )
}

#[test]
fn impossible_blocks_are_refused() {
    assert_decodes(b"0af", &hex(b"\xF8\x82", b"\x0A\xF0"));
    for (size, skeleton, packed) in [
        (3, &b"\xF8\x82"[..], &b"\x0A\xF1"[..]),
        (3, b"\xF8\x82", b"\x0A"),
        (3, b"\xF8\x82", b"\x0A\xF0\x00"),
        (2, b"\xF8\x82", b"\x0A\xF0"),
        (4, b"\xF8\x82", b"\x0A\xF0"),
        (3, b"\xFB\x82", b"\x0A\xF0"),
        (3, b"\xF8\x02", b"\x0A\xF0"),
        (2, b"a\xFA", b""),
        (2, b"abc\xFA", b""),
    ] {
        assert_refused(size, &hex(skeleton, packed), "stubs and digits");
    }
    assert_refused(1, &hex(b"abc", b""), "is 3, past the limit of 2");
    assert_refused(1, &hex(b"a", b"ab"), "is 2, past the limit of 1");
    let nested = [&[1, 0][..], &hex(b"a", b"")].concat();
    assert_refused(1, &block(HEX, REST, &nested), "nested");
    assert_file_refused(&in_version(3, b"a", &hex(b"a", b"")), "unknown block kind");
}
