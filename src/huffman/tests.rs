//! Textbook values, round trips, and each tuned form against its plain one.

use bitvec::prelude::*;
use fastrand::Rng;

use super::bits::{BitReader, BitWriter, MOST_BITS};
use super::frequency::Counts;
use super::lengths::Lengths;
use super::lookup::Lookup;
use super::sequential::{Codes, walk};
use super::tree::{Leaf, Tree};
use super::{header, pivot, queues};
use crate::error::Defect;
use crate::simd::Cpu;

fn tree_of(data: &[u8]) -> Tree {
    Tree::build(Counts::of(data).present()).unwrap()
}

/// Counts for `symbols` random bytes, 0x00 and 0xFF among them, from even to very skewed.
fn random_counts(rng: &mut Rng, symbols: usize) -> Counts {
    let mut bytes: Vec<usize> = (1..255).collect();
    rng.shuffle(&mut bytes);
    let spread = rng.u32(1..14);
    let mut counts = Counts::ZERO;
    for byte in [0x00, 0xFF].into_iter().chain(bytes).take(symbols) {
        let scale = rng.u32(0..spread);
        counts.0[byte] = rng.u32(1..=1 << scale);
    }
    counts
}

/// A tree of any shape, which need not be one that the encoder would choose.
fn random_tree(rng: &mut Rng, symbols: usize) -> Tree {
    Tree::build(random_counts(rng, symbols).present()).unwrap()
}

/// The leaves of a tree that has been reshaped for speed.
fn nudged(counts: &Counts) -> Vec<Leaf> {
    let tree = Tree::build(counts.present()).unwrap();
    pivot::shape::nudge(&tree, counts).leaves()
}

fn random_leaves(rng: &mut Rng, tree: &Tree, len: usize) -> Vec<u8> {
    let mut leaves = Vec::new();
    tree.for_each_leaf(|byte, _| leaves.push(byte));
    // Leave some leaves unused, so that whole subtrees are empty.
    rng.shuffle(&mut leaves);
    leaves.truncate(rng.usize(1..=2 * leaves.len()));
    (0..len)
        .map(|_| leaves[rng.usize(..leaves.len())])
        .collect()
}

/// Every level writes the same bytes and reads them back, with or without more input behind them.
fn assert_pivot_round_trip(tree: &Tree, data: &[u8]) {
    let mut expected = Vec::new();
    pivot::Encoder::new(Cpu::Scalar).encode(&tree.leaves(), data, &mut expected);
    for cpu in Cpu::levels() {
        let mut coded = Vec::new();
        pivot::Encoder::new(cpu).encode(&tree.leaves(), data, &mut coded);
        assert!(
            coded == expected,
            "{cpu:?} wrote other bytes for {} symbols",
            data.len()
        );
        for following in [&[][..], &[0xFF; 200], &[0; 200]] {
            let input = [&coded, following].concat();
            let mut input = &input[..];
            let mut out = vec![0; data.len()];
            pivot::Decoder::new(cpu)
                .decode(&tree.leaves(), &mut input, &mut out)
                .unwrap();
            assert!(
                out == data,
                "{cpu:?} read other bytes for {} symbols",
                data.len()
            );
            assert_eq!(input, following);
        }
    }
}

/// Both encoders write the same, and the table reads what the walk reads.
fn assert_sequential_round_trip(tree: &Tree, data: &[u8]) {
    let codes = Codes::new(&tree.leaves());
    assert_eq!(
        written(|bits| codes.encode(data, bits)),
        written(|bits| codes.encode_one_by_one(data, bits))
    );

    let mut coded = Vec::new();
    let mut bits = BitWriter::new(&mut coded);
    header::write(&tree.leaves(), &mut bits);
    codes.encode(data, &mut bits);
    bits.finish();

    let mut bits = BitReader::new(&coded);
    let read = Tree::from_leaves(&header::read(&mut bits).unwrap());
    assert!(data.iter().all(|&byte| walk(&read, &mut bits) == Ok(byte)));
    assert_eq!(bits.finish(), Ok(&[][..]));

    let mut bits = BitReader::new(&coded);
    let mut out = vec![0; data.len()];
    let lookup = Lookup::new(header::read(&mut bits).unwrap(), data.len());
    lookup.decode(&mut bits, &mut out).unwrap();
    assert_eq!((&out[..], bits.finish()), (data, Ok(&[][..])));
}

