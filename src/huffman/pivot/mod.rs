//! Step 7: the same bits, ordered by tree node instead of by symbol.
//!
//! In sequential codes nobody knows where one code starts until the one before
//! it is read. Here each inner node stores a bitmap instead: for each symbol
//! that passes through it, in input order, whether it goes left or right.
//! Encoding *partitions* the symbols under that bitmap, and decoding *merges*
//! the two halves again. Both take 32 or 64 symbols a step.
//!
//! A *flat* subtree, with all its leaves the same number of levels down, needs
//! no bitmaps: it stores each symbol's leaf number in that many bits.
//!
//! The idea is Marcin Żukowski's PivCo-Huffman,
//! <https://github.com/MarcinZukowski/pivco-huffman>.

mod decode;
mod encode;
mod flat;
pub mod fork;
mod merge;
pub mod packing;
mod partition;
mod plan;
mod rank;
mod routes;
pub mod shape;
pub mod wide;

pub use decode::Decoder;
pub use encode::Encoder;

use super::header::MAX_DEPTH;
use crate::bytes::LINE;

/// Symbols that go through the tree together. Each visit to a node costs a few
/// wrong branch predictions and some padding, which a long run spreads thin.
pub const RUN: usize = 64 * 1024;

/// Kernels work on whole groups of this many symbols, and so have no tails to
/// handle. What they make of the excess in the last group is ignored.
const GROUP: usize = 128;

/// The size of a scratch buffer for a block of `len` symbols. Besides a run it has
/// room for what kernels touch past the end, and for aligning a child at each level.
fn room_for(len: usize) -> usize {
    const SLACK: usize = 3 * GROUP + MAX_DEPTH * LINE;
    (len.min(RUN) + SLACK).next_multiple_of(LINE)
}

/// One bit for each symbol of a group, lowest first. 1 means right.
type GroupBits = [u8; GROUP / 8];
