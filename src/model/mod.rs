//! What to code. A chunk's payload is a list of blocks, each of the kind that
//! suits its part of the data.

mod block;
mod decode;
mod encode;
mod plain;

pub use decode::Decoder;
pub use encode::Encoder;
