//! The kernels that turn records into lanes of numbers, and back. They need no slack.
//!
//! Why it is fast: they work on a tile that stays in the first-level cache, in
//! loops that the compiler vectorizes. For that, 2 to 4 lanes have their own copies.

use bytemuck::{bytes_of, cast_slice, cast_slice_mut, pod_read_unaligned};

use super::layout::{ByteOrder, RecordLayout, Steps};
use super::word::{GROUP, Word};
use crate::bytes::padded;
use crate::simd::{Cpu, HALF, Shuffles, dispatch, table};

/// The records in a tile: whole wide vectors of each lane, and about 8 KiB in all.
pub fn tile_len(layout: RecordLayout) -> usize {
    ((8 << 10) / layout.record_size()).next_multiple_of(2 * GROUP)
}

/// Lanes of `count` numbers, one after the other. Each is padded to whole groups.
pub struct Lanes<'a, T> {
    pub all: &'a mut [T],
    pub count: usize,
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

    /// The numbers of the groups that go into classes, counting all groups from the first lane on.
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

/// The element at the start of `bytes`, for a sample.
#[inline(always)]
pub fn element<T: Word>(layout: RecordLayout, bytes: &[u8]) -> T {
    let bits = 8 * layout.width as u32;
    let top = match layout.order {
        ByteOrder::Little => i64::from_le_bytes(padded(bytes)) << (u64::BITS - bits),
        ByteOrder::Big => i64::from_be_bytes(padded(bytes)),
    };
    T::new((top >> (u64::BITS - bits)) as u64)
}

/// Reads one element for each of `numbers`. Three bytes are a signed number.
pub fn read<T: Word>(cpu: Cpu, layout: RecordLayout, bytes: &[u8], numbers: &mut [T]) {
    let is_big = layout.order == ByteOrder::Big;
    if T::BYTES == 4 && layout.width == 3 {
        return dispatch!(
            cpu,
            for (number, &[a, b, c]) in numbers.iter_mut().zip(bytes.as_chunks().0) {
                let top = if is_big { [0, c, b, a] } else { [0, a, b, c] };
                *number = T::new((i32::from_le_bytes(top) >> 8) as u64);
            }
        );
    }
    let len = bytes.len().min(size_of_val(numbers));
    if is_big == cfg!(target_endian = "big") {
        return cast_slice_mut(numbers)[..len].copy_from_slice(&bytes[..len]);
    }
    dispatch!(
        cpu,
        for (number, bytes) in numbers.iter_mut().zip(bytes.chunks_exact(T::BYTES)) {
            *number = pod_read_unaligned::<T>(&bytes[..T::BYTES]).swap_bytes();
        }
    );
}

/// Fills `bytes` with elements.
fn write<T: Word>(cpu: Cpu, layout: RecordLayout, numbers: &[T], bytes: &mut [u8]) {
    let is_big = layout.order == ByteOrder::Big;
    if T::BYTES == 4 && layout.width == 3 {
        dispatch!(cpu, simd => write_24_vectors(simd, is_big, numbers, bytes),
            else write_24_scalar(is_big, numbers, bytes));
    } else if is_big == cfg!(target_endian = "big") {
        bytes.copy_from_slice(&cast_slice(numbers)[..bytes.len()]);
    } else {
        dispatch!(
            cpu,
            for (number, element) in numbers.iter().zip(bytes.chunks_exact_mut(T::BYTES)) {
                element.copy_from_slice(bytes_of(&number.swap_bytes()));
            }
        );
    }
}

fn write_24_scalar<T: Word>(is_big: bool, numbers: &[T], bytes: &mut [u8]) {
    for (number, element) in numbers.iter().zip(bytes.as_chunks_mut().0) {
        let [a, b, c, ..] = number.get().to_le_bytes();
        *element = if is_big { [c, b, a] } else { [a, b, c] };
    }
}

/// One shuffle packs four numbers. The next store overwrites the excess.
#[inline(always)]
fn write_24_vectors<S: Shuffles, T: Word>(simd: S, is_big: bool, numbers: &[T], bytes: &mut [u8]) {
    const PACKED: usize = HALF / 4 * 3;
    let picks = simd.load_half(if is_big {
        &table!(HALF, |i| (i / 3 * 4 + 2 - i % 3) as u8)
    } else {
        &table!(HALF, |i| (i / 3 * 4 + i % 3) as u8)
    });
    let steps = bytes.len().saturating_sub(HALF - PACKED) / PACKED;
    let (whole, tail) = numbers.split_at(4 * steps);
    for (step, four) in cast_slice::<T, [u8; HALF]>(whole).iter().enumerate() {
        let packed = simd.shuffle_half(simd.load_half(four), picks);
        bytes[step * PACKED..step * PACKED + HALF].copy_from_slice(&*packed);
    }
    write_24_scalar(is_big, tail, &mut bytes[steps * PACKED..]);
}
