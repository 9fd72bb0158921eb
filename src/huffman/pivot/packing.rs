//! Packs small numbers into a few bits each, lowest bit first, and unpacks them.
//!
//! That is what a flat subtree does with the numbers of its leaves, so the same kernels serve.

use super::flat;
use super::sizes::GROUP;
use crate::bytes::take;
use crate::error::Defect;
use crate::simd::{Cpu, table};

/// The room for `len` numbers, with their slack.
pub fn room(len: usize) -> usize {
    len.next_multiple_of(GROUP)
}

/// Appends the first `len` of `numbers`, a multiple of 8, in `bits` bits each. That may be 0.
pub fn pack(cpu: Cpu, bits: u8, numbers: &mut [u8], len: usize, out: &mut Vec<u8>) {
    if bits > 0 {
        numbers[len..room(len)].fill(0);
        let start = out.len();
        let groups = numbers[..room(len)].as_chunks().0;
        out.resize(start + flat::packed_room(groups.len(), bits), 0);
        flat::pack(cpu, bits, 0, groups, &mut out[start..]);
        out.truncate(start + len / 8 * usize::from(bits));
    }
}

/// Undoes [`pack`]. With 0 bits it leaves `numbers` as they are.
pub fn unpack(
    cpu: Cpu,
    bits: u8,
    input: &mut &[u8],
    len: usize,
    numbers: &mut [u8],
) -> Result<(), Defect> {
    /// The table of leaves in which each number stands for itself.
    const IDENTITY: [u8; flat::LEAVES_ROOM] = table!(flat::LEAVES_ROOM, |number| number as u8);
    if bits > 0 {
        let all = *input;
        let groups = numbers[..room(len)].as_chunks_mut().0;
        let mut padded = Vec::new();
        take(input, len / 8 * usize::from(bits))?;
        let packed =
            super::decode::at_least(flat::packed_room(groups.len(), bits), all, &mut padded);
        flat::unpack(cpu, bits, &IDENTITY, packed, groups);
    }
    Ok(())
}
