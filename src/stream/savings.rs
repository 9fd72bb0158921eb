//! Estimates what long chunks would save, from a sample of each ordinary one. A pipe can be read
//! only once, and so cannot simply be compressed both ways.
//!
//! The bytes choose the places of the sample, so a copy has them where its source does. The share of a chunk's
//! sample that an earlier chunk had too is the share of its compressed size that would be saved.

use std::collections::HashSet;

use twox_hash::XxHash3_64;

use super::compress::chunk_size;
use crate::format::{LONGEST_CHUNK, USUAL_LONG_CHUNK};
use crate::frame::Place;
use crate::hash::MIXER;
use crate::options::Options;

/// One place in about this many is sampled. Raising it saves memory, and gives a rougher figure.
const SPACING: u64 = 2048;

/// So many bytes from a place on must recur. Long chunks find few shorter copies.
const KEY_LEN: usize = 384;

/// What chunks of some size would save.
#[derive(Clone, Copy)]
pub struct Saving {
    /// In original bytes.
    pub chunk_size: usize,
    /// Of the compressed size, from 0 to 1.
    pub share: f64,
}

pub(super) struct ChunkSample {
    position: u64,
    compressed_size: usize,
    /// No two are equal, so what recurs within the chunk counts once, as it does in its compressed size.
    hashes: HashSet<u64>,
}

impl ChunkSample {
    /// `None` if longer chunks could make no difference or a reference may have the same copies, and beyond the longest there is, which bounds the memory.
    pub(super) fn of(
        options: &Options,
        place: Place,
        chunk: &[u8],
        compressed_size: usize,
    ) -> Option<Self> {
        let is_alone = place.position == 0 && place.is_last;
        if is_alone
            || options.level == 0
            || options.reference.is_some()
            || place.position >= LONGEST_CHUNK as u64
        {
            return None;
        }
        let mut hashes = HashSet::new();
        let mut rest = chunk;
        // A hash that is high, since that of zeros is 0.
        let is_chosen = |&word: &[u8; 8]| {
            u64::from_le_bytes(word).wrapping_mul(MIXER) > u64::MAX - u64::MAX / SPACING
        };
        while let Some(start) = rest.array_windows().position(is_chosen)
            && let Some((key, later)) = rest[start..].split_at_checked(KEY_LEN)
        {
            hashes.insert(XxHash3_64::oneshot(key));
            rest = later;
        }
        Some(Self {
            position: place.position,
            compressed_size,
            hashes,
        })
    }
}

/// For each size of long chunk that `--long` can be asked for by name, if it is more than `options` have.
pub(super) fn savings(options: &Options, mut samples: Vec<ChunkSample>) -> Vec<Saving> {
    samples.sort_by_key(|sample| sample.position);
    let total: usize = samples.iter().map(|sample| sample.compressed_size).sum();
    let saving = |chunk_size: usize| {
        let number = |sample: &ChunkSample| sample.position / chunk_size as u64;
        let long_chunks = samples.chunk_by(|a, b| number(a) == number(b));
        let saved: f64 = long_chunks.map(saved_together).sum();
        let share = saved / total.max(1) as f64;
        Saving { chunk_size, share }
    };
    let sizes = [USUAL_LONG_CHUNK, LONGEST_CHUNK].into_iter();
    sizes
        .filter(|&size| size > chunk_size(options) && !samples.is_empty())
        .map(saving)
        .collect()
}

/// In bytes, if these chunks were one.
fn saved_together(samples: &[ChunkSample]) -> f64 {
    let mut seen = HashSet::new();
    let saved = |sample: &ChunkSample| {
        let known = sample.hashes.iter().filter(|&&hash| !seen.insert(hash));
        let share = known.count() as f64 / sample.hashes.len().max(1) as f64;
        share * sample.compressed_size as f64
    };
    samples.iter().map(saved).sum()
}
