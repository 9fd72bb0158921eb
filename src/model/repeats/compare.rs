//! Measures a match, by comparing the bytes at two positions of a list, forwards or backwards.

use std::ops::Range;

use crate::simd::{VECTOR, common_prefix, common_suffix};

/// How many bytes from `position` on equal those from `earlier` on.
#[inline(always)]
pub fn match_len(data: &[u8], position: usize, earlier: usize) -> usize {
    // Most matches end in their first vector, and are spared setting up the loop.
    if let (Some(here), Some(there)) = (bytes_at(data, position), bytes_at(data, earlier))
        && let equal @ ..VECTOR = common_prefix(here, there)
    {
        return equal;
    }
    let mut here = &data[position..];
    let mut there = &data[earlier..][..here.len()];
    let room = here.len();
    while let (Some((a, later_here)), Some((b, later_there))) =
        (here.split_first_chunk(), there.split_first_chunk())
    {
        let equal = common_prefix(a, b);
        if equal < VECTOR {
            return room - here.len() + equal;
        }
        here = later_here;
        there = later_there;
    }
    std::hint::cold_path();
    room - here.len() + here.iter().zip(there).take_while(|(a, b)| a == b).count()
}

/// How many of the last bytes of `range` equal those `offset` before them.
#[inline(always)]
pub fn match_len_before(data: &[u8], range: Range<usize>, offset: usize) -> usize {
    let mut start = range.end;
    // Comparing a vector at a time leaves the CPU nothing to guess in most matches.
    while let Some(earlier) = data[..start - offset].last_chunk() {
        let equal = common_suffix(vector_at(data, start - VECTOR), earlier);
        start -= equal;
        if equal < VECTOR || start <= range.start {
            return range.end - start.max(range.start);
        }
    }
    std::hint::cold_path();
    let rest = (range.start.max(offset)..start).rev();
    let equal = rest.take_while(|&index| data[index] == data[index - offset]);
    range.end - start + equal.count()
}

/// How many bytes before `end` equal those `offset` before them. `None` if a whole word does, or
/// the start is too near to tell.
#[inline(always)]
pub fn few_equal_before(data: &[u8], end: usize, offset: usize) -> Option<usize> {
    const WORD: usize = size_of::<u64>();
    let earlier = (end - offset).checked_sub(WORD)?;
    let here = u64::from_le_bytes(*bytes_at(data, earlier + offset)?);
    let there = u64::from_le_bytes(*bytes_at(data, earlier)?);
    (here != there).then(|| (here ^ there).leading_zeros() as usize / 8)
}

/// The `LEN` bytes at `position`, if there are so many.
#[inline(always)]
pub fn bytes_at<const LEN: usize>(data: &[u8], position: usize) -> Option<&[u8; LEN]> {
    // A position fits in 32 bits. Knowing that, the compiler needs only one comparison.
    let start = position as u32 as usize;
    data.get(start..start + LEN)?.first_chunk()
}

#[inline(always)]
fn vector_at(data: &[u8], position: usize) -> &[u8; VECTOR] {
    bytes_at(data, position).unwrap()
}

#[inline(always)]
pub fn word_at(data: &[u8], position: usize) -> u32 {
    u32::from_le_bytes(*bytes_at(data, position).unwrap())
}
