//! Finds the position of a regular chunk of formats 1 to 4, which states none, by trying those that are possible.

use super::candidate::{Candidate, Hints};
use super::label::Label;
use crate::format::{SECTION_SIZE, USUAL_LONG_CHUNK};
use crate::frame::REGULAR;

/// Chunks may have been cut out of the input. This many are allowed for, besides
/// those that would fit into the bytes that were passed over.
const MISSING_CHUNKS: u64 = 1024;
const SHORTEST_CHUNK: u64 = 8;

/// Only a flush puts a chunk at no multiple of its size, and only the last of some long chunks is regular.
const MOST_ODD_STEPS: u64 = 64;

/// The label with which the `contents` of `candidate` pass its checksum, and how many were tried.
pub fn find_label(
    candidate: &Candidate,
    contents: &[u8],
    hints: &Hints,
    most_guesses: u64,
) -> (Option<Label>, u64) {
    let likeliest = hints.due.map_or(0, |tip| tip.position);
    let guesses = positions(candidate, hints).take(most_guesses as usize);
    let mut tries = 0;
    let found = ([likeliest].into_iter().chain(guesses))
        .filter_map(|position| candidate.at(position))
        .inspect(|_| tries += 1)
        .find(|label| label.vouches_for(contents));
    (found, tries)
}

/// The likeliest positions come first. The chunk belongs to a stream that broke off, or to one whose start is lost.
fn positions(candidate: &Candidate, hints: &Hints) -> impl Iterator<Item = u64> + use<> {
    const UNIT: u64 = REGULAR as u64;
    let header = candidate.label.header;
    let step = if header.is_last {
        UNIT
    } else {
        header.size as u64
    };
    let tips = [hints.output_tip.position, hints.found.position, 0];
    let starts = tips.map(|start| start.next_multiple_of(UNIT));
    // In the empty part of a disk image all chunks have one length, and a sector holds hundreds.
    let lost_if_alike = hints.gap / candidate.len as u64;
    let if_alike = starts[1].saturating_add(lost_if_alike.saturating_mul(step));
    let most_lost = MISSING_CHUNKS + hints.gap / SHORTEST_CHUNK;
    let nearest_first = (0..most_lost).flat_map(move |lost| {
        let is_odd_step = lost < MOST_ODD_STEPS && !(lost * UNIT).is_multiple_of(step);
        let may_follow_long = header.is_last && (1..MOST_ODD_STEPS).contains(&lost);
        let distances = [
            Some(lost * step),
            is_odd_step.then_some(lost * UNIT),
            may_follow_long.then_some(lost * USUAL_LONG_CHUNK as u64),
        ];
        let distinct = (0..starts.len()).filter(move |&at| !starts[..at].contains(&starts[at]));
        let from = move |at: usize| {
            distances
                .into_iter()
                .flatten()
                .map(move |far| starts[at] + far)
        };
        distinct.flat_map(from)
    });
    // A last chunk does not tell how large the others were.
    let after_largest = (1..MISSING_CHUNKS)
        .filter(move |_| header.is_last)
        .map(move |lost| starts[1] + lost * SECTION_SIZE as u64);
    [if_alike]
        .into_iter()
        .chain(nearest_first)
        .chain(after_largest)
}
