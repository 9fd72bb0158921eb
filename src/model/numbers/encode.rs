//! Writes the body of a numbers block.

use bytemuck::{cast_slice, cast_slice_mut};

use super::lanes::{Lanes, tile_len};
use super::layout::{HIGHEST_ORDER, Layout, Steps};
use super::plan::{self, Windows, window_starts};
use super::predict::{flip_floats, subtract, subtract_previous, take_differences};
use super::word::{GROUP, Word, for_width};
use super::{classes, palette, rows};
use crate::bytes::{Scratch, put_varint};
use crate::model::block::{Kind, Piece};
use crate::model::lists::{Holds, Writer};
use crate::model::sample::places;
use crate::simd::{Cpu, dispatch};

/// A shorter block would spend too much on trees and palettes, and a longer one leave the cache.
const LONGEST_BLOCK: usize = 3 << 19;

/// `piece` is whole records.
pub fn encode(writer: &mut dyn Writer, layout: Layout, piece: Piece, out: &mut Vec<u8>) {
    for block in piece.slices(LONGEST_BLOCK, layout.record_size()) {
        block.write_header(Kind::Numbers, out);
        for_width!(layout.width, encode_as(writer, layout, block.bytes, out));
    }
}

/// What has become of a lane before it is predicted.
struct Prepared<T> {
    is_float: bool,
    palette: Option<Vec<T>>,
}

fn encode_as<T: Word>(writer: &mut dyn Writer, layout: Layout, data: &[u8], out: &mut Vec<u8>) {
    let (cpu, count) = (writer.cpu(), data.len() / layout.record_size());
    let spare = Lanes::<T>::room(layout.lanes, tile_len(layout).min(count))
        .max(2 * count * usize::from(palette::is_considered(layout)));
    writer.with_scratch(
        Lanes::<T>::room(layout.lanes, count) + spare.next_multiple_of(T::BYTES),
        |writer, mut scratch| {
            let mut lanes = Lanes::<T>::new(&mut scratch, layout.lanes, count);
            lanes.gather(cpu, layout, data, cast_slice_mut(scratch));
            let prepared: Vec<_> = (0..layout.lanes)
                .map(|lane| prepare(cpu, layout, lanes.lane_mut(lane), scratch))
                .collect();
            let row = find_row(cpu, &lanes, layout);
            let steps = choose_steps(cpu, &mut lanes, row, &prepared);
            let row = row * usize::from(steps.iter().any(|steps| steps.uses_row));
            Layout { row, ..layout }.write(data.len(), out);
            for (steps, Prepared { palette, .. }) in steps.iter().zip(prepared) {
                steps.write(out);
                if let Some(palette) = palette {
                    write_palette(writer, palette, out);
                }
            }
            predict(cpu, &mut lanes, row, &steps, tile_len(layout).min(count));
            for (lane, _) in steps
                .iter()
                .enumerate()
                .filter(|(_, steps)| !steps.has_classes)
            {
                lanes
                    .lane_mut(lane)
                    .iter_mut()
                    .for_each(|number| *number = number.little_endian());
                writer.list(
                    cast_slice(lanes.lane(lane)),
                    Holds::Elements { width: T::BYTES },
                    out,
                );
            }
            if let places @ [_, ..] = &lanes.group_places(&steps)[..] {
                classes::encode(writer, lanes.all.as_chunks().0, places, out);
            }
        },
    );
}

