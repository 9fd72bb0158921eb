//! Helpers for bytes that every layer uses: taking them from the front of a slice, *varints*
//! (numbers in as few bytes as they need), buffers that are used again, and whole reads.

use std::io::{self, ErrorKind, Read};

use crate::error::{Defect, Error};
use crate::headroom;

/// Four bytes hold 28 bits, which is enough for every number inside a chunk.
const MAX_VARINT_LEN: usize = 4;
/// Nine hold a position in a stream.
const MAX_LONG_VARINT_LEN: usize = 9;
/// Set in each byte of a varint but the last.
const MORE: u8 = 0x80;

/// Cuts `len` bytes off the front of `input`.
pub fn take<'a>(input: &mut &'a [u8], len: usize) -> Result<&'a [u8], Defect> {
    input.split_off(..len).ok_or(Defect::OutOfBytes)
}

pub fn take_byte(input: &mut &[u8]) -> Result<u8, Defect> {
    input.split_off_first().copied().ok_or(Defect::OutOfBytes)
}

pub fn take_varint(input: &mut &[u8]) -> Result<usize, Defect> {
    take_varint_up_to(input, MAX_VARINT_LEN).map(|value| value as usize)
}

pub fn take_long_varint(input: &mut &[u8]) -> Result<u64, Defect> {
    take_varint_up_to(input, MAX_LONG_VARINT_LEN)
}

/// Reads seven bits a byte, lowest first. Only the shortest spelling of a number is valid.
#[inline]
fn take_varint_up_to(input: &mut &[u8], max_len: usize) -> Result<u64, Defect> {
    let mut value = 0;
    for index in 0..max_len {
        let byte = take_byte(input)?;
        value |= u64::from(byte & !MORE) << (7 * index);
        match byte {
            // A final zero adds nothing, so there is a shorter spelling.
            0 if index > 0 => break,
            ..MORE => return Ok(value),
            _ => {}
        }
    }
    Err(Defect::OverlongVarint)
}

/// Reads a varint that counts `what`, of which there can be `limit` at most.
pub fn take_count(input: &mut &[u8], what: &'static str, limit: usize) -> Result<usize, Defect> {
    Defect::at_most(what, take_varint(input)?, limit)
}

/// The bytes that spell `value`.
pub fn varint(value: u64) -> impl ExactSizeIterator<Item = u8> {
    let len = (value | 1).ilog2() / 7 + 1;
    (0..len).map(move |index| {
        let more = if index + 1 < len { MORE } else { 0 };
        (value >> (7 * index)) as u8 & !MORE | more
    })
}

pub fn put_varint(value: usize, out: &mut Vec<u8>) {
    out.extend(varint(value as u64));
}

/// The first `len` bytes of a scratch buffer, which grows as needed. They hold
/// leftovers: a buffer that is used again is not cleared again.
pub fn scratch(buffer: &mut Vec<u8>, len: usize) -> &mut [u8] {
    /// Lengths vary a little from chunk to chunk, and each move would leave a hole in the heap.
    const MOST_HEADROOM: usize = 512 << 10;
    let capacity = len + MOST_HEADROOM.min(len / 4);
    if buffer.capacity() == 0 {
        // The system's fresh pages are zeros already, and take no memory until they are used.
        *buffer = vec![0; capacity];
        buffer.truncate(len);
    } else if buffer.len() < len {
        if buffer.capacity() < len {
            buffer.reserve_exact(capacity - buffer.len());
        }
        buffer.resize(len, 0);
    }
    &mut buffer[..len]
}

/// Gives `buffer` the capacity for `len` bytes, if there is memory for that. It suits a buffer that grows in many steps.
pub fn make_room(buffer: &mut Vec<u8>, len: usize) -> Result<(), Error> {
    /// glibc grows a buffer inside its heap while it can, and then copies it, however large it has become.
    /// A new one of this size gets pages of its own, and from then on grows without a copy.
    const MAPPED_APART: usize = 32 << 20;
    if len <= buffer.capacity() {
        return Ok(());
    }
    // A share of headroom keeps the moves few, and doubling would be far too much for a long chunk.
    let needed = len + len / 8;
    headroom::admit_growth(buffer.len(), needed)?;
    let out_of_memory = |_| Error::OutOfMemory {
        needed,
        limit: None,
    };
    if (buffer.capacity() + 1..=needed).contains(&MAPPED_APART) {
        let mut moved = Vec::new();
        moved.try_reserve_exact(needed).map_err(out_of_memory)?;
        moved.extend_from_slice(buffer);
        *buffer = moved;
    }
    let reserved = buffer.try_reserve_exact(needed - buffer.len());
    reserved.map_err(out_of_memory)
}

/// Gives back the room of an earlier use that was far larger than `len`.
pub fn shrink_towards(buffer: &mut Vec<u8>, len: usize) {
    const SPARE: usize = 512 << 10;
    if buffer.len() > 2 * len + SPARE {
        buffer.truncate(len + SPARE);
        buffer.shrink_to_fit();
    }
}

