//! Finds the exact byte at which one kind of content ends and another begins, given a sample of each.
//!
//! Each byte has a *leaning*, which is negative if it is more common in the earlier content, and
//! positive if in the later. The sum of the leanings falls up to the border, and rises after it.

use std::ops::Range;

use super::window::{FEATURES, Half, LAG, ROW, ROWS, WINDOW, Window, nibble_feature};

/// The byte at which `list` stops being like `before` and starts to be like `after`.
#[inline(never)]
pub fn between(list: &[u8], before: &Window, after: &Window) -> usize {
    /// The rough search looks at one row in each stretch of this length.
    const ROUGH_STEP: usize = 8 * ROW;
    /// The exact search looks at each byte this far around the rough result.
    const NEARBY: usize = 3 * ROUGH_STEP;
    let leanings = Leanings::new(before, after);
    let both = before.start..after.start + WINDOW - ROW;
    let rough = leanings.lowest_sum::<ROUGH_STEP, ROW>(list, both);
    let nearby = rough.saturating_sub(NEARBY)..list.len().min(rough + NEARBY);
    leanings.lowest_sum::<1, 1>(list, nearby)
}

struct Leanings {
    of_feature: [i32; FEATURES],
    /// For a byte that windows do not count.
    uncounted: i32,
}

impl Leanings {
    fn new(before: &Window, after: &Window) -> Self {
        /// The leaning of a feature that only one side has.
        const STRONGEST: f32 = 64.0;
        let leaning = |count: &dyn Fn(&Half) -> f32| {
            let [old, new] =
                [before, after].map(|window| window.halves.iter().map(count).sum::<f32>());
            (STRONGEST * (new - old) / (new + old + 2.0)) as i32
        };
        Self {
            of_feature: std::array::from_fn(|feature| leaning(&|half| half.counts[feature])),
            // Doubled, since a byte that is counted has two features.
            uncounted: 2 * leaning(&|half| (ROWS * ROW) as f32 - half.counted),
        }
    }

    #[inline]
    fn at(&self, list: &[u8], position: usize) -> i32 {
        let byte = usize::from(list[position]);
        let counted = self.of_feature[byte] + self.of_feature[nibble_feature(position, byte)];
        let is_counted = list[position] != list[position.saturating_sub(LAG)];
        if is_counted { counted } else { self.uncounted }
    }

    /// Adds up the first `LEN` bytes of each `STEP` in `range`, and returns where that sum is lowest.
    fn lowest_sum<const STEP: usize, const LEN: usize>(
        &self,
        list: &[u8],
        range: Range<usize>,
    ) -> usize {
        let mut sum = 0;
        let mut lowest = (0, range.start);
        for start in range.step_by(STEP) {
            let leanings = (start..start + LEN).map(|position| self.at(list, position));
            sum += leanings.sum::<i32>();
            lowest = lowest.min((sum, start + LEN));
        }
        let (_, position) = lowest;
        position
    }
}
