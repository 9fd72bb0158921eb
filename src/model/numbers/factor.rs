//! Finds and divides out a common factor of whole numbers, as in seconds that are stored as
//! nanoseconds. The numbers may all leave the same remainder.
//!
//! Why it is fast: vectors cannot divide. But where a division leaves nothing over, multiplying by
//! the factor's inverse in wrapping arithmetic gives the same.

use super::word::Word;

/// A number is `whole * factor + remainder`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Factor<T> {
    pub factor: T,
    pub remainder: T,
}

/// What it takes to divide by a factor.
#[derive(Clone, Copy)]
pub struct Divisor<T> {
    remainder: T,
    /// The factor is an odd number, shifted up by this much.
    shift: usize,
    /// The inverse of that odd number.
    inverse: T,
    /// No true quotient is higher than this, once it is zigzagged.
    highest: T,
}

impl<T: Word> Factor<T> {
    /// The factor that most of `sample` has, if any. A few numbers may be marks for "missing".
    pub fn find(sample: &[T]) -> Option<Self> {
        let mut votes = Self::votes(sample);
        votes.sort_unstable();
        // Reversed, so that the smallest of equals wins.
        let most = votes
            .chunk_by(|a, b| a == b)
            .rev()
            .max_by_key(|equals| equals.len())?;
        let factor = T::new(most[0].factor as u64);
        let remainder = T::new(most[0].remainder as u64);
        (factor.signed() > 1).then_some(Self { factor, remainder })
    }

    /// Each small group of differences votes for their greatest common divisor, if that is above 1.
    fn votes(sample: &[T]) -> Vec<Factor<i64>> {
        /// So many differences seldom share more than the factor, and most groups miss the marks.
        const GROUP: usize = 6;
        const GROUPS: usize = 9;
        let changes = sample.windows(2).filter(|pair| pair[0] != pair[1]);
        let mut changes = changes.step_by((sample.len() / (4 * GROUP * GROUPS)).max(1));
        let mut votes = Vec::new();
        for group in 0..GROUPS {
            let mut factor = 0;
            let mut example = 0;
            for pair in changes.by_ref().take(GROUP) {
                let difference = (pair[1] - pair[0]).signed().unsigned_abs();
                factor = greatest_common_divisor(factor, difference);
                example = pair[1].signed();
            }
            if let Ok(factor @ 2..) = i64::try_from(factor) {
                let remainder = example.rem_euclid(factor);
                votes.push(Factor { factor, remainder });
            } else if votes.len() + 2 < group {
                // Too many groups have had no factor.
                break;
            }
        }
        votes
    }

    #[inline(always)]
    pub fn multiply(self, whole: T) -> T {
        whole * self.factor + self.remainder
    }

    pub fn divisor(self) -> Divisor<T> {
        let shift = self.factor.get().trailing_zeros() as usize;
        let odd = self.factor >> shift;
        // An odd number is its own inverse in the low three bits, and each step of Newton's method doubles those.
        let inverse = (0..5).fold(odd, |guess, _| guess * (T::new(2) - odd * guess));
        let highest = T::new(T::new(u64::MAX).get() / self.factor.get());
        Divisor {
            remainder: self.remainder,
            shift,
            inverse,
            highest,
        }
    }
}

impl<T: Word> Divisor<T> {
    /// For a number with another remainder, the result does not multiply back to it.
    #[inline(always)]
    pub fn divide(self, number: T) -> T {
        let multiple = number - self.remainder;
        let shifted = (multiple ^ multiple.sign()) >> self.shift ^ multiple.sign();
        // Wrapping would make any number a multiple, but of a quotient that is as good as random.
        (shifted * self.inverse)
            .zigzag()
            .min(self.highest)
            .unzigzag()
    }
}

fn greatest_common_divisor(mut a: u64, mut b: u64) -> u64 {
    while a > 1 {
        (a, b) = (b % a, a);
    }
    if a == 1 { 1 } else { b }
}
