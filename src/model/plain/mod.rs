//! The lowest model, which codes bytes one by one. The lists of all other models end up here.
//!
//! A *plain* block is Huffman-coded, with its own tree or with the built-in one for [`english`].
//! Where that would not pay, it is stored as it is, filled with one byte, or made a [`mask`].

mod alphabet;
pub mod decode;
mod effort;
mod encode;
mod english;
mod mask;
mod propose;
mod tree;

pub use effort::{DEEPEST_MASK, Effort};
pub use encode::Encoder;
pub use tree::SHORTEST_PIVOTED;
