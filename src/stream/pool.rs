//! Lets all open encoders of a process share their working memory. Each borrows
//! it only while it codes a chunk, so hundreds of idle ones take little.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use super::compress::ChunkEncoder;
use crate::choose::{Chooser, Level};
use crate::options::Options;

/// It is freed with the last encoder that has used it.
static SHARED: Mutex<Weak<Pool>> = Mutex::new(Weak::new());

/// It has as many choosers for a level as have been at work at one time.
#[derive(Default)]
pub struct Pool(Mutex<Vec<Idle>>);

struct Idle {
    level: u8,
    kernels: &'static str,
    chooser: Chooser,
}

impl Pool {
    pub fn shared() -> Arc<Self> {
        let mut shared = lock(&SHARED);
        let pool = shared.upgrade().unwrap_or_default();
        *shared = Arc::downgrade(&pool);
        pool
    }

    /// Runs `work` with an encoder for `options`, whose chooser is an idle one if any fits.
    pub fn lend<T>(&self, options: &Options, work: impl FnOnce(&mut ChunkEncoder) -> T) -> T {
        let level = options.level;
        let kernels = options.cpu.name();
        let idle = lock(&self.0)
            .extract_if(.., |idle| idle.level == level && idle.kernels == kernels)
            .next();
        let chooser = idle.map_or_else(
            || Chooser::new(options.cpu, Level::new(level)),
            |idle| idle.chooser,
        );
        let mut encoder = ChunkEncoder::with(chooser, options);
        let outcome = work(&mut encoder);
        let chooser = encoder.into_chooser();
        lock(&self.0).push(Idle {
            level,
            kernels,
            chooser,
        });
        outcome
    }
}

/// No work is done under these locks, so a panic cannot leave anything half done.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
