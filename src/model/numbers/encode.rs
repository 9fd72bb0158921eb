//! Writes an array of numbers as numbers blocks.
//!
//! The records are dealt into *lanes*, one for each of their elements. Each lane is then replaced
//! with its *residuals*, which are what a prediction from the neighbours leaves over.

use bytemuck::cast_slice_mut;

use super::lanes::{Lanes, tile_len};
use super::layout::RecordLayout;
use super::plan;
use super::predict::{combine, map, take_differences};
use super::prepare::{Prepared, prepare};
use super::steps::{HIGHEST_ORDER, Steps};
use super::windows::{Windows, window_starts};
use super::word::{self, GROUP, Word, for_width};
use super::{classes, palette, rows};
use crate::bytes::{Scratch, put_varint};
use crate::model::block::{Kind, Piece};
use crate::model::lists::{Overhead, Writer};
use crate::model::sample::places;
use crate::simd::Cpu;

/// A shorter block would spend too much on trees and palettes, and a longer one leave the cache.
const LONGEST_BLOCK: usize = 3 << 19;

/// Appends a block for the first records of `piece`, and takes those from it. `None` if it has none.
pub fn encode(
    writer: &mut dyn Writer,
    layout: RecordLayout,
    piece: &mut Piece,
    out: &mut Vec<u8>,
) -> Option<Overhead> {
    let block = piece
        .take_slice(LONGEST_BLOCK, layout.record_size())
        .unless_empty()?;
    block.write_header(Kind::Numbers, out);
    Some(for_width!(
        layout.width,
        encode_as(writer, layout, block.bytes, out)
    ))
}

fn encode_as<T: Word>(
    writer: &mut dyn Writer,
    layout: RecordLayout,
    data: &[u8],
    out: &mut Vec<u8>,
) -> Overhead {
    let cpu = writer.cpu();
    let count = data.len() / layout.record_size();
    writer.with_scratch(scratch_size::<T>(layout, count), |writer, mut scratch| {
        let mut lanes = Lanes::<T>::new(&mut scratch, layout.lanes, count);
        lanes.gather(cpu, layout, data, cast_slice_mut(scratch));
        let prepare = |lane| prepare(cpu, layout, lanes.lane_mut(lane), scratch);
        let prepared = Vec::from_iter((0..layout.lanes).map(prepare));
        let likely_row = find_row(cpu, &lanes, layout).unwrap_or(0);
        let mut all_steps = choose_steps(cpu, &lanes, layout.lanes, likely_row);
        add_prepared_steps(cpu, &mut lanes, &prepared, &mut all_steps);
        let uses_row = all_steps.iter().any(|steps| steps.uses_row);
        let row = if uses_row { likely_row } else { 0 };

        let layout = RecordLayout { row, ..layout };
        let overhead = write_parameters(writer, layout, count, &all_steps, prepared, out);
        predict(
            cpu,
            &mut lanes,
            row,
            &all_steps,
            tile_len(layout).min(count),
        );
        overhead + write_residuals(writer, &mut lanes, &all_steps, out)
    })
}

/// Room for the lanes of `count` records, and spare room that serves first a tile and then the search for palettes.
fn scratch_size<T: Word>(layout: RecordLayout, count: usize) -> usize {
    let mut spare = Lanes::<T>::room(layout.lanes, tile_len(layout).min(count));
    if palette::is_considered(layout, count) {
        spare = spare.max(palette::ID_SIZE * count);
    }
    Lanes::<T>::room(layout.lanes, count) + spare.next_multiple_of(T::BYTES)
}

/// Writes all that comes before the residuals of `count` records.
fn write_parameters<T: Word>(
    writer: &mut dyn Writer,
    layout: RecordLayout,
    count: usize,
    all_steps: &[Steps<T>],
    prepared: Vec<Prepared<T>>,
    out: &mut Vec<u8>,
) -> Overhead {
    assert!(layout.row <= count);
    let has_scales = prepared.iter().any(|lane| !lane.scale.is_none());
    let header = layout.header(has_scales);
    header.write(count * layout.record_size(), out);
    put_varint(layout.row, out);
    let mut overhead = Overhead::NONE;
    for (steps, lane) in all_steps.iter().zip(prepared) {
        steps.write(out);
        if header.is_extended {
            overhead += lane.scale.write(writer, lane.exceptions, count, out);
        }
        if let Some(palette) = lane.palette {
            overhead += palette::write(writer, palette, out);
        }
    }
    overhead
}

