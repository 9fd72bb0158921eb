//! Estimates what matches would save on short records that recur far apart, such as the ids of
//! customers in a list of orders.
//!
//! A short sample never holds such a record twice. So this looks at *anchors*: one position in each
//! stretch of the list, which its bytes choose. Two occurrences of a record often both get one, and
//! the matches between anchors give a rough size for the whole.

use std::ops::Range;

use super::compare::match_len_before;
use super::keys::{Hasher, key_at};
use super::matches::{Match, match_bits};

/// The bytes that choose an anchor. No shorter match is seen.
const KEY_LEN: usize = 8;

/// Nearer matches do not count. A short sample sees most of them, and many are the fixed words of a
/// line, which can draw all anchors to themselves. Raising it overlooks more records.
const NEAREST: usize = 8 << 10;

/// A match is followed this far each way. Raising it takes time, and the cost of a longer one
/// hardly counts.
const FOLLOWED: usize = 128;

/// A parser does not find every match that an anchor has. Raising it has repeats try fewer parts in
/// vain, and miss more.
const CAUTION: f32 = 1.25;

/// So many more anchors without a match are assumed, so that a few lucky ones prove nothing.
/// Raising it asks for more evidence.
const ASSUMED: f32 = 4.0;

struct Anchor {
    position: usize,
    /// The match that runs through it, which may be empty.
    found: Match,
}

pub struct Recurrences {
    anchors: Vec<Anchor>,
    /// For each hash, the last anchor that had it.
    table: Vec<u32>,
}

impl Recurrences {
    pub fn new(index_bits: u32) -> Self {
        Self {
            anchors: Vec::new(),
            table: vec![0; 1 << index_bits],
        }
    }

    /// Takes the next anchor, which has room after it for [`key_at`].
    pub fn look_at(&mut self, list: &[u8], position: usize) {
        let key = key_at(list, position);
        let slot = Hasher::<1>::new(KEY_LEN).slot(key, self.table.len().ilog2());
        let earlier = slot.exchange(&mut self.table[slot.index], position);
        let mut found = Match::default();
        if earlier < position.saturating_sub(NEAREST) {
            let followed = &list[..list.len().min(position + FOLLOWED)];
            let before = position.saturating_sub(FOLLOWED)..position;
            found = Match::measure(followed, position, earlier);
            found.start -= match_len_before(list, before, found.offset);
        }
        self.anchors.push(Anchor { position, found });
    }

    /// What a byte of `range` would take, if each outside a match takes `literal_bits`.
    pub fn bits_per_byte(&self, range: &Range<usize>, literal_bits: f32) -> f32 {
        let index = |position| {
            self.anchors
                .partition_point(|anchor| anchor.position < position)
        };
        let anchors = &self.anchors[index(range.start)..index(range.end)];
        let mut matched = 0.0;
        let mut bits = 0.0;
        let matches = anchors.iter().map(|anchor| anchor.found);
        for found in matches.filter(|found| found.len() >= KEY_LEN) {
            let len = found.len() as f32;
            // In the last bytes of a match, a key runs past its end. This anchor stands for those
            // too.
            let weight = len / (len + 1.0 - KEY_LEN as f32);
            matched += weight;
            bits += weight * literal_bits.min(match_bits(Some(found.offset)) as f32 / len);
        }
        let unmatched = ASSUMED + (anchors.len() as f32 - matched).max(0.0);
        CAUTION * (bits + unmatched * literal_bits) / (matched + unmatched)
    }
}
