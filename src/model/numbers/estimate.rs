//! What a numbers block would take, from the plan for a few windows of its records.

use super::lanes;
use super::layout::RecordLayout;
use super::palette::{self, Promise};
use super::plan::{self, WINDOW, Windows};
use super::predict::{map, subtract_previous};
use super::scale::LaneScale;
use super::word::{BIT, Word, for_width};
use crate::model::sample::places;
use crate::simd::{Cpu, dispatch};

/// A lane needs this many numbers to be planned.
pub const FEWEST_RECORDS: usize = 2 * WINDOW;

/// What a lane's steps, classes and trees take in any case.
const LANE_BITS: f32 = 200.0;

/// Of a longer record only this many lanes are planned, a few neighbours at a time.
const MOST_LANES: usize = 32;
const NEIGHBOURS: usize = 4;

/// Numbers that take more than this share of their bits have too many distinct values for a palette, or no order in them.
const HOPELESS: f32 = 0.66;

/// In bits. `data` starts with a whole record. Rows that the layout does not name are left out of account, so for an image this is too high.
pub fn estimate(cpu: Cpu, layout: RecordLayout, data: &[u8]) -> f32 {
    for_width!(layout.width, estimate_as(cpu, layout, data))
}

fn estimate_as<T: Word>(cpu: Cpu, layout: RecordLayout, data: &[u8]) -> f32 {
    let size = layout.record_size();
    let count = data.len() / layout.record_size();
    if count < layout.row + FEWEST_RECORDS {
        return f32::INFINITY;
    }
    let most_windows = if layout.lanes <= 2 { 32 } else { 16 };
    let windows = plan::window_count(layout.lanes, count).min(most_windows);
    let starts = Vec::from_iter(
        places(windows, count - layout.row - WINDOW).map(|start| layout.row + start),
    );
    // The windows a row higher come first, so that they get the same scale.
    let above = starts
        .iter()
        .filter(|_| layout.row > 0)
        .map(|start| start - layout.row);
    let starts = Vec::from_iter(above.chain(starts.iter().copied()));
    let chosen = match layout.lanes {
        ..=MOST_LANES => Vec::from_iter(0..layout.lanes),
        all => Vec::from_iter(
            places(MOST_LANES / NEIGHBOURS, all / NEIGHBOURS)
                .flat_map(|run| NEIGHBOURS * run..NEIGHBOURS * (run + 1)),
        ),
    };
    let mut prepared = Vec::new();
    let mut rivals = Vec::new();
    for &lane in &chosen {
        let value_at =
            move |index: usize| lanes::element(layout, &data[index * size + lane * layout.width..]);
        let mut sample: Vec<T> = Vec::with_capacity(windows * WINDOW);
        for &start in &starts {
            sample.extend((start..start + WINDOW).map(value_at));
        }
        let scaled = LaneScale::find(cpu, layout.width, &sample);
        if scaled.is_none() && plan::is_float(cpu, &sample) {
            map(cpu, &mut sample, T::flip_float);
        }
        let (numbers, mut extra_bits) = match scaled {
            Some(scaled) => (scaled.sample, scaled.exception_bits),
            None => (sample.clone(), 0.0),
        };
        let mut windows = Windows::of_sample(numbers);
        if layout.row > 0 {
            let numbers = windows.numbers.split_off(windows.numbers.len() / 2);
            let above = std::mem::replace(&mut windows.numbers, numbers);
            extra_bits += mixing_bits(&windows.numbers, &above);
            windows.above = Some(above);
            windows.row = layout.row;
        }
        prepared.push(windows);
        rivals.push(move |bits: f32| {
            let may_pay = bits < HOPELESS * T::BITS as f32 && palette::is_considered(layout, count);
            let palette = may_pay
                .then(|| with_palette(cpu, &sample, count, value_at))
                .flatten();
            palette.unwrap_or(f32::INFINITY).min(bits + extra_bits)
        });
    }
    let plans = plan::choose(cpu, &prepared, count).into_iter().zip(rivals);

    let bits: f32 = plans
        .map(|(plan, best_of)| LANE_BITS + count as f32 * best_of(plan.bits))
        .sum();
    bits * layout.lanes as f32 / chosen.len() as f32
}

/// What each number loses by sharing a class with those beside it in its row, which may be other fields of a record.
fn mixing_bits<T: Word>(numbers: &[T], above: &[T]) -> f32 {
    /// In bits. The costs of like residuals lie about this far from their mean.
    const USUAL_SPREAD: f32 = 1.5;
    let costs = Vec::from_iter(
        numbers
            .iter()
            .zip(above)
            .map(|(&number, &above)| (number - above).cost()),
    );
    let spread = |window: &[u32]| {
        let mean = window.iter().sum::<u32>() / WINDOW as u32;
        window.iter().map(|cost| cost.abs_diff(mean)).sum::<u32>()
    };
    let spread =
        costs.chunks(WINDOW).map(spread).sum::<u32>() as f32 / (costs.len() * BIT as usize) as f32;
    1.5 * (spread - USUAL_SPREAD).max(0.0)
}

/// The bits of each of `count` numbers with a palette, if that promises anything.
fn with_palette<T: Word>(
    cpu: Cpu,
    sample: &[T],
    count: usize,
    value_at: impl Fn(usize) -> T,
) -> Option<f32> {
    if palette::is_dense(sample) {
        return None;
    }
    let Promise { saved, entries } = palette::promise(count, |index| value_at(index).get())?;
    let mut differences = sample.to_vec();
    let each = (saved * BIT as f32) as u32;
    subtract_previous(cpu, &mut differences);
    let cost = |difference: &T| difference.cost().saturating_sub(each);
    let costs = differences[1..].iter().map(cost);
    let mean = dispatch!(cpu, costs.sum::<u32>()) as f32 / (sample.len() * BIT as usize) as f32;
    Some(mean + saved * entries as f32 / count as f32)
}
