//! Plain blocks: stored, filled with one byte, masked, or Huffman-coded.

mod alphabet;
pub mod decode;
mod effort;
mod encode;
mod english;
mod mask;
mod propose;

pub use effort::{DEEPEST_MASK, Effort};
pub use encode::Encoder;
