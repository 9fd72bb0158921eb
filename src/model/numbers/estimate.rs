//! Estimates the size of an array as a numbers block, without coding it.
//!
//! The numbers at one place in each record make a *lane*. The encoder's own planning is run on a
//! few short *windows* of each lane, and the bits that it expects are scaled up.

use super::convert;
use super::layout::RecordLayout;
use super::palette::{self, Promise};
use super::plan;
use super::predict::{map, subtract_previous};
use super::scale::LaneScale;
use super::windows::{WINDOW, Windows, window_count};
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

/// Numbers that take more than this share of their bits have too many distinct values for a
/// palette, or no order in them.
const HOPELESS: f32 = 0.66;

/// The size in bits of `data`, which starts with a whole record.
/// Rows count only if the layout names them, so for an image this may be too high.
pub fn estimate(cpu: Cpu, layout: RecordLayout, data: &[u8]) -> f32 {
    let count = data.len() / layout.record_size();
    if count < layout.row + FEWEST_RECORDS {
        return f32::INFINITY;
    }
    let records = Records {
        cpu,
        layout,
        data,
        count,
    };
    for_width!(layout.width, estimate_as(records))
}

fn estimate_as<T: Word>(records: Records) -> f32 {
    let starts = records.window_starts();
    let lanes = lanes_to_plan(records.layout.lanes);
    let mut all_windows = Vec::new();
    let mut samples = Vec::new();
    for &lane in &lanes {
        let (windows, sample) = records.sample_lane::<T>(lane, &starts);
        all_windows.push(windows);
        samples.push(sample);
    }
    let plans = plan::choose(records.cpu, &all_windows, records.count);
    let bits: f32 = plans
        .iter()
        .zip(&samples)
        .map(|(plan, sample)| records.lane_bits(sample, plan.bits))
        .sum();
    bits * records.layout.lanes as f32 / lanes.len() as f32
}

/// Which of so many `lanes` stand for them all.
fn lanes_to_plan(lanes: usize) -> Vec<usize> {
    if lanes <= MOST_LANES {
        return Vec::from_iter(0..lanes);
    }
    places(MOST_LANES / NEIGHBOURS, lanes / NEIGHBOURS)
        .flat_map(|run| NEIGHBOURS * run..NEIGHBOURS * (run + 1))
        .collect()
}

/// The array that is estimated.
#[derive(Clone, Copy)]
struct Records<'a> {
    cpu: Cpu,
    layout: RecordLayout,
    data: &'a [u8],
    /// The whole records in `data`.
    count: usize,
}

/// What a lane's plan does not tell of it.
struct LaneSample<T> {
    lane: usize,
    /// Its windows without any scale, as a palette would get them.
    unscaled: Vec<T>,
    /// What each number costs on top of the plan.
    extra_bits: f32,
}

impl Records<'_> {
    /// With rows, the first half of these windows are one row above the second half.
    /// They make one sample, so that both halves get the same scale.
    fn window_starts(self) -> Vec<usize> {
        let RecordLayout { lanes, row, .. } = self.layout;
        let most_windows = if lanes <= 2 { 32 } else { 16 };
        let windows = window_count(lanes, self.count).min(most_windows);
        let above = places(windows, self.count - row - WINDOW);
        let mut starts = Vec::new();
        if row > 0 {
            starts.extend(above.clone());
        }
        starts.extend(above.map(|start| row + start));
        starts
    }

    /// The number that `lane` has in the record at `index`.
    #[inline]
    fn number<T: Word>(self, lane: usize, index: usize) -> T {
        let start = index * self.layout.record_size() + lane * self.layout.width;
        convert::element(self.layout, &self.data[start..])
    }

    /// The windows of `lane` as the encoder would plan them, and what is needed to judge that plan.
    fn sample_lane<T: Word>(self, lane: usize, starts: &[usize]) -> (Windows<T>, LaneSample<T>) {
        let Self { cpu, layout, .. } = self;
        let mut unscaled: Vec<T> = Vec::with_capacity(starts.len() * WINDOW);
        for &start in starts {
            let window = start..start + WINDOW;
            unscaled.extend(window.map(move |index| self.number::<T>(lane, index)));
        }
        let mut extra_bits = 0.0;
        let numbers = if let Some(scaled) = LaneScale::find(cpu, layout.width, &unscaled) {
            extra_bits = scaled.exception_bits;
            scaled.sample
        } else {
            if plan::is_float(cpu, &unscaled) {
                map(cpu, &mut unscaled, T::flip_float);
            }
            unscaled.clone()
        };
        let windows = match layout.row {
            0 => Windows::of_sample(numbers),
            row => Windows::of_halves(numbers, row),
        };
        if let Some(above) = &windows.above {
            extra_bits += mixing_bits(&windows.numbers, above);
        }
        let sample = LaneSample {
            lane,
            unscaled,
            extra_bits,
        };
        (windows, sample)
    }

    /// The bits of a whole lane whose plan takes `planned_bits` for each number, or with a palette if that is less.
    fn lane_bits<T: Word>(self, sample: &LaneSample<T>, planned_bits: f32) -> f32 {
        let palette_may_pay = planned_bits < HOPELESS * T::BITS as f32
            && palette::is_considered(self.layout, self.count);
        let mut each = planned_bits + sample.extra_bits;
        if palette_may_pay && let Some(with_palette) = self.bits_with_palette(sample) {
            each = with_palette.min(each);
        }
        LANE_BITS + self.count as f32 * each
    }

    /// The bits of each number with a palette, if that promises anything.
    fn bits_with_palette<T: Word>(self, sample: &LaneSample<T>) -> Option<f32> {
        let numbers = &sample.unscaled;
        if palette::is_dense(numbers) {
            return None;
        }
        let value_at = |index| self.number::<T>(sample.lane, index).get();
        let Promise { saved, entries } = palette::promise(self.count, value_at)?;
        let mut differences = numbers.to_vec();
        subtract_previous(self.cpu, &mut differences);
        let saved_cost = (saved * BIT as f32) as u32;
        let cost = |difference: &T| difference.cost().saturating_sub(saved_cost);
        let costs = differences[1..].iter().map(cost);
        let total = dispatch!(self.cpu, costs.sum::<u32>());
        let mean = total as f32 / (numbers.len() * BIT as usize) as f32;
        Some(mean + saved * entries as f32 / self.count as f32)
    }
}

/// What each number loses by sharing a class with those beside it in its row, which may be other fields of a record.
fn mixing_bits<T: Word>(numbers: &[T], above: &[T]) -> f32 {
    /// In bits. The costs of like residuals lie about this far from their mean.
    const USUAL_SPREAD: f32 = 1.5;
    /// The bits that are lost for each bit of spread beyond that.
    const LOSS: f32 = 1.5;
    let costs: Vec<u32> = numbers
        .iter()
        .zip(above)
        .map(|(&number, &above)| (number - above).cost())
        .collect();
    let spread_in = |window: &[u32]| {
        let mean = window.iter().sum::<u32>() / WINDOW as u32;
        window.iter().map(|cost| cost.abs_diff(mean)).sum::<u32>()
    };
    let total: u32 = costs.chunks(WINDOW).map(spread_in).sum();
    let spread = total as f32 / (costs.len() * BIT as usize) as f32;
    LOSS * (spread - USUAL_SPREAD).max(0.0)
}
