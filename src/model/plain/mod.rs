//! Plain blocks: stored, filled with one byte, or Huffman-coded.

mod alphabet;
pub mod decode;
mod encode;
mod english;
mod sparse;
mod split;

pub use encode::PlainEncoder;