/// Takes the steps that come before prediction, if they pay.
fn prepare<T: Word>(cpu: Cpu, layout: Layout, lane: &mut [T], spare: &mut [u8]) -> Prepared<T> {
    let (count, starts) = (lane.len(), window_starts(layout.lanes, lane.len(), 0));
    if starts.is_empty() {
        return Prepared {
            is_float: false,
            palette: None,
        };
    }
    let sample = Windows::of(lane, &starts, 0).numbers;
    let is_float = layout.width != 3 && plan::is_float(cpu, &sample);
    if is_float {
        flip_floats(cpu, lane);
    }
    if !palette::is_considered(layout)
        || palette::is_dense(&sample)
        || palette::promise(count, |index| lane[index].get()).is_none()
    {
        return Prepared {
            is_float,
            palette: None,
        };
    }
    let bits = |lane: &[T]| {
        plan::choose(cpu, &[Windows::of(lane, &starts, 0)], count)[0].bits * count as f32
    };
    let without = bits(lane);
    let palette = palette::apply(lane, spare).and_then(|palette| {
        if bits(lane) + palette::bits(&palette) < 0.95 * without {
            return Some(palette);
        }
        lane.iter_mut()
            .for_each(|index| *index = palette[index.get() as usize]);
        None
    });
    Prepared { is_float, palette }
}

/// The lane that changes most shows the rows best.
fn find_row<T: Word>(cpu: Cpu, lanes: &Lanes<T>, layout: Layout) -> usize {
    /// With more lanes, the search is not worth its time.
    const MOST_LANES: usize = 8;
    let changes = |&lane: &usize| {
        let numbers = lanes.lane(lane);
        places(GROUP, lanes.count)
            .filter(|&place| numbers[place] != numbers[place.saturating_sub(1)])
            .count()
    };
    let busiest = (0..layout.lanes)
        .rev()
        .filter(|_| layout.lanes <= MOST_LANES)
        .max_by_key(changes);
    busiest
        .and_then(|lane| rows::find(cpu, lanes.lane(lane)))
        .unwrap_or(0)
}

fn choose_steps<T: Word>(
    cpu: Cpu,
    lanes: &mut Lanes<T>,
    row: usize,
    prepared: &[Prepared<T>],
) -> Vec<Steps<T>> {
    let starts = window_starts(prepared.len(), lanes.count, row);

    let mut all = vec![Steps::none(); prepared.len()];
    if !starts.is_empty() {
        let samples: Vec<_> = (0..prepared.len())
            .map(|lane| Windows::of(lanes.lane(lane), &starts, row))
            .collect();
        all = plan::choose(cpu, &samples, lanes.count)
            .iter()
            .map(|plan| plan.steps)
            .collect();
    }
    for (lane, (steps, Prepared { is_float, palette })) in all.iter_mut().zip(prepared).enumerate()
    {
        steps.has_palette = palette.is_some();
        // Planes do better with a float's own bits.
        steps.is_float = *is_float && (steps.is_signed() || steps.has_palette);
        if *is_float && !steps.is_float {
            flip_floats(cpu, lanes.lane_mut(lane));
        }
    }
    all
}

fn write_palette<T: Word>(writer: &mut dyn Writer, mut palette: Vec<T>, out: &mut Vec<u8>) {
    assert!(palette.len() <= palette::MOST_ENTRIES);
    put_varint(palette.len(), out);
    subtract_previous(writer.cpu(), &mut palette);
    palette
        .iter_mut()
        .for_each(|gap| *gap = gap.little_endian());
    writer.list(
        cast_slice(&palette),
        Holds::Elements { width: T::BYTES },
        out,
    );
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
        for (lane, steps) in all_steps
            .iter()
            .enumerate()
            .filter(|(_, steps)| steps.uses_row || steps.order > 0)
        {
            take_differences(
                cpu,
                steps,
                row,
                &mut lanes.lane_mut(lane)[..tile.end],
                start,
                &mut spare,
            );
        }
        for (lane, steps) in all_steps
            .iter()
            .enumerate()
            .rev()
            .filter(|(_, steps)| steps.is_signed())
        {
            if steps.follows {
                let (before, own) = lanes.pair_mut(lane);
                subtract(cpu, &mut own[tile.clone()], &before[tile.clone()]);
            }
            let (bias, numbers) = (steps.bias, &mut lanes.lane_mut(lane)[tile.clone()]);
            dispatch!(
                cpu,
                for number in numbers {
                    *number = (*number - bias).zigzag();
                }
            );
        }
    }
    for lane in lanes.all.chunks_mut(lanes.stride) {
        lane[lanes.count..].fill(T::new(0));
    }
}
