//! Sorts groups of residuals into *classes* by their size, and gives each class its own tree.
//!
//! That gains most of what a coder would that adapts at every step, and a group still moves
//! as one vector. A large residual is cut in two. Its top bits are a symbol, and its low bits,
//! which are as good as random, are stored as they are.

use std::num::Wrapping;

use super::predict::running_sums;
use super::word::{self, BIT, GROUP, Word, narrow};
use crate::bytes::{Scratch, put_varint, take_count};
use crate::error::Defect;
use crate::huffman::frequency::Counts;
use crate::huffman::pivot::packing;
use crate::model::lists::{Holds, Reader, Writer};
use crate::simd::{Cpu, dispatch, for_each_match};

/// The class of a group that is all zeros, and takes no room.
const ZEROS: u8 = 0;

/// Each class above this one stores one more low bit.
const HIGHEST_UNSHIFTED: u8 = 6;

const CLASSES: usize = HIGHEST_UNSHIFTED as usize + u64::BITS as usize;

/// The symbol for top bits of this value or more. The excess is in a list of its own.
const ESCAPE: u8 = u8::MAX;

type Group<T> = [T; GROUP];

/// How a class cuts a residual, from its lowest bit up: whole bytes, a few bits, and the symbol.
#[derive(Clone, Copy)]
struct Cut {
    bytes: usize,
    bits: u8,
}

impl Cut {
    fn of(class: u8) -> Self {
        let shift = class.saturating_sub(HIGHEST_UNSHIFTED);
        let bytes = usize::from(shift / 8);
        let bits = shift % 8;
        Self { bytes, bits }
    }

    /// The bits below the symbol.
    fn shift(self) -> usize {
        8 * self.bytes + usize::from(self.bits)
    }
}

fn highest_class<T: Word>() -> u8 {
    HIGHEST_UNSHIFTED + T::BITS as u8 - 1
}

/// The places of the groups in each class that has any, given each group's place and class.
fn sort<'a>(
    places: &[u32],
    classes: &[u8],
    counts: &Counts,
    sorted: &'a mut Vec<u32>,
) -> Vec<(u8, &'a [u32])> {
    let mut ends = [0; 256];
    let mut start = 0;
    for (end, count) in ends.iter_mut().zip(counts.0) {
        *end = start;
        start += count as usize;
    }
    sorted.resize(places.len(), 0);
    for (&place, &class) in places.iter().zip(classes) {
        sorted[ends[usize::from(class)]] = place;
        ends[usize::from(class)] += 1;
    }
    let members = |class: u8, count: u64| {
        &sorted[..ends[usize::from(class)]][ends[usize::from(class)] - count as usize..]
    };
    counts
        .present()
        .map(|(class, count)| (class, members(class, count)))
        .collect()
}

/// Goes by the mean of the logarithms, which one outlier hardly moves.
#[inline(always)]
fn class_of<T: Word>(group: &Group<T>) -> u8 {
    /// By quarters of a bit. Small residuals need finer classes than one for each bit.
    const SMALL: [u8; 16] = [1, 2, 2, 3, 3, 4, 4, 4, 4, 5, 5, 5, 5, 6, 6, 6];
    const PAIRS: usize = GROUP / 2;
    // Two residuals at a time say as much, for half the work.
    let mut sum = 0;
    for index in 0..PAIRS {
        sum += (group[index] | group[PAIRS + index]).magnitude();
    }
    let quarters = (sum / (PAIRS as u32 * BIT / 4)) as usize;
    let small = SMALL[quarters.min(SMALL.len() - 1)];
    let large = (quarters / 4).saturating_sub(3) as u8;
    (small + large).min(highest_class::<T>()) * u8::from(sum > 0)
}

/// Moves the groups of a class up to the next one, if that costs less than a tree of their own.
/// Returns how many groups each class then has.
fn merge_rare(classes: &mut [u8]) -> Counts {
    /// In bytes. Moving a group up one class costs about one, and more with each further class.
    const TREE: u32 = 80;
    let mut counts = Counts::of(classes);
    let mut kept = None::<usize>;
    let mut targets: [u8; 256] = std::array::from_fn(|class| class as u8);
    for class in (1..CLASSES).rev() {
        let count = counts.0[class];
        match kept {
            Some(kept) if count * ((kept - class) as u32).pow(2) < TREE => {
                targets[class] = kept as u8;
                counts.0[kept] += std::mem::take(&mut counts.0[class]);
            }
            _ => kept = Some(class).filter(|_| count > 0),
        }
    }
    for class in classes {
        *class = targets[usize::from(*class)];
    }
    counts
}

