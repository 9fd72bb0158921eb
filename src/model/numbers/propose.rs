//! Offers the layout of an array: the size of its records, and how to read them.

use super::elements::{Elements, fits};
use super::estimate::estimate;
use super::layout::{ByteOrder, RecordLayout};
use super::word::{GROUP, Word, for_width};
use super::{decimal, lanes};
use crate::logarithm::log2;
use crate::model::entropy::lightest;
use crate::model::periods::{Periods, Phased};
use crate::model::sample::{Sample, places};

/// More lanes take more time and more trees, so each doubling counts as this much more size.
const MORE_LANES: f32 = 0.025;

/// A layout, and its size by some rough measure.
#[derive(Clone, Copy)]
struct Ranked {
    array: Phased<RecordLayout>,
    bits: f32,
}

/// The best layout for records of one of the `periods`, or of a few times the shortest.
/// `simplest` are the elements for the shortest, and another model takes `rival_bits` for each byte.
pub fn propose(
    sample: &Sample,
    periods: Periods,
    simplest: &Elements,
    rival_bits: f32,
) -> Option<Phased<RecordLayout>> {
    /// So few bits may mean few distinct values, which differences do not show.
    const FEW_BITS: f32 = 5.0;
    /// Rows, and differences of higher order, can make up for this much.
    const GENEROUS: f32 = 1.04;
    let Sample { cpu, part, .. } = *sample;
    let has_chance =
        |elements: &Elements| rival_bits < FEW_BITS || elements.bits() <= GENEROUS * rival_bits;
    let mut arrays = Vec::new();
    let mut longer = Vec::new();
    if has_chance(simplest) {
        arrays = simplest.best(sample);
        longer = channels(periods.shortest);
    }
    if periods.best != periods.shortest && !longer.contains(&periods.best) {
        longer.push(periods.best);
    }
    let elements = longer
        .into_iter()
        .filter_map(|size| Elements::find(sample, size));
    arrays.extend(
        elements
            .filter(has_chance)
            .flat_map(|elements| elements.best(sample)),
    );
    if let Some(mut floats) = decimals(part) {
        for size in [0, periods.shortest, periods.best] {
            floats.layout.lanes = (size / floats.layout.width).max(1);
            if fits(part, floats.layout.record_size()) && !arrays.contains(&floats) {
                arrays.push(floats);
            }
        }
    }
    let ranked = |array: Phased<RecordLayout>| {
        let handicap = 1.0 + MORE_LANES * log2(array.layout.lanes as f32);
        let bits = handicap * estimate(cpu, array.layout, &part[array.phase..]);
        Ranked { array, bits }
    };
    let leader = lightest(arrays.into_iter().map(ranked), |ranked| ranked.bits)?;
    let both = as_rows(leader.array)
        .map(ranked)
        .into_iter()
        .chain([leader]);
    Some(lightest(both, |ranked| ranked.bits)?.array)
}

/// Channels that are much alike pass for a single one, so records may be these multiples of `period`.
fn channels(period: usize) -> Vec<usize> {
    match period {
        1 => vec![2, 3],
        2..=4 => vec![2 * period],
        _ => Vec::new(),
    }
}

/// Many lanes that are alike are much faster as the rows of one, since each lane takes a plan and a pass of its own.
fn as_rows(Phased { layout, phase }: Phased<RecordLayout>) -> Option<Phased<RecordLayout>> {
    let layout = RecordLayout {
        lanes: 1,
        row: layout.lanes,
        ..layout
    };
    let phase = phase % layout.width;
    (layout.row >= GROUP).then_some(Phased { layout, phase })
}

/// One lane of floats, if many of them have few digits. Their low bytes look random, so differences and periods show little of them.
fn decimals(data: &[u8]) -> Option<Phased<RecordLayout>> {
    const PICKS: usize = 24;
    /// By chance, one float32 in 20 has few digits.
    const FEWEST: usize = PICKS / 3;
    const WORD: usize = size_of::<u64>();
    /// In words, how far a pick looks for a change.
    const FARTHEST: usize = 96;
    // Zeros are anything, so the picks are where something changes.
    let words = data[..data.len() - WORD].as_chunks::<WORD>().0;
    let next_change = |start: usize| {
        (start..words.len() - 1)
            .take(FARTHEST)
            .find(|&at| words[at] != words[at + 1])
    };
    let picks = Vec::from_iter(
        places(PICKS, words.len())
            .filter_map(next_change)
            .map(|at| WORD * at),
    );
    let mut best = None;
    let mut most = FEWEST.min(picks.len() / 2).max(FEWEST / 2);
    for width in [size_of::<f64>(), size_of::<f32>()] {
        for (phase, order) in
            (0..width).flat_map(|phase| [(phase, ByteOrder::Little), (phase, ByteOrder::Big)])
        {
            let layout = RecordLayout::new(width, order, 1);
            let count = for_width!(width, short_floats(layout, &data[phase..], &picks));
            if count > most {
                best = Some(Phased { layout, phase });
                most = count;
            }
        }
    }
    best
}

fn short_floats<T: Word>(layout: RecordLayout, data: &[u8], starts: &[usize]) -> usize {
    let floats = starts
        .iter()
        .map(|&start| lanes::element::<T>(layout, &data[start..]));
    floats.filter(|&float| decimal::is_short(float)).count()
}
