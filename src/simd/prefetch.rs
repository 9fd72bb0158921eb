//! Fetching memory before it is needed. These are hints: any address is harmless.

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

/// Asks for all of `bytes` in order. That is faster than meeting them out of order later.
pub fn prefetch_all(bytes: &[u8]) {
    for line in bytes.chunks(LINE) {
        prefetch(line.as_ptr(), Need::Later);
    }
}
