//! Takes the sample on which the coding of a sequence of numbers, or *lane*, is planned.
//! It is a few short *windows* from all over the lane, since prediction needs neighbours.

use super::steps::HIGHEST_ORDER;
use super::word::{GROUP, Word};
use crate::model::sample::places;

/// The numbers in a window: a group, and those before it that its differences need.
pub const WINDOW: usize = HIGHEST_ORDER + GROUP;

/// How many windows to look at in each of so many `lanes` of `count` numbers.
pub fn window_count(lanes: usize, count: usize) -> usize {
    /// A long lane is worth a window for this many numbers.
    const SPACING: usize = 4096;
    /// All lanes together get about this many.
    const IN_ALL: usize = 256;
    let most = (count / SPACING).clamp(32, 64);
    let for_a_quarter = count.div_ceil(4 * WINDOW);
    (IN_ALL / lanes).clamp(4, most).min(for_a_quarter)
}

/// Where the windows start in lanes of `count` numbers, each with a row above it. Lanes that are too short have none.
pub fn window_starts(lanes: usize, count: usize, row: usize) -> Vec<usize> {
    let room = (count + 1).saturating_sub(row + WINDOW);
    if room == 0 {
        return Vec::new();
    }
    let starts = places(window_count(lanes, count), room);
    starts.map(|start| row + start).collect()
}

/// Some windows of a lane.
pub struct Windows<T> {
    /// One window after the other.
    pub numbers: Vec<T>,
    /// The same windows a row higher, if there are rows.
    pub above: Option<Vec<T>>,
    /// The length of a row, or 0.
    pub row: usize,
}

impl<T: Word> Windows<T> {
    pub fn of(lane: &[T], starts: &[usize], row: usize) -> Self {
        let windows = |lag: usize| {
            Vec::from_iter(starts.iter().map(|&start| &lane[start - lag..][..WINDOW])).concat()
        };
        Self {
            numbers: windows(0),
            above: (row > 0).then(|| windows(row)),
            row,
        }
    }

    /// For windows that are already one after the other, and have no rows.
    pub fn of_sample(numbers: Vec<T>) -> Self {
        Self {
            numbers,
            above: None,
            row: 0,
        }
    }

    /// The same with rows: the first half of `sample` is one `row` above the second.
    pub fn of_halves(mut sample: Vec<T>, row: usize) -> Self {
        let numbers = sample.split_off(sample.len() / 2);
        Self {
            numbers,
            above: Some(sample),
            row,
        }
    }
}
