//! Plain blocks: stored, filled with one byte, masked, or Huffman-coded.

mod alphabet;
pub mod decode;
mod encode;
mod english;
pub mod mask;
mod split;

pub use encode::PlainEncoder;