/// The start of `bytes`, and zeros where they are too few. For the end of an input.
#[cold]
pub fn zero_padded<const LEN: usize>(bytes: &[u8]) -> [u8; LEN] {
    let mut padded = [0; LEN];
    let len = bytes.len().min(LEN);
    padded[..len].copy_from_slice(&bytes[..len]);
    padded
}

/// Like [`zero_padded`], but quick where the bytes are enough.
#[inline(always)]
pub fn padded<const LEN: usize>(bytes: &[u8]) -> [u8; LEN] {
    bytes
        .first_chunk()
        .copied()
        .unwrap_or_else(|| zero_padded(bytes))
}

/// The size of a cache line. A vector that lies across two takes twice as long to move.
pub const LINE: usize = 64;

/// Like [`scratch`], but starting at a cache line.
pub fn aligned_scratch(buffer: &mut Vec<u8>, len: usize) -> &mut [u8] {
    let bytes = scratch(buffer, len + LINE);
    let start = bytes.as_ptr().addr().wrapping_neg() % LINE;
    &mut bytes[start..start + len]
}

/// The bytes that [`copy_with_excess`] moves in any case.
pub const SHORT_COPY: usize = 32;

/// The bytes that it moves if those are too few. They cover a usual line of text.
const LONG_COPY: usize = 3 * SHORT_COPY;

/// Copies `len` bytes and, if both sides have room, some more.
/// A copy of a fixed size is one or two instructions, where any other is a call.
#[inline(always)]
pub fn copy_with_excess(from: &[u8], len: usize, to: &mut [u8]) {
    if let (Some(from), Some(to)) = (from.first_chunk::<SHORT_COPY>(), to.first_chunk_mut()) {
        *to = *from;
        if len <= SHORT_COPY {
            return;
        }
    }
    if let (Some(from), Some(to)) = (
        from.first_chunk::<LONG_COPY>(),
        to.first_chunk_mut::<LONG_COPY>(),
    ) {
        to[SHORT_COPY..].copy_from_slice(&from[SHORT_COPY..]);
        if len <= LONG_COPY {
            return;
        }
    }
    to[..len].copy_from_slice(&from[..len]);
}

/// Scratch buffers to borrow. If they come back in reverse order, each keeps
/// serving the same purpose, and so grows no larger than that needs.
#[derive(Default)]
pub struct Buffers(Vec<Vec<u8>>);

impl Buffers {
    pub fn take(&mut self) -> Vec<u8> {
        self.0.pop().unwrap_or_default()
    }

    pub fn give_back(&mut self, buffer: Vec<u8>) {
        self.0.push(buffer);
    }
}

/// A coder that has [`Buffers`], and can still be used while one of them is out.
pub trait Lender {
    fn buffers(&mut self) -> &mut Buffers;
}

/// Gives every [`Lender`] a way to borrow a buffer for one call.
pub trait Scratch: Lender {
    /// Lends `work` a buffer of `len` bytes, which holds leftovers.
    fn with_scratch<T>(&mut self, len: usize, work: impl FnOnce(&mut Self, &mut [u8]) -> T) -> T {
        let mut buffer = self.buffers().take();
        let result = work(self, aligned_scratch(&mut buffer, len));
        self.buffers().give_back(buffer);
        result
    }
}

impl<L: Lender + ?Sized> Scratch for L {}

/// Calls `attempt` again for as long as it is interrupted.
pub fn uninterrupted<T>(mut attempt: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    loop {
        match attempt() {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}

/// Reads until `buffer` is full or the input ends, and returns the length read.
pub fn read_fully(input: &mut impl Read, buffer: &mut [u8]) -> io::Result<usize> {
    let mut filled = 0;
    while filled < buffer.len() {
        match uninterrupted(|| input.read(&mut buffer[filled..]))? {
            0 => break,
            len => filled += len,
        }
    }
    Ok(filled)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn varints_round_trip_at_each_length() {
        for (value, len) in [
            (0, 1),
            (127, 1),
            (128, 2),
            (16_383, 2),
            (16_384, 3),
            ((1 << 28) - 1, 4),
        ] {
            let mut bytes = Vec::new();
            put_varint(value, &mut bytes);
            assert_eq!(bytes.len(), len);
            assert_eq!(take_varint(&mut &bytes[..]), Ok(value));
        }
    }

    #[test]
    fn padded_and_endless_varints_are_refused() {
        assert_eq!(
            take_varint(&mut &[0x81, 0x00][..]),
            Err(Defect::OverlongVarint)
        );
        assert_eq!(
            take_varint(&mut &[0xFF; 9][..]),
            Err(Defect::OverlongVarint)
        );
        assert_eq!(take_varint(&mut &[0x81][..]), Err(Defect::OutOfBytes));
    }
}
