//! Reads the body of a UTF-16 block. It holds the text as UTF-8, which the decoder turns back into
//! the 16-bit *units* of UTF-16.

use super::layout::{
    BATCH, ByteOrder, FIRST_PAIRED, FOLLOWER, FOLLOWER_BITS, HIGH_SURROGATES, LOW_SURROGATES,
    SURROGATE_BITS, UNIT, most_text,
};
use crate::bytes::{Scratch, take_byte, take_count};
use crate::error::Defect;
use crate::model::lists::Reader;

pub fn decode(reader: &mut dyn Reader, input: &mut &[u8], out: &mut [u8]) -> Result<(), Defect> {
    let order = ByteOrder::BOTH.get(usize::from(take_byte(input)?));
    let (Some(&order), (units, [])) = (order, out.as_chunks_mut()) else {
        return Err(Defect::Characters);
    };
    let size = take_count(input, "the size of some UTF-8", most_text(units.len()))?;
    reader.with_scratch(size, |reader, room| {
        let text = reader.view_list(input, room)?;
        from_utf8(order, text, units).ok_or(Defect::Characters)
    })
}

/// `None` unless `text` fills the `units` exactly.
fn from_utf8(order: ByteOrder, mut text: &[u8], mut units: &mut [[u8; UNIT]]) -> Option<()> {
    while !text.is_empty() {
        if let Some((batch, rest)) = text.split_first_chunk::<BATCH>()
            && batch.is_ascii()
        {
            let converted = batch.map(|byte| order.write(byte.into()));
            units.split_off_mut(..BATCH)?.copy_from_slice(&converted);
            text = rest;
            continue;
        }
        // This batch is not all ASCII, so it goes character by character.
        let left_after_batch = text.len().saturating_sub(BATCH);
        while text.len() > left_after_batch {
            let code = take_code(&mut text)?;
            let mut push = |unit| {
                units
                    .split_off_first_mut()
                    .map(|to| *to = order.write(unit))
            };
            if let Some(paired) = code.checked_sub(FIRST_PAIRED) {
                push(HIGH_SURROGATES.start + (paired >> SURROGATE_BITS) as u16)?;
                push(LOW_SURROGATES.start + (paired % (1 << SURROGATE_BITS)) as u16)?;
            } else {
                push(code as u16)?;
            }
        }
    }
    units.is_empty().then_some(())
}

/// Takes one character from the front of `text`, and returns its code.
fn take_code(text: &mut &[u8]) -> Option<u32> {
    let first = *text.split_off_first()?;
    let len = match first.leading_ones() {
        0 => return Some(first.into()),
        len @ 2..=4 => len,
        _ => return None,
    };
    let mut code = u32::from(first & u8::MAX >> len);
    for _ in 1..len {
        let bits = u32::from(text.split_off_first()? ^ FOLLOWER);
        if bits >> FOLLOWER_BITS != 0 {
            return None;
        }
        code = code << FOLLOWER_BITS | bits;
    }
    (code <= char::MAX.into()).then_some(code)
}
