//! Scrambles the keys of hash tables, and chooses *anchors*.
//!
//! Each stretch of some data has one anchor: the position whose next eight bytes have the highest
//! hash. That depends on the bytes alone, so a copy mostly has its anchors where its source does.
//!
//! Why it is fast: the hashes of a stretch are worked out in vectors.

/// 2^64 over the golden ratio. Multiplying by it spreads any pattern over the high bits.
pub const MIXER: u64 = 0x9E37_79B9_7F4A_7C15;

/// The bytes for each anchor. A copy that is a few times as long is all but sure to be found.
/// Raising it saves memory, and misses more short copies.
pub const ANCHOR_INTERVAL: usize = 1024;

/// The same where no parser finds the copies that the anchors miss: in earlier sections, and in a reference.
/// Raising it saves time and memory, and misses more copies of under 1 KiB.
pub const DENSE_ANCHOR_INTERVAL: usize = 256;

/// The position of the anchor in the first `stretch` of `bytes`.
#[inline(always)]
pub fn highest_hash(bytes: &[u8], stretch: usize) -> usize {
    const WORD: usize = size_of::<u32>();
    /// The low bits of a hash make room for its position, so that one maximum finds both.
    const POSITION: u32 = ANCHOR_INTERVAL as u32 - 1;
    let words_from = |start: usize| {
        bytes[start..][..DENSE_ANCHOR_INTERVAL]
            .as_chunks::<WORD>()
            .0
    };
    let mut highest = 0;
    // Pieces of one length let the compiler unroll the rest.
    for piece in (0..stretch).step_by(DENSE_ANCHOR_INTERVAL) {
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

/// Hashes the whole words of `key`.
#[inline(always)]
pub fn key_hash(key: &[u8]) -> u64 {
    let words = key.as_chunks().0.iter();
    words.fold(0, |hash: u64, &word| {
        (hash.rotate_left(23) ^ u64::from_le_bytes(word)).wrapping_mul(MIXER)
    })
}
