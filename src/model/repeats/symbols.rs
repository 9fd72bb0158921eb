//! How a match is spelled in bytes and extra bits.

use crate::format::CHUNK_BITS;

/// The shortest match that the format can express.
pub const MIN_MATCH: usize = 3;

/// A token holds the number of literals before a match in its high three bits,
/// and the match's length less [`MIN_MATCH`] in its low five.
pub const LENGTH_BITS: u32 = 5;

/// A field with its highest value continues in the stream of long lengths.
pub const LONG_LITERALS: usize = 7;
pub const LONG_LENGTH: usize = (1 << LENGTH_BITS) - 1;

/// A long length of this value continues in enough extra bits for a whole chunk.
pub const VERY_LONG: u8 = u8::MAX;
pub const VERY_LONG_BITS: u32 = CHUNK_BITS;

/// The offset code for the same offset as the match before.
pub const SAME_OFFSET: u8 = 0;

/// What that means in a block's first match.
pub const FIRST_OFFSET: usize = 1;

/// Codes from this one on would mean offsets that no chunk has room for.
pub const OFFSET_CODES: usize = 4 * (CHUNK_BITS as usize - 1);

/// Copy `len` bytes from `offset` bytes back.
#[derive(Clone, Copy, Debug, Default)]
pub struct Match {
    pub len: usize,
    pub offset: usize,
}

#[inline(always)]
pub fn token(literals: usize, len: usize) -> u8 {
    (literals.min(LONG_LITERALS) << LENGTH_BITS | (len - MIN_MATCH).min(LONG_LENGTH)) as u8
}

/// An offset's three highest bits and their place. The bits below are extra bits.
#[inline(always)]
pub fn offset_code(offset: usize) -> u8 {
    let extra = (offset | 4).ilog2() - 2;
    (4 * extra + (offset >> extra) as u32) as u8
}

#[inline(always)]
pub const fn extra_bits(code: u8) -> u32 {
    (code as u32 / 4).saturating_sub(1)
}

/// The smallest offset with this code.
pub const fn offset_base(code: u8) -> u32 {
    (code as u32 - 4 * extra_bits(code)) << extra_bits(code)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_codes_cover_every_offset_in_a_chunk_once() {
        let mut next = 1;
        for code in 1..OFFSET_CODES as u8 {
            assert_eq!(offset_base(code), next);
            next += 1 << extra_bits(code);
            assert_eq!(
                [offset_base(code), next - 1].map(|offset| offset_code(offset as usize)),
                [code; 2]
            );
        }
        assert_eq!(next, 1 << CHUNK_BITS);
    }
}
