//! Writes the body of a numbers block.

use bytemuck::cast_slice_mut;

use super::lanes::{Lanes, tile_len};
use super::layout::{HIGHEST_ORDER, RecordLayout, Steps};
use super::plan::{self, Windows, window_starts};
use super::predict::{combine, map, take_differences};
use super::prepare::{Prepared, prepare};
use super::word::{self, GROUP, Word, for_width};
use super::{classes, palette, rows};
use crate::bytes::{Scratch, put_varint};
use crate::model::block::{Kind, Piece};
use crate::model::lists::Writer;
use crate::model::sample::places;
use crate::simd::Cpu;

/// A shorter block would spend too much on trees and palettes, and a longer one leave the cache.
const LONGEST_BLOCK: usize = 3 << 19;

/// `piece` is whole records.
pub fn encode(writer: &mut dyn Writer, layout: RecordLayout, piece: Piece, out: &mut Vec<u8>) {
    for block in piece.slices(LONGEST_BLOCK, layout.record_size()) {
        block.write_header(Kind::Numbers, out);
        for_width!(layout.width, encode_as(writer, layout, block.bytes, out));
    }
}

fn encode_as<T: Word>(
    writer: &mut dyn Writer,
    layout: RecordLayout,
    data: &[u8],
    out: &mut Vec<u8>,
) {
    let cpu = writer.cpu();
    let count = data.len() / layout.record_size();
    let spare = Lanes::<T>::room(layout.lanes, tile_len(layout).min(count))
        .max(2 * count * usize::from(palette::is_considered(layout, count)));
    let room = Lanes::<T>::room(layout.lanes, count) + spare.next_multiple_of(T::BYTES);
    writer.with_scratch(room, |writer, mut scratch| {
        let mut lanes = Lanes::<T>::new(&mut scratch, layout.lanes, count);
        lanes.gather(cpu, layout, data, cast_slice_mut(scratch));
        let prepare = |lane| prepare(cpu, layout, lanes.lane_mut(lane), scratch);
        let prepared = Vec::from_iter((0..layout.lanes).map(prepare));
        let row = find_row(cpu, &lanes, layout).unwrap_or(0);
        let steps = choose_steps(cpu, &mut lanes, row, &prepared);
        let row = row * usize::from(steps.iter().any(|steps| steps.uses_row));
        assert!(row <= count);
        let header = layout.header(prepared.iter().any(|lane| !lane.scale.is_none()));
        header.write(data.len(), out);
        put_varint(row, out);
        for (steps, lane) in steps.iter().zip(prepared) {
            steps.write(out);
            if header.is_extended {
                lane.scale.write(writer, lane.exceptions, count, out);
            }
            if let Some(palette) = lane.palette {
                palette::write(writer, palette, out);
            }
        }
        predict(cpu, &mut lanes, row, &steps, tile_len(layout).min(count));
        for lane in (0..layout.lanes).filter(|&lane| !steps[lane].has_classes) {
            word::write_list(writer, lanes.lane_mut(lane), out);
        }
        if let places @ [_, ..] = &lanes.group_places(&steps)[..] {
            classes::encode(writer, lanes.all.as_chunks().0, places, out);
        }
    });
}

/// The lane that changes most shows the rows best.
fn find_row<T: Word>(cpu: Cpu, lanes: &Lanes<T>, layout: RecordLayout) -> Option<usize> {
    /// With more lanes, the search is not worth its time.
    const MOST_LANES: usize = 8;
    if (1..lanes.count).contains(&layout.row) {
        return Some(layout.row);
    }
    let changes = |&lane: &usize| {
        let numbers = lanes.lane(lane);
        let is_new = |&place: &usize| numbers[place] != numbers[place.saturating_sub(1)];
        places(GROUP, lanes.count).filter(is_new).count()
    };
    let candidates = (0..layout.lanes).filter(|_| layout.lanes <= MOST_LANES);
    rows::find(cpu, lanes.lane(candidates.rev().max_by_key(changes)?))
}

fn choose_steps<T: Word>(
    cpu: Cpu,
    lanes: &mut Lanes<T>,
    row: usize,
    prepared: &[Prepared<T>],
) -> Vec<Steps<T>> {
    let starts = window_starts(prepared.len(), lanes.count, row);

    let mut all = vec![Steps::default(); prepared.len()];
    if !starts.is_empty() {
        let windows = |lane| Windows::of(lanes.lane(lane), &starts, row);
        let plans = plan::choose(
            cpu,
            &Vec::from_iter((0..all.len()).map(windows)),
            lanes.count,
        );
        all = plans.iter().map(|plan| plan.steps).collect();
    }
    for (lane, steps) in all.iter_mut().enumerate() {
        let is_float = &prepared[lane].is_float;
        let palette = &prepared[lane].palette;
        steps.has_palette = palette.is_some();
        // Planes do better with a float's own bits.
        steps.is_float = *is_float && (steps.is_signed() || steps.has_palette);
        if *is_float && !steps.is_float {
            map(cpu, lanes.lane_mut(lane), T::flip_float);
        }
    }
    all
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
