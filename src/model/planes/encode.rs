//! Writes an array as *planes*: a list for each byte position of its elements, each with its own Huffman tree.

use super::layout::PlaneLayout;
use super::transpose::split;
use crate::bytes::Scratch;
use crate::model::block::{Kind, Piece};
use crate::model::lists::{Holds, Overhead, Writer};

/// Small enough that a block, its planes and its output share the second-level cache.
const LONGEST_BLOCK: usize = 256 << 10;

/// Appends a block for the first elements of `piece`, and takes those from it. `None` if it has none.
pub fn encode(
    writer: &mut dyn Writer,
    layout: PlaneLayout,
    piece: &mut Piece,
    out: &mut Vec<u8>,
) -> Option<Overhead> {
    let block = piece
        .take_slice(LONGEST_BLOCK, layout.width())
        .unless_empty()?;
    block.write_header(Kind::Planes, out);
    layout.write(out);
    writer.with_scratch(block.bytes.len(), |writer, planes| {
        split(writer.cpu(), layout, block.bytes, planes);
        let planes = planes.chunks(planes.len() / layout.width());
        let write = |plane| writer.list(plane, Holds::LikeBytes, out);
        Some(planes.map(write).sum())
    })
}
