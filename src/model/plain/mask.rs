//! Codes a list that one byte dominates as a *mask*: a bitmap of where that byte is not, and the other bytes.
//!
//! A Huffman code is at least one bit long, which is far too much for a byte that is nearly always
//! the same. The bitmap is a list of bytes too, and each of its codes stands for eight bytes.

use super::propose::Span;
use crate::bytes::Scratch;
use crate::huffman::pivot::fork;
use crate::logarithm::log2;
use crate::model::block::{Kind, Piece};
use crate::model::entropy::Estimate;
use crate::model::lists::{Holds, Overhead, Writer};

/// The byte to mask in a list of `len` bytes with about these counts, if that pays.
pub fn usual_byte(span: &Span, len: usize) -> Option<u8> {
    /// The codes of the bitmap fall this far short of its entropy, and take time.
    const EFFICIENCY: f32 = 0.9;
    /// The byte must make up more than this share of the list.
    const LEAST_SHARE: f32 = 0.7;
    let Estimate { top, total, .. } = span.estimate;
    let share = Some(top / total).filter(|&share| share > LEAST_SHARE)?;
    let byte = span.counts.0.iter().position(|&n| n as f32 == top)?;
    let entropy = -share * log2(share) - (1.0 - share) * log2(1.0 - share);
    // The bitmap needs a tree, with about one leaf for every two other bytes.
    let leaves = ((1.0 - share) * len as f32 / 2.0).min(256.0);
    let tree_bits = 60.0 + 10.0 * leaves;
    let saved_bits = EFFICIENCY * (1.0 - entropy) * len as f32;
    (saved_bits > tree_bits).then_some(byte as u8)
}

/// Appends a mask block, or a fill block if there are no other bytes.
pub fn encode(writer: &mut dyn Writer, piece: Piece, usual: u8, out: &mut Vec<u8>) -> Overhead {
    let len = piece.bytes.len();
    let bitmap_room = fork::bitmap_room(len);
    writer.with_scratch(bitmap_room + fork::others_room(len), |writer, scratch| {
        let (bitmap, others) = scratch.split_at_mut(bitmap_room);
        let count = fork::split(writer.cpu(), piece.bytes, usual, bitmap, others);
        piece.write_header(if count == 0 { Kind::Fill } else { Kind::Mask }, out);
        out.push(usual);
        if count == 0 {
            return Overhead::NONE;
        }
        let overhead = writer.list(&bitmap[..len.div_ceil(8)], Holds::Bytes, out);
        overhead + writer.list(&others[..count], Holds::Bytes, out)
    })
}
