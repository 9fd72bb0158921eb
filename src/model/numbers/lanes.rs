//! Deals the records of an array into *lanes*, one sequence of numbers for each of their elements,
//! and interleaves the lanes again. No loop here reaches past its data.
//!
//! Why it is fast: it works on a few kilobytes at a time, called a *tile*, which stay in the first-level
//! cache, in loops that the compiler vectorizes. For that, 2 to 4 lanes have their own copies of them.

use bytemuck::cast_slice_mut;

use super::convert::{read, write};
use super::layout::RecordLayout;
use super::steps::Steps;
use super::word::{GROUP, Word};
use crate::simd::{Cpu, dispatch};

/// The records in a tile: whole wide vectors of each lane, and about 8 KiB in all.
pub fn tile_len(layout: RecordLayout) -> usize {
    ((8 << 10) / layout.record_size()).next_multiple_of(2 * GROUP)
}

/// Lanes of `count` numbers, one after the other. Each is padded to whole groups.
pub struct Lanes<'a, T> {
    pub all: &'a mut [T],
    pub count: usize,
    /// The numbers from the start of one lane to the start of the next.
    pub stride: usize,
}

impl<'a, T: Word> Lanes<'a, T> {
    /// The bytes that [`Self::new`] takes.
    pub fn room(lanes: usize, count: usize) -> usize {
        lanes * Self::stride_for(count) * T::BYTES
    }

    /// An odd number of cache lines, so that lanes do not compete for the same few places in the cache.
    fn stride_for(count: usize) -> usize {
        (count.div_ceil(2 * GROUP) | 1) * 2 * GROUP
    }

    /// Takes its room from the front of `scratch`, which starts at a cache line.
    pub fn new(scratch: &mut &'a mut [u8], lanes: usize, count: usize) -> Self {
        let (room, rest) = std::mem::take(scratch).split_at_mut(Self::room(lanes, count));
        *scratch = rest;
        Self {
            all: cast_slice_mut(room),
            count,
            stride: Self::stride_for(count),
        }
    }

    pub fn lane(&self, lane: usize) -> &[T] {
        &self.all[lane * self.stride..][..self.count]
    }

    pub fn lane_mut(&mut self, lane: usize) -> &mut [T] {
        &mut self.all[lane * self.stride..][..self.count]
    }

    /// The lane before, and this one.
    pub fn pair_mut(&mut self, lane: usize) -> (&[T], &mut [T]) {
        let (before, rest) = self.all[(lane - 1) * self.stride..].split_at_mut(self.stride);
        (&before[..self.count], &mut rest[..self.count])
    }

    /// The places of the groups that go into classes, among the groups of all lanes.
    pub fn group_places(&self, all_steps: &[Steps<T>]) -> Vec<u32> {
        let mut places = Vec::new();
        for lane in (0..all_steps.len()).filter(|&lane| all_steps[lane].has_classes) {
            let first = (lane * self.stride / GROUP) as u32;
            places.extend(first..first + self.count.div_ceil(GROUP) as u32);
        }
        places
    }

    /// Fills the lanes from `records`. `tile` has room for the elements of one tile.
    pub fn gather(&mut self, cpu: Cpu, layout: RecordLayout, records: &[u8], tile: &mut [T]) {
        if layout.lanes == 1 {
            return read(cpu, layout, records, self.lane_mut(0));
        }
        let tile_len = tile_len(layout);
        let stride = self.stride;
        for (index, records) in records.chunks(tile_len * layout.record_size()).enumerate() {
            let elements = &mut tile[..records.len() / layout.width];
            let lanes = &mut self.all[index * tile_len..];
            read(cpu, layout, records, elements);
            match layout.lanes {
                2 => dispatch!(cpu, deal(elements, 2, lanes, stride)),
                3 => dispatch!(cpu, deal(elements, 3, lanes, stride)),
                4 => dispatch!(cpu, deal(elements, 4, lanes, stride)),
                count => deal(elements, count, lanes, stride),
            }
        }
    }

    /// Fills `records`, which are at most one tile, from the start of the lanes.
    pub fn scatter(&self, cpu: Cpu, layout: RecordLayout, records: &mut [u8], tile: &mut [T]) {
        let elements = &mut tile[..records.len() / layout.width];
        let lanes = &*self.all;
        let stride = self.stride;
        match layout.lanes {
            1 => return write(cpu, layout, lanes, records),
            2 => dispatch!(cpu, collect::<T, 2>(lanes, stride, elements)),
            3 => dispatch!(cpu, collect::<T, 3>(lanes, stride, elements)),
            4 => dispatch!(cpu, collect::<T, 4>(lanes, stride, elements)),
            count => {
                for (index, lane) in lanes.chunks(stride).enumerate() {
                    for (&number, record) in lane.iter().zip(elements.chunks_exact_mut(count)) {
                        record[index] = number;
                    }
                }
            }
        }
        write(cpu, layout, elements, records);
    }
}

#[inline(always)]
fn deal<T: Word>(elements: &[T], count: usize, lanes: &mut [T], stride: usize) {
    for (index, lane) in lanes.chunks_mut(stride).take(count).enumerate() {
        for (number, record) in lane.iter_mut().zip(elements.chunks_exact(count)) {
            *number = record[index];
        }
    }
}

#[inline(always)]
fn collect<T: Word, const LANES: usize>(lanes: &[T], stride: usize, elements: &mut [T]) {
    let records = elements.as_chunks_mut::<LANES>().0;
    let mut sources = [lanes; LANES];
    for (lane, source) in sources.iter_mut().enumerate() {
        *source = &lanes[lane * stride..][..records.len()];
    }
    for index in 0..records.len() {
        for lane in 0..LANES {
            records[index][lane] = sources[lane][index];
        }
    }
}
