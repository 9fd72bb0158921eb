//! Estimates what a model would make of a long part of the input. In a *trial* its real encoder codes a sample of the part,
//! and that size is scaled up.

use super::tuning::{LEAST_DIVISOR, TRIALS, TrialLength};
use crate::model::sample::{self, Sample};
use crate::model::task::Coded;

pub struct Trial {
    pub sample: Vec<u8>,
    /// How many times as much the whole part holds.
    growth: f32,
}

/// The lengths of the trials for a part of `len` bytes. Each is at least twice the one before, or
/// it would tell nothing new.
pub fn lengths(len: usize) -> Vec<usize> {
    let longest = len / LEAST_DIVISOR;
    let length = |size: &TrialLength| {
        (len / size.divisor)
            .clamp(size.least, size.most)
            .min(longest)
    };
    let mut lengths = Vec::from_iter(TRIALS.iter().map(length));
    lengths.retain(|&length| length >= TRIALS[0].least);
    lengths.dedup_by(|longer, shorter| *longer < 2 * *shorter);
    lengths
}

impl Trial {
    /// Takes about `len` bytes from the part that `sample` describes.
    pub fn of(sample: &Sample, len: usize) -> Self {
        let bytes = sample::stretches(sample.part, len);
        // Growth goes by plain size. By length, a sample that fell on padding would make a busy part look empty.
        let plain_size = Sample::new(sample.cpu, &bytes).plain_size().max(1.0);
        let growth = sample.plain_size() / plain_size;
        Self {
            sample: bytes,
            growth,
        }
    }

    /// In bytes, what the whole part would take from the model that `coded` the sample.
    pub fn scaled_up(&self, coded: &Coded) -> f32 {
        let fixed = coded.overhead.0.min(coded.blocks.len());
        let growing = coded.blocks.len() - fixed;
        fixed as f32 + self.growth * growing as f32
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::lists::Overhead;
    use crate::simd::Cpu;

    #[test]
    fn longer_parts_get_more_trials() {
        assert_eq!(lengths(5000), [0; 0]);
        assert_eq!(lengths(20_000), [4 << 10]);
        assert_eq!(lengths(60_000), [4 << 10, 20_000]);
        assert_eq!(lengths(4 << 20), [16 << 10, 128 << 10]);
    }

    #[test]
    fn the_sample_is_whole_lines_and_only_its_codes_are_scaled_up() {
        let part = b"0123456789abcde\n".repeat(10_000);
        let trial = Trial::of(&Sample::new(Cpu::best(), &part), 16_000);
        assert!(trial.sample == part[..16_000]);
        let coded = Coded {
            blocks: 50..200,
            overhead: Overhead(50),
            left: 0,
        };
        assert!((trial.scaled_up(&coded) - 1050.0).abs() < 10.0);
    }
}
