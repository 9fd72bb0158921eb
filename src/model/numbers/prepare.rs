//! Makes a sequence of numbers, or *lane*, easier to predict, if a sample shows that this pays.
//!
//! A *scale* turns it into small whole numbers. Floats that have no scale are *flipped* into
//! integers that sort alike. A *palette* then replaces each value with its place in a sorted list.

use super::exceptions::Exceptions;
use super::layout::RecordLayout;
use super::palette;
use super::plan;
use super::predict::map;
use super::scale::LaneScale;
use super::windows::{Windows, window_starts};
use super::word::Word;
use crate::simd::Cpu;

/// What has become of a lane.
#[derive(Default)]
pub struct Prepared<T> {
    pub scale: LaneScale<T>,
    pub exceptions: Exceptions<T>,
    pub is_float: bool,
    pub palette: Option<Vec<T>>,
}

/// Changes `numbers` in place. If a palette is considered, `spare` has [`palette::ID_SIZE`] bytes for each of them.
pub fn prepare<T: Word>(
    cpu: Cpu,
    layout: RecordLayout,
    numbers: &mut [T],
    spare: &mut [u8],
) -> Prepared<T> {
    let starts = window_starts(layout.lanes, numbers.len(), 0);
    if starts.is_empty() {
        return Prepared::default();
    }
    let mut lane = Lane {
        cpu,
        layout,
        numbers,
        starts,
        spare,
    };
    let sample = lane.windows().numbers;
    let Some(scaled) = LaneScale::find(cpu, layout.width, &sample) else {
        return lane.without_scale(&sample, None);
    };
    // A palette has room for marks such as NaN, which a scale must keep apart.
    if scaled.exception_bits > 0.0 {
        let bits = lane.bits(Windows::of_sample(scaled.sample.clone())) + scaled.exception_bits;
        let unscaled = lane.without_scale(&sample, Some(bits));
        if unscaled.palette.is_some() {
            return unscaled;
        }
        // The scale needs the floats as they were.
        if unscaled.is_float {
            map(cpu, lane.numbers, T::flip_float);
        }
    }
    let exceptions = scaled.scale.apply(cpu, lane.numbers);
    let palette = lane.try_palette(&scaled.sample, None);
    Prepared {
        scale: scaled.scale,
        exceptions,
        is_float: false,
        palette,
    }
}

struct Lane<'a, T> {
    cpu: Cpu,
    layout: RecordLayout,
    numbers: &'a mut [T],
    /// Where the windows of its sample start.
    starts: Vec<usize>,
    spare: &'a mut [u8],
}

impl<T: Word> Lane<'_, T> {
    fn windows(&self) -> Windows<T> {
        Windows::of(self.numbers, &self.starts, 0)
    }

    /// What the best prediction of `windows` leaves of each number.
    fn bits(&self, windows: Windows<T>) -> f32 {
        plan::choose(self.cpu, &[windows], self.numbers.len())[0].bits
    }

    /// Flips the lane if it is floats, and tries a palette against `rival_bits`.
    fn without_scale(&mut self, sample: &[T], rival_bits: Option<f32>) -> Prepared<T> {
        let is_float = self.layout.width != 3 && plan::is_float(self.cpu, sample);
        if is_float {
            map(self.cpu, self.numbers, T::flip_float);
        }
        let palette = self.try_palette(sample, rival_bits);
        Prepared {
            is_float,
            palette,
            ..Prepared::default()
        }
    }

    /// Applies a palette and returns it, if that beats `rival_bits` for each number, or else the lane as it is.
    fn try_palette(&mut self, sample: &[T], rival_bits: Option<f32>) -> Option<Vec<T>> {
        /// A palette is slow both ways, so it must leave no more than this share.
        const WORTHWHILE: f32 = 0.95;
        /// A palette with more than this many entries, and fewer than so many numbers for each,
        /// seldom beats a scale. It would take long to find that out.
        const FEW_ENTRIES: usize = 2048;
        const NUMBERS_PER_ENTRY: usize = 24;
        let count = self.numbers.len();
        if !palette::is_considered(self.layout, count) || palette::is_dense(sample) {
            return None;
        }
        let promise = palette::promise(count, |index| self.numbers[index].get())?;
        if rival_bits.is_some() && promise.entries > FEW_ENTRIES.max(count / NUMBERS_PER_ENTRY) {
            return None;
        }
        let rival_bits = rival_bits.unwrap_or_else(|| self.bits(self.windows()));
        let palette = palette::apply(self.numbers, self.spare)?;
        let bits = self.bits(self.windows()) + palette::bits(&palette) / count as f32;
        if bits < WORTHWHILE * rival_bits {
            return Some(palette);
        }
        // It has not paid, so the values are put back.
        map(self.cpu, self.numbers, |index| {
            palette[index.get() as usize]
        });
        None
    }
}
