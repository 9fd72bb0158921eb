//! Reads the body of a numbers block, and restores its array.
//!
//! The block has a *lane* for each element of a record, and holds its *residuals*: what a prediction
//! from the neighbours has left over. The decoder adds the predictions back, and interleaves the lanes.
//!
//! Why it is fast: once the residuals are in their lanes, all other steps are taken for
//! a few kilobytes of records at a time, called a *tile*, which stays in the first-level cache.

use std::ops::Range;

use bytemuck::cast_slice_mut;

use super::exceptions::Exceptions;
use super::lanes::{Lanes, tile_len};
use super::layout::{Header, RecordLayout, Shape};
use super::predict::{add_earlier, combine, map, running_sums};
use super::scale::LaneScale;
use super::steps::{HIGHEST_ORDER, Steps};
use super::word::{self, Word, for_width};
use super::{classes, palette};
use crate::bytes::{Scratch, take_count};
use crate::error::Defect;
use crate::model::lists::Reader;
use crate::simd::Cpu;

pub fn decode(reader: &mut dyn Reader, input: &mut &[u8], out: &mut [u8]) -> Result<Shape, Defect> {
    let header = Header::read(reader.version(), input, out.len())?;
    for_width!(header.layout.width, decode_as(reader, header, input, out))
}

/// What a lane needs besides its residuals.
#[derive(Default)]
struct LaneState<T> {
    steps: Steps<T>,
    /// Its entries are finished values, so that a look-up is the last step.
    palette: Vec<T>,
    scale: LaneScale<T>,
    exceptions: Exceptions<T>,
    /// The running sum of each order, at the end of the tile before.
    sums: [T; HIGHEST_ORDER],
}

fn decode_as<T: Word>(
    reader: &mut dyn Reader,
    header: Header,
    input: &mut &[u8],
    out: &mut [u8],
) -> Result<Shape, Defect> {
    let cpu = reader.cpu();
    let count = out.len() / header.layout.record_size();
    let row = take_count(input, "the row length", count)?;
    let layout = RecordLayout {
        row,
        ..header.layout
    };
    let header = Header { layout, ..header };
    let mut states = Vec::with_capacity(layout.lanes);
    for lane in 0..layout.lanes {
        states.push(LaneState::<T>::read(reader, input, header, lane, count)?);
    }
    let all_steps = Vec::from_iter(states.iter().map(|state| state.steps));
    let tile_room = Lanes::<T>::room(layout.lanes, tile_len(layout).min(count));
    let room = Lanes::<T>::room(layout.lanes, count) + 2 * tile_room;
    reader.with_scratch(room, |reader, mut scratch| {
        let mut lanes = Lanes::<T>::new(&mut scratch, layout.lanes, count);
        read_residuals(reader, input, &all_steps, &mut lanes)?;
        restore_records(cpu, layout, &mut states, &mut lanes, scratch, out)
    })?;
    Ok(shape(layout, &states))
}

/// Reads the lanes that are lists of their own, and then all others together, from their classes.
fn read_residuals<T: Word>(
    reader: &mut dyn Reader,
    input: &mut &[u8],
    all_steps: &[Steps<T>],
    lanes: &mut Lanes<T>,
) -> Result<(), Defect> {
    for (lane, steps) in all_steps.iter().enumerate() {
        if !steps.has_classes {
            word::read_list(reader, input, lanes.lane_mut(lane))?;
            if steps.is_signed() {
                map(reader.cpu(), lanes.lane_mut(lane), T::unzigzag);
            }
        }
    }
    let places = lanes.group_places(all_steps);
    if !places.is_empty() {
        classes::decode(reader, input, lanes.all.as_chunks_mut().0, &places)?;
    }
    Ok(())
}

/// Fills `out` from the residuals in `lanes`. `scratch` has room for two tiles.
fn restore_records<T: Word>(
    cpu: Cpu,
    layout: RecordLayout,
    states: &mut [LaneState<T>],
    lanes: &mut Lanes<T>,
    mut scratch: &mut [u8],
    out: &mut [u8],
) -> Result<(), Defect> {
    let row = layout.row;
    let count = lanes.count;
    let tile_len = tile_len(layout).min(count);
    let mut values = Lanes::<T>::new(&mut scratch, layout.lanes, tile_len);
    for (index, records) in out.chunks_mut(tile_len * layout.record_size()).enumerate() {
        let tile = index * tile_len..count.min((index + 1) * tile_len);
        for (lane, state) in states.iter().enumerate() {
            state.restore_differences(cpu, lanes, lane, tile.clone());
        }
        for (lane, state) in states.iter_mut().enumerate() {
            let numbers = &mut lanes.lane_mut(lane)[..tile.end];
            state.restore_values(cpu, row, numbers, tile.start, values.lane_mut(lane))?;
        }
        values.scatter(cpu, layout, records, cast_slice_mut(scratch));
    }
    Ok(())
}

fn shape<T: Word>(layout: RecordLayout, states: &[LaneState<T>]) -> Shape {
    Shape {
        layout,
        has_decimals: states.iter().any(|lane| lane.scale.decimal.is_some()),
        has_factor: states.iter().any(|lane| lane.scale.factor.is_some()),
        has_exceptions: states.iter().any(|lane| !lane.exceptions.is_empty()),
        has_palette: states.iter().any(|lane| lane.steps.has_palette),
    }
}

impl<T: Word> LaneState<T> {
    /// Reads the parameters of lane number `lane`, which has `count` numbers.
    fn read(
        reader: &mut dyn Reader,
        input: &mut &[u8],
        header: Header,
        lane: usize,
        count: usize,
    ) -> Result<Self, Defect> {
        let RecordLayout { width, row, .. } = header.layout;
        let mut state = Self {
            steps: Steps::read(input, row, lane)?,
            ..Self::default()
        };
        if header.is_extended {
            (state.scale, state.exceptions) = LaneScale::read(reader, input, width, count)?;
        }
        if state.steps.has_palette {
            let mut palette = palette::read(reader, input, count)?;
            state.finish(reader.cpu(), &mut palette);
            state.palette = palette;
        }
        Ok(state)
    }

    /// Adds back the bias, and the differences of the lane before.
    fn restore_differences(&self, cpu: Cpu, lanes: &mut Lanes<T>, lane: usize, tile: Range<usize>) {
        let bias = self.steps.bias;
        let residuals = &mut lanes.lane_mut(lane)[tile.clone()];
        if bias != T::new(0) {
            map(cpu, residuals, move |residual| residual + bias);
        }
        if self.steps.follows {
            let (before, own) = lanes.pair_mut(lane);
            combine(cpu, &mut own[tile.clone()], &before[tile], T::add);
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
        let tile = &numbers[start..];
        let values = &mut values[..tile.len()];
        if self.steps.has_palette {
            palette::look_up(&self.palette, tile, values)?;
        } else {
            values.copy_from_slice(tile);
            self.finish(cpu, values);
        }
        self.exceptions.restore(start, values);
        Ok(())
    }

    /// Takes the last steps, which depend on nothing but the value itself.
    fn finish(&self, cpu: Cpu, values: &mut [T]) {
        if self.steps.is_float {
            map(cpu, values, T::flip_float);
        }
        self.scale.undo(cpu, values);
    }
}
