//! Keeps to a limit on memory that no allocation tells of. In a container, allocating
//! always succeeds, and the process is killed once it has touched too much.

use std::sync::OnceLock;

/// Gives the bytes that the process can still take, or `None` if there is no limit.
pub type Gauge = fn() -> Option<usize>;

/// Asking for less would take longer than the work.
pub const TRIFLE: usize = 1 << 20;

static GAUGE: OnceLock<Gauge> = OnceLock::new();

/// Makes all coders of the process keep to what `gauge` allows. Call it once, before any of them runs.
pub fn set_memory_gauge(gauge: Gauge) {
    GAUGE.get_or_init(|| gauge);
}

fn now() -> Option<usize> {
    GAUGE.get()?()
}

/// All that there is to work in. It is read only once, since memory that
/// is freed may stay with the process, and would later seem to be taken.
fn total() -> Option<usize> {
    static TOTAL: OnceLock<Option<usize>> = OnceLock::new();
    *TOTAL.get_or_init(now)
}

/// How many times `bytes` fit.
pub fn times_fitting(bytes: usize) -> usize {
    if bytes < TRIFLE {
        return usize::MAX;
    }
    total().map_or(usize::MAX, |total| total / bytes)
}

pub fn fits(bytes: usize) -> bool {
    times_fitting(bytes) > 0
}

/// Whether a buffer can grow from `held` bytes to `wanted`.
pub fn allows_growth(held: usize, wanted: usize) -> bool {
    /// Up to here, a buffer is part of what a coder asks for in advance.
    const ORDINARY: usize = 8 << 20;
    /// Those of a long chunk are not, and must leave this much to code its sections in.
    const FOR_SECTIONS: usize = 32 << 20;
    let leaves_enough = || now().is_none_or(|left| wanted - held + FOR_SECTIONS <= left);
    fits(wanted) && (wanted <= ORDINARY || total().is_none() || leaves_enough())
}