/// Writes the zigzag residuals in the groups at `places`.
pub fn encode<T: Word>(
    writer: &mut dyn Writer,
    groups: &[Group<T>],
    places: &[u32],
    out: &mut Vec<u8>,
) {
    let cpu = writer.cpu();
    let mut classes = vec![0; places.len()];
    dispatch!(
        cpu,
        for (class, &place) in classes.iter_mut().zip(places) {
            *class = class_of(&groups[place as usize]);
        }
    );
    let counts = merge_rare(&mut classes);
    let mut room = Vec::new();
    let sorted = sort(places, &classes, &counts, &mut room);
    let mut before = 0;
    for class in &mut classes {
        (*class, before) = (class.wrapping_sub(before), *class);
    }
    writer.list(&classes, Holds::Bytes, out);

    let start = out.len();
    let mut excesses = Vec::new();
    for (class, places) in sorted.into_iter().filter(|(class, _)| *class != ZEROS) {
        let cut = Cut::of(class);
        let len = places.len() * GROUP;
        let room = packing::room(len);
        writer.with_scratch((cut.bytes + 2) * room, |writer, lists| {
            cut_groups(cpu, cut, groups, places, lists);
            for_each_match(cpu, &lists[..len], ESCAPE, |index| {
                let residual = groups[places[index / GROUP] as usize][index % GROUP];
                excesses.push((residual >> cut.shift()) - T::new(ESCAPE.into()));
            });
            let mut lists = lists.chunks_mut(room);
            let symbols = lists.next();
            let bits = lists.next();
            for list in symbols.into_iter().chain(lists) {
                writer.list(&list[..len], Holds::LikeBytes, out);
            }
            packing::pack(cpu, cut.bits, bits.unwrap_or_default(), len, out);
        });
    }
    // The decoder needs the excesses first.
    let end = out.len();
    put_varint(excesses.len(), out);
    word::write_list(writer, &mut excesses, out);
    let excesses = out.split_off(end);
    out.splice(start..start, excesses);
}

/// Fills `lists` with the symbols, the few bits, and each whole byte.
fn cut_groups<T: Word>(cpu: Cpu, cut: Cut, groups: &[Group<T>], places: &[u32], lists: &mut [u8]) {
    let lists = lists.as_chunks_mut::<GROUP>().0;
    let room = packing::room(places.len() * GROUP) / GROUP;
    let escape = T::new(ESCAPE.into());
    let mask = T::new((1 << cut.bits) - 1);
    debug_assert!(lists.len() >= (cut.bytes + 2) * room);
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

/// Fills the groups at `places` with their residuals, no longer zigzagged.
pub fn decode<T: Word>(
    reader: &mut dyn Reader,
    input: &mut &[u8],
    groups: &mut [Group<T>],
    places: &[u32],
) -> Result<(), Defect> {
    let cpu = reader.cpu();
    let mut classes = vec![0; places.len()];
    reader.list(input, &mut classes)?;
    running_sums::<Wrapping<u8>>(cpu, bytemuck::cast_slice_mut(&mut classes), Word::new(0));
    let count = take_count(input, "the number of escapes", places.len() * GROUP)?;
    let mut excesses = vec![T::new(0); count];
    let mut escapes = 0;
    word::read_list(reader, input, &mut excesses)?;

    for (class, places) in sort(places, &classes, &Counts::of(&classes), &mut Vec::new()) {
        Defect::at_most("a class", class.into(), highest_class::<T>().into())?;
        let cut = Cut::of(class);
        let room = packing::room(places.len() * GROUP);
        if class == ZEROS {
            dispatch!(
                cpu,
                for &place in places {
                    groups[place as usize] = [T::new(0); GROUP];
                }
            );
            continue;
        }
        reader.with_scratch((cut.bytes + 2) * room, |reader, rooms| {
            let len = places.len() * GROUP;
            let (bits, rooms) = rooms.split_at_mut(room);
            let mut lists = Vec::new();
            for room in rooms.chunks_mut(room) {
                lists.push(reader.view_list(input, &mut room[..len])?.as_chunks().0);
            }
            packing::unpack(cpu, cut.bits, input, len, bits)?;
            join_groups(cpu, cut, &lists, bits.as_chunks().0, groups, places);
            for_each_match(cpu, lists[0].as_flattened(), ESCAPE, |index| {
                let excess = excesses.get(escapes).copied().unwrap_or(T::new(0));
                let residual = &mut groups[places[index / GROUP] as usize][index % GROUP];
                *residual = (residual.zigzag() + (excess << cut.shift())).unzigzag();
                escapes += 1;
            });
            Ok(())
        })?;
    }
    (escapes == count).then_some(()).ok_or(Defect::Escapes)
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
