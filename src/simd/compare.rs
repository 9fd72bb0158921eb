//! How far two vectors of bytes agree. The instructions are those that every CPU of its kind has,
//! so any loop can use them without a twin.

use super::vectors::VECTOR;

/// How many of their first bytes are equal.
#[inline(always)]
pub fn common_prefix(a: &[u8; VECTOR], b: &[u8; VECTOR]) -> usize {
    match equal_bytes(a, b) {
        Some(mask) => mask.trailing_ones() as usize,
        None => by_halves(differences(a, b).map(u128::trailing_zeros)),
    }
}

/// How many of their last bytes are equal.
#[inline(always)]
pub fn common_suffix(a: &[u8; VECTOR], b: &[u8; VECTOR]) -> usize {
    match equal_bytes(a, b) {
        Some(mask) => mask.leading_ones() as usize,
        None => {
            let [low, high] = differences(a, b);
            by_halves([high.leading_zeros(), low.leading_zeros()])
        }
    }
}

/// A bit for each byte that is equal, on a CPU that has an instruction for that.
#[inline(always)]
fn equal_bytes(a: &[u8; VECTOR], b: &[u8; VECTOR]) -> Option<u32> {
    #[cfg(target_arch = "x86_64")]
    if let Some(simd) = fearless_simd::Level::baseline().as_sse2() {
        use fearless_simd::{prelude::*, u8x32};
        let equal = u8x32::load_array_ref(simd, a).simd_eq(u8x32::load_array_ref(simd, b));
        return Some(equal.to_bitmask() as u32);
    }
    let _ = (a, b);
    None
}

#[inline(always)]
fn differences(a: &[u8; VECTOR], b: &[u8; VECTOR]) -> [u128; 2] {
    let half = |bytes: &[u8; VECTOR], index: usize| u128::from_le_bytes(bytes.as_chunks().0[index]);
    [half(a, 0) ^ half(b, 0), half(a, 1) ^ half(b, 1)]
}

/// The equal bytes, from the equal bits of the nearer half and of the farther one.
#[inline(always)]
fn by_halves([near, far]: [u32; 2]) -> usize {
    let bits = if near == u128::BITS { near + far } else { near };
    bits as usize / 8
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_difference_ends_the_agreement_from_both_sides() {
        let same = [7; VECTOR];
        assert_eq!(common_prefix(&same, &same), VECTOR);
        assert_eq!(common_suffix(&same, &same), VECTOR);
        for place in 0..VECTOR {
            let mut other = same;
            other[place] = 0x87;
            assert_eq!(common_prefix(&same, &other), place);
            assert_eq!(common_suffix(&same, &other), VECTOR - 1 - place);
            assert_eq!(
                by_halves(differences(&same, &other).map(u128::trailing_zeros)),
                place
            );
        }
    }
}
