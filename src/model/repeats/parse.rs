//! What the two parsers share.

use super::streams::Streams;

/// The part of a chunk to parse.
pub struct Passage<'a> {
    /// The chunk up to the end of the block. Matches may reach back into all of it.
    pub data: &'a [u8],
    pub start: usize,
    /// What a byte costs without repeats, which a match has to beat.
    pub bits_per_byte: f32,
}

/// Chooses matches. It sees the blocks of a chunk in order.
pub trait Parser: Send + Sync {
    fn start_chunk(&mut self, len: usize);
    fn parse(&mut self, passage: &Passage, streams: &mut Streams);
}

/// How far to move on after `misses` bytes without a useful match. The step
/// grows, so that data without repeats is passed over quickly.
#[inline(always)]
pub fn stride(misses: usize, patience_bits: u32) -> usize {
    /// Longer steps could miss whole repeated pages.
    const LONGEST: usize = 61;
    (1 + (misses >> patience_bits)).min(LONGEST)
}
