//! Finds the arrays of numbers in a slice, by content alone.
//!
//! Why it is fast: layouts are tried only where [`period`] has found a pattern,
//! only those that fit it, and only on a few kilobytes.

use std::ops::Range;

use super::body;
use super::layout::{Layout, Transform};
use super::period::{self, Pattern, ROW, Verdict};
use crate::huffman::frequency::Counts;
use crate::model::estimate::Estimate;
use crate::simd::{Cpu, dispatch};

/// Each section is judged by itself, so that the files of a tar can differ.
/// It is a whole number of rows, so phases mean the same in all of them.
const SECTION: usize = 342 * ROW;

/// Layouts are tried on this many pieces of this size.
const PIECES: usize = 8;
const PIECE: usize = 4 * ROW;

/// Planes take time, and a sample can flatter: they must cut the size to this share.
const WORTHWHILE: f32 = 0.975;

/// Whole elements, to be coded as planes.
pub struct Region {
    pub range: Range<usize>,
    pub layout: Layout,
}

/// Sections in a row with the same pattern.
struct Stretch {
    range: Range<usize>,
    pattern: Option<Pattern>,
}

/// The regions of `data`, in order.
pub fn find(cpu: Cpu, data: &[u8]) -> Vec<Region> {
    let mut regions: Vec<Region> = Vec::new();
    for Stretch { range, pattern } in stretches(cpu, data) {
        let Some(pattern) = pattern else { continue };
        let Some(layout) = best_layout(cpu, &data[range.start + pattern.phase..range.end], pattern)
        else {
            continue;
        };
        let width = layout.width();
        let start = range.start + pattern.phase % width;
        let end = range.end - (range.end - start) % width;
        match regions.last_mut() {
            Some(last)
                if last.layout == layout && [0, width].contains(&(start - last.range.end)) =>
            {
                last.range.end = end
            }
            _ => regions.push(Region {
                range: start..end,
                layout,
            }),
        }
    }
    regions
}

fn stretches(cpu: Cpu, data: &[u8]) -> Vec<Stretch> {
    let mut stretches = vec![Stretch {
        range: 0..0,
        pattern: None,
    }];
    for section in data.chunks(SECTION) {
        let last = stretches.len() - 1;
        let Stretch { range, pattern } = &mut stretches[last];
        let (start, end) = (range.end, range.end + section.len());
        match (section.len() >= period::SHORTEST).then(|| period::judge(cpu, section, *pattern)) {
            Some(Verdict::Changed(pattern)) => stretches.push(Stretch {
                range: start..end,
                pattern,
            }),
            Some(Verdict::Same) | None => range.end = end,
        }
    }
    stretches
}

/// `data` starts with a whole element. `None` if plain blocks are as good.
fn best_layout(cpu: Cpu, data: &[u8], Pattern { period, .. }: Pattern) -> Option<Layout> {
    let pieces = PIECES.min(data.len() / PIECE);
    let spacing = data.len() / pieces / ROW * ROW;
    let (mut sample, mut planes) = ([0; PIECES * PIECE], [0; PIECES * PIECE]);
    let (sample, planes) = (&mut sample[..pieces * PIECE], &mut planes[..pieces * PIECE]);
    for (index, piece) in sample.chunks_mut(PIECE).enumerate() {
        piece.copy_from_slice(&data[index * spacing..][..PIECE]);
    }
    let bits = |sample: &[u8], len| {
        let counts = Counts::of(sample);
        dispatch!(cpu, Estimate::of(&counts)).block_bits(len)
    };

    let mut best = Trial {
        layout: None,
        bits: WORTHWHILE * bits(sample, data.len()),
    };
    let mut try_layout = |width: usize, transform, best: &mut Trial| {
        let Some(layout) = Layout::new(width, transform) else {
            return f32::INFINITY;
        };
        body::split(cpu, layout, sample, planes);
        let total = planes
            .chunks(sample.len() / width)
            .map(|plane| bits(plane, data.len() / width))
            .sum();
        if total < best.bits {
            *best = Trial {
                layout: Some(layout),
                bits: total,
            };
        }
        total
    };

    // A period is one element, or a stereo pair of them.
    let as_they_are = if period > 1 {
        try_layout(period, Transform::None, &mut best)
    } else {
        f32::INFINITY
    };
    let as_differences = try_layout(period, Transform::Delta, &mut best);
    if period > 2 && period.is_multiple_of(2) || period == 2 && best.layout.is_some() {
        try_layout(period / 2, Transform::StereoDelta, &mut best);
    }
    // These two only refine a winner. Channels that are much alike pass for single elements.
    if as_they_are <= best.bits {
        try_layout(period, Transform::Rotate, &mut best);
    } else if as_differences <= best.bits {
        try_layout(period, Transform::StereoDelta, &mut best);
    }
    best.layout
}

struct Trial {
    layout: Option<Layout>,
    bits: f32,
}
