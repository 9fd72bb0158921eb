//! What a numbers block would take, from the plan for a few windows of its records.

use bytemuck::cast_slice_mut;

use super::lanes::{self, Lanes};
use super::layout::{ByteOrder, Layout};
use super::palette::{self, Promise};
use super::plan::{self, WINDOW, Windows};
use super::predict::{map, subtract_previous, total_cost};
use super::word::{BIT, Word, for_width};
use crate::bytes::aligned_scratch;
use crate::model::entropy::{Estimate, Weight};
use crate::model::hash::MIXER;
use crate::model::sample::places;
use crate::simd::{Cpu, dispatch};

/// A lane needs this many numbers to be planned.
pub const FEWEST_RECORDS: usize = 2 * WINDOW;

/// What a lane's steps, classes and trees take in any case.
const LANE_BITS: f32 = 200.0;

/// `data` starts with a whole record. Rows are left out of account, so for an image this is too high.
pub fn estimate(cpu: Cpu, layout: Layout, data: &[u8]) -> Weight {
    /// Rows can do more than this, but seldom do.
    const ERROR: f32 = 0.5;
    Weight::of(
        for_width!(layout.width, estimate_as(cpu, layout, data)),
        ERROR,
    )
}

fn estimate_as<T: Word>(cpu: Cpu, layout: Layout, data: &[u8]) -> f32 {
    let (size, count) = (layout.record_size(), data.len() / layout.record_size());
    if count < FEWEST_RECORDS {
        return f32::INFINITY;
    }
    let windows =
        plan::window_count(layout.lanes, count).min(if layout.lanes <= 2 { 32 } else { 16 });
    let mut records = Vec::with_capacity(windows * WINDOW * size);
    for start in places(windows, count - WINDOW) {
        records.extend_from_slice(&data[start * size..][..WINDOW * size]);
    }
    let (room, mut scratch) = (Lanes::<T>::room(layout.lanes, windows * WINDOW), Vec::new());
    let mut scratch = aligned_scratch(&mut scratch, 2 * room);
    let mut lanes = Lanes::<T>::new(&mut scratch, layout.lanes, windows * WINDOW);
    lanes.gather(cpu, layout, &records, cast_slice_mut(scratch));
    let starts = Vec::from_iter((0..windows).map(|window| window * WINDOW));
    let prepare = |lane| {
        let mut numbers = lanes.lane(lane).to_vec();
        if plan::is_float(cpu, &numbers) {
            map(cpu, &mut numbers, T::flip_float);
        }
        Windows::of(&numbers, &starts, 0)
    };
    let lanes: Vec<_> = (0..layout.lanes).map(prepare).collect();
    let mut bits = 0.0;
    for (lane, plan) in plan::choose(cpu, &lanes, count).into_iter().enumerate() {
        let (elements, sample) = (&data[lane * layout.width..], &lanes[lane].numbers);
        bits += LANE_BITS
            + count as f32 * with_palette(cpu, layout, elements, count, sample, plan.bits);
    }
    bits
}

/// The bits of each number of a lane that takes `bits` without a palette.
fn with_palette<T: Word>(
    cpu: Cpu,
    layout: Layout,
    lane: &[u8],
    count: usize,
    sample: &[T],
    bits: f32,
) -> f32 {
    /// Numbers that take more than this have too many distinct values, or no order in them.
    const HOPELESS: f32 = 0.66;
    let is_hopeless = bits > HOPELESS * T::BITS as f32;
    if is_hopeless || !palette::is_considered(layout) || palette::is_dense(sample) {
        return bits;
    }
    let value_at = |index: usize| {
        let element = lane[index * layout.record_size()..][..layout.width].iter();
        let push = |value: u64, &byte: &u8| value << 8 | u64::from(byte);
        match layout.order {
            ByteOrder::Big => element.fold(0, push),
            ByteOrder::Little => element.rfold(0, push),
        }
    };
    let Some(Promise { saved, entries }) = palette::promise(count, value_at) else {
        return bits;
    };
    let (mut differences, each) = (sample.to_vec(), (saved * BIT as f32) as u32);
    subtract_previous(cpu, &mut differences);
    let cost = |difference: &T| difference.cost().saturating_sub(each);
    let costs = differences[1..].iter().map(cost);
    let mean = dispatch!(cpu, costs.sum::<u32>()) as f32 / (sample.len() * BIT as usize) as f32;
    bits.min(mean + saved * entries as f32 / count as f32)
}

/// For a list that is itself a sample, and too short for a plan: the cheaper of its differences and a palette.
pub fn estimate_list(cpu: Cpu, width: usize, list: &[u8]) -> Estimate {
    for_width!(width, estimate_list_as(cpu, list))
}

fn estimate_list_as<T: Word>(cpu: Cpu, list: &[u8]) -> Estimate {
    /// The tree for differences of one size.
    const SYMBOLS: usize = 24;
    let mut numbers = vec![T::new(0); list.len() / T::BYTES];
    lanes::read(cpu, Layout::simple(T::BYTES), list, &mut numbers);
    let hash = |number: &T| (number.get().wrapping_mul(MIXER) >> 56) as u8;
    let mut values = Estimate::of_bytes(cpu, &Vec::from_iter(numbers.iter().map(hash)));
    subtract_previous(cpu, &mut numbers);
    let bits = total_cost(cpu, &numbers[1..]) as f32 / BIT as f32;
    let are_few = 2 * values.symbols <= numbers.len().min(256);
    if !are_few || values.bits >= bits {
        (values.bits, values.symbols) = (bits, SYMBOLS.min(values.symbols));
    }
    values
}
