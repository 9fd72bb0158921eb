//! Converts between the elements of an array as they lie in a file, in any width and byte order,
//! and the machine's own integers. No loop here reaches past its data.

use bytemuck::{bytes_of, cast_slice, cast_slice_mut, pod_read_unaligned};

use super::layout::{ByteOrder, RecordLayout};
use super::word::Word;
use crate::bytes::padded;
use crate::simd::{Cpu, HALF, Shuffles, dispatch, table};

/// The element at the start of `bytes`, for a sample.
#[inline(always)]
pub fn element<T: Word>(layout: RecordLayout, bytes: &[u8]) -> T {
    let bits = 8 * layout.width as u32;
    let top = match layout.order {
        ByteOrder::Little => i64::from_le_bytes(padded(bytes)) << (u64::BITS - bits),
        ByteOrder::Big => i64::from_be_bytes(padded(bytes)),
    };
    T::new((top >> (u64::BITS - bits)) as u64)
}

/// Reads one element for each of `numbers`. Three bytes are a signed number.
pub fn read<T: Word>(cpu: Cpu, layout: RecordLayout, bytes: &[u8], numbers: &mut [T]) {
    let is_big = layout.order == ByteOrder::Big;
    if T::BYTES == 4 && layout.width == 3 {
        return dispatch!(
            cpu,
            for (number, &[a, b, c]) in numbers.iter_mut().zip(bytes.as_chunks().0) {
                let top = if is_big { [0, c, b, a] } else { [0, a, b, c] };
                *number = T::new((i32::from_le_bytes(top) >> 8) as u64);
            }
        );
    }
    let len = bytes.len().min(size_of_val(numbers));
    if is_big == cfg!(target_endian = "big") {
        return cast_slice_mut(numbers)[..len].copy_from_slice(&bytes[..len]);
    }
    dispatch!(
        cpu,
        for (number, bytes) in numbers.iter_mut().zip(bytes.chunks_exact(T::BYTES)) {
            *number = pod_read_unaligned::<T>(&bytes[..T::BYTES]).swap_bytes();
        }
    );
}

/// Fills `bytes` with elements.
pub fn write<T: Word>(cpu: Cpu, layout: RecordLayout, numbers: &[T], bytes: &mut [u8]) {
    let is_big = layout.order == ByteOrder::Big;
    if T::BYTES == 4 && layout.width == 3 {
        dispatch!(cpu, simd => write_24_vectors(simd, is_big, numbers, bytes),
            else write_24_scalar(is_big, numbers, bytes));
    } else if is_big == cfg!(target_endian = "big") {
        bytes.copy_from_slice(&cast_slice(numbers)[..bytes.len()]);
    } else {
        dispatch!(
            cpu,
            for (number, element) in numbers.iter().zip(bytes.chunks_exact_mut(T::BYTES)) {
                element.copy_from_slice(bytes_of(&number.swap_bytes()));
            }
        );
    }
}

fn write_24_scalar<T: Word>(is_big: bool, numbers: &[T], bytes: &mut [u8]) {
    for (number, element) in numbers.iter().zip(bytes.as_chunks_mut().0) {
        let [a, b, c, ..] = number.get().to_le_bytes();
        *element = if is_big { [c, b, a] } else { [a, b, c] };
    }
}

/// One shuffle packs four numbers. The next store overwrites the excess.
#[inline(always)]
fn write_24_vectors<S: Shuffles, T: Word>(simd: S, is_big: bool, numbers: &[T], bytes: &mut [u8]) {
    const PACKED: usize = HALF / 4 * 3;
    let picks = simd.load_half(if is_big {
        &table!(HALF, |i| (i / 3 * 4 + 2 - i % 3) as u8)
    } else {
        &table!(HALF, |i| (i / 3 * 4 + i % 3) as u8)
    });
    let steps = bytes.len().saturating_sub(HALF - PACKED) / PACKED;
    let (whole, tail) = numbers.split_at(4 * steps);
    for (step, four) in cast_slice::<T, [u8; HALF]>(whole).iter().enumerate() {
        let packed = simd.shuffle_half(simd.load_half(four), picks);
        bytes[step * PACKED..step * PACKED + HALF].copy_from_slice(&*packed);
    }
    write_24_scalar(is_big, tail, &mut bytes[steps * PACKED..]);
}
