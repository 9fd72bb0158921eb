//! Sorts *residuals*, the numbers that prediction leaves over, into *classes* by their size, so that
//! each class gets its own Huffman tree.
//!
//! A whole group of neighbours goes into one class. That gains most of what a coder would that
//! adapts at every step, and a group still moves as one vector.

use std::num::Wrapping;

use super::predict::running_sums;
use super::residuals::{self, Cut};
use super::word::{self, BIT, GROUP, Group, Word};
use crate::bytes::{put_varint, take_count};
use crate::error::Defect;
use crate::huffman::frequency::Counts;
use crate::model::lists::{Holds, Overhead, Reader, Writer};
use crate::simd::{Cpu, dispatch};

/// The class of a group that is all zeros, and takes no room.
const ZEROS: u8 = 0;

/// Each class above this one stores one more low bit.
const HIGHEST_UNSHIFTED: u8 = 6;

const CLASSES: usize = HIGHEST_UNSHIFTED as usize + u64::BITS as usize;

/// The groups of one class.
struct Members<'a> {
    class: u8,
    places: &'a [u32],
}

fn cut_for(class: u8) -> Cut {
    Cut::new(class.saturating_sub(HIGHEST_UNSHIFTED))
}

fn highest_class<T: Word>() -> u8 {
    HIGHEST_UNSHIFTED + T::BITS as u8 - 1
}

/// The members of each class that has any, given each group's place and class. They are kept in `sorted`.
fn sort<'a>(
    places: &[u32],
    classes: &[u8],
    counts: &Counts,
    sorted: &'a mut Vec<u32>,
) -> Vec<Members<'a>> {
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
    let members = |(class, count): (u8, u64)| {
        let end = ends[usize::from(class)];
        let places = &sorted[end - count as usize..end];
        Members { class, places }
    };
    counts.present().map(members).collect()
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

/// The class of each group at `places`.
fn classify<T: Word>(cpu: Cpu, groups: &[Group<T>], places: &[u32]) -> Vec<u8> {
    let mut classes = vec![0; places.len()];
    dispatch!(
        cpu,
        for (class, &place) in classes.iter_mut().zip(places) {
            *class = class_of(&groups[place as usize]);
        }
    );
    classes
}

/// Writes the zigzagged residuals in the groups at `places`.
pub fn encode<T: Word>(
    writer: &mut dyn Writer,
    groups: &[Group<T>],
    places: &[u32],
    out: &mut Vec<u8>,
) -> Overhead {
    let mut classes = classify(writer.cpu(), groups, places);
    let counts = merge_rare(&mut classes);
    let mut sorted = Vec::new();
    let all_members = sort(places, &classes, &counts, &mut sorted);
    let mut overhead = write_classes(writer, classes, out);

    let start = out.len();
    let mut excesses = Vec::new();
    for Members { class, places } in all_members {
        if class != ZEROS {
            overhead +=
                residuals::write(writer, cut_for(class), groups, places, &mut excesses, out);
        }
    }
    // The excesses are known only now, but the decoder needs them first.
    let end = out.len();
    put_varint(excesses.len(), out);
    overhead += word::write_list(writer, &mut excesses, out);
    let written_excesses = out.split_off(end);
    out.splice(start..start, written_excesses);
    overhead
}

/// Neighbouring groups are mostly alike, so each class is written as its difference from the one before.
fn write_classes(writer: &mut dyn Writer, mut classes: Vec<u8>, out: &mut Vec<u8>) -> Overhead {
    let mut before = 0;
    for class in &mut classes {
        let own = *class;
        *class = own.wrapping_sub(before);
        before = own;
    }
    writer.list(&classes, Holds::Bytes, out)
}

/// Fills the groups at `places` with their residuals, no longer zigzagged.
pub fn decode<T: Word>(
    reader: &mut dyn Reader,
    input: &mut &[u8],
    groups: &mut [Group<T>],
    places: &[u32],
) -> Result<(), Defect> {
    let classes = read_classes(reader, input, places.len())?;
    let count = take_count(input, "the number of escapes", places.len() * GROUP)?;
    let mut excesses = vec![T::new(0); count];
    word::read_list(reader, input, &mut excesses)?;

    let mut escapes = 0;
    let mut sorted = Vec::new();
    for Members { class, places } in sort(places, &classes, &Counts::of(&classes), &mut sorted) {
        Defect::at_most("a class", class.into(), highest_class::<T>().into())?;
        if class == ZEROS {
            fill_with_zeros(reader.cpu(), groups, places);
        } else {
            let unused = excesses.get(escapes..).unwrap_or_default();
            escapes += residuals::read(reader, input, cut_for(class), groups, places, unused)?;
        }
    }
    (escapes == count).then_some(()).ok_or(Defect::Escapes)
}

/// The classes of `count` groups.
fn read_classes(
    reader: &mut dyn Reader,
    input: &mut &[u8],
    count: usize,
) -> Result<Vec<u8>, Defect> {
    let mut classes = vec![0; count];
    reader.list(input, &mut classes)?;
    let differences: &mut [Wrapping<u8>] = bytemuck::cast_slice_mut(&mut classes);
    running_sums(reader.cpu(), differences, Wrapping(0));
    Ok(classes)
}

fn fill_with_zeros<T: Word>(cpu: Cpu, groups: &mut [Group<T>], places: &[u32]) {
    dispatch!(
        cpu,
        for &place in places {
            groups[place as usize] = [T::new(0); GROUP];
        }
    );
}
