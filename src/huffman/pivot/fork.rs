//! Splits data in which one byte is *usual* into a bitmap of where the others are, and those others.
//!
//! That is what one fork of a tree does, so the same kernels serve.

use super::merge::{self, Child};
use super::partition::{self, Keep, Partition};
use super::sizes::{GROUP, GroupBits};
use crate::simd::{Cpu, dispatch};

/// The room for the bitmap of `len` bytes, with its slack.
pub fn bitmap_room(len: usize) -> usize {
    (len.div_ceil(GROUP) + 2) * size_of::<GroupBits>()
}

/// The room for `count` other bytes, with their slack.
pub fn others_room(count: usize) -> usize {
    count + partition::SLACK.max(merge::SLACK)
}

/// Fills `bitmap` and `others`, and returns how many others there are.
pub fn split(cpu: Cpu, data: &[u8], usual: u8, bitmap: &mut [u8], others: &mut [u8]) -> usize {
    const PIECE: usize = 32 * GROUP;
    debug_assert!(
        bitmap.len() >= bitmap_room(data.len()) && others.len() >= others_room(data.len())
    );
    // XOR makes the usual byte the lowest, which is what a partition can tell from the rest.
    let mut ranks = [0; PIECE + partition::SLACK];
    let mut count = 0;
    for (piece, bitmap) in data
        .chunks(PIECE)
        .zip(bitmap.as_chunks_mut().0.chunks_mut(PIECE / GROUP))
    {
        dispatch!(
            cpu,
            for (rank, byte) in ranks.iter_mut().zip(piece) {
                *rank = byte ^ usual;
            }
        );
        ranks[piece.len()..][..GROUP].fill(0);
        let bitmap = &mut bitmap[..piece.len().div_ceil(GROUP)];
        let partition = Partition {
            right_rank: 1,
            ranks: &mut ranks,
            rights: &mut others[count..],
            bitmap,
        };
        count += partition.run(cpu, Keep::Right);
    }
    others[..count].iter_mut().for_each(|byte| *byte ^= usual);
    count
}

/// Undoes [`split`]. The bitmap has no ones past `out`, and `others` has room for all its ones.
pub fn join(cpu: Cpu, usual: u8, bitmap: &[u8], others: &[u8], out: &mut [u8]) {
    debug_assert!(bitmap.len() >= bitmap_room(out.len()));
    let (groups, tail) = out.as_chunks_mut::<GROUP>();
    let bitmap = bitmap.as_chunks().0;
    merge::merge(
        cpu,
        bitmap,
        Child::Leaf(usual),
        Child::Decoded(others),
        groups,
    );
    // The kernel writes whole groups, so the tail goes through one of its own.
    let used = count_ones(cpu, bitmap[..groups.len()].as_flattened());
    let mut last = [[0; GROUP]];
    merge::merge(
        cpu,
        &bitmap[groups.len()..],
        Child::Leaf(usual),
        Child::Decoded(&others[used..]),
        &mut last,
    );
    tail.copy_from_slice(&last[0][..tail.len()]);
}

pub fn count_ones(cpu: Cpu, bitmap: &[u8]) -> usize {
    let (words, rest) = bitmap.as_chunks();
    let mut ones = 0;
    dispatch!(cpu, {
        for &word in words {
            ones += u64::from_le_bytes(word).count_ones() as usize;
        }
        for byte in rest {
            ones += byte.count_ones() as usize;
        }
    });
    ones
}
