//! The scale of a lane of numbers.

use std::collections::BTreeMap;

use super::branches::{one_of, whether};
use super::{Input, Within, block_list, little_endian, number_list, require};

#[derive(Default)]
pub(super) struct StoredScale {
    decimals: Option<usize>,
    factor_and_remainder: Option<[u128; 2]>,
    /// By their places.
    exceptions: BTreeMap<usize, u128>,
}

impl StoredScale {
    pub fn read(input: &mut Input, width: usize, count: usize, within: Within) -> Option<Self> {
        let byte = input.byte()?;
        let word = width.next_power_of_two();
        let mut scale = Self::default();
        require(byte < 8)?;
        one_of("the byte of a scale", byte, 0..8);
        if byte & 1 != 0 {
            let decimals = input.byte()?;
            require(width >= 4 && decimals < 64 && decimals % 32 <= 22)?;
            one_of(
                "a width and whether decimals are multiplied",
                width + decimals / 32,
                [4, 5, 8, 9],
            );
            scale.decimals = Some(decimals);
        }
        if byte & 2 != 0 {
            one_of("the width of a factor", width, [1, 2, 3, 4, 8]);
            scale.factor_and_remainder =
                Some([input.bytes(word)?, input.bytes(word)?].map(little_endian));
        }
        if byte & 4 != 0 {
            let bitmap = block_list(input, count.div_ceil(8), within)?;
            let places =
                Vec::from_iter((0..8 * bitmap.len()).filter(|i| bitmap[i / 8] >> (i % 8) & 1 == 1));
            require(places.iter().all(|&place| place < count))?;
            let values = number_list(input, places.len(), word, within)?;
            scale.exceptions = places.into_iter().zip(values).collect();
        }
        Some(scale)
    }

    /// For the value at `index`, in words of `word` bytes.
    pub fn undo(&self, index: usize, mut value: u128, word: usize) -> u128 {
        if let Some([factor, remainder]) = self.factor_and_remainder {
            value = (value * factor % (1 << (8 * word)) + remainder) % (1 << (8 * word));
        }
        if let Some(decimals) = self.decimals {
            let modulus = 1_i128 << if word == 4 { 32 } else { 52 };
            let low = value as i128 % modulus;
            let n = if whether("a negative decimal", low >= modulus / 2) {
                low - modulus
            } else {
                low
            } as f64;
            let parsed = |exponent: isize| format!("1e{exponent}").parse::<f64>().unwrap();
            let digits = decimals as isize % 32;
            let x = match (decimals / 32, word) {
                (0, _) => n / parsed(digits),
                (_, 4) => n * f64::from(parsed(-digits) as f32),
                _ => n * parsed(-digits),
            };
            value = if word == 4 {
                (x as f32).to_bits().into()
            } else {
                x.to_bits().into()
            };
        }
        self.exceptions.get(&index).copied().unwrap_or(value)
    }
}
