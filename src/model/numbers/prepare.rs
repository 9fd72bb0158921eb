//! The steps that come before prediction. Each is taken only if a sample shows that it pays.

use super::layout::RecordLayout;
use super::palette;
use super::plan::{self, Windows, window_starts};
use super::predict::map;
use super::scale::{Exceptions, LaneScale};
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

/// `spare` has room for two bytes for each number, if a palette is considered.
pub fn prepare<T: Word>(
    cpu: Cpu,
    layout: RecordLayout,
    numbers: &mut [T],
    spare: &mut [u8],
) -> Prepared<T> {
    let starts = window_starts(layout.lanes, numbers.len(), 0);
    let mut done = Prepared::default();
    if starts.is_empty() {
        return done;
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
        return lane.as_it_is(&sample, None);
    };
    // A palette has room for marks such as NaN, which a scale must keep apart.
    if scaled.exception_bits > 0.0 {
        let bits = lane.bits(Windows::of_sample(scaled.sample.clone())) + scaled.exception_bits;
        let unscaled = lane.as_it_is(&sample, Some(bits));
        if unscaled.palette.is_some() {
            return unscaled;
        } else if unscaled.is_float {
            map(cpu, lane.numbers, T::flip_float);
        }
    }
    done.scale = scaled.scale;
    done.exceptions = scaled.scale.apply(cpu, lane.numbers);
    done.palette = lane.try_palette(&scaled.sample, None);
    done
}

struct Lane<'a, T> {
    cpu: Cpu,
    layout: RecordLayout,
    numbers: &'a mut [T],
    /// Of the windows of its sample.
    starts: Vec<usize>,
    spare: &'a mut [u8],
}

impl<T: Word> Lane<'_, T> {
    fn windows(&self) -> Windows<T> {
        Windows::of(self.numbers, &self.starts, 0)
    }

    /// For each number.
    fn bits(&self, windows: Windows<T>) -> f32 {
        plan::choose(self.cpu, &[windows], self.numbers.len())[0].bits
    }

    /// Without a scale.
    fn as_it_is(&mut self, sample: &[T], rival_bits: Option<f32>) -> Prepared<T> {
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

    /// With no `rival_bits`, the rival is the lane as it is.
    fn try_palette(&mut self, sample: &[T], rival_bits: Option<f32>) -> Option<Vec<T>> {
        /// A palette is slow both ways, so it must leave no more than this share.
        const WORTHWHILE: f32 = 0.95;
        /// With more entries, or a like share of a long lane, it seldom beats a scale, and takes long to find that out.
        const FEW: usize = 2048;
        let count = self.numbers.len();
        if !palette::is_considered(self.layout, count) || palette::is_dense(sample) {
            return None;
        }
        let promise = palette::promise(count, |index| self.numbers[index].get())?;
        if rival_bits.is_some() && promise.entries > FEW.max(count / 24) {
            return None;
        }
        let rival_bits = rival_bits.unwrap_or_else(|| self.bits(self.windows()));
        let palette = palette::apply(self.numbers, self.spare)?;
        let bits = self.bits(self.windows()) + palette::bits(&palette) / count as f32;
        if bits < WORTHWHILE * rival_bits {
            return Some(palette);
        }
        map(self.cpu, self.numbers, |index| {
            palette[index.get() as usize]
        });
        None
    }
}
