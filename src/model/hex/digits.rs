//! Packs hexadecimal digits two in a byte, and unpacks them.
//!
//! Why it is fast: it converts a fixed number at a time, in loops that the compiler vectorizes, and drops the excess.

use super::layout::{Case, MOST_DIGITS, Shape, UUID_DIGITS, UUID_GROUPS, UUID_LEN};
use crate::bytes::padded;

/// The digits that are converted at a time, and the bytes that hold them.
const BATCH: usize = UUID_DIGITS;
const PACKED_BATCH: usize = BATCH / 2;

/// Appends the digits of the run that `text` starts with.
#[inline(always)]
pub fn pack(shape: Shape, text: &[u8], packed: &mut Vec<u8>) {
    match shape {
        Shape::Uuid => {
            let mut digits = [0; BATCH];
            for (dashes, group) in UUID_GROUPS.into_iter().enumerate() {
                digits[group.start - dashes..group.end - dashes].copy_from_slice(&text[group]);
            }
            packed.extend_from_slice(&pack_batch(digits));
        }
        Shape::Digits(count) => {
            let end = packed.len() + count.div_ceil(2);
            for start in (0..count).step_by(BATCH) {
                packed.extend_from_slice(&pack_batch(padded(&text[start..])));
            }
            packed.truncate(end);
            if count % 2 == 1 {
                packed[end - 1] &= 0xF0;
            }
        }
    }
}

/// Takes the digits of a run from `packed`, and spells it at the start of `text`. `None` if they are not there.
#[inline(always)]
pub fn unpack(
    case: Case,
    shape: Shape,
    packed: &mut &[u8],
    text: &mut [u8; MOST_DIGITS],
) -> Option<()> {
    match shape {
        Shape::Uuid => {
            let digits = unpack_batch(case, padded(packed.split_off(..PACKED_BATCH)?));
            text[..UUID_LEN].fill(b'-');
            for (dashes, group) in UUID_GROUPS.into_iter().enumerate() {
                let from = &digits[group.start - dashes..group.end - dashes];
                text[group].copy_from_slice(from);
            }
            Some(())
        }
        Shape::Digits(count) => {
            let bytes = *packed;
            let last = *packed.split_off(..count.div_ceil(2))?.last()?;
            let batches = text.as_chunks_mut().0.iter_mut();
            for (index, batch) in batches.take(count.div_ceil(BATCH)).enumerate() {
                *batch = unpack_batch(case, padded(&bytes[index * PACKED_BATCH..]));
            }
            (count % 2 == 0 || last & 0x0F == 0).then_some(())
        }
    }
}

#[inline(always)]
fn pack_batch(digits: [u8; BATCH]) -> [u8; PACKED_BATCH] {
    // A letter of either case has bit 6 set, and its low bits are 9 less than its value.
    let values = digits.map(|digit| (digit & 0x0F) + 9 * (digit >> 6 & 1));
    std::array::from_fn(|index| values[2 * index] << 4 | values[2 * index + 1] & 0x0F)
}

#[inline(always)]
fn unpack_batch(case: Case, packed: [u8; PACKED_BATCH]) -> [u8; BATCH] {
    let ten = match case {
        Case::Lower => b'a',
        Case::Upper => b'A',
    };
    let digit = |value: u8| value + if value < 10 { b'0' } else { ten - 10 };
    let mut digits = [0; BATCH];
    for index in 0..PACKED_BATCH {
        digits[2 * index] = digit(packed[index] >> 4);
        digits[2 * index + 1] = digit(packed[index] & 0x0F);
    }
    digits
}
