//! Fetching memory before it is needed.
//!
//! A kernel works on data in cache and leaves the memory bus idle, and then the
//! next chunk stalls on it. So each turn of a kernel's loop asks for a little of
//! what comes next. All of this is hints: any address is harmless.

use std::ops::Range;

use crate::bytes::LINE;

/// Decides which cache a line goes to.
#[derive(Clone, Copy)]
pub enum Need {
    /// The first level.
    Soon,
    /// The second.
    Later,
}

/// Asks for the cache line at `address`.
#[inline(always)]
pub fn prefetch<T>(address: *const T, need: Need) {
    #[cfg(target_arch = "x86_64")]
    super::x86::prefetch(address.cast(), need);
    // Stable Rust has no such instruction for other CPUs.
    let _ = (address, need);
}

/// What the next chunk will read and write, as far as it has not been asked for.
#[derive(Default)]
pub struct Upcoming([Range<usize>; 2]);

impl Upcoming {
    pub fn new<T>(input: &[u8], output: &[T]) -> Self {
        let range = |start: usize, len| start..start + len;
        Self([
            range(input.as_ptr().addr(), input.len()),
            range(output.as_ptr().addr(), size_of_val(output)),
        ])
    }

    /// The share of a loop of `turns` turns.
    #[inline(always)]
    pub fn take(&mut self, turns: usize) -> Ahead {
        let longer = usize::from(self.0[1].len() > self.0[0].len());
        let range = &mut self.0[longer];
        if range.len() < turns {
            return Ahead {
                address: std::ptr::from_ref(self).addr(),
                step: 0,
            };
        }
        let ahead = Ahead {
            address: range.start,
            step: LINE.min(range.len() / turns.max(1)),
        };
        range.start += turns * ahead.step;
        ahead
    }
}

/// One loop's share of what is [`Upcoming`].
#[derive(Clone, Copy)]
pub struct Ahead {
    address: usize,
    step: usize,
}

impl Ahead {
    #[inline(always)]
    pub fn fetch(&mut self) {
        prefetch(
            std::ptr::without_provenance::<u8>(self.address),
            Need::Later,
        );
        self.address += self.step;
    }
}
