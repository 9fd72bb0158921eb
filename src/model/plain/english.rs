//! Holds the format's one built-in Huffman tree. It suits English and source code, and serves text
//! that is too short to pay for sending a tree of its own.

use std::sync::LazyLock;

use crate::huffman::frequency::Counts;
use crate::huffman::lookup::Lookup;
use crate::huffman::sequential::Codes;
use crate::huffman::tree::Leaf;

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

/// The tree is canonical: its leaves are in order of depth, and then of byte.
fn leaves() -> Vec<Leaf> {
    let deepest = |byte| Leaf {
        byte,
        depth: LONGEST,
    };
    let mut leaves = Vec::from_iter((0..=u8::MAX).map(deepest));
    for &(length, bytes) in SHORT_CODES {
        for &byte in bytes {
            leaves[usize::from(byte)].depth = length;
        }
    }
    leaves.sort_by_key(|leaf| leaf.depth);
    leaves
}

pub static CODES: LazyLock<Codes> = LazyLock::new(|| Codes::new(&leaves()));
pub static LOOKUP: LazyLock<Lookup> = LazyLock::new(|| Lookup::new(leaves(), usize::MAX));

/// The bits that bytes with these `counts` take. For short text, since a long one would overflow the sum.
#[inline(always)]
pub fn coded_bits(counts: &Counts) -> u32 {
    let bits = |(&count, &length): (&u32, &u8)| count * u32::from(length);
    counts.0.iter().zip(&CODES.lengths).map(bits).sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::huffman::frequency::SYMBOLS;
    use crate::huffman::tree::Tree;

    /// How often each byte is expected in English and in code. These are estimates, and not counts from any corpus.
    /// The high bytes are those of curly quotes, dashes and accents in UTF-8.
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
            for &byte in bytes {
                weights[usize::from(byte)] = weight;
            }
        }
        weights
    }

    #[test]
    fn the_lengths_are_huffmans_for_these_weights() {
        let tree = Tree::build((0..=u8::MAX).zip(weights())).unwrap();
        assert_eq!(Codes::new(&tree.leaves()).lengths, CODES.lengths);
    }
}
