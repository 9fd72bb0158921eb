//! Reads the body of a numbers block.
//!
//! Why it is fast: once the residuals are in their lanes, all other steps are taken
//! for one tile of records after another, which stays in the first-level cache.

use std::ops::Range;

use bytemuck::cast_slice_mut;

use super::lanes::{Lanes, tile_len};
use super::layout::{HIGHEST_ORDER, Header, RecordLayout, Shape, Steps};
use super::predict::{add_earlier, combine, map, running_sums};
use super::scale::{Exceptions, LaneScale};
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
struct Lane<T> {
    steps: Steps<T>,
    /// With the steps that come after it already taken.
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
    let layout = header.layout;
    let count = out.len() / layout.record_size();
    let row = take_count(input, "the row length", count)?;
    let mut states = Vec::with_capacity(layout.lanes);
    for lane in 0..layout.lanes {
        let mut state = Lane {
            steps: Steps::<T>::read(input, row, lane)?,
            ..Lane::default()
        };
        if header.is_extended {
            (state.scale, state.exceptions) = LaneScale::read(reader, input, layout.width, count)?;
        }
        if state.steps.has_palette {
            let mut palette = palette::read(reader, input, count)?;
            state.finish(cpu, &mut palette);
            state.palette = palette;
        }
        states.push(state);
    }
    let all_steps = Vec::from_iter(states.iter().map(|state| state.steps));
    let tile_len = tile_len(layout).min(count);
    let room = Lanes::<T>::room(layout.lanes, count) + 2 * Lanes::<T>::room(layout.lanes, tile_len);
    reader.with_scratch(room, |reader, mut scratch| {
        let mut lanes = Lanes::<T>::new(&mut scratch, layout.lanes, count);
        for lane in (0..layout.lanes).filter(|&lane| !all_steps[lane].has_classes) {
            word::read_list(reader, input, lanes.lane_mut(lane))?;
            if all_steps[lane].is_signed() {
                map(cpu, lanes.lane_mut(lane), T::unzigzag);
            }
        }
        if let places @ [_, ..] = &lanes.group_places(&all_steps)[..] {
            classes::decode(reader, input, lanes.all.as_chunks_mut().0, places)?;
        }
        let mut values = Lanes::<T>::new(&mut scratch, layout.lanes, tile_len);
        for (index, records) in out.chunks_mut(tile_len * layout.record_size()).enumerate() {
            let tile = index * tile_len..count.min((index + 1) * tile_len);
            for (lane, state) in states.iter().enumerate() {
                state.restore_differences(cpu, &mut lanes, lane, tile.clone());
            }
            for (lane, state) in states.iter_mut().enumerate() {
                let numbers = &mut lanes.lane_mut(lane)[..tile.end];
                state.restore_values(cpu, row, numbers, tile.start, values.lane_mut(lane))?;
            }
            values.scatter(cpu, layout, records, cast_slice_mut(scratch));
        }
        let any = |has: fn(&Lane<T>) -> bool| states.iter().any(has);
        Ok(Shape {
            has_decimals: any(|lane| lane.scale.decimal.is_some()),
            has_factor: any(|lane| lane.scale.factor.is_some()),
            has_exceptions: any(|lane| !lane.exceptions.is_empty()),
            has_palette: any(|lane| lane.steps.has_palette),
            layout: RecordLayout { row, ..layout },
        })
    })
}

impl<T: Word> Lane<T> {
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
