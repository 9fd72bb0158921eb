//! Text in UTF-16.

use huff::Options;
use huff::unstable::Survey;

use crate::handmade::*;
use crate::limits::{assert_decodes, assert_file_refused, assert_refused};
use crate::properties::{any_text_round_trips, round_trip};
use crate::{data, pack_at, unpack};

fn little_endian(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

fn big_endian(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_be_bytes).collect()
}

/// A table with characters of every length in UTF-8.
fn table(len: usize) -> String {
    let text = String::from_utf8(data::csv(len)).unwrap();
    text.replace('a', "я").replace('e', "€").replace('o', "🙂")
}

/// Every model that has a proposal for some part of `data`.
fn proposed(data: &[u8]) -> Vec<&'static str> {
    let verdicts = Survey::of(data, &Options::default()).unwrap().verdicts;
    let outcomes = verdicts.iter().flat_map(|verdict| &verdict.outcomes);
    outcomes.map(|outcome| outcome.model).collect()
}

#[test]
fn it_takes_little_more_than_its_twin_in_utf8() {
    let log = String::from_utf8(data::log(200_000)).unwrap();
    for text in [table(200_000), log] {
        for level in [1, 3] {
            let twin = pack_at(text.as_bytes(), level).len();
            let marked = format!("\u{FEFF}{text}");
            for encode in [little_endian, big_endian] {
                for data in [encode(&text), encode(&marked)] {
                    let packed = pack_at(&data, level);
                    assert!(
                        100 * packed.len() <= 105 * twin,
                        "{} for {twin}",
                        packed.len()
                    );
                    assert!(unpack(&packed).unwrap() == data);
                }
            }
        }
    }
}

#[test]
fn letters_that_look_like_separators_from_the_next_byte_do_not_mislead() {
    // The low bytes of these capitals are those of a space and of a double quote.
    let words = ["Россия", "Турция", "Румыния", "Тунис"];
    let lines = data::pieces(100_000, |rng| {
        format!("{},{}\n", rng.u16(..), words[rng.usize(..4)])
    });
    let text = String::from_utf8_lossy(&lines);
    for (data, order) in [(little_endian(&text), "little"), (big_endian(&text), "big")] {
        for start in [0, 1] {
            let survey = Survey::of(&data[start..], &Options::default()).unwrap();
            let winner = &survey.verdicts[0].outcomes[0];
            assert_eq!(winner.description, format!("UTF-16, {order}-endian"));
        }
    }
}

#[test]
fn lone_surrogates_and_odd_bytes_come_back() {
    let text = little_endian(&table(20_000));
    let clean = pack_at(&text, 3).len();
    let [high, low] = [0xD83D_u16, 0xDE42].map(u16::to_le_bytes);
    let lone = [low, high, high, *b"a\0", low, low, high].concat();
    for (before, after) in [
        (&lone[..], &lone[..]),
        (b"x", b""),
        (b"", b"x"),
        (b"x", &high),
    ] {
        let packed = round_trip(&[before, &text, after].concat(), 3);
        assert!(
            packed.len() < clean + clean / 10,
            "{} for {clean}",
            packed.len()
        );
    }
}

#[test]
fn a_pair_may_lie_across_the_border_of_a_chunk() {
    const CHUNK: usize = 256 << 10;
    let text = little_endian(&table(200_000));
    for inside in 1..4 {
        let data = [&text[..CHUNK - inside], &little_endian("🙂"), &text].concat();
        let mut packed = Vec::new();
        huff::compress_into(&data, &mut packed, &Options::default().chunk_size(CHUNK));
        assert!(unpack(&packed).unwrap() == data);
    }
}

#[test]
fn text_that_outgrows_a_section_as_utf8_takes_two_blocks() {
    let line = |number| format!("{} {number}\n", "漢字かな€".repeat(9));
    let data = little_endian(&String::from_iter((0..39_000).map(line)));
    let blocks = Survey::of(&data[..], &Options::default()).unwrap().blocks;
    let counts = Vec::from_iter(
        blocks
            .iter()
            .map(|(coding, all)| (coding.kind(), all.count)),
    );
    assert_eq!(counts, [("utf16", 2)]);
    assert!(unpack(&pack_at(&data, 3)).unwrap() == data);
}

#[test]
fn it_is_not_proposed_for_16_bit_numbers() {
    let within = |range: std::ops::Range<u16>| {
        data::pieces(100_000, |rng| rng.u16(range.clone()).to_le_bytes())
    };
    let arrays = [data::audio_16, data::scan, data::weights_bf16].map(|array| array(100_000));
    for array in arrays
        .into_iter()
        .chain([0..50, 40..100, 0..4000].map(within))
    {
        assert!(!proposed(&array).contains(&"utf16"));
    }
    assert!(proposed(&little_endian(&table(5000))).contains(&"utf16"));
}

#[test]
fn it_is_not_proposed_for_lines_that_end_in_a_zero_byte() {
    let text = data::text(100_000);
    let strings = text.chunks(61).flat_map(|line| [line, b"\n\0"].concat());
    assert!(!proposed(&Vec::from_iter(strings)).contains(&"utf16"));
}

#[test]
fn any_units_in_any_form_come_back() {
    let mut rng = fastrand::Rng::with_seed(16);
    for form in 0..16 {
        let seed = (0..200).map(|_| rng.choice(*b"\x01\x01\x02\xD8\xDC\xF8-A \n").unwrap());
        let packed = any_text_round_trips(&Vec::from_iter([form].into_iter().chain(seed)));
        assert!(packed.len() < 600, "{}", packed.len());
    }
}

fn utf16(order: u8, text: &[u8]) -> Vec<u8> {
    let body = [&[order][..], &varint(text.len()), &stored(text)].concat();
    block(UTF16, REST, &body)
}

#[test]
fn impossible_blocks_are_refused() {
    assert_decodes(b"\x20\xAC", &utf16(1, "€".as_bytes()));
    for (size, order, text) in [
        (2, 2, &b"a"[..]),
        (3, 0, b"a"),
        (4, 0, b"a"),
        (2, 0, b"ab"),
        (2, 0, b"\x80"),
        (2, 0, b"\xC3"),
        (2, 0, b"\xC3a"),
        (4, 0, b"\xF4\x90\x80\x80"),
        (4, 0, b"\xF8\x80\x80\x80\x80"),
    ] {
        assert_refused(size, &utf16(order, text), "characters of a UTF-16 block");
    }
    assert_refused(2, &utf16(0, b"abcd"), "is 4, past the limit of 3");
    let nested = [&[0, 2][..], &utf16(0, b"a")].concat();
    assert_refused(4, &block(UTF16, REST, &nested), "nested");
    assert_file_refused(
        &in_version(3, b"a\0", &utf16(0, b"a")),
        "unknown block kind",
    );
}
