//! The *payload* of a chunk is its sections, one after the other. These are the one loop that writes them, and the one that reads them.

mod decode;
mod encode;

pub use decode::{Contents, decode};
pub use encode::encode;
