//! The settings that a caller can choose, such as the level and the number of threads, and the limits that follow from them.

use std::fmt::Debug;
use std::num::NonZero;
use std::ops::RangeInclusive;
use std::panic::RefUnwindSafe;
use std::sync::{Arc, OnceLock};
use std::thread;

use crate::format::{LONGEST_CHUNK, SECTION_SIZE, USUAL_LONG_CHUNK};
use crate::reference::Reference;
use crate::simd::Cpu;

/// The level of the command with no flag, and of [`Options::default`].
pub const DEFAULT_LEVEL: u8 = 3;

/// Smaller chunks would spend too much on their trees.
pub const CHUNK_SIZES: RangeInclusive<usize> = 256 << 10..=SECTION_SIZE;

/// What a reader refuses, in original bytes.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// For all streams together.
    pub size: u64,
    pub chunk_size: usize,
}

impl Limits {
    /// Only those of the format.
    pub const NONE: Self = Self {
        size: u64::MAX,
        chunk_size: LONGEST_CHUNK,
    };
}

/// Stands in for a bug in the encoder, in tests. It gets the position and the bytes of each coded chunk, and may change those.
pub type Fault = fn(u64, &mut [u8]);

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
    /// `None` for that of the level.
    pub(crate) chunk_size: Option<usize>,
    /// `None` unless long chunks are wanted.
    pub(crate) long_size: Option<usize>,
    pub(crate) reference: Option<Reference>,
    pub(crate) max_size: u64,
    pub(crate) verifies: bool,
    pub(crate) fault: Option<Fault>,
    pub(crate) cpu: Cpu,
    pub(crate) meter: Option<Arc<dyn Meter>>,
}

/// Is told of progress, on any thread.
pub trait Meter: Debug + Send + Sync + RefUnwindSafe {
    /// A chunk with so many bytes of input is done.
    fn chunk_done(&self, bytes: usize);

    /// A section of a long chunk is compressed. It will count again with its chunk.
    fn section_done(&self, bytes: usize);
}

impl Default for Options {
    /// Level 3, on all cores, with no limit on the size.
    fn default() -> Self {
        Self {
            level: DEFAULT_LEVEL,
            threads: 0,
            chunk_size: None,
            long_size: None,
            reference: None,
            max_size: u64::MAX,
            verifies: false,
            fault: None,
            cpu: Cpu::best(),
            meter: None,
        }
    }
}

impl Options {
    /// Level 0 is Huffman coding of the bytes as they are. Level 1 first looks for repeats,
    /// arrays of numbers and tables, all in the quickest way. Levels 2 to 9 search with growing
    /// effort, and also lift the numbers out of logs and records.
    /// The default is 3. A higher number means 9. Decompression needs no level.
    pub fn level(self, level: u32) -> Self {
        Self {
            level: level.min(9) as u8,
            ..self
        }
    }

    /// Codes chunks on at most this many threads at a time. With 1, all work is
    /// done on the caller's thread. 0 means one thread for each core, but up to level 3,
    /// and with [long chunks](Self::long_chunks), no more than fit into 512 MiB. More threads
    /// than cores gain nothing, so a larger number is lowered to the number of
    /// cores, though never below four.
    /// The compressed bytes do not depend on it.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Cuts the input into chunks of this many bytes, from 256 KiB to 4 MiB. A number outside that range means
    /// the nearer end of it. The default is 256 KiB at level 0, 1 MiB at level 1, and 4 MiB at the others.
    ///
    /// Smaller chunks take less memory on both sides, make a range cheaper to read, and lose less
    /// to damage. But repeats are found only within a chunk. [`Encoder`](crate::Encoder#memory) has figures.
    ///
    /// ```
    /// let options = huff::Options::default().chunk_size(256 << 10).threads(1);
    /// let encoders: Vec<_> = (0..500).map(|_| huff::Encoder::new(Vec::new(), &options)).collect();
    /// ```
    pub fn chunk_size(self, bytes: usize) -> Self {
        let chunk_size = Some(bytes.clamp(*CHUNK_SIZES.start(), *CHUNK_SIZES.end()));
        Self { chunk_size, ..self }
    }

