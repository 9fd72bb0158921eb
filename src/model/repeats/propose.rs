//! Any data may repeat. A sample shows the near repeats, and *anchors* show the far ones.
//!
//! An anchor is a position whose next few bytes have a certain hash. So if the data at an anchor
//! occurred before, there was an anchor too, and only anchors need to be remembered.
//!
//! Why it is fast: a vector tests 64 positions at once, and about one in 256 is an anchor, or fewer.

use std::ops::Range;

use super::keys::{Hasher, KEY_REACH, Slot, match_len};
use super::layout::Layout;
use super::symbols::Match;
use crate::huffman::frequency::Counts;
use crate::logarithm::log2;
use crate::model::sample::{Sample, places};
use crate::simd::{Cpu, WIDE, dispatch, for_each_match};

/// About what a match takes, besides the bits of its offset.
const MATCH_BITS: f32 = 14.0;

/// The bytes that decide whether a position is an anchor.
const MARK_LEN: usize = 4;

/// A match is followed this far each way. A longer one is as good as free.
const FOLLOWED: usize = 256;

pub fn propose(sample: &Sample) -> Layout {
    /// Below this, plain blocks use masks, whose cost lies in the rare bytes that matches cover.
    const CHEAPEST_LITERAL: f32 = 1.5;
    Layout::with_literals(sample.plain_bits.max(CHEAPEST_LITERAL))
}

/// The anchors of a list.
pub struct FarRepeats {
    anchors: Vec<Anchor>,
    key_len: usize,
}

struct Anchor {
    position: u32,
    /// For a short key and for a long one, which sees past a near match that is short.
    matches: [Match; 2],
}

impl FarRepeats {
    pub fn find(cpu: Cpu, list: &[u8], layout: Layout) -> Self {
        /// A key has about this much information, so that it seldom recurs by chance.
        const KEY_BITS: f32 = 26.0;
        let key_len = ((KEY_BITS / layout.literal_bits) as usize).clamp(MARK_LEN + 1, KEY_REACH);
        let (short, long) = (Hasher::<2>::new(key_len), Hasher::<2>::new(KEY_REACH));
        let positions = anchor_positions(cpu, list);
        let index_bits = (positions.len() | 1).ilog2() + 2;
        let mut tables = vec![[0_u32; 2]; 1 << index_bits];
        let mut anchors = Vec::with_capacity(positions.len());
        for position in positions {
            let keys = list[position as usize..][..2 * KEY_REACH].as_chunks().0;
            let first = long.slot(&keys[0], index_bits);
            let second = long.slot(&keys[1], index_bits);
            let both = Slot {
                index: first.index ^ second.index >> 1,
                tag: first.tag ^ second.tag << 1,
            };
            let slots = [short.slot(&keys[0], index_bits), both];
            let mut matches = [Match::default(); 2];
            for (table, slot) in slots.into_iter().enumerate() {
                let entry = std::mem::replace(&mut tables[slot.index][table], slot.tag | position);
                if entry != 0 && entry ^ slot.tag < position {
                    matches[table] = measure(list, position as usize, (entry ^ slot.tag) as usize);
                }
            }
            anchors.push(Anchor { position, matches });
        }
        Self { anchors, key_len }
    }

    /// What is left of an estimate for `range`. That saw only the matches within `reach`, and those left the share `unmatched`.
    /// `None` if the range has no anchors.
    pub fn share_left(
        &self,
        range: Range<usize>,
        reach: usize,
        unmatched: f32,
        layout: Layout,
    ) -> Option<f32> {
        /// So many anchors without a match are assumed, so that a few lucky ones prove nothing.
        const PRIOR: f32 = 0.5;
        /// A shorter match may be only the fixed words of a line.
        const SHORTEST_COPY: u32 = 128;
        let index = |start: usize| self.anchors.partition_point(|a| a.position < start as u32);
        let anchors = &self.anchors[index(range.start)..index(range.end)];
        anchors.first()?;
        let bits = |reach: usize| {
            let (mut bits, mut covered) = (0.0, 0.0);
            for anchor in anchors {
                let found = anchor.matches.iter().filter(|found| {
                    found.len as usize >= self.key_len && found.offset as usize <= reach
                });
                if let Some(&Match { len, offset }) = found.max_by_key(|found| found.len) {
                    // Near the end of a match, an anchor's key does not fit. This one stands for those too.
                    let stands_for =
                        (len as f32 / (len as usize + 1 - self.key_len) as f32).min(3.0);
                    let each = (MATCH_BITS + log2(offset as f32)) / len as f32;
                    bits += stands_for * layout.literal_bits.min(each);
                    covered += stands_for;
                }
            }
            let count = anchors.len() as f32;
            bits * (count / covered.max(1.0)).min(1.0)
                + layout.literal_bits * (PRIOR + (count - covered).max(0.0))
        };
        // In text that is nearly all matches, few anchors fall on the rest. Then only whole copies are to be trusted.
        let is_copy = |anchor: &&Anchor| {
            anchor.matches[1].len >= SHORTEST_COPY && anchor.matches[1].offset as usize > reach
        };
        let copied = anchors.iter().filter(is_copy).count() as f32 / (anchors.len() as f32 + PRIOR);
        let share = (bits(usize::MAX) / bits(reach)).clamp(0.0, 1.0);
        Some(share.max((1.0 - copied) * (1.0 - unmatched)))
    }
}

