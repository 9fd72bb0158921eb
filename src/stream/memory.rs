//! Asks in advance whether memory can be had, since a failed allocation ends the process.

use std::hint::black_box;

/// What one thread needs for a chunk, in bytes.
#[derive(Clone, Copy)]
pub struct Memory {
    /// With less than this, there is no point in trying.
    pub least: usize,
    /// With this much, any chunk of its size can be coded.
    pub most: usize,
    /// About the most that it takes in practice, buffers for the chunk included.
    pub usual: usize,
}

/// How many threads may run if nobody has said, given what each usually takes.
pub fn affordable_threads(memory: Memory) -> usize {
    const BUDGET: usize = 512 << 20;
    (BUDGET / memory.usual.max(1)).max(1)
}

/// Whether `bytes` more can be allocated now. They are not touched, so asking is cheap.
pub fn is_available(bytes: usize) -> bool {
    /// Asking for less would take longer than the work.
    const TRIFLE: usize = 1 << 20;
    bytes < TRIFLE
        || black_box(&mut Vec::<u8>::new())
            .try_reserve_exact(bytes)
            .is_ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn threads_fit_the_budget_but_one_always_runs() {
        let threads = |usual| {
            affordable_threads(Memory {
                least: 0,
                most: 0,
                usual,
            })
        };
        assert_eq!([40 << 20, 1 << 30].map(threads), [12, 1]);
    }
}
