//! LZ77: bytes that occurred before in the chunk become a length and an offset.
//!
//! A parser ([`lazy`] or [`optimal`]) asks the [`finder`] for matches and writes
//! its choices to [`streams`] of bytes, which the plain blocks then code.

mod decode;
mod finder;
mod lazy;
mod levels;
mod optimal;
mod parse;
mod prices;
mod streams;
mod symbols;

pub use decode::decode;
pub use levels::{parser, table_memory};
pub use parse::{Parser, Passage};
pub use streams::Streams;
