//! Looks for signs that packing hexadecimal digits would pay: a fair share of the text is runs of
//! them that look like hashes.

use super::layout::Stub;
use super::runs::for_each_stub;
use crate::model::sample::{self, Sample};

/// The bytes that are looked at: this many, at each of so many places.
const PLACES: usize = 32;
const SAMPLED_TEXT: usize = 384;

/// With fewer digits in runs than one in this many bytes, there is too little to gain.
const RAREST_DIGITS: usize = 32;

/// Fewer digits than this do not pay for a second list.
const FEWEST_DIGITS: usize = 256;

/// Three digits in eight of a hash are letters. With fewer than one in this many, the runs are
/// fields with some order in them.
const RAREST_LETTERS: usize = 5;

pub fn propose(sample: &Sample) -> bool {
    let mut looked = 0;
    let mut escapes = 0;
    let mut runs = Vec::new();
    for text in sample::chunks(sample.part, SAMPLED_TEXT, PLACES) {
        looked += text.len();
        for_each_stub(sample.cpu, text, |start, stub| match stub {
            Stub::Run(..) => runs.push(&text[start..][..stub.text_len()]),
            Stub::Escaped(_) => escapes += 1,
        });
        // Binary data gives itself away at once.
        if escapes > PLACES + runs.len() {
            return false;
        }
    }
    are_worth_packing(runs, looked)
}

/// Whether the `runs` that were found in `looked` bytes have enough digits, and random ones.
fn are_worth_packing(mut runs: Vec<&[u8]>, looked: usize) -> bool {
    // An id that is always the same costs next to nothing where it is.
    runs.sort_unstable();
    runs.dedup();
    let digits = runs.concat();
    let letters = digits.iter().filter(|digit| digit.is_ascii_alphabetic());
    // The same goes for one that counts up, which differs from the next in only a few places.
    let shared: usize = runs.array_windows().map(|[a, b]| count_equal(a, b)).sum();
    digits.len() >= FEWEST_DIGITS.max(looked / RAREST_DIGITS)
        && RAREST_LETTERS * letters.count() >= digits.len()
        && 2 * shared <= digits.len()
}

fn count_equal(a: &[u8], b: &[u8]) -> usize {
    a.iter().zip(b).filter(|(a, b)| a == b).count()
}
