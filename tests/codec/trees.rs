//! The tree that a block is given, and how it is sent.

use huff::unstable::Survey;

use crate::handmade::{ENGLISH, PIVOTED, REST, SEQUENTIAL, block};
use crate::properties::round_trip;
use crate::{data, five_steps, one_thread, pack_at, second_decoder};

/// Bytes that no model but Huffman coding can shrink: `symbols` of them, with the low ones a little more frequent.
fn uneven(len: usize, symbols: u8) -> Vec<u8> {
    let shuffled = |byte: u8| byte.wrapping_mul(167);
    data::pieces(len, |rng| {
        [shuffled(rng.u8(..symbols).min(rng.u8(..symbols)))]
    })
}

/// The payload of a stream of one chunk, which follows two varints and a checksum.
fn payload(packed: &[u8]) -> &[u8] {
    let mut after_sizes = packed[second_decoder::MAGIC.len()..].splitn(3, |&byte| byte < 128);
    &after_sizes.nth(2).unwrap()[4..]
}

/// Whether the one block of `data` has the pre-order header, which starts with a 0 bit.
#[track_caller]
fn is_preorder(data: &[u8], level: u32) -> bool {
    let packed = round_trip(data, level);
    let payload = payload(&packed);
    let kinds = [SEQUENTIAL, PIVOTED].map(|kind| block(kind, REST, &[])[0]);
    assert!(kinds.contains(&payload[0]), "block {:#x}", payload[0]);
    payload[1] < 0x80
}

#[test]
fn code_lengths_replace_the_preorder_header_only_to_save_a_thousandth() {
    // The lengths of these 100 leaves take 20 to 60 bytes less, and a byte of data takes over 6 bits.
    for level in [2, 3, 4, 9] {
        assert!(!is_preorder(&uneven(15_000, 100), level), "level {level}");
        assert!(is_preorder(&uneven(80_000, 100), level), "level {level}");
    }
}

#[test]
fn levels_0_and_1_always_write_the_preorder_header() {
    for level in [0, 1] {
        for len in [400, 4000, 40_000] {
            assert!(is_preorder(&uneven(len, 40), level), "{len} at {level}");
        }
    }
}

/// At level 0 no model hides the blocks, and each pivoted one has a tree.
fn tree_count(data: &[u8]) -> u64 {
    let blocks = Survey::of(data, &one_thread().level(0)).unwrap().blocks;
    assert!(blocks.keys().all(|coding| coding.kind() == "pivoted"));
    blocks.values().map(|totals| totals.count).sum()
}

#[test]
fn trees_change_where_the_data_does_and_only_there() {
    const PART: usize = 64 << 10;
    let bases = data::pieces(2 * PART, |rng| [b"ACGT"[rng.usize(..4)]]);
    assert_eq!(tree_count(&data::text(4 * PART)), 1);
    assert_eq!(
        tree_count(&[data::text(PART), bases, data::text(PART / 2)].concat()),
        3
    );
}

#[test]
fn the_built_in_tree_is_for_levels_1_and_up() {
    let sentence = b"The quick brown fox jumps over the very lazy dog. ";
    let english = block(ENGLISH, REST, &[]);
    assert!(payload(&pack_at(sentence, 1)).starts_with(&english));
    for copies in [1, 5, 20] {
        let packed = round_trip(&sentence.repeat(copies), 0);
        assert!(!payload(&packed).starts_with(&english));
    }
}

#[test]
fn the_example_round_trips_every_kind_of_data() {
    let kinds = data::KINDS.iter().map(|kind| (kind.generate)(60_000));
    for data in kinds.chain([vec![], vec![0], vec![0xFF; 100_001]]) {
        let mut packed = Vec::new();
        five_steps::compress(&data[..], &mut packed).unwrap();
        let mut unpacked = Vec::new();
        five_steps::decompress(&packed[..], &mut unpacked).unwrap();
        assert!(unpacked == data);
    }
}

#[test]
fn the_example_writes_the_bits_of_level_0_and_refuses_a_part_of_them() {
    let text = data::text(500);
    let mut packed = Vec::new();
    five_steps::compress(&text[..], &mut packed).unwrap();
    let level_0 = pack_at(&text, 0);
    assert_eq!(block(SEQUENTIAL, REST, &packed[4..]), payload(&level_0));
    for len in 1..packed.len() {
        assert!(five_steps::decompress(&packed[..len], Vec::new()).is_err());
    }
}
