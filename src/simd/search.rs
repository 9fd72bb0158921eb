//! The kernel that finds every place of a byte. It needs no slack.

use fearless_simd::{prelude::*, u8x64};

use super::cpu::{Cpu, dispatch};
use super::vectors::WIDE;

/// Calls `visit` with each index at which `data` has `byte`, in order.
pub fn for_each_match(cpu: Cpu, data: &[u8], byte: u8, visit: impl FnMut(usize)) {
    for_each_with_bits(cpu, data, u8::MAX, byte, visit);
}

/// The same for each byte whose `bits` are `value`.
#[inline(always)]
pub fn for_each_with_bits(
    cpu: Cpu,
    data: &[u8],
    bits: u8,
    value: u8,
    mut visit: impl FnMut(usize),
) {
    let done = dispatch!(cpu, simd => vectors(simd, data, bits, value, &mut visit), else 0);
    (done..data.len())
        .filter(|&index| data[index] & bits == value)
        .for_each(visit);
}

/// Returns how many bytes its whole vectors cover.
#[inline(always)]
fn vectors<S: Simd>(
    simd: S,
    data: &[u8],
    bits: u8,
    value: u8,
    visit: &mut impl FnMut(usize),
) -> usize {
    let vectors = data.as_chunks::<WIDE>().0;
    for (index, bytes) in vectors.iter().enumerate() {
        let mut matches = mask_of(simd, bytes, bits, value);
        while matches != 0 {
            visit(index * WIDE + matches.trailing_zeros() as usize);
            matches &= matches - 1;
        }
    }
    vectors.len() * WIDE
}

/// A bit for each byte whose `bits` are `value`.
#[inline(always)]
pub fn mask_of<S: Simd>(simd: S, bytes: &[u8; WIDE], bits: u8, value: u8) -> u64 {
    (u8x64::load_array_ref(simd, bytes) & bits)
        .simd_eq(value)
        .to_bitmask()
}

/// The same without vectors.
pub fn mask_scalar(bytes: &[u8; WIDE], bits: u8, value: u8) -> u64 {
    bytes
        .iter()
        .rfold(0, |mask, &byte| mask << 1 | u64::from(byte & bits == value))
}
