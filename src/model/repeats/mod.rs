//! LZ77: bytes that occurred before in the chunk become a length and an offset.
//!
//! A parser ([`lazy`] or [`optimal`]) asks the [`finder`] for matches and writes
//! its choices to [`streams`] of bytes, which the plain blocks then code.

mod decode;
mod encode;
mod finder;
mod lazy;
mod levels;
mod optimal;
mod parse;
mod prices;
mod streams;
mod symbols;

pub use decode::decode;
pub use encode::RepeatsEncoder;
pub use levels::table_memory;
