//! Replaces a sequence of values with their places in a sorted list of them, which is its *palette*.
//!
//! That closes the gaps between values. So this one step covers whole numbers held in
//! floats, decimals, scaled integers, and a mark for "missing" that is far from the rest.

use super::layout::RecordLayout;
use super::predict::{running_sums, subtract_previous};
use super::word::{self, BIT, Word};
use crate::bytes::{put_varint, take_count};
use crate::error::Defect;
use crate::hash::MIXER;
use crate::logarithm::log2;
use crate::model::lists::{Overhead, Reader, Writer};
use crate::model::sample::places;

const MOST_ENTRIES: usize = 1 << 16;

/// The bytes of an *id*. Until they are sorted, distinct values are numbered in the order in which they turn up.
pub const ID_SIZE: usize = size_of::<u16>();

/// In the hash table, a slot that holds no id.
const EMPTY: u16 = u16::MAX;

/// Whether to look for palettes in lanes of `count` numbers. Single bytes have no gaps worth
/// closing, and for many short lanes the search would take too long.
pub fn is_considered(layout: RecordLayout, count: usize) -> bool {
    const FEW_LANES: usize = 8;
    const LONG_LANE_BYTES: usize = 24 << 10;
    layout.width > 1 && (layout.lanes <= FEW_LANES || count * layout.width >= LONG_LANE_BYTES)
}

/// About what it takes to store `palette`.
pub fn bits<T: Word>(palette: &[T]) -> f32 {
    // Gaps tend to be alike, and then cost little however wide they are.
    let gap_bits = |entries: &[T]| {
        let before = entries[1] - entries[0];
        let gap = entries[2] - entries[1];
        gap.magnitude()
            .min((gap - before).zigzag().magnitude() + BIT)
    };
    palette.windows(3).map(gap_bits).sum::<u32>() as f32 / BIT as f32
}

/// The most entries that are worth having for `count` values.
fn most_entries(count: usize) -> usize {
    usize::from(EMPTY).min(count * 2 / 3)
}

/// Whether neighbours in a sample are often next to each other in value, which leaves no gaps to close.
pub fn is_dense<T: Word>(sample: &[T]) -> bool {
    let is_step = |&(&a, &b): &(&T, &T)| a - b == T::new(1) || b - a == T::new(1);
    sample.iter().zip(&sample[1..]).filter(is_step).count() > sample.len() / 256
}

/// What a palette is expected to do.
pub struct Promise {
    /// The bits that are saved on each value. Each entry takes as many.
    pub saved: f32,
    pub entries: usize,
}

/// What a palette may do for `count` values, from a sample of them.
/// `None` if there seem to be too many distinct ones, or no gaps between them.
pub fn promise(count: usize, value_at: impl Fn(usize) -> u64) -> Option<Promise> {
    const SAMPLE: usize = 768;
    const FEWEST: usize = 2 * SAMPLE;
    if count < FEWEST {
        return None;
    }
    let mut sample = Vec::from_iter(places(SAMPLE, count).map(value_at));
    sample.sort_unstable();
    let mut gaps = Vec::with_capacity(SAMPLE);
    let mut once = 0;
    let mut twice = 0;
    let mut last = None;
    for equals in sample.chunk_by(|a, b| a == b) {
        once += usize::from(equals.len() == 1);
        twice += usize::from(equals.len() == 2);
        gaps.extend(last.replace(equals[0]).map(|last| equals[0] - last));
    }
    // Chao's estimate: the more values were seen just once, the more were missed.
    let seen = gaps.len() + 1;
    let distinct = seen + once * once / (2 * twice + 1);
    if gaps.is_empty() || distinct > 3 * most_entries(count) {
        return None;
    }
    let middle = gaps.len() / 2;
    let (_, &mut median_gap, _) = gaps.select_nth_unstable(middle);
    // The values that were missed lie in those gaps.
    let gap = median_gap as f32 * seen as f32 / distinct as f32;
    (gap >= 2.0).then(|| Promise {
        saved: log2(gap),
        entries: distinct,
    })
}