#[test]
fn mississippi_has_the_textbook_codes_and_bits() {
    let tree = tree_of(b"Mississippi");
    let mut codes = Vec::new();
    tree.for_each_leaf(|byte, code| codes.push(format!("{}={code}", char::from(byte))));
    assert_eq!(codes, ["s=0", "M=100", "p=101", "i=11"]);

    let mut out = Vec::new();
    let mut bits = BitWriter::new(&mut out);
    Codes::new(&tree.leaves()).encode(b"Mississippi", &mut bits);
    bits.finish();
    assert_eq!(out, [0b1001_1001, 0b1001_1101, 0b1011_1000]);
}

#[test]
fn known_sentences_take_known_bits() {
    for (text, bits) in [
        ("Mississippi", 21),
        ("so much words wow many compression", 127),
        ("corn dogs taste good", 67),
    ] {
        assert_eq!(
            coded_bits(
                &tree_of(text.as_bytes()).leaves(),
                &Counts::of(text.as_bytes())
            ),
            bits
        );
    }
}

#[test]
fn fewer_than_two_symbols_have_no_tree() {
    assert_eq!(Tree::build([]), None);
    assert_eq!(Tree::build([(7, 100)]), None);
}

/// The bytes that `write` fills.
fn written(write: impl FnOnce(&mut BitWriter)) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut bits = BitWriter::new(&mut bytes);
    write(&mut bits);
    bits.finish();
    bytes
}

#[test]
fn counts_match_a_plain_count() {
    let mut rng = Rng::with_seed(1);
    for len in (0..100).chain(500..600) {
        let data: Vec<u8> = (0..len).map(|_| rng.u8(250..)).collect();
        let expected = Counts(std::array::from_fn(|byte| {
            data.iter().filter(|&&b| usize::from(b) == byte).count() as u32
        }));
        let mut plain = Counts::ZERO;
        plain.add_each(&data);
        assert_eq!(plain, expected);
        assert_eq!(Counts::of(&data), expected);
    }
}

#[test]
fn words_of_bits_match_single_bits() {
    let mut rng = Rng::with_seed(10);
    for count in 0..200 {
        let lens = Vec::from_iter((0..count).map(|_| rng.usize(1..=MOST_BITS)));
        let fields = Vec::from_iter(lens.iter().map(|&len| (rng.u64(..1 << len), len)));
        let single_bits = fields
            .iter()
            .flat_map(|&(value, len)| (0..len).rev().map(move |place| value >> place & 1 == 1));
        let bytes = written(|bits| single_bits.clone().for_each(|bit| bits.write_bit(bit)));
        let in_words = written(|bits| {
            fields
                .iter()
                .for_each(|&(value, len)| bits.write(value, len))
        });
        assert_eq!(in_words, bytes);
        let mixed = written(|bits| {
            for &(value, len) in &fields {
                if rng.bool() {
                    bits.write(value, len);
                } else {
                    bits.write_bits(&value.to_be_bytes().view_bits()[64 - len..]);
                }
            }
        });
        assert_eq!(mixed, bytes);

        let mut plain = BitReader::new(&bytes);
        for bit in single_bits {
            assert_eq!(plain.read_bit(), Ok(bit));
        }
        let mut tuned = BitReader::new(&bytes);
        let mut sliced = BitReader::new(&bytes);
        for &(value, len) in &fields {
            assert_eq!(tuned.peek() >> (64 - len), value);
            tuned.skip(len);
            assert_eq!(sliced.read_bits(len).unwrap().load_be::<u64>(), value);
        }
        let ends = [plain, tuned, sliced].map(BitReader::finish);
        assert_eq!(ends, [Ok(&[][..]); 3]);
    }
}

#[test]
fn padding_must_be_zeros_and_bits_must_be_there() {
    let finish_after = |len: usize| {
        let mut bits = BitReader::new(&[0b1010_0000, 0xFF]);
        bits.skip(len);
        bits.finish()
    };
    assert_eq!(finish_after(2), Err(Defect::Padding));
    assert_eq!(finish_after(3), Ok(&[0xFF][..]));
    assert_eq!(finish_after(16), Ok(&[][..]));
    assert_eq!(finish_after(17), Err(Defect::OutOfBytes));
}

