//! Takes a few whole lines from some text, as a sample in which to look for a table.
//!
//! A line end between quotes belongs to a cell, as in CSV, and so does not end a line.

use super::layout::{LINE_END, QUOTE};
use crate::simd::{Cpu, for_each_match};

/// The most lines in a sample. Raising it takes time, and judges a table more surely.
const LINES: usize = 16;

/// A sample with fewer lines shows nothing. Raising it turns down more tables with long lines.
pub const FEWEST_LINES: usize = 12;

/// The search gives up where lines are longer than this on average.
/// Raising it reads further into text that has no lines.
const LONGEST_MEAN_LINE: usize = 48 << 10;

/// The most line ends that one quoted line may span. Raising it lets stray quotes join more lines.
const MOST_SPANNED: usize = LINES / 2;

/// Some neighbouring lines, with their ends, from the first line end in `text` on.
pub fn sample_lines(cpu: Cpu, text: &[u8]) -> Vec<&[u8]> {
    let mut ends = first_line_ends(cpu, text);
    if ends.len() > FEWEST_LINES {
        drop_quoted_ends(cpu, text, &mut ends);
    }
    let lines = ends.windows(2).map(|ends| &text[ends[0]..ends[1]]);
    lines.take(LINES).collect()
}

/// The position after each of the first few line ends, quoted or not.
fn first_line_ends(cpu: Cpu, text: &[u8]) -> Vec<usize> {
    const STEP: usize = 512;
    let mut ends = Vec::with_capacity(4 * LINES);
    for (index, piece) in text.chunks(STEP).enumerate() {
        let start = index * STEP;
        for_each_match(cpu, piece, LINE_END, |end| ends.push(start + end + 1));
        // Some may turn out to be quoted, so spare ones are gathered while that is cheap.
        let is_far = start > LINES * STEP;
        let wanted = if is_far { LINES } else { 2 * LINES };
        let is_hopeless = start > (ends.len() + 2) * LONGEST_MEAN_LINE;
        if ends.len() > wanted || is_hopeless {
            break;
        }
    }
    ends
}

/// Keeps only the line ends that are outside quotes, unless the quotes seem to be stray ones.
fn drop_quoted_ends(cpu: Cpu, text: &[u8], ends: &mut Vec<usize>) {
    let searched = &text[..ends.last().copied().unwrap_or(0)];
    let mut quotes = Vec::new();
    for_each_match(cpu, searched, QUOTE, |quote| quotes.push(quote));
    if quotes.is_empty() {
        return;
    }
    let outside = ends_outside(&quotes, ends);
    if outside.len() > FEWEST_LINES && longest_span(&outside, ends) <= MOST_SPANNED {
        *ends = outside;
    }
}

/// A sample may start inside quotes, so the outside is taken to be the side with more line ends.
fn ends_outside(quotes: &[usize], ends: &[usize]) -> Vec<usize> {
    let quotes_before = |end: usize| quotes.partition_point(|&quote| quote < end);
    let is_even = |&end: &usize| quotes_before(end).is_multiple_of(2);
    let (even, odd): (Vec<_>, Vec<_>) = ends.iter().copied().partition(is_even);
    if even.len() >= odd.len() { even } else { odd }
}

/// The most of `all` line ends that lie from one of the `kept` ones up to the next.
fn longest_span(kept: &[usize], all: &[usize]) -> usize {
    let spanned = |pair: &[usize]| {
        let line = pair[0]..pair[1];
        all.iter().filter(|end| line.contains(end)).count()
    };
    kept.windows(2).map(spanned).max().unwrap_or(0)
}
