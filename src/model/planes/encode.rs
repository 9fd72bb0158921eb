//! Writes an array as *planes*: a list for each byte position of its elements, each with its own Huffman tree.

use super::layout::PlaneLayout;
use super::transpose::split;
use crate::bytes::Scratch;
use crate::model::block::{Kind, Piece};
use crate::model::lists::{Holds, Overhead, Writer};

/// Small enough that a block, its planes and its output share the second-level cache.
const LONGEST_BLOCK: usize = 256 << 10;

/// Appends the blocks for `piece`, which is whole elements.
pub fn encode(
    writer: &mut dyn Writer,
    layout: PlaneLayout,
    piece: Piece,
    out: &mut Vec<u8>,
) -> Overhead {
    assert!(piece.bytes.len().is_multiple_of(layout.width()));
    let mut overhead = Overhead::NONE;
    for block in piece.slices(LONGEST_BLOCK, layout.width()) {
        block.write_header(Kind::Planes, out);
        layout.write(out);
        overhead += writer.with_scratch(block.bytes.len(), |writer, planes| {
            split(writer.cpu(), layout, block.bytes, planes);
            let planes = planes.chunks(planes.len() / layout.width());
            planes
                .map(|plane| writer.list(plane, Holds::LikeBytes, out))
                .sum()
        });
    }
    overhead
}
