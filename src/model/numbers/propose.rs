//! Works out how to read some bytes as an array of numbers: the size of its records, and the width
//! and byte order of the numbers in them.
//!
//! Cheap signs give a few candidates, and the one with the lowest estimate is offered.

use super::elements::{Elements, has_enough_records};
use super::estimate::estimate;
use super::floats;
use super::layout::RecordLayout;
use super::word::GROUP;
use crate::logarithm::log2;
use crate::model::entropy::lightest;
use crate::model::periods::{Periods, Phased};
use crate::model::sample::Sample;

/// More lanes take more time and more trees, so each doubling counts as this much more size.
const MORE_LANES: f32 = 0.025;

/// A way to read the bytes: the layout of the records, and where the first one starts.
type Array = Phased<RecordLayout>;

/// What an array is up against.
#[derive(Clone, Copy)]
pub struct Rival {
    /// What another model takes for each byte.
    pub bits: f32,
    /// There is time for so many lanes of numbers whose differences take more than that.
    pub long_shot_lanes: usize,
}

/// The best layout for records of one of the `periods`, or of a few times the shortest.
/// `simplest` are the elements for the shortest.
pub fn propose(
    sample: &Sample,
    periods: Periods,
    simplest: &Elements,
    rival: Rival,
) -> Option<Array> {
    let mut candidates = with_small_differences(sample, periods, simplest, rival);
    add_decimals(sample.part, periods, &mut candidates);
    cheapest(sample, candidates)
}

/// The candidates whose numbers are close enough to those one record before to beat the `rival`.
fn with_small_differences(
    sample: &Sample,
    periods: Periods,
    simplest: &Elements,
    rival: Rival,
) -> Vec<Array> {
    let mut candidates = Vec::new();
    let mut longer_sizes = Vec::new();
    if has_chance(simplest, rival) {
        candidates = simplest.best(sample);
        longer_sizes = sizes_with_channels(periods.shortest);
    }
    if periods.best != periods.shortest && !longer_sizes.contains(&periods.best) {
        longer_sizes.push(periods.best);
    }
    for size in longer_sizes {
        if let Some(elements) = Elements::find(sample, size)
            && has_chance(&elements, rival)
        {
            candidates.extend(elements.best(sample));
        }
    }
    candidates
}

fn has_chance(elements: &Elements, rival: Rival) -> bool {
    /// So few bits may mean few distinct values, which differences do not show.
    const FEW_BITS: f32 = 5.0;
    /// Rows, and differences of higher order, can make up for this much.
    const GENEROUS: f32 = 1.04;
    let is_long_shot = rival.bits < FEW_BITS && elements.lanes() <= rival.long_shot_lanes;
    is_long_shot || elements.bits() <= GENEROUS * rival.bits
}

/// Channels that are much alike pass for a single one, so records may be these multiples of `period`.
fn sizes_with_channels(period: usize) -> Vec<usize> {
    match period {
        1 => vec![2, 3],
        2..=4 => vec![2 * period],
        _ => Vec::new(),
    }
}

/// If `part` holds floats with few digits, adds those as single floats and as records of each period.
fn add_decimals(part: &[u8], periods: Periods, candidates: &mut Vec<Array>) {
    let Some(mut array) = floats::find(part) else {
        return;
    };
    let width = array.layout.width;
    for size in [width, periods.shortest, periods.best] {
        array.layout.lanes = (size / width).max(1);
        if has_enough_records(part, array.layout.record_size()) && !candidates.contains(&array) {
            candidates.push(array);
        }
    }
}

/// The candidate with the lowest estimate, or its lanes as rows if that is no worse.
fn cheapest(sample: &Sample, candidates: Vec<Array>) -> Option<Array> {
    let rank = |array| Ranked::new(sample, array);
    let leader = lightest(candidates.into_iter().map(rank), |ranked| ranked.bits)?;
    let with_rows = as_rows(leader.array).map(rank);
    let finalists = with_rows.into_iter().chain([leader]);
    Some(lightest(finalists, |ranked| ranked.bits)?.array)
}

/// Makes each record a row of one lane, if it has many. Each lane takes a plan and a pass of its
/// own, so for lanes that are alike this is many times as fast, and no larger.
fn as_rows(Phased { layout, phase }: Array) -> Option<Array> {
    (layout.lanes >= GROUP).then_some(Phased {
        layout: RecordLayout {
            lanes: 1,
            row: layout.lanes,
            ..layout
        },
        phase: phase % layout.width,
    })
}

/// A candidate, and its estimate with a handicap for its lanes.
struct Ranked {
    array: Array,
    bits: f32,
}

impl Ranked {
    fn new(sample: &Sample, array: Array) -> Self {
        let handicap = 1.0 + MORE_LANES * log2(array.layout.lanes as f32);
        let bits = handicap * estimate(sample.cpu, array.layout, &sample.part[array.phase..]);
        Self { array, bits }
    }
}