/// The cheapest prefix code, by trying every number of leaves at every depth.
/// `open` nodes at the current depth are left for the `counts`, largest first.
fn cheapest_code(
    counts: &[u64],
    open: usize,
    known: &mut std::collections::HashMap<[usize; 2], u64>,
) -> u64 {
    if open >= counts.len() {
        return 0;
    }
    if open == 0 {
        return u64::MAX / 2;
    }
    if let Some(&cost) = known.get(&[counts.len(), open]) {
        return cost;
    }
    let as_leaf = cheapest_code(&counts[1..], open - 1, known);
    let one_level_down = counts.iter().sum::<u64>() + cheapest_code(counts, 2 * open, known);
    known.insert([counts.len(), open], as_leaf.min(one_level_down));
    as_leaf.min(one_level_down)
}

#[test]
fn the_heap_finds_the_cheapest_code() {
    let mut rng = Rng::with_seed(2);
    for symbols in (2..60).chain([255, 256]) {
        let counts = random_counts(&mut rng, symbols);
        let mut sorted: Vec<u64> = counts.present().map(|(_, count)| count).collect();
        sorted.sort_by(|a, b| b.cmp(a));
        let cheapest = cheapest_code(&sorted, 1, &mut Default::default());
        assert_eq!(
            coded_bits(&Tree::build(counts.present()).unwrap().leaves(), &counts),
            cheapest
        );
    }
}

#[test]
fn the_queues_build_the_heaps_tree_ties_and_all() {
    let mut rng = Rng::with_seed(12);
    for round in 0..3000 {
        let counts = random_counts(&mut rng, round % 257);
        assert_eq!(queues::build(&counts), Tree::build(counts.present()));
    }
}

#[test]
fn depths_are_those_of_the_leaves() {
    let mut rng = Rng::with_seed(13);
    for symbols in 2..=256 {
        let tree = random_tree(&mut rng, symbols);
        assert_eq!(tree.depths(), Codes::new(&tree.leaves()).lengths);
    }
}

#[test]
fn shaping_keeps_every_symbol_and_costs_little_size() {
    let mut rng = Rng::with_seed(7);
    for round in 0..3000 {
        let counts = random_counts(&mut rng, 2 + round % 255);
        let shaped = nudged(&counts);
        assert_eq!(Tree::from_leaves(&shaped).leaves(), shaped);
        let mut bytes: Vec<u8> = shaped.iter().map(|leaf| leaf.byte).collect();
        bytes.sort();
        assert!(bytes.into_iter().eq(counts.present().map(|(byte, _)| byte)));
        let cheapest = coded_bits(&Tree::build(counts.present()).unwrap().leaves(), &counts);
        assert!(
            coded_bits(&shaped, &counts) as f64 <= 1.00601 * cheapest as f64,
            "{counts:?}"
        );
        let depths = Tree::build(counts.present()).unwrap().depths();
        assert_eq!(
            coded_bits(&Lengths::new(&depths).leaves(), &counts),
            cheapest
        );
    }
}

#[test]
fn header_and_sequential_codes_round_trip() {
    let mut rng = Rng::with_seed(3);
    for symbols in 2..=256 {
        let tree = random_tree(&mut rng, symbols);
        let data = random_leaves(&mut rng, &tree, symbols);
        assert_sequential_round_trip(&tree, &data);
        assert_sequential_round_trip(&tree, &random_leaves(&mut rng, &tree, 40 * symbols));
    }
}

#[test]
fn impossible_trees_are_refused() {
    for reader in [header::read_tree, header::read] {
        let read = |bytes: &[u8]| reader(&mut BitReader::new(bytes));
        assert_eq!(read(&[0x80, 0x00]), Err(Defect::SingleLeaf));
        assert_eq!(
            read(&[0b0100_0000, 0b0110_0000, 0b0010_0000]),
            Err(Defect::DuplicateLeaf(1))
        );
        assert_eq!(read(&[0; 9]), Err(Defect::TreeTooDeep { limit: 32 }));
        assert_eq!(read(&[0x40]), Err(Defect::OutOfBytes));
    }
}