/// Writes the lanes that are lists of their own, and then all others together, in classes.
fn write_residuals<T: Word>(
    writer: &mut dyn Writer,
    lanes: &mut Lanes<T>,
    all_steps: &[Steps<T>],
    out: &mut Vec<u8>,
) -> Overhead {
    let mut overhead = Overhead::NONE;
    for (lane, steps) in all_steps.iter().enumerate() {
        if !steps.has_classes {
            overhead += word::write_list(writer, lanes.lane_mut(lane), out);
        }
    }
    let places = lanes.group_places(all_steps);
    if !places.is_empty() {
        overhead += classes::encode(writer, lanes.all.as_chunks().0, &places, out);
    }
    overhead
}

/// The length of a row: the layout's own, or else the likeliest in the lane that changes most, which shows rows best.
fn find_row<T: Word>(cpu: Cpu, lanes: &Lanes<T>, layout: RecordLayout) -> Option<usize> {
    /// With more lanes, the search is not worth its time.
    const MOST_LANES: usize = 8;
    if (1..lanes.count).contains(&layout.row) {
        return Some(layout.row);
    }
    if layout.lanes > MOST_LANES {
        return None;
    }
    let changes = |&lane: &usize| {
        let numbers = lanes.lane(lane);
        let is_new = |&place: &usize| numbers[place] != numbers[place.saturating_sub(1)];
        places(GROUP, lanes.count).filter(is_new).count()
    };
    // Reversed, so that the first of equals wins.
    let busiest = (0..layout.lanes).rev().max_by_key(changes)?;
    rows::find(cpu, lanes.lane(busiest))
}

/// How to predict each lane. Lanes that are too short for a sample are not predicted.
fn choose_steps<T: Word>(
    cpu: Cpu,
    lanes: &Lanes<T>,
    lane_count: usize,
    row: usize,
) -> Vec<Steps<T>> {
    let starts = window_starts(lane_count, lanes.count, row);
    if starts.is_empty() {
        return vec![Steps::default(); lane_count];
    }
    let windows = |lane| Windows::of(lanes.lane(lane), &starts, row);
    let samples = Vec::from_iter((0..lane_count).map(windows));
    let plans = plan::choose(cpu, &samples, lanes.count);
    plans.iter().map(|plan| plan.steps).collect()
}

/// Notes in `all_steps` what was done to each lane before it was planned.
fn add_prepared_steps<T: Word>(
    cpu: Cpu,
    lanes: &mut Lanes<T>,
    all_prepared: &[Prepared<T>],
    all_steps: &mut [Steps<T>],
) {
    for (lane, (steps, prepared)) in all_steps.iter_mut().zip(all_prepared).enumerate() {
        steps.has_palette = prepared.palette.is_some();
        steps.is_float = prepared.is_float && (steps.is_signed() || steps.has_palette);
        // Floats that are not predicted do better with their own bits, so they are flipped back.
        if prepared.is_float && !steps.is_float {
            map(cpu, lanes.lane_mut(lane), T::flip_float);
        }
    }
}

/// Turns the numbers into residuals, and pads each lane with zeros.
fn predict<T: Word>(
    cpu: Cpu,
    lanes: &mut Lanes<T>,
    row: usize,
    all_steps: &[Steps<T>],
    tile_len: usize,
) {
    let mut spare = vec![T::new(0); tile_len + HIGHEST_ORDER];
    // Going backwards, what a tile is predicted from has not been touched yet.
    for start in (0..lanes.count).step_by(tile_len).rev() {
        let tile = start..lanes.count.min(start + tile_len);
        for (lane, steps) in all_steps.iter().enumerate() {
            if steps.uses_row || steps.order > 0 {
                let numbers = &mut lanes.lane_mut(lane)[..tile.end];
                take_differences(cpu, steps, row, numbers, start, &mut spare);
            }
        }
        for (lane, steps) in all_steps.iter().enumerate().rev() {
            if steps.follows {
                let (before, own) = lanes.pair_mut(lane);
                combine(cpu, &mut own[tile.clone()], &before[tile.clone()], T::sub);
            }
            if steps.is_signed() {
                let bias = steps.bias;
                let numbers = &mut lanes.lane_mut(lane)[tile.clone()];
                map(cpu, numbers, move |number| (number - bias).zigzag());
            }
        }
    }
    for lane in lanes.all.chunks_mut(lanes.stride) {
        lane[lanes.count..].fill(T::new(0));
    }
}
