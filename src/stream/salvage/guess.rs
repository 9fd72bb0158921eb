//! Lists the positions at which a regular chunk of formats 1 to 4 may belong, since it states none.

use super::candidate::Candidate;
use super::label::Tip;
use crate::format::LONGEST_CHUNK;
use crate::frame::REGULAR;

/// Chunks may have been cut out of the input. This many are allowed for, besides
/// those that would fit into the bytes that were passed over.
const MISSING_CHUNKS: u64 = 1024;
const SHORTEST_CHUNK: u64 = 8;

/// Only a flush puts a chunk at no multiple of its size, and only the last of some long chunks is regular.
const MOST_ODD_STEPS: u64 = 64;

/// What the search knows of the place where it stands.
#[derive(Default)]
pub struct Hints {
    /// What is due here, if a chunk or a magic number ends here.
    pub due: Option<Tip>,
    /// Where the stream that is being written has broken off, and where the last intact chunk has left its own.
    pub written: Tip,
    pub found: Tip,
    /// The bytes of input since that chunk.
    pub gap: u64,
}

/// The likeliest positions come first. The chunk belongs to a stream that broke off, or to one whose start is lost.
pub fn positions(candidate: &Candidate, hints: &Hints) -> impl Iterator<Item = u64> + use<> {
    const UNIT: u64 = REGULAR as u64;
    let header = candidate.label.header;
    let step = if header.is_last {
        UNIT
    } else {
        header.size as u64
    };
    let tips = [hints.written.position, hints.found.position, 0];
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
            may_follow_long.then_some(lost * LONGEST_CHUNK as u64),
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
    [if_alike].into_iter().chain(nearest_first)
}