#[test]
fn the_tuned_header_matches_the_plain_one_even_when_damaged() {
    let assert_read_alike = |bytes: &[u8]| {
        let [plain, tuned] = [header::read_tree, header::read].map(|read| {
            let mut bits = BitReader::new(bytes);
            read(&mut bits).map(|leaves| (leaves, bits.remaining()))
        });
        assert_eq!(plain, tuned, "{bytes:?}");
    };
    let mut rng = Rng::with_seed(11);
    for symbols in 2..=256 {
        let tree = random_tree(&mut rng, symbols);
        let bytes = written(|bits| header::write_tree(&tree, bits));
        assert_eq!(written(|bits| header::write(&tree.leaves(), bits)), bytes);
        assert_eq!(
            header::read_tree(&mut BitReader::new(&bytes)),
            Ok(tree.leaves())
        );
        assert_read_alike(&bytes);
        for _ in 0..10 {
            let place = rng.usize(..bytes.len());
            assert_read_alike(&bytes[..place]);

            let mut flipped = bytes.clone();
            flipped[place] ^= 1 << rng.u8(..8);
            assert_read_alike(&flipped);

            let deepened = [&bytes[..place], &[0; 5][..rng.usize(1..=5)]].concat();
            assert_read_alike(&deepened);
            assert_read_alike(&[&deepened, &bytes[place..]].concat());
        }
    }
}

#[test]
fn pivoted_codes_round_trip_around_every_vector_and_run_boundary() {
    let mut rng = Rng::with_seed(4);
    let around_runs = (1..=2).flat_map(|runs| {
        [-129, -128, -1, 0, 1, 128].map(|by| (runs * pivot::sizes::RUN).wrapping_add_signed(by))
    });
    for len in (1..400).chain(4090..4100).chain(around_runs) {
        let symbols = [2, 3, rng.usize(4..256), 256][len % 4];
        let shaped = Tree::from_leaves(&nudged(&random_counts(&mut rng, symbols)));
        for tree in [shaped, random_tree(&mut rng, symbols)] {
            assert_pivot_round_trip(&tree, &random_leaves(&mut rng, &tree, len));
        }
    }
}

#[test]
fn flat_trees_of_every_depth_round_trip() {
    let mut rng = Rng::with_seed(5);
    for depth in 1..=8 {
        let tree = Tree::build((0..=u8::MAX).rev().take(1 << depth).map(|byte| (byte, 1))).unwrap();
        for len in [1, 7, 127, 128, 129, 5000] {
            assert_pivot_round_trip(&tree, &random_leaves(&mut rng, &tree, len));
        }
    }
}

#[test]
fn the_deepest_tree_round_trips() {
    let mut rng = Rng::with_seed(6);
    let fibonacci = std::iter::successors(Some([1, 1]), |&[a, b]| Some([b, a + b])).map(|[a, _]| a);
    let leaning_right = Tree::build((0..=32).zip(fibonacci)).unwrap();
    let mirrored: Vec<Leaf> = leaning_right.leaves().into_iter().rev().collect();
    let leaning_left = Tree::from_leaves(&mirrored);
    for tree in [leaning_right, leaning_left] {
        let mut deepest = 0;
        tree.for_each_leaf(|_, code| deepest = deepest.max(code.len));
        assert_eq!(deepest, header::MAX_DEPTH);
        assert_pivot_round_trip(
            &tree,
            &random_leaves(&mut rng, &tree, pivot::sizes::RUN + 5),
        );
        assert_pivot_round_trip(&tree, &[0; pivot::sizes::RUN]);
        assert_sequential_round_trip(&tree, &random_leaves(&mut rng, &tree, 5000));
    }
}

fn coded_bits(leaves: &[Leaf], counts: &Counts) -> u64 {
    leaves
        .iter()
        .map(|leaf| u64::from(counts.0[usize::from(leaf.byte)]) * u64::from(leaf.depth))
        .sum()
}

#[test]
fn code_lengths_come_back_and_make_a_tree_as_good() {
    let mut rng = Rng::with_seed(9);
    for symbols in 2..=256 {
        let mut by_byte = [0; 256];
        random_tree(&mut rng, symbols)
            .leaves()
            .iter()
            .for_each(|leaf| by_byte[usize::from(leaf.byte)] = leaf.depth);
        let lengths = Lengths::new(&by_byte);
        let mut bytes = Vec::new();
        let mut bits = BitWriter::new(&mut bytes);
        lengths.write(&mut bits);
        bits.finish();
        assert_eq!(bytes.len(), lengths.size_in_bits().div_ceil(8));
        let leaves = Lengths::read(&mut BitReader::new(&bytes)).unwrap().leaves();
        assert_eq!(
            (leaves.len(), Tree::from_leaves(&leaves).leaves()),
            (symbols, lengths.leaves())
        );
        assert!(
            leaves
                .iter()
                .all(|leaf| by_byte[usize::from(leaf.byte)] == leaf.depth)
        );
    }
}
