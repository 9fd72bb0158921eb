//! The kernel that prints a cell with a number. It touches one vector.
//!
//! Why it is fast: the digits of many numbers are worked out at once, in loops that the compiler
//! vectorizes. All cells of one form and one length then share a *stencil*:
//!
//! ```text
//! digits    . . . 0 0 3 7 2 5       the last of 16, with leading zeros
//! shuffle     C D   E F             places in hex
//! fixed     -     .     ,
//! cell      - 3 7 . 2 5 ,
//! ```

use super::digits::POWERS;
use super::form::{Form, PRINT_ROOM};
use crate::simd::{HALF, SKIP, Shuffles, VECTOR};

/// The digits that one shuffle reaches.
pub const DIGITS: usize = HALF;

/// The numbers that are printed together.
pub const BATCH: usize = 256;

/// A number has from 0 to 16 digits, or too many.
const COUNTS: usize = DIGITS + 2;

/// The digits of a batch of numbers.
pub struct Digits {
    padded: [[u8; DIGITS]; BATCH],
    /// Without the leading zeros.
    counts: [u8; BATCH],
}

impl Digits {
    pub fn new() -> Self {
        let (padded, counts) = ([[0; _]; BATCH], [0; BATCH]);
        Self { padded, counts }
    }

    /// For at most a batch. Each step cuts all parts of all numbers in half.
    #[inline(always)]
    pub fn print(&mut self, numbers: &[u64]) {
        const HALF_WAY: u32 = POWERS[8] as u32;
        let mut eights = [[0_u32; 2]; BATCH];
        let eights = &mut eights[..numbers.len()];
        if numbers.iter().fold(0, |bits, number| bits | number) <= u32::MAX.into() {
            for (halves, &number) in eights.iter_mut().zip(numbers) {
                *halves = [number as u32 / HALF_WAY, number as u32 % HALF_WAY];
            }
        } else {
            for (halves, &number) in eights.iter_mut().zip(numbers) {
                let high = (number / POWERS[8]).min(POWERS[8]);
                *halves = [high as u32, (number % POWERS[8]) as u32];
            }
        }
        for (count, &[high, low]) in self.counts.iter_mut().zip(&*eights) {
            let is_long = u32::from(high > 0);
            let (first, mut sum) = (high | low & is_long.wrapping_sub(1), 8 * is_long);
            for &power in &POWERS[..=8] {
                sum += u32::from(first >= power as u32);
            }
            *count = sum as u8;
        }
        let mut twos = [[0_u16; 4]; 2 * BATCH];
        for (twos, &eight) in twos.iter_mut().zip(eights.as_flattened()) {
            let [high, low] = [(eight / 10_000) as u16, (eight % 10_000) as u16];
            *twos = [high / 100, high % 100, low / 100, low % 100];
        }
        let ones = self.padded[..numbers.len()].as_flattened_mut();
        for (ones, &two) in ones.as_chunks_mut().0.iter_mut().zip(twos.as_flattened()) {
            *ones = ((two / 10) | (two % 10) << 8 | u16::from_le_bytes(*b"00")).to_le_bytes();
        }
    }

    /// Of the number at `index`, up to 8.
    #[inline(always)]
    pub fn trailing_zeros(&self, index: usize) -> usize {
        let last = u64::from_be_bytes(self.padded[index % BATCH].as_chunks().0[1]);
        (last ^ u64::from_be_bytes([b'0'; 8])).trailing_zeros() as usize / 8
    }
}

#[derive(Clone, Copy)]
#[repr(align(32))]
pub struct Stencil {
    shuffle: [u8; VECTOR],
    /// Zeros where the digits go. The last byte is the length of the cell.
    fixed: [u8; VECTOR],
}

impl Stencil {
    /// For numbers of `count` digits. `None` if those or the cell are too long.
    fn new(form: &Form, count: usize) -> Option<Self> {
        let (mut shuffle, mut fixed) = ([SKIP; _], [0; _]);
        // Two numbers that differ in every digit show where the digits go.
        let [mut ones, mut twos] = [[0; PRINT_ROOM]; 2];
        let places = form.places_for(count);
        let first = DIGITS.checked_sub(places).filter(|_| count <= DIGITS)?;
        let all_ones = (POWERS[places] - 1) / 9;
        let len = form.print(all_ones, &mut ones);
        form.print(2 * all_ones, &mut twos);
        let mut place = first as u8;
        for index in 0..Some(len).filter(|&len| len < VECTOR)? {
            if ones[index] == twos[index] {
                fixed[index] = ones[index];
            } else {
                (shuffle[index], place) = (place, place + 1);
            }
        }
        fixed[VECTOR - 1] = len as u8;
        Some(Self { shuffle, fixed })
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.fixed[VECTOR - 1].into()
    }

    #[inline(always)]
    pub fn stamp<S: Shuffles>(&self, simd: S, digits: &[u8; DIGITS]) -> [u8; VECTOR] {
        *(simd.shuffle(simd.load_twice(digits), simd.load(&self.shuffle)) | simd.load(&self.fixed))
    }

    pub fn stamp_scalar(&self, digits: &[u8; DIGITS]) -> [u8; VECTOR] {
        let mut cell = self.fixed;
        for (byte, &place) in cell.iter_mut().zip(&self.shuffle).take(self.len()) {
            *byte |= digits.get(usize::from(place)).unwrap_or(&0);
        }
        cell
    }
}

/// The stencils of one column, each made when it is first needed.
pub struct Stencils {
    /// Into `made`, by choice and count of digits.
    indices: Vec<u16>,
    made: Vec<Stencil>,
}

const NOT_YET: u16 = u16::MAX;
const NEVER: u16 = u16::MAX - 1;

impl Stencils {
    pub fn new(forms: &[Form]) -> Self {
        Self {
            indices: vec![NOT_YET; (forms.len() + 1) * COUNTS],
            made: Vec::new(),
        }
    }

    /// The stencil for a choice with the number at `index`, and that number's digits.
    #[inline(always)]
    pub fn get<'a>(
        &'a self,
        choice: u8,
        digits: &'a Digits,
        index: usize,
    ) -> Option<(&'a Stencil, &'a [u8; DIGITS])> {
        let count = usize::from(digits.counts[index % BATCH]);
        let made = self.indices[usize::from(choice) * COUNTS + count];
        let stencil = self.made.get(usize::from(made))?;
        Some((stencil, &digits.padded[index % BATCH]))
    }

    #[inline(always)]
    pub fn make(&mut self, choice: u8, form: &Form, digits: &Digits, index: usize) {
        let count = usize::from(digits.counts[index]);
        let slot = &mut self.indices[usize::from(choice) * COUNTS + count];
        if *slot == NOT_YET {
            *slot = Stencil::new(form, count).map_or(NEVER, |stencil| {
                self.made.push(stencil);
                self.made.len() as u16 - 1
            });
        }
    }
}
