//! Reads the body of a numbers block.
//!
//! Why it is fast: once the residuals are in their lanes, all other steps are taken
//! for one tile of records after another, which stays in the first-level cache.

use std::ops::Range;

use bytemuck::cast_slice_mut;

use super::lanes::{Lanes, tile_len};
use super::layout::{HIGHEST_ORDER, Layout, Shape, Steps};
use super::predict::{add, add_earlier, flip_floats, running_sums};
use super::word::{Word, for_width};
use super::{classes, palette};
use crate::bytes::{Scratch, take_count};
use crate::error::Defect;
use crate::model::lists::Reader;
use crate::simd::{Cpu, dispatch};

pub fn decode(reader: &mut dyn Reader, input: &mut &[u8], out: &mut [u8]) -> Result<Shape, Defect> {
    let layout = Layout::read(input, out.len())?;
    for_width!(layout.width, decode_as(reader, layout, input, out))
}

/// What a lane needs besides its residuals.
struct Lane<T> {
    steps: Steps<T>,
    palette: Vec<T>,
    /// The running sum of each order, at the end of the tile before.
    sums: [T; HIGHEST_ORDER],
}

fn decode_as<T: Word>(
    reader: &mut dyn Reader,
    layout: Layout,
    input: &mut &[u8],
    out: &mut [u8],
) -> Result<Shape, Defect> {
    let cpu = reader.cpu();
    let count = out.len() / layout.record_size();
    let mut states = Vec::with_capacity(layout.lanes);
    for lane in 0..layout.lanes {
        let steps = Steps::<T>::read(input, layout, lane)?;
        let palette = if steps.has_palette {
            read_palette(reader, input, count)?
        } else {
            Vec::new()
        };
        states.push(Lane {
            steps,
            palette,
            sums: [T::new(0); HIGHEST_ORDER],
        });
    }
    let tile_len = tile_len(layout).min(count);
    let room = Lanes::<T>::room(layout.lanes, count) + 2 * Lanes::<T>::room(layout.lanes, tile_len);
    reader.with_scratch(room, |reader, mut scratch| {
        let mut lanes = Lanes::<T>::new(&mut scratch, layout.lanes, count);
        read_residuals(
            reader,
            input,
            &mut lanes,
            &Vec::from_iter(states.iter().map(|state| state.steps)),
        )?;
        let mut values = Lanes::<T>::new(&mut scratch, layout.lanes, tile_len);
        for (index, records) in out.chunks_mut(tile_len * layout.record_size()).enumerate() {
            let tile = index * tile_len..count.min((index + 1) * tile_len);
            for (lane, state) in states.iter().enumerate() {
                state.restore_differences(cpu, &mut lanes, lane, tile.clone());
            }
            for (lane, state) in states.iter_mut().enumerate() {
                state.restore_values(
                    cpu,
                    layout.row,
                    &mut lanes.lane_mut(lane)[..tile.end],
                    tile.start,
                    values.lane_mut(lane),
                )?;
            }
            values.scatter(cpu, layout, records, cast_slice_mut(scratch));
        }
        Ok(Shape {
            has_palette: states.iter().any(|state| state.steps.has_palette),
            layout,
        })
    })
}

fn read_palette<T: Word>(
    reader: &mut dyn Reader,
    input: &mut &[u8],
    count: usize,
) -> Result<Vec<T>, Defect> {
    let len = take_count(
        input,
        "the size of a palette",
        palette::MOST_ENTRIES.min(count),
    )?;
    let mut palette = vec![T::new(0); len];
    reader.list(input, cast_slice_mut(&mut palette))?;
    palette
        .iter_mut()
        .for_each(|gap| *gap = gap.little_endian());
    running_sums(reader.cpu(), &mut palette, T::new(0));
    Ok(palette)
}

fn read_residuals<T: Word>(
    reader: &mut dyn Reader,
    input: &mut &[u8],
    lanes: &mut Lanes<T>,
    all_steps: &[Steps<T>],
) -> Result<(), Defect> {
    for (lane, steps) in all_steps
        .iter()
        .enumerate()
        .filter(|(_, steps)| !steps.has_classes)
    {
        let numbers = lanes.lane_mut(lane);
        reader.list(input, cast_slice_mut(numbers))?;
        numbers
            .iter_mut()
            .for_each(|number| *number = number.little_endian());
        if steps.is_signed() {
            dispatch!(
                reader.cpu(),
                for number in numbers {
                    *number = number.unzigzag();
                }
            );
        }
    }
    match &lanes.group_places(all_steps)[..] {
        [] => Ok(()),
        places => classes::decode(reader, input, lanes.all.as_chunks_mut().0, places),
    }
}

impl<T: Word> Lane<T> {
    fn restore_differences(&self, cpu: Cpu, lanes: &mut Lanes<T>, lane: usize, tile: Range<usize>) {
        let (bias, residuals) = (self.steps.bias, &mut lanes.lane_mut(lane)[tile.clone()]);
        if bias != T::new(0) {
            dispatch!(
                cpu,
                for residual in residuals {
                    *residual += bias;
                }
            );
        }
        if self.steps.follows {
            let (before, own) = lanes.pair_mut(lane);
            add(cpu, &mut own[tile.clone()], &before[tile]);
        }
    }

    /// Fills `values` for the tile from `start` to the end of `numbers`.
    fn restore_values(
        &mut self,
        cpu: Cpu,
        row: usize,
        numbers: &mut [T],
        start: usize,
        values: &mut [T],
    ) -> Result<(), Defect> {
        for sum in &mut self.sums[..self.steps.order] {
            *sum = running_sums(cpu, &mut numbers[start..], *sum);
        }
        if self.steps.uses_row {
            add_earlier(cpu, numbers, start, row);
        }
        let (tile, len) = (&numbers[start..], self.palette.len());
        let values = &mut values[..tile.len()];
        if self.steps.has_palette {
            palette::look_up(&self.palette, tile, values)
                .map_err(|index| Defect::PaletteIndex { index, len })?;
        } else {
            values.copy_from_slice(tile);
        }
        if self.steps.is_float {
            flip_floats(cpu, values);
        }
        Ok(())
    }
}
