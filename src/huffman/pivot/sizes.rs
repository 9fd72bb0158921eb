//! How much the pivoted layout takes at a time, and the room that this needs.

use crate::bytes::LINE;
use crate::huffman::header::MAX_DEPTH;

/// Symbols that go through the tree together. Each visit to a node costs a few
/// wrong branch predictions and some padding, which a long run spreads thin.
/// A run need not fit the first-level cache: the kernels are as fast from the second.
pub const RUN: usize = 64 * 1024;

/// Kernels work on whole groups of this many symbols, and so have no tails to
/// handle. What they make of the excess in the last group is ignored.
pub const GROUP: usize = 128;

/// The size of a scratch buffer for a block of `len` symbols. Besides a run it has
/// room for what kernels touch past the end, and for aligning a child at each level.
pub fn room_for(len: usize) -> usize {
    const SLACK: usize = 3 * GROUP + MAX_DEPTH * LINE;
    (len.min(RUN) + SLACK).next_multiple_of(LINE)
}

/// One bit for each symbol of a group, lowest first. 1 means right.
pub type GroupBits = [u8; GROUP / 8];
