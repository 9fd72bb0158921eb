//! What to code. Huffman coding is as good as the lists of bytes that it is given,
//! so each *model* turns its data into a few lists of like bytes.
//!
//! A chunk's payload is a list of blocks, each of the kind that suits its part of
//! the data. *Plain* blocks code bytes one by one. Any other block holds further
//! lists, whose blocks belong to lower models.
//!
//! Each model is a folder of one shape. `find` looks at a sample, and gives a
//! layout with an estimate of its size. `encode` and `decode` are the body of the
//! block, and the layout describes itself for `huff explain`.

mod arrays;
mod block;
mod coding;
mod decode;
mod encode;
mod estimate;
mod numbers;
mod pattern;
mod plain;
mod planes;
mod regions;
mod repeats;
mod sample;
mod table;

pub use block::store;
pub use coding::Coding;
pub use decode::BlockDecoder;
pub use encode::{BlockEncoder, chunk_size};
pub use repeats::table_memory;
pub use table::decode::ColumnReport;

/// 2^64 over the golden ratio. Multiplying by it spreads any pattern over the high bits.
const MIXER: u64 = 0x9E37_79B9_7F4A_7C15;
