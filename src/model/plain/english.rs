//! The format's one built-in tree, for text too short to pay for its own.

use std::sync::LazyLock;

use crate::huffman::frequency::{Counts, SYMBOLS};
use crate::huffman::tree::{Leaf, Tree};

/// Code lengths and the bytes that have them. The test below derives them.
const SHORT_CODES: &[(u8, &[u8])] = &[
    (3, b" "),
    (4, b"aeinot"),
    (5, b"dhlrs"),
    (6, b",.cfgmpuwy"),
    (7, b"\nbkv"),
    (8, b"\"'()-01;=AEHINORST_"),
    (9, b"\t/23456789:BCDFGJKLMPUVWXYZjx"),
    (10, b"\r!*<>?Q[]qz{}\x80\xC3\xE2"),
    (11, b"#$%&+@\\^`|~\x94\x99\x9C\x9D"),
    (15, b"\xF7\xF8\xF9\xFA\xFB\xFC\xFD\xFE\xFF"),
];

/// The code length of every other byte.
const LONGEST: u8 = 16;

static LENGTHS: LazyLock<[u8; SYMBOLS]> = LazyLock::new(|| {
    let mut lengths = [LONGEST; SYMBOLS];
    for &(length, bytes) in SHORT_CODES {
        bytes
            .iter()
            .for_each(|&byte| lengths[usize::from(byte)] = length);
    }
    lengths
});

/// The canonical tree: its leaves are in order of depth, and then of byte.
pub static TREE: LazyLock<Tree> = LazyLock::new(|| {
    let mut leaves: Vec<_> = (0..=u8::MAX)
        .zip(*LENGTHS)
        .map(|(byte, depth)| Leaf { byte, depth })
        .collect();
    leaves.sort_by_key(|leaf| leaf.depth);
    Tree::from_leaves(&leaves)
});

pub fn coded_bits(counts: &Counts) -> u64 {
    counts
        .0
        .iter()
        .zip(*LENGTHS)
        .map(|(&count, length)| u64::from(count) * u64::from(length))
        .sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// How often each byte is expected in English and in code.
    fn weights() -> [u64; SYMBOLS] {
        let per_mille = [
            127, 91, 82, 75, 70, 67, 63, 61, 60, 43, 40, 28, 28, 24, 24, 22, 20, 20, 19, 15, 10, 8,
            2, 2, 1, 1,
        ];
        let others: [(u64, &[u8]); 6] = [
            (9000, b" "),
            (700, b"\n,."),
            (200, b"01\"'()-_=;"),
            (140, b"23456789/:\t"),
            (70, b"!?*<>[]{}\r\xE2\x80"),
            (40, b"#$%&+@\\^`|~\x94\x99\x9C\x9D\xC3"),
        ];
        let mut weights = [1; SYMBOLS];
        for (letter, share) in b"etaoinshrdlcumwfgypbvkjxqz".iter().zip(per_mille) {
            weights[usize::from(*letter)] = 40 + 40 * share;
            weights[usize::from(letter.to_ascii_uppercase())] = 80 + 2 * share;
        }
        for (weight, bytes) in others {
            bytes
                .iter()
                .for_each(|&byte| weights[usize::from(byte)] = weight);
        }
        weights
    }

    #[test]
    fn the_lengths_are_huffmans_for_the_documented_weights() {
        for tree in [&Tree::build((0..=u8::MAX).zip(weights())).unwrap(), &TREE] {
            let mut lengths = [0; SYMBOLS];
            tree.for_each_leaf(|byte, code| lengths[usize::from(byte)] = code.len as u8);
            assert_eq!(lengths, *LENGTHS);
        }
    }
}
