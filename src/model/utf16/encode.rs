//! Writes UTF-16 blocks. The 16-bit *units* of the text are turned into UTF-8, which other models then code.

use super::layout::{
    BATCH, ByteOrder, FIRST_PAIRED, FOLLOWER, FOLLOWER_BITS, HIGH_SURROGATES, LOW_SURROGATES,
    SURROGATE_BITS, UNIT, most_text,
};
use crate::bytes::{Scratch, put_varint};
use crate::model::block::{Kind, Piece, Rank};
use crate::model::lists::{Holds, Overhead, Writer};

/// Appends a block for as many units of `piece` as fit one list in UTF-8, and takes those from it. `None` if it has none.
pub fn encode(
    writer: &mut dyn Writer,
    order: ByteOrder,
    piece: &mut Piece,
    out: &mut Vec<u8>,
) -> Option<Overhead> {
    let mut units = piece.bytes.as_chunks().0;
    let count = units.len();
    writer.with_scratch(most_text(count), |writer, room| {
        let len = to_utf8(order, &mut units, room);
        let block = piece.take(UNIT * (count - units.len())).unless_empty()?;
        block.write_header(Kind::Utf16, out);
        out.push(order as u8);
        put_varint(len, out);
        Some(writer.list(&room[..len], Holds::Rewritten(Rank::Utf16), out))
    })
}

/// Takes as many of the `units` as `text` has room for, and returns the length of that text.
fn to_utf8(order: ByteOrder, units: &mut &[[u8; UNIT]], text: &mut [u8]) -> usize {
    let mut end = 0;
    while !units.is_empty() {
        if let Some((batch, rest)) = units.split_first_chunk::<BATCH>()
            && let Some(room) = text[end..].first_chunk_mut()
            && let batch = batch.map(|bytes| order.read(bytes))
            && batch.iter().fold(0, |all, unit| all | unit) < FOLLOWER.into()
        {
            *room = batch.map(|unit| unit as u8);
            *units = rest;
            end += BATCH;
            continue;
        }
        // This batch is not all ASCII, or does not fit, so it goes character by character.
        let left_after_batch = units.len().saturating_sub(BATCH);
        while units.len() > left_after_batch {
            let code = first_code(order, units);
            let Some(len) = spell(code, &mut text[end..]) else {
                return end;
            };
            *units = &units[if code < FIRST_PAIRED { 1 } else { 2 }..];
            end += len;
        }
    }
    end
}

/// The code of the character that `units` start with.
fn first_code(order: ByteOrder, units: &[[u8; UNIT]]) -> u32 {
    let first = order.read(units[0]);
    if HIGH_SURROGATES.contains(&first)
        && let Some(second) = units.get(1).map(|&bytes| order.read(bytes))
        && LOW_SURROGATES.contains(&second)
    {
        let high = u32::from(first - HIGH_SURROGATES.start);
        let low = u32::from(second - LOW_SURROGATES.start);
        return FIRST_PAIRED + (high << SURROGATE_BITS) + low;
    }
    first.into()
}

/// Writes `code` as UTF-8 and returns its length, if `room` is enough.
fn spell(code: u32, room: &mut [u8]) -> Option<usize> {
    let bits = |place: u32| (code >> (FOLLOWER_BITS * place)) as u8;
    let follower = |place: u32| FOLLOWER + bits(place) % (1 << FOLLOWER_BITS);
    match code {
        ..0x80 => put([bits(0)], room),
        0x80..0x800 => put([0xC0 | bits(1), follower(0)], room),
        0x800..FIRST_PAIRED => put([0xE0 | bits(2), follower(1), follower(0)], room),
        _ => put(
            [0xF0 | bits(3), follower(2), follower(1), follower(0)],
            room,
        ),
    }
}

fn put<const LEN: usize>(bytes: [u8; LEN], room: &mut [u8]) -> Option<usize> {
    *room.first_chunk_mut()? = bytes;
    Some(LEN)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_character_is_spelled_as_in_utf8() {
        let text = String::from_iter(char::MIN..=char::MAX);
        for order in ByteOrder::BOTH {
            let units = Vec::from_iter(text.encode_utf16().map(|unit| order.write(unit)));
            let mut room = vec![0; text.len()];
            assert_eq!(to_utf8(order, &mut &units[..], &mut room), text.len());
            assert!(room == text.as_bytes());
        }
    }

    #[test]
    fn a_character_that_does_not_fit_is_left_whole() {
        let units = Vec::from_iter("a\u{1F600}".encode_utf16().map(u16::to_le_bytes));
        let mut rest = &units[..];
        assert_eq!(to_utf8(ByteOrder::Little, &mut rest, &mut [0; 4]), 1);
        assert_eq!(rest, &units[1..]);
    }
}
