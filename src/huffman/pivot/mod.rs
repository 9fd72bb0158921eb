//! Step 6: the same bits, ordered by tree node instead of by symbol.
//!
//! In sequential codes nobody knows where one code starts until the one before
//! it is read. Here each inner node stores a bitmap instead: for each symbol
//! that passes through it, in input order, whether it goes left or right.
//! Encoding *partitions* the symbols under that bitmap, and decoding *merges*
//! the two halves again. Both take 32 symbols a step.
//!
//! A *flat* subtree, with all its leaves the same number of levels down, needs
//! no bitmaps: it stores each symbol's leaf number in that many bits.
//!
//! The idea is Marcin Żukowski's PivCo-Huffman,
//! <https://github.com/MarcinZukowski/pivco-huffman>.

mod decode;
mod encode;
mod flat;
mod merge;
mod partition;
mod plan;
mod rank;
pub mod shape;

pub use decode::Decoder;
pub use encode::Encoder;

/// Symbols that go through the tree together. Longer runs spread the cost of
/// visiting each node; shorter ones stay in the first-level cache.
pub const RUN: usize = 16 * 1024;

/// Kernels work on whole groups of this many symbols, and so have no tails to
/// handle. What they make of the excess in the last group is ignored.
const GROUP: usize = 128;

/// Room past the last symbol of a buffer: the rest of a group, and a vector.
const SLACK: usize = GROUP + crate::simd::VECTOR;

/// One bit for each symbol of a group, lowest first. 1 means right.
type GroupBits = [u8; GROUP / 8];
