//! Data that is nearly all one byte, such as the high planes of a counter.
//! No Huffman code is shorter than a bit, so fill blocks around the few other
//! bytes are much smaller.

use crate::huffman::frequency::Counts;
use crate::model::block::{Extent, Kind, write_header, write_stored};

/// With more than one other byte in this many, the headers would cost more than the bits.
const SPARSE: u32 = 64;

/// A shorter run is stored with its neighbours.
const SHORTEST_FILL: usize = 8;

/// The byte that nearly all of the counted ones are.
pub fn background(counts: &Counts) -> Option<u8> {
    let total: u32 = counts.0.iter().sum();
    counts
        .0
        .iter()
        .position(|&count| total - count <= total / SPARSE)
        .map(|byte| byte as u8)
}

/// Appends fill and stored blocks for `data`, which covers `extent`. Appends
/// nothing and returns false if they would take more than a bit for each byte.
pub fn encode(mut data: &[u8], background: u8, extent: Extent, out: &mut Vec<u8>) -> bool {
    let (start, most) = (out.len(), data.len() / 8 + SHORTEST_FILL);
    while !data.is_empty() {
        let run = run_len(data, background);
        let is_fill = run >= SHORTEST_FILL.min(data.len());
        let next_fill = || {
            data.windows(SHORTEST_FILL)
                .position(|window| window == [background; SHORTEST_FILL])
        };
        let (piece, rest) = data.split_at(if is_fill {
            run
        } else {
            next_fill().unwrap_or(data.len())
        });
        let extent = if rest.is_empty() && extent == Extent::Rest {
            extent
        } else {
            Extent::Bytes(piece.len())
        };
        if is_fill {
            write_header(Kind::Fill, extent, out);
            out.push(background);
        } else {
            write_stored(piece, extent, out);
        }
        if out.len() - start > most {
            out.truncate(start);
            return false;
        }
        data = rest;
    }
    true
}

/// How many bytes at the start of `data` equal `byte`.
fn run_len(data: &[u8], byte: u8) -> usize {
    const STEP: usize = 32;
    let whole = STEP
        * data
            .as_chunks()
            .0
            .iter()
            .take_while(|&&step| step == [byte; STEP])
            .count();
    whole
        + data[whole..]
            .iter()
            .take_while(|&&other| other == byte)
            .count()
}
