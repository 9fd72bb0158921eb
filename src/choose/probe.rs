//! Estimates what a model would make of a long part of the input, from a small share of it, called a *probe*.
//! The model's real encoder codes the probe, and that size is scaled up.

use super::tuning::{LEAST_DIVISOR, PROBES, ProbeSize};
use crate::model::sample::{self, Sample};
use crate::model::task::Coded;

pub struct Probe {
    pub bytes: Vec<u8>,
    /// How many times as much the whole part holds.
    growth: f32,
}

/// The lengths of the probes for a part of `len` bytes. Each is at least twice the one before, or
/// it would tell nothing new.
pub fn lengths(len: usize) -> Vec<usize> {
    let longest = len / LEAST_DIVISOR;
    let length = |size: &ProbeSize| {
        (len / size.divisor)
            .clamp(size.least, size.most)
            .min(longest)
    };
    let mut lengths = Vec::from_iter(PROBES.iter().map(length));
    lengths.retain(|&length| length >= PROBES[0].least);
    lengths.dedup_by(|longer, shorter| *longer < 2 * *shorter);
    lengths
}

impl Probe {
    /// Takes about `len` bytes from the part that `sample` describes.
    pub fn of(sample: &Sample, len: usize) -> Self {
        let bytes = sample::stretches(sample.part, len);
        // Growth goes by plain size. By length, a probe that fell on padding would make a busy part look empty.
        let plain_size = Sample::new(sample.cpu, &bytes).plain_size().max(1.0);
        let growth = sample.plain_size() / plain_size;
        Self { bytes, growth }
    }

    /// In bytes, what the whole part would take from the model that `coded` the probe.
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
    fn longer_parts_get_more_probes() {
        assert_eq!(lengths(5000), [0; 0]);
        assert_eq!(lengths(20_000), [4 << 10]);
        assert_eq!(lengths(60_000), [4 << 10, 20_000]);
        assert_eq!(lengths(4 << 20), [16 << 10, 128 << 10]);
    }

    #[test]
    fn a_probe_is_whole_lines_and_only_its_codes_are_scaled_up() {
        let part = b"0123456789abcde\n".repeat(10_000);
        let probe = Probe::of(&Sample::new(Cpu::best(), &part), 16_000);
        assert!(probe.bytes == part[..16_000]);
        let coded = Coded {
            blocks: 50..200,
            overhead: Overhead(50),
            left: 0,
        };
        assert!((probe.scaled_up(&coded) - 1050.0).abs() < 10.0);
    }
}
