//! Remembers a few positions of a list, such that a long copy is found however far back its source
//! is.
//!
//! Each stretch of the list has one *anchor*: the position whose next eight bytes have the highest
//! hash. That depends on the bytes alone, so a copy mostly has its anchors where its source does.
//!
//! Why it is fast: the hashes are worked out in vectors, and only anchors go into the table.

use crate::model::hash::MIXER;

/// The bytes for each anchor. A copy that is a few times as long is all but sure to be found.
/// Raising it saves memory, and misses more short copies.
pub const STRETCH: usize = 1024;

/// The same in a chunk of several sections, where no parser finds the copies that the anchors miss.
/// Raising it saves time and memory, and misses more copies of under 1 KiB.
const SHORT_STRETCH: usize = 256;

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
    /// For a chunk of several sections, whose anchors stay from one section to the next.
    pub fn for_long_chunk(len: usize) -> Self {
        Self::new(len, SHORT_STRETCH, 1)
    }

    /// For a list of `len` bytes that stands alone. One stretch in `spacing` gets an anchor.
    pub(super) fn for_list(len: usize, spacing: usize) -> Self {
        Self::new(len, STRETCH, spacing)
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
        let hash = key_hash(&data[position..]);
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
    ((len / STRETCH) | 1).ilog2() + 3
}

/// The position of the anchor in the first `stretch` of `bytes`.
#[inline(always)]
pub fn highest_hash(bytes: &[u8], stretch: usize) -> usize {
    const WORD: usize = size_of::<u32>();
    /// The low bits of a hash make room for its position, so that one maximum finds both.
    const POSITION: u32 = STRETCH as u32 - 1;
    let words_from = |start: usize| bytes[start..][..SHORT_STRETCH].as_chunks::<WORD>().0;
    let mut highest = 0;
    // Pieces of one length let the compiler unroll the rest.
    for piece in (0..stretch).step_by(SHORT_STRETCH) {
        let mut highest_in_piece = 0;
        for phase in 0..WORD {
            let start = piece + phase;
            let mut position = phase as u32;
            for (&first, &second) in words_from(start).iter().zip(words_from(start + WORD)) {
                let first = u32::from_le_bytes(first);
                let hash = first.wrapping_mul(MIXER as u32) ^ u32::from_le_bytes(second);
                highest_in_piece = highest_in_piece.max(hash & !POSITION | position);
                position += WORD as u32;
            }
        }
        highest = highest.max(highest_in_piece + piece as u32);
    }
    (highest & POSITION) as usize
}

fn key_hash(bytes: &[u8]) -> u64 {
    let words = bytes[..KEY_LEN].as_chunks().0.iter();
    words.fold(0, |hash: u64, &word| {
        (hash.rotate_left(23) ^ u64::from_le_bytes(word)).wrapping_mul(MIXER)
    })
}
