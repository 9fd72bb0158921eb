//! Lists that one byte dominates. No Huffman code is shorter than a bit, so they
//! become a bitmap of where that byte is not, and the other bytes. The bitmap is a
//! list of bytes too, and its codes stand for eight bytes each.

use super::PlainEncoder;
use crate::bytes::{Lender, take_byte};
use crate::error::Defect;
use crate::huffman::frequency::Counts;
use crate::huffman::pivot::fork;
use crate::logarithm::log2;
use crate::model::BlockDecoder;
use crate::model::block::{Extent, Kind, write_header};

/// How many masks may lie inside each other. Each one shortens its bitmap eightfold.
pub const DEEPEST: usize = 5;

/// The byte to mask in a list of `len` bytes with about these counts, if that pays.
pub fn usual_byte(counts: &Counts, len: usize) -> Option<u8> {
    /// The codes of the bitmap fall this far short of its entropy, and take time.
    const EFFICIENCY: f32 = 0.9;
    let total: u32 = counts.0.iter().sum();
    let byte = counts.0.iter().position(|&count| 10 * count > 7 * total)?;
    let share = counts.0[byte] as f32 / total as f32;
    let entropy = -share * log2(share) - (1.0 - share) * log2(1.0 - share);
    let tree_bits = 60.0 + 10.0 * ((1.0 - share) * len as f32 / 2.0).min(256.0);
    (EFFICIENCY * (1.0 - entropy) * len as f32 > tree_bits).then_some(byte as u8)
}

/// Appends a mask block, or a fill block if there are no other bytes.
pub fn encode(
    encoder: &mut PlainEncoder,
    data: &[u8],
    usual: u8,
    extent: Extent,
    out: &mut Vec<u8>,
) {
    let bitmap_room = fork::bitmap_room(data.len());
    encoder.with_scratch(
        bitmap_room + fork::others_room(data.len()),
        |encoder, scratch| {
            let (bitmap, others) = scratch.split_at_mut(bitmap_room);
            let count = fork::split(encoder.cpu, data, usual, bitmap, others);
            write_header(
                if count == 0 { Kind::Fill } else { Kind::Mask },
                extent,
                out,
            );
            out.push(usual);
            if count > 0 {
                encoder.masks_left -= 1;
                encoder.encode_list(&bitmap[..data.len().div_ceil(8)], out);
                encoder.encode_list(&others[..count], out);
                encoder.masks_left += 1;
            }
        },
    );
}

pub fn decode(decoder: &mut BlockDecoder, input: &mut &[u8], out: &mut [u8]) -> Result<(), Defect> {
    let (usual, len) = (take_byte(input)?, out.len());
    decoder.with_scratch(fork::bitmap_room(len), |decoder, room| {
        let (bitmap, slack) = room.split_at_mut(len.div_ceil(8));
        decoder.list(input, bitmap)?;
        slack.fill(0);
        if bitmap
            .get(len / 8)
            .is_some_and(|last| last >> (len % 8) != 0)
        {
            return Err(Defect::Padding);
        }
        let count = fork::count_ones(decoder.cpu, bitmap);
        decoder.with_scratch(fork::others_room(count), |decoder, others| {
            decoder.list(input, &mut others[..count])?;
            fork::join(decoder.cpu, usual, room, others, out);
            Ok(())
        })
    })
}
