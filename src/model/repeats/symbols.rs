//! How a repeats block spells a match and the number of literals before it.
//!
//! One byte, the *token*, holds that number and the match's length. Another, the *code*, names
//! either the offset of a recent match or a *bucket*, which is a range of offsets. *Extra bits*,
//! which are not Huffman-coded, then pick the offset in the bucket.

use crate::format::Version;

/// The shortest match that the format can express.
pub const MIN_MATCH: usize = 2;

/// A token holds the number of literals before a match in its high three bits,
/// and the match's length less [`MIN_MATCH`] in its low five.
pub const LENGTH_BITS: u32 = 5;

/// A field with its highest value continues in a list of long lengths.
pub const LONG_LITERALS: usize = 7;
pub const LONG_LENGTH: usize = (1 << LENGTH_BITS) - 1;

/// The bits of a token that hold the number of literals, and those that hold the length.
pub const COUNT_MASK: u8 = (LONG_LITERALS << LENGTH_BITS) as u8;
pub const LENGTH_MASK: u8 = LONG_LENGTH as u8;

/// A long length of this value continues in a varint.
pub const VERY_LONG: u8 = u8::MAX;

/// An offset code below this means the offset of an earlier match: 0 that of the last, 1 that of
/// the one before.
pub const RECENT: usize = 16;

/// The offset of the matches before a block's first.
pub const FIRST_OFFSET: u32 = 1;

/// There is a bucket for each of the offsets 1 to 7, and then four for each power of two. Bucket 0
/// is not used.
pub fn highest_bucket(version: Version) -> usize {
    let offset_bits = version.longest_chunk().ilog2();
    4 * (offset_bits as usize - 1) - 1
}

/// The codes are those of the recent offsets, and then one for each bucket.
pub fn highest_code(version: Version) -> usize {
    RECENT - 1 + highest_bucket(version)
}

/// The most bytes in a list of long lengths, for a block of `len` bytes. A long length takes one
/// byte, and then a varint only if it stands for at least 255 bytes.
pub fn most_long_bytes(matches: usize, len: usize) -> usize {
    matches + len / 64
}

/// Some literals, then a match.
#[derive(Clone, Copy, Default)]
pub struct Sequence {
    pub literals: u32,
    pub len: u32,
    pub offset: u32,
}

/// The bytes up to the end of the last match.
pub fn covered(sequences: &[Sequence]) -> usize {
    let lens = sequences.iter().map(|one| one.literals + one.len);
    lens.sum::<u32>() as usize
}

#[inline(always)]
pub fn token(literals: u32, len: u32) -> u8 {
    (literals.min(LONG_LITERALS as u32) << LENGTH_BITS
        | (len - MIN_MATCH as u32).min(LONG_LENGTH as u32)) as u8
}

/// The code of an offset's bucket: its three highest bits and their place. The bits below are extra
/// bits.
#[inline(always)]
pub fn offset_code(offset: u32) -> u8 {
    let extra = (offset | 4).ilog2() - 2;
    (RECENT as u32 - 1 + 4 * extra + (offset >> extra)) as u8
}

/// The bucket of a code. For a recent offset it is 0, which has no extra bits.
#[inline(always)]
pub const fn bucket(code: u8) -> u8 {
    code.saturating_sub(RECENT as u8 - 1)
}

#[inline(always)]
pub const fn extra_bits(bucket: u8) -> u32 {
    (bucket as u32 / 4).saturating_sub(1)
}

/// The smallest offset in a bucket.
#[inline(always)]
pub const fn offset_base(bucket: u8) -> u32 {
    (bucket as u32 - 4 * extra_bits(bucket)).wrapping_shl(extra_bits(bucket))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_codes_cover_every_offset_in_a_chunk_once() {
        let mut next = 1;
        for code in RECENT as u8..=highest_code(Version::LATEST) as u8 {
            assert_eq!(offset_base(bucket(code)), next);
            assert_eq!(offset_code(next), code);
            next += 1 << extra_bits(bucket(code));
            assert_eq!(offset_code(next - 1), code);
        }
        assert_eq!(next, crate::format::LONGEST_CHUNK as u32);
    }
}