fn measure(list: &[u8], position: usize, earlier: usize) -> Match {
    let followed = &list[..list.len().min(position + FOLLOWED)];
    let words = |end: usize| list[..end].as_rchunks().1.iter().rev();
    let mut len = match_len(followed, position, earlier);
    for (&here, &there) in words(position).zip(words(earlier)).take(FOLLOWED / 8) {
        len += (u64::from_le_bytes(here) ^ u64::from_le_bytes(there)).leading_zeros() as usize / 8;
        if here != there {
            break;
        }
    }
    Match::new(len, position - earlier)
}

/// None lies so near the end that its keys would not fit.
fn anchor_positions(cpu: Cpu, list: &[u8]) -> Vec<u32> {
    const STRIP: usize = 64 * WIDE;
    let len = list.len().saturating_sub(2 * KEY_REACH) / WIDE * WIDE;
    let (mut positions, mut free_from, mut hits) = (Vec::new(), 0, [0; STRIP]);
    let Some(example) = usual_position(cpu, list, len) else {
        return positions;
    };
    // In a long list, some bits of one more byte must fit too.
    let sieve = (len >> 17).clamp(1, 4).next_power_of_two() as u8 - 1;
    let (wanted, sieved) = (mark_at(list, example), list[example + MARK_LEN] & sieve);
    // A pattern can make every position an anchor. A quarter of the usual distance bounds their number.
    let least_distance = WIDE * (usize::from(sieve) + 1);
    for start in (0..len).step_by(STRIP) {
        let hits = &mut hits[..STRIP.min(len - start)];
        let is_anchor = |mark, next: u8| u8::from((mark == wanted) & (next & sieve == sieved));
        dispatch!(cpu, with_marks(&list[start..], hits, is_anchor));
        for_each_match(cpu, hits, 1, |index| {
            if start + index >= free_from {
                positions.push((start + index) as u32);
                free_from = start + index + least_distance;
            }
        });
    }
    positions
}

/// One below `len` whose mark is neither rare nor that of some pattern. With few different bytes, most marks never occur.
fn usual_position(cpu: Cpu, list: &[u8], len: usize) -> Option<usize> {
    const ROWS: usize = 32;
    let mut rows = places(ROWS.min(len / WIDE), len / WIDE).map(|row| row * WIDE);
    let mut marks = vec![0; ROWS.min(len / WIDE) * WIDE];
    for (marks, row) in marks.chunks_mut(WIDE).zip(rows.clone()) {
        dispatch!(cpu, with_marks(&list[row..], marks, |mark, _| mark));
    }
    let counts = Counts::of(&marks);
    let mut counts = Vec::from_iter(counts.present().map(|(mark, count)| (count, mark)));
    let middle = counts.len().checked_sub(1)? / 2;
    let (_, median) = *counts.select_nth_unstable(middle).1;
    let index = marks.iter().position(|&mark| mark == median)?;
    Some(rows.nth(index / WIDE)? + index % WIDE)
}

fn mark_at(list: &[u8], position: usize) -> u8 {
    let mut mark = [0];
    with_marks(&list[position..], &mut mark, |mark, _| mark);
    mark[0]
}

/// Fills `out` from the *mark* at each position, which is a hash of three of [`MARK_LEN`] bytes, and the byte after those.
#[inline(always)]
fn with_marks(bytes: &[u8], out: &mut [u8], entry: impl Fn(u8, u8) -> u8) {
    let windows = bytes[..out.len() + MARK_LEN].array_windows::<{ MARK_LEN + 1 }>();
    for (out, window) in out.iter_mut().zip(windows) {
        let mix = |mark: u8, byte: u8| mark.wrapping_add(mark) ^ mark.wrapping_add(byte);
        *out = entry(mix(mix(window[0], window[1]), window[3]), window[MARK_LEN]);
    }
}
