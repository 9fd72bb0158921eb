//! What to code. A chunk's payload is a list of blocks, each of the kind that
//! suits its part of the data.
//!
//! *Plain* blocks code bytes one by one. The other kinds turn their data into
//! several byte strings, and hold a list of plain blocks for each.

mod block;
mod coding;
mod decode;
mod encode;
mod estimate;
mod numeric;
mod plain;
mod repeats;

pub use coding::Coding;
pub use decode::BlockDecoder;
pub use encode::{BlockEncoder, chunk_size};
