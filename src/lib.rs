//! Fast Huffman compression in safe Rust.

#![forbid(unsafe_code)]

mod bytes;
mod error;
mod huffman;
mod simd;

pub use error::{Damage, Error};
