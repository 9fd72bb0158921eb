//! The container: a stream is a magic number and then checksummed chunks, the
//! last of which says so. What a chunk's payload means is the model's business.

mod chunk;
mod cursor;
mod index;
mod magic;
mod reader;

pub use chunk::{Chunk, Header, Place, REGULAR, write_chunk};
pub use cursor::Cursor;
pub use index::Index;
pub use magic::{MAGIC_LEN, SIGNATURE};
pub use reader::FrameReader;
