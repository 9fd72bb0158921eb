//! A name that an output has for a while, and that no signal leaves behind.
//!
//! It is relative to where the destination is. The `tempfile` crate makes names absolute,
//! which fails if the working directory has a long path or an ancestor that is closed.

use std::cell::OnceCell;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind};
use std::mem;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::cli::platform::{self, SignalWatch};

/// The temporary names that exist, for the thread that waits for signals.
static CURRENT: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn current() -> MutexGuard<'static, Vec<PathBuf>> {
    CURRENT.lock().unwrap_or_else(PoisonError::into_inner)
}

thread_local! {
    static WATCH: OnceCell<SignalWatch> = const { OnceCell::new() };
}

/// Starts to wait for fatal signals. Call it on the main thread, while no other runs.
pub fn watch_signals() {
    let clean_up = || {
        let current = current();
        for path in current.iter() {
            let _ = platform::remove_file(path);
        }
        // Holding the lock to the end keeps any new file from being made.
        mem::forget(current);
    };
    WATCH.with(|watch| _ = watch.get_or_init(|| SignalWatch::start(clean_up)));
}

/// Lets a signal that has already arrived end the process.
pub fn heed_signals() {
    WATCH.with(|watch| watch.get().map(SignalWatch::catch_up));
}

/// Makes fatal signals wait until `step` is done.
pub fn undisturbed<T>(step: impl FnOnce() -> T) -> T {
    watch_signals();
    let _lock = current();
    step()
}

/// The name is removed when this is dropped, and when a signal ends the process.
pub struct Temporary(PathBuf);

impl Temporary {
    /// Has `make` put a file at a new name in `directory`.
    pub fn make<T>(
        directory: &Path,
        make: impl Fn(&Path) -> io::Result<T>,
    ) -> io::Result<(Self, T)> {
        const TRIES: usize = 100;
        watch_signals();
        let mut current = current();
        for _ in 0..TRIES {
            // The name is short, as the destination's may be as long as a name can be.
            let number = RandomState::new().hash_one(()) % (1 << 24);
            let path = directory.join(format!(".huff-{number:06x}.tmp"));
            match make(&path) {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
                Err(error) => return Err(error),
                Ok(made) => {
                    current.push(path.clone());
                    return Ok((Self(path), made));
                }
            }
        }
        Err(io::Error::other("found no free name for a temporary file"))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        let mut current = current();
        let _ = platform::remove_file(&self.0);
        current.retain(|path| *path != self.0);
    }
}
