//! Writes a section as one machine code block, which holds the skeleton, the lists of operands, and the spans.
//!
//! The skeleton also has the data between the programs, so that matches reach from each program to the others.

use super::layout::{Content, Machine, Span};
use super::operands::{self, Taken};
use super::{arm64, spans, x86};
use crate::bytes::{Scratch, put_varint};
use crate::model::block::{Kind, Piece, Rank};
use crate::model::lists::{Holds, Overhead, Writer};
use crate::model::repeats::Copies;
use crate::simd::Cpu;

/// Appends a block for all of the list that has `copies`.
pub fn encode(writer: &mut dyn Writer, copies: &Copies, out: &mut Vec<u8>) -> Overhead {
    let block = copies.list;
    let spans = spans::of(writer.cpu(), copies);
    let mut taken = Taken::default();
    Piece::whole(block).write_header(Kind::MachineCode, out);
    let mut overhead = writer.with_scratch(block.len(), |writer, skeleton| {
        split(writer.cpu(), block, &spans, skeleton, &mut taken);
        writer.list(skeleton, Holds::Rewritten(Rank::MachineCode), out)
    });
    for list in &taken.0 {
        put_varint(list.len(), out);
    }
    for list in &taken.0 {
        overhead += operands::write(writer, list, out);
    }
    for span in spans {
        span.write(out);
    }
    overhead
}

/// Fills `skeleton`, which is as long as `block`.
fn split(cpu: Cpu, block: &[u8], spans: &[Span], skeleton: &mut [u8], taken: &mut Taken) {
    let mut start = 0;
    for span in spans {
        let bytes = &block[start..][..span.len];
        let skeleton = &mut skeleton[start..][..span.len];
        skeleton.copy_from_slice(bytes);
        match span.content {
            Content::Data => {}
            Content::Code(Machine::X86) => x86::split(cpu, bytes, start, skeleton, taken),
            Content::Code(Machine::Arm64) => arm64::split(cpu, bytes, start, skeleton, taken),
            Content::Copy { .. } => skeleton.fill(0),
        }
        start += span.len;
    }
}
