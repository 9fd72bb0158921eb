//! The model for text in UTF-16, as Windows tools save it.
//!
//! Every other byte of such text is mostly 0, which hides its lines, separators and numbers from
//! the other models. So the block holds the same text as UTF-8, for any of them to code.
//!
//! Any 16-bit *units* come back, text or not. A surrogate without its partner is spelled like
//! a character of its own, as in the WTF-8 encoding.

mod decode;
mod encode;
mod layout;
mod propose;

pub use decode::decode;
pub use encode::encode;
pub use layout::{ByteOrder, UNIT};
pub use propose::propose;
