//! The limit of the format from which the others follow.

/// The bits of a position, an offset or a length inside a chunk.
pub const CHUNK_BITS: u32 = 22;

/// The most original bytes in a chunk, which bounds the memory of a decoder.
pub const MAX_CHUNK_SIZE: usize = 1 << CHUNK_BITS;