    /// Makes compression write *long* chunks of this many bytes, in which copies are found at any distance, as
    /// `huff --long` does. That suits backups and mailboxes. It takes the place of [`chunk_size`](Self::chunk_size),
    /// except at level 0, which finds no copies. The number is rounded up to a multiple of 4 MiB, and is at most 128 MiB.
    /// Up to 4 MiB, which is the default, there are no long chunks.
    ///
    /// Decompression needs it too, since a thread then takes up to about three times that size in memory.
    /// It fails with [`Error::LongChunk`](crate::Error::LongChunk) at a chunk that is longer.
    ///
    /// ```
    /// let options = huff::Options::default().long_chunks(128 << 20);
    /// let mut packed = Vec::new();
    /// huff::compress_into(&vec![7; 5_000_000], &mut packed, &options);
    /// assert_eq!(huff::decompress_into(&packed, &mut Vec::new(), &options)?, 5_000_000);
    ///
    /// let refused = huff::decompress_into(&packed, &mut Vec::new(), &huff::Options::default());
    /// assert!(matches!(refused, Err(huff::Error::LongChunk { size: 5_000_000, .. })));
    /// # Ok::<(), huff::Error>(())
    /// ```
    pub fn long_chunks(self, bytes: usize) -> Self {
        self.very_long_chunks(bytes.min(USUAL_LONG_CHUNK))
    }

    /// Does what [`long_chunks`](Self::long_chunks) does, but for up to 1 GiB, as `huff --long=1G` does. Of the two, the later call counts.
    ///
    /// A chunk of over 128 MiB is the only one in memory, for any number of threads. In both
    /// directions it takes its own size, plus its compressed size.
    ///
    /// ```
    /// let options = huff::Options::default().very_long_chunks(1 << 30);
    /// # let _ = options;
    /// ```
    pub fn very_long_chunks(self, bytes: usize) -> Self {
        let size = bytes.min(LONGEST_CHUNK).next_multiple_of(SECTION_SIZE);
        let long_size = (size > SECTION_SIZE).then_some(size);
        Self { long_size, ..self }
    }

    /// Makes compression copy from `reference` wherever that is smaller, as `huff --reference` does, except at level 0.
    /// Decompression then needs the same bytes as its reference. [`Reference`] has an example.
    ///
    /// The `compress_into` functions cannot fail. If the reference cannot be read, they store the chunk uncompressed.
    pub fn reference(self, reference: &Reference) -> Self {
        let reference = Some(reference.clone());
        Self { reference, ..self }
    }

    /// Makes decompression fail with [`Error::TooLarge`](crate::Error::TooLarge)
    /// rather than write more than this many bytes. Set it for input from
    /// strangers: a dozen bytes can stand for four megabytes.
    ///
    /// ```
    /// let options = huff::Options::default().max_size(1000);
    /// let mut packed = Vec::new();
    /// huff::compress_into(&[0; 1001], &mut packed, &options);
    /// let result = huff::decompress_into(&packed, &mut Vec::new(), &options);
    /// assert!(matches!(result, Err(huff::Error::TooLarge { limit: 1000, .. })));
    /// ```
    pub fn max_size(self, max_size: u64) -> Self {
        Self { max_size, ..self }
    }

    /// Makes compression decode each chunk again, and compare it with the input. Use it
    /// if the input will be deleted. It is off by default, and the bytes are the same with it.
    ///
    /// A difference would be a bug in huff, and is an [`Error::Mismatch`](crate::Error::Mismatch).
    /// The `compress_into` functions cannot fail, so they store such a chunk uncompressed.
    ///
    /// ```
    /// let options = huff::Options::default().verify(true);
    /// huff::compress(&b"the only copy"[..], &mut Vec::new(), &options)?;
    /// # Ok::<(), huff::Error>(())
    /// ```
    pub fn verify(self, verifies: bool) -> Self {
        Self { verifies, ..self }
    }

    pub(crate) fn limits(&self) -> Limits {
        Limits {
            size: self.max_size,
            chunk_size: self.long_size.unwrap_or(SECTION_SIZE),
        }
    }

    /// Tells the meter, if there is one, that so much input is done.
    pub(crate) fn count_done(&self, bytes: usize) {
        if let Some(meter) = &self.meter {
            meter.chunk_done(bytes);
        }
    }

    /// Whether threads are limited to keep memory in bounds. Higher levels are slow enough to want all cores.
    pub(crate) fn saves_memory(&self) -> bool {
        self.threads == 0 && (self.level <= DEFAULT_LEVEL || self.long_size.is_some())
    }

    /// The number of threads that [`Self::threads`] stands for on this machine.
    pub(crate) fn thread_limit(&self) -> usize {
        /// More threads than cores only cost memory, but a few are harmless.
        const ALWAYS_ALLOWED: usize = 4;
        static CORES: OnceLock<usize> = OnceLock::new();
        let count = || thread::available_parallelism().map_or(1, NonZero::get);
        let cores = || *CORES.get_or_init(count);
        match self.threads {
            0 => cores(),
            1..=ALWAYS_ALLOWED => self.threads,
            _ => self.threads.min(cores().max(ALWAYS_ALLOWED)),
        }
    }
}
