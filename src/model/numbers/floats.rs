//! Recognizes an array of floats that have few decimal digits, such as prices.
//!
//! Their low bytes look random, so comparing neighbours shows little of them. Instead, a few places
//! are read as floats of each width, byte order and alignment.

use super::layout::{ByteOrder, RecordLayout};
use super::word::{Word, for_width};
use super::{convert, decimal};
use crate::model::periods::Phased;
use crate::model::sample::places;

/// How many places are read.
const PICKS: usize = 24;

/// A reading must show more short floats than this among all picks. By chance, one float32 in 20 is short.
const BY_CHANCE: usize = PICKS / 3;

/// The reading, as records of one float, that gives the most floats with few digits, if one gives many.
pub fn find(data: &[u8]) -> Option<Phased<RecordLayout>> {
    let picks = busy_places(data);
    let mut best = None;
    let mut most = (picks.len() / 2).clamp(BY_CHANCE / 2, BY_CHANCE);
    for width in [size_of::<f64>(), size_of::<f32>()] {
        for phase in 0..width {
            for order in [ByteOrder::Little, ByteOrder::Big] {
                let layout = RecordLayout::new(width, order, 1);
                let count = for_width!(width, count_short(layout, &data[phase..], &picks));
                if count > most {
                    best = Some(Phased { layout, phase });
                    most = count;
                }
            }
        }
    }
    best
}

/// Up to [`PICKS`] places where something changes, since a run of zeros fits any reading.
fn busy_places(data: &[u8]) -> Vec<usize> {
    const WORD: usize = size_of::<u64>();
    /// In words, how far a pick looks for a change.
    const FARTHEST: usize = 96;
    let words = data[..data.len() - WORD].as_chunks::<WORD>().0;
    let next_change = |start: usize| {
        (start..words.len() - 1)
            .take(FARTHEST)
            .find(|&at| words[at] != words[at + 1])
    };
    places(PICKS, words.len())
        .filter_map(next_change)
        .map(|at| WORD * at)
        .collect()
}

/// How many of the floats at `starts` have few digits.
fn count_short<T: Word>(layout: RecordLayout, data: &[u8], starts: &[usize]) -> usize {
    starts
        .iter()
        .map(|&start| convert::element::<T>(layout, &data[start..]))
        .filter(|&float| decimal::is_short(float))
        .count()
}
