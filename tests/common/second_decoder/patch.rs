//! Fingerprints and patch blocks.

use std::ops::Range;

use super::branches::{one_of, whether};
use super::{Input, MAX_CHUNK, Within, append_list, require};

pub const FINGERPRINT_MARK: u8 = 0x0F;
pub const PAGE: usize = 4096;

/// The hash field of a fingerprint.
pub fn sample_hash(reference: &[u8]) -> [u8; 2] {
    let n = reference.len().min(65_536);
    let step = (reference.len() - n) / 3;
    let sample = [0, step, 2 * step, 3 * step].map(|start| &reference[start..][..n]);
    (xxhash_rust::xxh3::xxh3_64_with_seed(&sample.concat(), 0) as u16).to_le_bytes()
}

/// Reads a fingerprint, which must be that of `reference`.
pub(super) fn fingerprint(input: &mut Input, reference: &[u8]) -> Option<()> {
    require(input.bytes(1)? == [FINGERPRINT_MARK])?;
    let size = input.number_of_up_to(9)?;
    whether("an empty reference", size == 0);
    if whether("a reference that is longer than a stretch", size > 65_536) {
        one_of("the bytes after the sample", (size - 65_536) % 3, 0..3);
    }
    require(size == reference.len() && input.bytes(2)? == sample_hash(reference))
}

pub(super) fn patch(
    input: &mut Input,
    length: usize,
    within: Within,
    reference: &[u8],
) -> Option<Vec<u8>> {
    let runs = runs(input, reference.len().div_ceil(PAGE))?;
    let named: usize = runs.iter().map(Range::len).sum();
    let limit = (MAX_CHUNK - length) / PAGE;
    require(named <= limit)?;
    whether("as many pages as fit", named == limit);
    whether("an empty history", named == 0);

    let mut chunk = Vec::new();
    for page in runs.into_iter().flatten() {
        let bytes = reference[page * PAGE..].chunks(PAGE).next()?;
        whether("a short page", bytes.len() < PAGE);
        chunk.extend(bytes);
    }
    let history_size = chunk.len();
    let within = Within {
        history_size: Some(history_size),
        ..within
    };
    append_list(input, length, within, None, &mut chunk)?;
    Some(chunk.split_off(history_size))
}

/// The pages that a block names, of a reference that has `pages`.
fn runs(input: &mut Input, pages: usize) -> Option<Vec<Range<usize>>> {
    let count = input.at_most(1025)?;
    let mut runs = Vec::new();
    if whether("all pages of the reference", count == 0) {
        runs.push(0..pages);
        return Some(runs);
    }
    whether("several runs of pages", count > 2);
    let mut end = 0;
    for _ in 1..count {
        let start = end + input.number_of_up_to(9)?;
        whether("pages left out before a run", start > end);
        end = start.checked_add(input.number_of_up_to(9)? + 1)?;
        require(end <= pages)?;
        whether("a run of one page", end - start == 1);
        whether("a run up to the last page", end == pages);
        runs.push(start..end);
    }
    Some(runs)
}
