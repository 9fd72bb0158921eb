//! A *value list*: numbers of any size, which go to the numbers model in as few bytes as hold them all.

use crate::bytes::{put_varint, scratch, take_byte, take_count};
use crate::error::Defect;
use crate::format::MAX_CHUNK_SIZE;
use crate::model::lists::{Holds, Reader, Writer};

/// Writes their count, the fewest bytes that hold each, and their list.
pub fn write(
    writer: &mut dyn Writer,
    numbers: impl ExactSizeIterator<Item = u64> + Clone,
    buffer: &mut Vec<u8>,
    out: &mut Vec<u8>,
) {
    let count = numbers.len();
    put_varint(count, out);
    if count == 0 {
        return;
    }
    let all_bits = numbers.clone().fold(1, |bits, number| bits | number);
    let width = (all_bits.ilog2() as usize / 8 + 1).next_power_of_two();
    let bytes = scratch(buffer, count * width + size_of::<u64>());
    for (index, number) in numbers.enumerate() {
        bytes[index * width..][..size_of::<u64>()].copy_from_slice(&number.to_le_bytes());
    }
    assert!(count * width <= MAX_CHUNK_SIZE);
    out.push(width as u8);
    writer.list(&bytes[..count * width], Holds::Numbers { width }, out);
}

/// Replaces `numbers` with a list of at `most` that many.
pub fn read(
    reader: &mut dyn Reader,
    input: &mut &[u8],
    most: usize,
    buffer: &mut Vec<u8>,
    numbers: &mut Vec<u64>,
) -> Result<(), Defect> {
    numbers.clear();
    let count @ 1.. = take_count(input, "the number of values in a column", most)? else {
        return Ok(());
    };
    let width @ (1 | 2 | 4 | 8) = usize::from(take_byte(input)?) else {
        return Err(Defect::Form);
    };
    let len = count * width;
    Defect::at_most("the size of a column's values", len, MAX_CHUNK_SIZE)?;
    let bytes = scratch(buffer, len);
    reader.list(input, bytes)?;
    match width {
        1 => widen::<1>(bytes, numbers),
        2 => widen::<2>(bytes, numbers),
        4 => widen::<4>(bytes, numbers),
        _ => widen::<8>(bytes, numbers),
    }
    Ok(())
}

fn widen<const WIDTH: usize>(bytes: &[u8], numbers: &mut Vec<u64>) {
    numbers.extend(bytes.as_chunks::<WIDTH>().0.iter().map(|low| {
        let mut bytes = [0; _];
        bytes[..WIDTH].copy_from_slice(low);
        u64::from_le_bytes(bytes)
    }));
}
