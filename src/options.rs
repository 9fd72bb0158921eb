//! The caller's settings, for every layer.

use crate::simd::Cpu;

/// Settings for compression and decompression.
///
/// ```
/// let options = huff::Options::default().level(6).threads(2);
/// # let _ = options;
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    pub(crate) level: u8,
    pub(crate) threads: usize,
    pub(crate) max_size: u64,
    pub(crate) cpu: Cpu,
}

impl Default for Options {
    /// Level 1, on all cores, with no limit on the size.
    fn default() -> Self {
        Self {
            level: 1,
            threads: 0,
            max_size: u64::MAX,
            cpu: Cpu::best(),
        }
    }
}

impl Options {
    /// Level 1 is pure Huffman coding, and the fastest. Levels 2 to 9 also search
    /// for repeats, with growing effort. Any other number means the nearest
    /// level. Decompression needs none.
    pub fn level(self, level: u32) -> Self {
        Self {
            level: level.clamp(1, 9) as u8,
            ..self
        }
    }

    /// Works on at most this many threads, the caller's included. 0 means one
    /// for each core. More than four, and than there are cores, are never started.
    /// The compressed bytes do not depend on it.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Makes decompression fail with [`Error::TooLarge`](crate::Error::TooLarge)
    /// rather than write more than this many bytes. Set it for input from
    /// strangers: a dozen bytes can stand for four megabytes.
    ///
    /// ```
    /// let (options, mut packed) = (huff::Options::default().max_size(1000), Vec::new());
    /// huff::compress_into(&[0; 1001], &mut packed, &options);
    /// let result = huff::decompress_into(&packed, &mut Vec::new(), &options);
    /// assert!(matches!(result, Err(huff::Error::TooLarge { limit: 1000, .. })));
    /// ```
    pub fn max_size(self, max_size: u64) -> Self {
        Self { max_size, ..self }
    }
}
