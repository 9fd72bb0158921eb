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
    prefetch_x86(address.cast(), need);
    // Stable Rust has no such instruction for other CPUs.
    let _ = (address, need);
}

/// Asks for all of `bytes` in order. That is faster than meeting them out of order later.
pub fn prefetch_all(bytes: &[u8]) {
    for line in bytes.chunks(LINE) {
        prefetch(line.as_ptr(), Need::Later);
    }
}

#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn prefetch_x86(address: *const u8, need: Need) {
    use fearless_simd::{Level, kernel};
    use std::arch::x86_64::{_MM_HINT_T0, _MM_HINT_T1, _mm_prefetch};

    kernel!(
        #[inline(always)]
        fn call(_token: Sse2, address: *const i8, need: Need) {
            match need {
                Need::Soon => _mm_prefetch::<_MM_HINT_T0>(address),
                Need::Later => _mm_prefetch::<_MM_HINT_T1>(address),
            }
        }
    );
    if let Some(sse2) = Level::baseline().as_sse2() {
        call(sse2, address.cast(), need);
    }
}
