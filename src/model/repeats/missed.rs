//! Puts into a parser's matches the long copies that it missed.
//!
//! A parser's tables forget, and it hurries over noise. So the copies are found apart, and each one
//! on which the parser spent much more than one match replaces what the parser chose there.

use std::ops::Range;

use super::copies::Copies;
use super::matches::{Match, match_bits};
use super::symbols::{Sequence, covered};
use crate::hash::ANCHOR_INTERVAL;

/// A copy was missed if the parser spent more than this many times its cost on it. Raising it
/// replaces fewer matches.
const MOST_SPENT: usize = 16;

/// The same for a copy from an earlier section or from the history, of which the parser has seen little or nothing.
const MOST_SPENT_ON_FAR: usize = 4;

/// What a copy leaves of a match must be this long to pay. Raising it turns more such rests into
/// literals.
const SHORTEST_REST: usize = 4;

/// Puts into the `sequences` of `block` those of `copies` that the parser missed.
pub fn add_missed(copies: &Copies, block: &Range<usize>, sequences: &mut Vec<Sequence>) {
    // Where a parser finds anything at all, it soon falls in with a long copy too, unless that is
    // far.
    if !copies.has_far() && !has_long_gap(block.len(), sequences) {
        return;
    }
    let missed = find_missed(copies, block, sequences);
    if !missed.is_empty() {
        merge(missed, block, sequences);
    }
}

/// Whether a whole stretch of a block of `len` bytes has no match.
fn has_long_gap(len: usize, sequences: &[Sequence]) -> bool {
    let gaps = sequences.iter().map(|sequence| sequence.literals);
    let last_gap = (len - covered(sequences)) as u32;
    gaps.fold(last_gap, u32::max) as usize >= ANCHOR_INTERVAL
}

/// The copies on which the parser spent far more than one match takes.
fn find_missed(copies: &Copies, block: &Range<usize>, sequences: &[Sequence]) -> Vec<Match> {
    const LITERAL_BITS: usize = 8;
    let bits_of = |found: Match| match_bits(Some(found.offset)) as usize;
    let mut parsed = matches_in(block.start, sequences).peekable();
    let is_missed = |copy: &Match| {
        let mut spent = LITERAL_BITS * copy.len();
        while let Some(&found) = parsed.peek().filter(|found| found.start < copy.end) {
            if let matched @ 1.. = found.within(&copy.range()).len() {
                spent = spent + bits_of(found) - LITERAL_BITS * matched;
            }
            // It may reach into the next copy too.
            if found.end > copy.end {
                break;
            }
            parsed.next();
        }
        let most = if copies.is_far(*copy) {
            MOST_SPENT_ON_FAR
        } else {
            MOST_SPENT
        };
        spent > most * bits_of(*copy)
    };
    copies.within(block).filter(is_missed).collect()
}

/// Rewrites `sequences` with the `missed` copies among them. A match that overlaps one is cut
/// short.
fn merge(missed: Vec<Match>, block: &Range<usize>, sequences: &mut Vec<Sequence>) {
    let parsed = sequences.split_off(0);
    let mut written = block.start;
    let mut push = |found: Match| {
        let rest = found.within(&(written..block.end));
        if rest.len() >= SHORTEST_REST {
            sequences.push(rest.after(written));
            written = rest.end;
        }
    };
    let mut missed = missed.into_iter().peekable();
    for found in matches_in(block.start, &parsed) {
        while let Some(copy) = missed.next_if(|copy| copy.start < found.end) {
            push(found.within(&(block.start..copy.start)));
            push(copy);
        }
        push(found);
    }
    missed.for_each(push);
}

/// Where the matches of `sequences` are, if those start at `position`.
pub fn matches_in(mut position: usize, sequences: &[Sequence]) -> impl Iterator<Item = Match> {
    sequences.iter().map(move |sequence| {
        let start = position + sequence.literals as usize;
        position = start + sequence.len as usize;
        Match {
            start,
            end: position,
            offset: sequence.offset as usize,
        }
    })
}
