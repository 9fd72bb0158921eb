//! Damage gives an error or the exact original, and only a true prefix comes out before an error.

use fastrand::Rng;
use huff::{Error, Options};

use crate::handmade::{self, FILL, REST, block};
use crate::properties::{decoders_agree, decoding_never_panics};
use crate::second_decoder::{self, MAGIC};
use crate::{CHUNK, data, golden, one_thread, pack_at, unpack};

/// Returns the error, after checking that the second decoder agrees.
#[track_caller]
fn assert_harmless(damaged: &[u8], original: &[u8], options: &Options) -> Option<Error> {
    let mut out = Vec::new();
    let error = huff::decompress_into(damaged, &mut out, options).err();
    assert!(if error.is_some() {
        original.starts_with(&out)
    } else {
        out == original
    });
    assert_eq!(
        error.is_some(),
        second_decoder::decode_file(damaged).is_none(),
        "{error:?}"
    );
    error
}

/// The golden files of one short stream, which have every kind of block.
fn small_files() -> Vec<Vec<u8>> {
    // A cut between two streams, or in the padding after one, leaves a sound file.
    let joined = [
        "concatenated.huf",
        "padded.huf",
        "2-padded.huf",
        "2-every-tree.huf",
    ];
    let is_small =
        |golden: &golden::Golden| golden.size <= 5000 && !joined.contains(&golden.name.as_str());
    golden::all()
        .into_iter()
        .filter(is_small)
        .map(|golden| golden.file)
        .collect()
}

#[test]
fn every_truncation_of_a_small_file() {
    for file in small_files() {
        let original = unpack(&file).unwrap();
        for len in 1..file.len() {
            let error = assert_harmless(&file[..len], &original, &one_thread());
            assert!(
                matches!(error, Some(Error::Truncated { offset, .. }) if offset == len as u64),
                "{len}: {error:?}"
            );
        }
    }
}

/// Flips one bit in `step`, one at a time.
fn flip_bits_of_small_files(step: usize) {
    for mut file in small_files() {
        let original = unpack(&file).unwrap();
        for bit in (0..8 * file.len()).step_by(step) {
            file[bit / 8] ^= 1 << (bit % 8);
            assert_harmless(&file, &original, &one_thread());
            file[bit / 8] ^= 1 << (bit % 8);
        }
    }
}

#[test]
fn some_bit_flips_in_a_small_file() {
    flip_bits_of_small_files(23);
}

#[test]
#[ignore = "exhaustive"]
fn every_bit_flip_in_a_small_file() {
    flip_bits_of_small_files(1);
}

#[test]
fn seeded_damage_to_large_files() {
    let mut rng = Rng::with_seed(1);
    let original = data::mixed(5 * CHUNK);
    for file in [1, 3, 7].map(|level| pack_at(&original, level)) {
        for round in 0..45 {
            let mut damaged = file.clone();
            let at = rng.usize(..file.len() - 100);
            match round % 5 {
                0 => damaged.truncate(at),
                1 => damaged[at..at + 100].fill(0),
                2 => drop(damaged.remove(at)),
                _ => damaged[at] ^= 1 << rng.u32(..8),
            }
            assert_harmless(
                &damaged,
                &original,
                &Options::default().threads(1 + round % 3),
            );
        }
    }
}

#[test]
fn every_order_of_chunks_but_the_right_one_is_refused() {
    // Equal contents are the hard case: only their places tell the chunks apart.
    let mut framer = handmade::Framer::new(handmade::LATEST);
    let chunks =
        [0, 1, 2, 3].map(|index| framer.chunk(&[7; 10], &block(FILL, REST, &[7]), index == 3));
    for count in 0..=5 {
        for number in 0..4_usize.pow(count) {
            let order: Vec<usize> = (0..count)
                .map(|digit| number / 4_usize.pow(digit) % 4)
                .collect();
            let file: Vec<u8> = MAGIC
                .iter()
                .chain(order.iter().flat_map(|&index| &chunks[index]))
                .copied()
                .collect();
            let error =
                assert_harmless(&file, &[7; 40], &Options::default().threads(1 + number % 2));
            assert_eq!(error.is_none(), order == [0, 1, 2, 3], "{order:?}");
        }
    }
}

/// A few random edits.
fn mutate(bytes: &mut Vec<u8>, rng: &mut Rng) {
    for _ in 0..rng.usize(1..4) {
        let reach = [12, 60, usize::MAX][rng.usize(..3)];
        let at = rng.usize(..=bytes.len().min(reach));
        match (rng.u8(..4), bytes.get_mut(at)) {
            (0, Some(byte)) => *byte = rng.u8(..),
            (1, Some(byte)) => *byte ^= 1 << rng.u32(..8),
            (2, Some(_)) => drop(bytes.remove(at)),
            _ => bytes.insert(at, rng.u8(..)),
        }
    }
}

#[test]
fn seeded_inputs_of_the_decoding_fuzz_targets() {
    let mut rng = Rng::with_seed(2);
    for file in small_files() {
        let size = unpack(&file).unwrap().len() as u32;
        let mut after_sizes = file[MAGIC.len()..].splitn(3, |&byte| byte < 128);
        let payload = &after_sizes.nth(2).unwrap()[4..];
        for _ in 0..300 {
            let mut file = file.clone();
            let mut payload = payload.to_vec();
            mutate(&mut file, &mut rng);
            decoding_never_panics(&file);
            mutate(&mut payload, &mut rng);
            decoders_agree(&[&size.to_le_bytes()[..3], &payload].concat());
        }
    }
}
