//! Reads and prints decimal numbers.
//!
//! Why it is fast: eight digits are one 64-bit word, and are read with three multiplications.
//! For printing, a table gives four at a time.

use crate::bytes::zero_padded;

/// A number with this many digits fits 64 bits.
pub const MOST_DIGITS: usize = 19;

/// The digits that [`padded`] prints.
pub const PADDED: usize = 24;

/// Words that have the same byte eight times.
const ZEROS: u64 = u64::from_ne_bytes([b'0'; 8]);
const ONES: u64 = u64::from_ne_bytes([1; 8]);

/// The powers of ten.
pub const POWERS: [u64; MOST_DIGITS + 1] =
    crate::simd::table!(MOST_DIGITS + 1, |power| 10_u64.pow(power as u32));

/// Whether a line is just a number, a date or a time.
pub fn is_bare(line: &[u8]) -> bool {
    let belongs = |byte: &u8| byte.is_ascii_digit() || b"+-.,\"eE/:TZ".contains(byte);
    line.iter().any(u8::is_ascii_digit) && line.trim_ascii().iter().all(belongs)
}

/// Digits that were read.
#[derive(Clone, Copy, Default)]
pub struct Run {
    /// Meaningless if `len` is past [`MOST_DIGITS`].
    pub value: u64,
    pub len: usize,
}

/// The digits that end at `end`, and do not start before `start`. It gives up after 24.
#[inline(always)]
pub fn read_back(text: &[u8], start: usize, end: usize) -> Run {
    let mut run = Run::default();
    for power in [0, 8, 16] {
        let before = &text[..end - run.len];
        // The last eight bytes, in which each digit has become its value.
        let word = match before.last_chunk() {
            Some(&bytes) => u64::from_le_bytes(bytes),
            None => {
                u64::from_le_bytes(zero_padded(before)).unbounded_shl(64 - 8 * before.len() as u32)
            }
        } ^ ZEROS;
        // The top bit of each byte that is above 9.
        let others = (((word & (0x7F * ONES)) + 0x76 * ONES) | word) & (0x80 * ONES);
        let len = (others.leading_zeros() as usize / 8).min(end - run.len - start);
        let digits = word & !u64::MAX.unbounded_shr(8 * len as u32);
        // Each multiplication joins neighbours: into numbers of two digits, of four, and of eight.
        let twos = (digits.wrapping_mul(10 << 8 | 1) >> 8) & 0x00FF_00FF_00FF_00FF;
        let fours = (twos.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_FFFF_0000_FFFF;
        let eight = fours.wrapping_mul(10_000 << 32 | 1) >> 32;
        run.value = run.value.wrapping_add(eight.wrapping_mul(POWERS[power]));
        run.len += len;
        if len < 8 {
            break;
        }
    }
    run
}

/// The last digits of a number. Each has four bits, so that in hex it reads as the number does in
/// decimal.
#[derive(Clone, Copy)]
pub struct Digits(pub u64);

impl Digits {
    pub const MOST: usize = 16;

    #[inline(always)]
    pub fn of(value: u64) -> Self {
        if value < POWERS[8] {
            return Self(nibbles_of(value));
        }
        let last = if value < POWERS[Self::MOST] {
            value
        } else {
            std::hint::cold_path();
            value % POWERS[Self::MOST]
        };
        Self(nibbles_of(last / POWERS[8]) << 32 | nibbles_of(last % POWERS[8]))
    }

    #[inline(always)]
    pub fn leading_zeros(self) -> usize {
        self.0.leading_zeros() as usize / 4
    }

    #[inline(always)]
    pub fn trailing_zeros(self) -> usize {
        self.0.trailing_zeros() as usize / 4
    }
}

/// The eight digits of a number below 100,000,000, in four bits each.
#[inline(always)]
fn nibbles_of(value: u64) -> u64 {
    static FOURS: [u16; 10_000] = crate::simd::table!(10_000, |n| {
        (n / 1000 * 0x1000 + n / 100 % 10 * 0x100 + n / 10 % 10 * 0x10 + n % 10) as u16
    });
    let value = value as u32;
    u64::from(FOURS[(value / 10_000) as usize]) << 16 | u64::from(FOURS[(value % 10_000) as usize])
}

/// The text of `value`, with as many leading zeros as fill the array.
#[inline(always)]
pub fn padded(value: u64) -> [u8; PADDED] {
    let part = |power: u64| {
        let nibbles = nibbles_of(value / power % POWERS[8]);
        let fours = (nibbles << 16 | nibbles) & 0x0000_FFFF_0000_FFFF;
        let twos = (fours << 8 | fours) & 0x00FF_00FF_00FF_00FF;
        ((twos << 4 | twos) & (0x0F * ONES) | ZEROS).to_be_bytes()
    };
    bytemuck::cast([part(POWERS[16]), part(POWERS[8]), part(1)])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_read_and_print_as_the_standard_library_does() {
        let mut rng = fastrand::Rng::with_seed(1);
        for round in 0..20_000 {
            let value = rng.u64(..POWERS[round % MOST_DIGITS + 1]);
            let text = format!("{}{value}", ["", "/", "7:", "xxxxxxxx\u{b9}"][round % 4]);
            let run = read_back(text.as_bytes(), 0, text.len());
            assert_eq!((run.value, run.len), (value, value.to_string().len()));
            assert_eq!(padded(value), format!("{value:024}").as_bytes());
        }
        assert_eq!(read_back(b"12345", 2, 4).value, 34);
    }
}
