//! Writes text as hex blocks, each of which holds two lists.
//!
//! The *skeleton* is the text with a two-byte *stub* in place of each run of hexadecimal digits.
//! The other list has those digits, packed two in a byte.

use super::digits::pack;
use super::layout::{MOST_DIGITS, STUB_LEN, Stub};
use super::runs::for_each_stub;
use crate::bytes::put_varint;
use crate::format::SECTION_SIZE;
use crate::model::block::{Kind, Piece, Rank};
use crate::model::lists::{Holds, Overhead, Writer};
use crate::simd::Cpu;

/// Appends a block for as much of `piece` as fits one, and takes that from it.
pub fn encode(writer: &mut dyn Writer, piece: &mut Piece, out: &mut Vec<u8>) -> Overhead {
    let mut lists = Lists {
        skeleton: writer.buffers().take(),
        packed: writer.buffers().take(),
    };
    lists.fill(writer.cpu(), piece.bytes);
    let block = if lists.skeleton.len() <= SECTION_SIZE {
        piece.take(piece.bytes.len())
    } else {
        // Escapes have made it too long for one list.
        let slice = piece.take_slice(SECTION_SIZE / STUB_LEN, 1);
        lists.fill(writer.cpu(), slice.bytes);
        slice
    };
    let overhead = lists.write(writer, block, out);
    writer.buffers().give_back(lists.packed);
    writer.buffers().give_back(lists.skeleton);
    overhead
}

struct Lists {
    skeleton: Vec<u8>,
    packed: Vec<u8>,
}

impl Lists {
    /// Replaces both lists with those for `text`.
    fn fill(&mut self, cpu: Cpu, text: &[u8]) {
        let Self { skeleton, packed } = self;
        // Growing step by step would leave holes in the heap, and room that is not used takes no memory.
        skeleton.clear();
        skeleton.reserve_exact(text.len());
        packed.clear();
        packed.reserve_exact(text.len() / 2 + MOST_DIGITS);
        let mut copied = 0;
        for_each_stub(cpu, text, |start, stub| {
            skeleton.extend_from_slice(&text[copied..start]);
            skeleton.extend_from_slice(&stub.bytes());
            if let Stub::Run(_, shape) = stub {
                pack(shape, &text[start..], packed);
            }
            copied = start + stub.text_len();
        });
        skeleton.extend_from_slice(&text[copied..]);
    }

    fn write(&self, writer: &mut dyn Writer, piece: Piece, out: &mut Vec<u8>) -> Overhead {
        piece.write_header(Kind::Hex, out);
        put_varint(self.skeleton.len(), out);
        put_varint(self.packed.len(), out);
        let overhead = writer.list(&self.skeleton, Holds::Rewritten(Rank::Hex), out);
        overhead + writer.list(&self.packed, Holds::Text, out)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::plain;

    #[test]
    fn a_skeleton_that_escapes_make_too_long_is_split() {
        let mut text = vec![b'x'; SECTION_SIZE];
        text[0] = 0xF9;
        let mut out = Vec::new();
        let writer = &mut plain::Encoder::new(Cpu::best(), plain::Effort::LEVEL_1);
        let _ = encode(writer, &mut Piece::whole(&text), &mut out);
        let header = crate::model::block::read_header(&mut &out[..], text.len()).unwrap();
        assert_eq!((header.kind, header.len), (Kind::Hex, SECTION_SIZE / 2));
    }
}
