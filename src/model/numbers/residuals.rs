//! Writes and reads the *residuals* of one class: numbers of about one size, which prediction has left over.
//!
//! A large residual is cut in two. Its top bits are a symbol for Huffman coding, and its low bits,
//! which are as good as random, go to lists of their own. Top bits too large for a symbol become an
//! *escape*, and their *excess* over that is kept apart.

use super::word::{GROUP, Group, Word, narrow};
use crate::bytes::Scratch;
use crate::error::Defect;
use crate::huffman::pivot::packing;
use crate::model::lists::{Holds, Overhead, Reader, Writer};
use crate::simd::{Cpu, dispatch, for_each_match};

/// The symbol for top bits of this value or more.
const ESCAPE: u8 = u8::MAX;

/// How a class cuts a residual, from its lowest bit up: whole bytes, a few bits, and the symbol.
#[derive(Clone, Copy)]
pub struct Cut {
    bytes: usize,
    bits: u8,
}

impl Cut {
    /// With `shift` bits below the symbol.
    pub fn new(shift: u8) -> Self {
        Self {
            bytes: usize::from(shift / 8),
            bits: shift % 8,
        }
    }

    #[inline(always)]
    fn shift(self) -> usize {
        8 * self.bytes + usize::from(self.bits)
    }

    /// One list for the symbols, one for the few bits, and one for each whole byte.
    fn lists(self) -> usize {
        self.bytes + 2
    }
}

/// Writes the zigzagged residuals in the groups at `places`, and adds to `excesses` one for each escape.
pub fn write<T: Word>(
    writer: &mut dyn Writer,
    cut: Cut,
    groups: &[Group<T>],
    places: &[u32],
    excesses: &mut Vec<T>,
    out: &mut Vec<u8>,
) -> Overhead {
    let cpu = writer.cpu();
    let len = places.len() * GROUP;
    let room = packing::room(len);
    writer.with_scratch(cut.lists() * room, |writer, lists| {
        cut_groups(cpu, cut, groups, places, lists);
        for_each_match(cpu, &lists[..len], ESCAPE, |index| {
            let residual = groups[places[index / GROUP] as usize][index % GROUP];
            excesses.push((residual >> cut.shift()) - T::new(ESCAPE.into()));
        });
        let (symbols, rest) = lists.split_at_mut(room);
        let (bits, whole_bytes) = rest.split_at_mut(room);
        let mut overhead = writer.list(&symbols[..len], Holds::LikeBytes, out);
        for list in whole_bytes.chunks(room) {
            overhead += writer.list(&list[..len], Holds::LikeBytes, out);
        }
        packing::pack(cpu, cut.bits, bits, len, out);
        overhead
    })
}

/// Fills the groups at `places` with their residuals, no longer zigzagged. Returns the number of escapes.
/// Those take the `excesses` in order, and zero once there are none left.
pub fn read<T: Word>(
    reader: &mut dyn Reader,
    input: &mut &[u8],
    cut: Cut,
    groups: &mut [Group<T>],
    places: &[u32],
    excesses: &[T],
) -> Result<usize, Defect> {
    let cpu = reader.cpu();
    let len = places.len() * GROUP;
    let room = packing::room(len);
    reader.with_scratch(cut.lists() * room, |reader, rooms| {
        let (bits, rooms) = rooms.split_at_mut(room);
        let mut lists = Vec::new();
        for room in rooms.chunks_mut(room) {
            lists.push(reader.view_list(input, &mut room[..len])?.as_chunks().0);
        }
        packing::unpack(cpu, cut.bits, input, len, bits)?;
        join_groups(cpu, cut, &lists, bits.as_chunks().0, groups, places);
        let mut escapes = 0;
        for_each_match(cpu, lists[0].as_flattened(), ESCAPE, |index| {
            let excess = excesses.get(escapes).copied().unwrap_or(T::new(0));
            let residual = &mut groups[places[index / GROUP] as usize][index % GROUP];
            *residual = (residual.zigzag() + (excess << cut.shift())).unzigzag();
            escapes += 1;
        });
        Ok(escapes)
    })
}

/// Fills `lists` with the symbols, the few bits, and each whole byte.
fn cut_groups<T: Word>(cpu: Cpu, cut: Cut, groups: &[Group<T>], places: &[u32], lists: &mut [u8]) {
    let lists = lists.as_chunks_mut::<GROUP>().0;
    let room = packing::room(places.len() * GROUP) / GROUP;
    let escape = T::new(ESCAPE.into());
    let mask = T::new((1 << cut.bits) - 1);
    debug_assert!(lists.len() >= cut.lists() * room);
    dispatch!(
        cpu,
        for (index, &place) in places.iter().enumerate() {
            let group = groups[place as usize];
            lists[index] = narrow(&group, |word| (word >> cut.shift()).min(escape));
            if cut.bits > 0 {
                lists[room + index] = narrow(&group, |word| word >> (8 * cut.bytes) & mask);
            }
            for byte in 0..cut.bytes {
                lists[(2 + byte) * room + index] = narrow(&group, |word| word >> (8 * byte));
            }
        }
    );
}

/// `lists` are the symbols and each whole byte.
fn join_groups<T: Word>(
    cpu: Cpu,
    cut: Cut,
    lists: &[&[[u8; GROUP]]],
    bits: &[[u8; GROUP]],
    groups: &mut [Group<T>],
    places: &[u32],
) {
    debug_assert!(lists.len() == cut.bytes + 1 && bits.len() >= places.len());
    dispatch!(cpu, {
        for (index, (&place, symbols)) in places.iter().zip(lists[0]).enumerate() {
            let mut group = [T::new(0); GROUP];
            widen(symbols, cut.shift(), &mut group);
            if cut.bits > 0 {
                widen(&bits[index], 8 * cut.bytes, &mut group);
            }
            for (byte, list) in lists[1..].iter().enumerate() {
                widen(&list[index], 8 * byte, &mut group);
            }
            let residuals = &mut groups[place as usize];
            for index in 0..GROUP {
                residuals[index] = group[index].unzigzag();
            }
        }
    });
}

#[inline(always)]
fn widen<T: Word>(bytes: &[u8; GROUP], shift: usize, group: &mut Group<T>) {
    for index in 0..GROUP {
        group[index] |= T::new(bytes[index].into()) << shift;
    }
}
