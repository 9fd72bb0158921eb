//! Cuts a list of bytes into *spans*, each of which gets a Huffman tree of its own.
//!
//! Why it is fast: counting every byte would be the slowest step of encoding. So only a sample of
//! long data is counted, and the same counts then make the tree. The encoder adds the bytes that
//! the sample missed, and counts in full if a block comes out much larger than predicted.

use super::effort::Effort;
use crate::huffman::frequency::Counts;
use crate::model::entropy::Estimate;
use crate::model::sample::places;
use crate::simd::{Cpu, dispatch};

/// Trees change only at multiples of this.
pub const SEGMENT: usize = 16 << 10;

/// The sample is at least about this long.
const SHORTEST_SAMPLE: usize = 10 << 10;

/// Once a span is `LONG_SPAN` long, only the last segment of each `STRIDE` is looked at.
const LONG_SPAN: usize = 12 * SEGMENT;
const STRIDE: usize = 4 * SEGMENT;

/// Building a tree takes as long as coding tens of kilobytes. So a new one must save this many
/// bits beyond its header, and this many more for each leaf.
const NEW_TREE_BITS: f32 = 1500.0;
const NEW_LEAF_BITS: f32 = 48.0;

/// Bytes that share a tree.
pub struct Span {
    pub len: usize,
    /// How often each byte occurs in the whole span, or in a sample of it.
    pub counts: Counts,
    pub estimate: Estimate,
}

impl Span {
    #[inline(always)]
    fn new(len: usize, counts: Counts) -> Self {
        Self {
            len,
            estimate: Estimate::of(&counts),
            counts,
        }
    }

    pub fn exact(cpu: Cpu, data: &[u8]) -> Self {
        Self::spaced(cpu, data, 1)
    }

    /// For bytes that are alike throughout, and so make do with a smaller sample.
    pub fn sampled(cpu: Cpu, data: &[u8]) -> Self {
        let spacing = (data.len() / (SHORTEST_SAMPLE / 3)).min(2 * Effort::LEVEL_1.widest_spacing);
        Self::spaced(cpu, data, spacing)
    }

    /// Counts one row in `spacing`.
    fn spaced(cpu: Cpu, data: &[u8], spacing: usize) -> Self {
        let rows = data.as_chunks().0;
        let counts = if spacing < 2 || data.len() < SEGMENT / 8 {
            Counts::of(data)
        } else {
            Counts::of_rows(places(rows.len() / spacing, rows.len()).map(|place| &rows[place]))
        };
        dispatch!(cpu, Self::new(data.len(), counts))
    }

    pub fn is_exact(&self) -> bool {
        self.estimate.total == self.len as f32
    }

    /// What the whole span comes to, if the bytes that were counted take `bits`.
    pub fn scaled_up(&self, bits: u32) -> usize {
        (u64::from(bits) * self.len as u64 / self.estimate.total as u64) as usize
    }

    /// The estimated size of its block, with the tree.
    pub fn bits(&self) -> f32 {
        self.estimate.block_bits(self.len)
    }

    /// Takes `next` in, unless that is cheaper with a tree of its own.
    #[inline(always)]
    fn absorbs(&mut self, next: &Self, effort: Effort) -> bool {
        let mut counts = self.counts.clone();
        counts += &next.counts;
        let joined = Self::new(self.len + next.len, counts);
        let time =
            effort.worth_of_time * (NEW_TREE_BITS + NEW_LEAF_BITS * next.estimate.symbols as f32);
        let is_cheaper = joined.bits() <= self.bits() + next.bits() + time;
        if is_cheaper {
            *self = joined;
        }
        is_cheaper
    }
}

/// Cuts `data` into spans: each segment joins the span before it, unless it is cheaper alone.
pub fn spans(cpu: Cpu, data: &[u8], effort: Effort) -> Vec<Span> {
    let spacing = effort.widest_spacing.min(data.len() / SHORTEST_SAMPLE);
    let span_of = |segment: &[u8]| Span::spaced(cpu, segment, spacing);
    let mut spans: Vec<Span> = Vec::new();
    for stretch in data.chunks(STRIDE) {
        // Data that has been alike for a while is likely to stay so: its end is enough to check.
        if let Some(last) = spans.last_mut()
            && last.len >= LONG_SPAN
            && spacing > 1
            && let Some((skipped, end)) = stretch.split_last_chunk::<SEGMENT>()
            && dispatch!(cpu, last.absorbs(&span_of(end), effort))
        {
            last.len += skipped.len();
            continue;
        }
        for next in stretch.chunks(SEGMENT).map(span_of) {
            let last = spans.last_mut();
            if !last.is_some_and(|last| dispatch!(cpu, last.absorbs(&next, effort))) {
                spans.push(next);
            }
        }
    }
    spans
}
