//! Step 8: the same bits, ordered by tree node instead of by symbol.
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
pub mod sizes;
pub mod wide;

pub use decode::Decoder;
pub use encode::Encoder;
