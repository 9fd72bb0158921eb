//! Remembers a few positions of a list, such that a long copy is found however far back its source
//! is.
//!
//! Each stretch of the list has one *anchor*, which [its bytes choose](crate::hash). Only those go into the table.

use crate::hash::{ANCHOR_INTERVAL, DENSE_ANCHOR_INTERVAL, key_hash};

/// The bytes after an anchor by which it is looked up. Raising it confuses fewer anchors, and
/// misses those near the end of a copy.
pub const KEY_LEN: usize = 96;

#[derive(Clone, Copy, Default)]
struct Anchor {
    position: u32,
    /// More bits of its key's hash, which spare most looks at the data. It is 0 only in an empty
    /// slot.
    tag: u32,
}

/// The anchors so far, and how densely they are set.
pub struct Anchors {
    /// The bytes from which one anchor is chosen.
    pub(super) stretch: usize,
    /// One stretch in this many gets one.
    pub(super) spacing: usize,
    /// For each hash, the last that had it.
    table: Vec<Anchor>,
}

impl Anchors {
    /// For `len` bytes that no parser sees all of: a chunk of several sections, or a list with a history.
    pub fn dense(len: usize) -> Self {
        Self::new(len, DENSE_ANCHOR_INTERVAL, 1)
    }

    /// For a list of `len` bytes that stands alone. One stretch in `spacing` gets an anchor.
    pub(super) fn for_list(len: usize, spacing: usize) -> Self {
        Self::new(len, ANCHOR_INTERVAL, spacing)
    }

    fn new(len: usize, stretch: usize, spacing: usize) -> Self {
        let table = vec![Anchor::default(); 1 << index_bits(len / spacing)];
        Self {
            stretch,
            spacing,
            table,
        }
    }

    /// Enters the anchor at `position` in `data`. Returns how far back the last one with the same
    /// key is, if any.
    pub(super) fn enter(&mut self, data: &[u8], position: usize) -> Option<usize> {
        let hash = key_hash(&data[position..][..KEY_LEN]);
        let anchor = Anchor {
            position: position as u32,
            tag: (hash >> u16::BITS) as u32 | 1,
        };
        let index = (hash >> (u64::BITS - self.table.len().ilog2())) as usize;
        let earlier = std::mem::replace(&mut self.table[index], anchor);
        (earlier.tag == anchor.tag).then(|| position - earlier.position as usize)
    }
}

/// The bits of an index into a table that has room for the anchors of `len` bytes.
pub fn index_bits(len: usize) -> u32 {
    ((len / ANCHOR_INTERVAL) | 1).ilog2() + 3
}
