//! Asks in advance whether memory can be had, since a failed allocation ends the process.

use std::hint::black_box;

/// What one thread needs for a chunk, in bytes.
#[derive(Clone, Copy)]
pub struct Memory {
    /// With less than this, there is no point in trying.
    pub least: usize,
    /// With this much, any chunk of its size can be coded.
    pub most: usize,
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
