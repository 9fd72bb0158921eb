//! Plain blocks: stored, filled with one byte, or Huffman-coded.

mod alphabet;
mod decode;
mod encode;
mod english;
mod sparse;
mod split;

pub use decode::PlainDecoder;
pub use encode::PlainEncoder;
