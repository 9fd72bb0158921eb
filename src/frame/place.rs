//! Where a chunk belongs: in which stream, and at which position there.
//!
//! The place seeds the chunk's checksum, so a chunk fails anywhere but where it was written.

use std::hash::Hasher;

// This XXH3 picks AVX2 at run time. The tests' reference decoder uses another, so each checks the other.
use twox_hash::XxHash3_64;

use crate::simd::prefetch_all;

/// The checksum of a stream's first chunk, which each later chunk repeats.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct StreamId(pub u32);

/// What a checksum vouches for, besides the contents.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    /// The original bytes in the chunks before it.
    pub position: u64,
    /// This flag ends a stream. It is under the checksum, so the loss of the last
    /// chunks shows, which it would not with a separate end mark.
    pub is_last: bool,
    /// `None` in a stream's first chunk, and before format 5.
    pub stream: Option<StreamId>,
}

impl Place {
    /// The id of the chunk's stream: the one that it states or, if it is the first, its own `checksum`.
    pub fn id(self, checksum: impl FnOnce() -> u32) -> Option<StreamId> {
        let own = || (self.position == 0).then(|| StreamId(checksum()));
        self.stream.or_else(own)
    }

    pub fn checksum(self, contents: &[u8]) -> u32 {
        XxHash3_64::oneshot_with_seed(self.seed(), contents) as u32
    }

    /// The same checksum, while `upcoming` is fetched into the cache. This is the time for that: the contents
    /// were just decoded, so the memory is idle, and the Huffman kernels need know nothing of chunks.
    pub(super) fn checksum_fetching(self, contents: &[u8], upcoming: &[u8]) -> u32 {
        const STEP: usize = 4 << 10;
        let mut hasher = XxHash3_64::with_seed(self.seed());
        let steps = contents.len().div_ceil(STEP);
        let mut upcoming = upcoming.chunks(upcoming.len().div_ceil(steps));
        for piece in contents.chunks(STEP) {
            prefetch_all(upcoming.next().unwrap_or_default());
            hasher.write(piece);
        }
        hasher.finish() as u32
    }

    fn seed(self) -> u64 {
        let id = self.stream.map_or(0, |StreamId(id)| u64::from(id));
        (self.position << 1 | u64::from(self.is_last)) ^ (id << u32::BITS)
    }
}

/// Gives each chunk of a new stream its place.
#[derive(Clone, Copy, Default)]
pub struct Placer {
    position: u64,
    stream: Option<StreamId>,
}

impl Placer {
    /// The place of the next chunk, which holds `contents`.
    pub fn place(&mut self, contents: &[u8], is_last: bool) -> Place {
        let place = Place {
            position: self.position,
            is_last,
            stream: self.stream,
        };
        // The first chunk is hashed here too, so that no thread has to wait for the one that codes it.
        if !is_last {
            self.stream = place.id(|| place.checksum(contents));
        }
        self.position += contents.len() as u64;
        place
    }
}
