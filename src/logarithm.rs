//! A logarithm that is the same on every machine, which the system's is not.
//! Choices that depend on it end up in the compressed bytes.

/// A float is `2^exponent * (1 + m)`, with `m` from 0 to 1. So this is the exponent, plus a polynomial
/// that is close to `log2(1 + m)`. It is finite even for 0, and of no use below that.
#[inline(always)]
pub fn log2(x: f32) -> f32 {
    const MANTISSA_BITS: u32 = f32::MANTISSA_DIGITS - 1;
    let one = 1.0_f32.to_bits();
    let exponent = (x.to_bits().wrapping_sub(one) as i32) >> MANTISSA_BITS;
    let m = f32::from_bits((x.to_bits() % (1 << MANTISSA_BITS)) | one) - 1.0;
    exponent as f32 + m * (1.438_067_6 + m * (-0.674_475_9 + m * (0.317_688_7 - m * 0.081_280_4)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_logarithm_is_close() {
        for x in (1..5000).map(|x| x as f32 * 1.7) {
            assert!((log2(x) - x.log2()).abs() < 5e-4, "{x}");
        }
    }
}