/// Replaces `values` with their indices, and returns the palette. `None` if it would be too long.
/// `room` has [`ID_SIZE`] bytes for each value.
pub fn apply<T: Word>(values: &mut [T], room: &mut [u8]) -> Option<Vec<T>> {
    let ids = room.as_chunks_mut().0;
    let distinct = identify(values, ids)?;
    // Signed order keeps the values around zero together.
    let ranks = distinct.iter().map(|value| value.signed_rank());
    let mut sorted = Vec::from_iter(ranks.zip(0..=u16::MAX));
    sort(&mut sorted);
    // Its values are in `sorted` now, so its room serves again.
    let mut index_of_id = distinct;
    for (index, &(_, id)) in sorted.iter().enumerate() {
        index_of_id[usize::from(id)] = T::new(index as u64);
    }
    for (value, &id) in values.iter_mut().zip(&*ids) {
        *value = index_of_id[usize::from(u16::from_ne_bytes(id))];
    }
    Some(sorted.iter().map(|(rank, _)| rank.signed_rank()).collect())
}

/// Fills `ids` with the id of each value, and returns the value of each id. `None` if there are too many.
fn identify<T: Word>(values: &[T], ids: &mut [[u8; ID_SIZE]]) -> Option<Vec<T>> {
    const BATCH: usize = u64::BITS as usize;
    let most = most_entries(values.len());
    let slot_bits = most.next_power_of_two().ilog2() + 2;
    let home = |value: T| {
        ((value.get() ^ value.get() >> 13).wrapping_mul(MIXER) >> (u64::BITS - slot_bits)) as usize
    };
    let mut slots = vec![EMPTY; 1 << slot_bits];
    let mut seen = vec![values[0]];
    slots[home(values[0])] = 0;
    // Values that were chosen to collide would otherwise take quadratic time.
    let mut probes_left = 4 * values.len();
    for (values, ids) in values.chunks(BATCH).zip(ids.chunks_mut(BATCH)) {
        // Most values are in their home slot. Finding those takes no branch, and the others wait.
        let mut missed = 0_u64;
        for (index, (&value, id)) in values.iter().zip(&mut *ids).enumerate() {
            let found = usize::from(slots[home(value)]).min(seen.len() - 1);
            *id = (found as u16).to_ne_bytes();
            missed |= u64::from(seen[found] != value) << index;
        }
        while missed != 0 {
            let index = missed.trailing_zeros() as usize;
            missed &= missed - 1;
            let value = values[index];
            let mut slot = home(value);
            while slots[slot] != EMPTY && seen[usize::from(slots[slot])] != value {
                probes_left = probes_left.checked_sub(1)?;
                slot = (slot + 1) & (slots.len() - 1);
            }
            if slots[slot] == EMPTY {
                if seen.len() >= most {
                    return None;
                }
                slots[slot] = seen.len() as u16;
                seen.push(value);
            }
            ids[index] = slots[slot].to_ne_bytes();
        }
    }
    Some(seen)
}

/// Replaces indices with their entries.
pub fn look_up<T: Word>(palette: &[T], indices: &[T], values: &mut [T]) -> Result<(), Defect> {
    for (value, index) in values.iter_mut().zip(indices) {
        let index = index.get();
        let len = palette.len();
        if index >= len as u64 {
            return Err(Defect::PaletteIndex { index, len });
        }
        *value = palette[index as usize];
    }
    Ok(())
}

pub fn write<T: Word>(writer: &mut dyn Writer, mut palette: Vec<T>, out: &mut Vec<u8>) -> Overhead {
    assert!(palette.len() <= MOST_ENTRIES);
    put_varint(palette.len(), out);
    subtract_previous(writer.cpu(), &mut palette);
    word::write_list(writer, &mut palette, out)
}

/// For a lane of `count` values.
pub fn read<T: Word>(
    reader: &mut dyn Reader,
    input: &mut &[u8],
    count: usize,
) -> Result<Vec<T>, Defect> {
    let len = take_count(input, "the size of a palette", MOST_ENTRIES.min(count))?;
    let mut palette = vec![T::new(0); len];
    word::read_list(reader, input, &mut palette)?;
    running_sums(reader.cpu(), &mut palette, T::new(0));
    Ok(palette)
}

/// A radix sort, a byte at a time, which is several times as fast here as one that compares.
fn sort<T: Word>(entries: &mut Vec<(T, u16)>) {
    let mut spare = entries.clone();
    for byte in 0..T::BYTES {
        let digit = |&(key, _): &(T, u16)| usize::from((key >> (8 * byte)).get() as u8);
        let first = digit(&entries[0]);
        if entries.iter().all(|entry| digit(entry) == first) {
            continue;
        }
        let mut places = [0; 256];
        entries.iter().for_each(|entry| places[digit(entry)] += 1);
        let mut start = 0;
        for place in &mut places {
            start += std::mem::replace(place, start);
        }
        for entry in &*entries {
            spare[places[digit(entry)]] = *entry;
            places[digit(entry)] += 1;
        }
        std::mem::swap(entries, &mut spare);
    }
}
