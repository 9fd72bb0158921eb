//! Plain blocks: stored, filled with one byte, masked, or Huffman-coded.

mod alphabet;
pub mod decode;
mod encode;
mod english;
mod layout;
mod mask;
mod propose;

pub use encode::Encoder;
pub use layout::{DEEPEST_MASK, Layout};
