//! Cuts a list of bytes into *parts* where its content changes, as between the files of a tar or
//! the columns of a data frame.
//!
//! The cutter knows no kind of data. It walks through the list, and compares how often each byte
//! occurs in two stretches of it, called *windows*. Where they differ, it looks for the exact
//! border between them.
//!
//! Why it is fast: it samples only a few windows, and takes longer steps the longer nothing has changed.

mod border;
mod window;

use std::ops::Range;

use self::window::{WINDOW, Window};
use super::tuning::Choosing;
use crate::simd::Cpu;

/// A shorter blank, such as the margin of a scan, belongs to what is around it.
const SHORTEST_BLANK: usize = 64 << 10;

/// The parts of `list`, in order. None is much shorter than a window, unless the whole list is.
pub fn cut(cpu: Cpu, list: &[u8], choosing: Choosing) -> Vec<Range<usize>> {
    let cutter = Cutter {
        cpu,
        list,
        choosing,
    };
    let mut parts = Vec::new();
    let mut start = 0;
    while let Some(border) = cutter.next_border(start) {
        parts.push(start..border);
        start = border;
    }
    parts.push(start..list.len());
    parts
}

struct Cutter<'a> {
    cpu: Cpu,
    list: &'a [u8],
    choosing: Choosing,
}

impl Cutter<'_> {
    /// Where the part that begins at `start` ends. `None` if it runs to the end of the list.
    fn next_border(&self, start: usize) -> Option<usize> {
        if self.list.len() < start + 2 * WINDOW {
            return None;
        }
        let mut here = self.window(start);
        let mut position = start;
        while position + WINDOW / 2 < self.last_start() {
            let step = (position - start).clamp(WINDOW, self.choosing.longest_step);
            position = self.last_start().min(position + step);
            let mut there = self.window(position);
            if there.is_blank && !here.is_blank && !self.starts_long_blank(position) {
                continue;
            }
            self.close_in(&mut here, &mut there);
            // Searching for a border takes as long as many windows, so it waits for the full contrast.
            if self.differ(&here, &there) {
                let border = border::between(self.list, &here, &there);
                if self.leaves_room(start, border) && self.is_abrupt(start, border, &here, &there) {
                    return Some(border);
                }
            }
            position = there.start;
            here = there;
        }
        None
    }

    /// Halves the gap between two windows that may differ, until they lie close around the change.
    fn close_in(&self, here: &mut Window, there: &mut Window) {
        while self.may_differ(here, there) && there.start - here.start >= 3 * WINDOW {
            let middle = self.window(here.start.midpoint(there.start));
            let is_past_change = if middle.is_blank && !here.is_blank {
                there.is_blank
            } else {
                self.may_differ(here, &middle)
            };
            if is_past_change {
                *there = middle;
            } else if middle.is_blank == here.is_blank {
                *here = middle;
            } else {
                break;
            }
        }
    }

    fn differ(&self, a: &Window, b: &Window) -> bool {
        a.distance(self.cpu, b) > self.choosing.contrast
    }

    /// Half the contrast is enough, since a window that a border runs through differs less from both sides.
    fn may_differ(&self, a: &Window, b: &Window) -> bool {
        a.distance(self.cpu, b) > self.choosing.contrast / 2.0
    }

    /// Whether `border` is at least half a window from `start`, and from the end of the list.
    fn leaves_room(&self, start: usize, border: usize) -> bool {
        (start + WINDOW / 2..=self.last_start() + WINDOW / 2).contains(&border)
    }

    /// Whether the windows right beside `border` differ, as `here` and `there` do from afar.
    /// With a gradual change, as in an image, they do not. The part began at `start`.
    fn is_abrupt(&self, start: usize, border: usize, here: &Window, there: &Window) -> bool {
        let side = |near_start: usize, far: &Window| {
            let near = self.window(near_start);
            if near.is_blank == far.is_blank {
                near
            } else {
                far.clone()
            }
        };
        let before = side(border.saturating_sub(WINDOW).max(start), here);
        let after = side(border.min(self.last_start()), there);
        self.differ(&before, &after)
    }

    fn starts_long_blank(&self, start: usize) -> bool {
        let is_blank = |at: usize| at <= self.last_start() && self.window(at).is_blank;
        is_blank(start + SHORTEST_BLANK) && is_blank(start + SHORTEST_BLANK / 2)
    }

    /// Where the last window starts.
    fn last_start(&self) -> usize {
        self.list.len() - WINDOW
    }

    fn window(&self, start: usize) -> Window {
        Window::at(self.cpu, self.list, start)
    }
}
