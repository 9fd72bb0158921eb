//! Asks in advance whether memory can be had, since a failed allocation ends the process,
//! and so does passing the limit of a container.

use std::hint::black_box;

use crate::error::Error;
use crate::headroom::{self, TRIFLE};
use crate::options::Options;

/// What one thread needs for a chunk, in bytes.
#[derive(Clone, Copy)]
pub struct Memory {
    /// What typical data touches, the chunk's own bytes included. A container counts only what is
    /// touched, so it gets to try a chunk if it has this much.
    pub likely: usize,
    /// Address space for real data of every kind. With less, a chunk is not tried.
    pub needed: usize,
    /// With this much, any chunk of its size can be coded.
    pub most: usize,
    /// About the most that it takes in practice, buffers for the chunk included.
    pub usual: usize,
}

/// The address space that a new thread takes before any work: its stack, and the heap that glibc reserves for it.
pub const FOR_THREAD: usize = 66 << 20;

/// How many threads the memory allows, given what each usually takes.
pub fn affordable_threads(options: &Options, memory: Memory) -> usize {
    const BUDGET: usize = 512 << 20;
    let in_budget = if options.saves_memory() {
        BUDGET / memory.usual.max(1)
    } else {
        usize::MAX
    };
    in_budget.min(headroom::times_fitting(memory.most)).max(1)
}

/// How many threads a container has room for, besides the caller's.
pub fn room_for_helpers(memory: Memory) -> usize {
    headroom::times_fitting(memory.most).saturating_sub(1)
}

/// Whether `bytes` more can be allocated now. They are not touched, so asking is cheap.
pub fn is_available(bytes: usize) -> bool {
    bytes < TRIFLE
        || black_box(&mut Vec::<u8>::new())
            .try_reserve_exact(bytes)
            .is_ok()
}

/// The most memory that was found to be there, so that chunks of one size ask only once.
#[derive(Default)]
pub struct Assured(usize);

impl Assured {
    /// Asks only for address space.
    pub fn at_least(&mut self, needed: usize) -> Result<(), Error> {
        if needed > self.0 && !is_available(needed) {
            return Err(Error::OutOfMemory {
                needed,
                limit: None,
            });
        }
        self.0 = self.0.max(needed);
        Ok(())
    }

    /// Asks for room in a container too.
    pub fn for_chunk(&mut self, memory: Memory) -> Result<(), Error> {
        headroom::admit(memory.likely)?;
        self.at_least(memory.needed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn threads_fit_the_budget_but_one_always_runs() {
        let threads = |usual| {
            affordable_threads(
                &Options::default(),
                Memory {
                    likely: 0,
                    needed: 0,
                    most: 0,
                    usual,
                },
            )
        };
        assert_eq!([40 << 20, 1 << 30].map(threads), [12, 1]);
    }
}
