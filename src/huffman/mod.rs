//! Huffman coding, in the order of a tutorial:
//!
//! 1. [`frequency`] counts how often each byte occurs.
//! 2. [`tree`] joins the two rarest nodes until one is left. A byte's code is
//!    the path to its leaf. [`queues`] builds the same tree faster for short lists.
//! 3. [`bits`] packs bits into bytes and unpacks them.
//! 4. [`header`] writes the tree, so that the decoder has it too.
//! 5. [`sequential`] writes code after code, and reads them by walking the tree.
//! 6. [`lookup`] reads several codes at once, from a table.
//! 7. [`lengths`] writes a large tree in fewer bits.
//! 8. [`pivot`] writes the same bits in an order that vector instructions like.
//!
//! Steps 1 to 5 are a whole compressor, and the rest make it faster or its output smaller.
//! Where a step has a plain form and a tuned one, the plain form comes first, and a test
//! checks that they agree. The tuned forms can be skipped on a first reading.

pub mod bits;
pub mod frequency;
pub mod header;
pub mod lengths;
pub mod lookup;
pub mod pivot;
pub mod queues;
pub mod sequential;
pub mod tree;

#[cfg(test)]
mod tests;
