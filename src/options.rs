//! The caller's settings, for every layer.

use crate::simd::Cpu;

/// Settings for compression and decompression.
///
/// ```
/// let options = huff::Options::default().threads(2);
/// # let _ = options;
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    pub(crate) threads: usize,
    pub(crate) cpu: Cpu,
}

impl Default for Options {
    /// Level 1, on all cores, with no limit on the size.
    fn default() -> Self {
        Self {
            threads: 0,
            cpu: Cpu::best(),
        }
    }
}

impl Options {
    /// Works on at most this many threads, the caller's included. 0 means one
    /// for each core. The compressed bytes do not depend on it.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }
}
