//! Keeps to a limit on memory that no allocation tells of. In a container, allocating
//! always succeeds, and the process is killed once it has touched too much.

use std::sync::OnceLock;

use crate::error::Error;

/// What a container allows, in bytes.
#[derive(Clone, Copy)]
pub struct Headroom {
    /// For all its processes together.
    pub limit: usize,
    /// What this process can still take.
    pub left: usize,
}

/// Gives `None` if there is no limit.
pub type Gauge = fn() -> Option<Headroom>;

/// Asking for less would take longer than the work.
pub const TRIFLE: usize = 1 << 20;

static GAUGE: OnceLock<Gauge> = OnceLock::new();

/// Makes all coders of the process keep to what `gauge` allows. Call it once, before any of them runs.
pub fn set_memory_gauge(gauge: Gauge) {
    GAUGE.get_or_init(|| gauge);
}

fn now() -> Option<Headroom> {
    GAUGE.get()?()
}

/// All that there is to work in. It is read only once, since memory that
/// is freed may stay with the process, and would later seem to be taken.
fn total() -> Option<Headroom> {
    static TOTAL: OnceLock<Option<Headroom>> = OnceLock::new();
    *TOTAL.get_or_init(now)
}

/// How many times `bytes` fit.
pub fn times_fitting(bytes: usize) -> usize {
    if bytes < TRIFLE {
        return usize::MAX;
    }
    total().map_or(usize::MAX, |total| total.left / bytes)
}

/// Refuses work that takes `bytes` in all, if those do not fit.
pub fn admit(bytes: usize) -> Result<(), Error> {
    if bytes < TRIFLE {
        return Ok(());
    }
    fit(bytes, total())
}

/// Refuses to let a buffer grow from `held` bytes to `wanted`, if those do not fit.
pub fn admit_growth(held: usize, wanted: usize) -> Result<(), Error> {
    /// Up to here, a buffer is part of what a coder asks for in advance.
    const ORDINARY: usize = 8 << 20;
    /// Those of a long chunk are not, and must leave this much to code its sections in.
    const FOR_SECTIONS: usize = 6 << 20;
    if wanted <= ORDINARY || total().is_none() {
        return admit(wanted);
    }
    admit(wanted + FOR_SECTIONS)?;
    fit(wanted - held + FOR_SECTIONS, now())
}

fn fit(bytes: usize, headroom: Option<Headroom>) -> Result<(), Error> {
    match headroom {
        Some(Headroom { limit, left }) if bytes > left => Err(Error::OutOfMemory {
            needed: bytes - left,
            limit: Some(limit),
        }),
        _ => Ok(()),
    }
}
