//! The container of the format. A *stream* is a magic number and then *chunks*. Each chunk is
//! a header, with sizes and a checksum, and a *payload* of compressed bytes, which nothing here looks into.

mod chunk;
mod cursor;
mod index;
mod magic;
mod place;
mod reader;

pub use chunk::{Chunk, Header, REGULAR, Stated, write_chunk};
pub use cursor::Cursor;
pub use index::Index;
pub use magic::{MAGIC_LEN, SIGNATURE};
pub use place::{Place, Placer, StreamId};
pub use reader::FrameReader;
