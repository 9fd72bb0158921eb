//! The kernel that finds the *marks* in a text whose numbers have been lifted out: the bytes that
//! stand for those numbers. It reads nothing past the end of the text.
//!
//! Why it is fast: one comparison turns 64 bytes into a bitmap, and its bits are visited four at a
//! time.

use super::layout::{MARK, MOST_MARKS};
use crate::bytes::zero_padded;
use crate::simd::{Cpu, WIDE, dispatch, mask_of, mask_scalar};

/// So many positions are written whether there are marks for them or not.
/// Raising it saves branches where marks are dense, and wastes writes where they are not.
const AT_ONCE: usize = 4;

/// The bytes whose marks are gathered on the stack before they are appended. Raising it takes more
/// stack.
const BATCH: usize = 16 * WIDE;

/// Replaces `positions` with those of the marks in `skeleton`. `None` if there are too many.
pub fn find_marks(cpu: Cpu, skeleton: &[u8], positions: &mut Vec<u32>) -> Option<()> {
    dispatch!(cpu, simd => find_with(skeleton, positions, #[inline(always)] |bytes| mask_of(simd, bytes, u8::MAX, MARK)),
        else find_with(skeleton, positions, |bytes| mask_scalar(bytes, u8::MAX, MARK)))
}

/// `marks` gives a bit for each mark in some bytes.
#[inline(always)]
fn find_with(
    skeleton: &[u8],
    positions: &mut Vec<u32>,
    marks: impl Fn(&[u8; WIDE]) -> u64,
) -> Option<()> {
    positions.clear();
    positions.reserve(MOST_MARKS.min(skeleton.len() / 4));
    let mut found = [0; BATCH + WIDE];
    let (whole, tail) = skeleton.as_chunks();
    let mut start = 0;
    for stretch in whole.chunks(BATCH / WIDE).chain([&[zero_padded(tail)][..]]) {
        let mut count = 0;
        for bytes in stretch {
            let mut marks = marks(bytes);
            let room = &mut found[count % BATCH..][..WIDE];
            count += marks.count_ones() as usize;
            for some in room.as_chunks_mut::<AT_ONCE>().0 {
                for position in some {
                    *position = start + marks.trailing_zeros();
                    marks &= marks.wrapping_sub(1);
                }
                if marks == 0 {
                    break;
                }
            }
            start += WIDE as u32;
        }
        (positions.len() + count <= MOST_MARKS).then_some(())?;
        positions.extend_from_slice(&found[..count]);
    }
    Some(())
}
