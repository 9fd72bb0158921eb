//! The private name that an output has until it is complete.

use std::fs::File;
use std::io;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::TempPath;

use crate::cli::platform::{self, SignalDelay, SignalWatch};

/// The one temporary file that exists, for the thread that waits for signals.
/// Its lock is held while the file is created, renamed or removed.
static CURRENT: Mutex<Option<TempPath>> = Mutex::new(None);

fn current() -> MutexGuard<'static, Option<TempPath>> {
    CURRENT.lock().unwrap_or_else(PoisonError::into_inner)
}

thread_local! {
    /// Started by the main thread, the first time that it is needed.
    static WATCH: SignalWatch = SignalWatch::start(|| {
        let mut current = current();
        *current = None;
        // Holding the lock to the end keeps any new file from being made.
        std::mem::forget(current);
    });
}

/// What to do if the destination exists.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Existing {
    Refuse,
    Replace,
}

/// The file is removed when this is dropped, and when a signal ends the process.
pub struct Temporary {
    pub destination: PathBuf,
    existing: Existing,
    /// Ends after the file is renamed or removed.
    _delay: Option<SignalDelay>,
}

impl Temporary {
    /// Creates a file that only its owner can read, beside `destination`.
    pub fn create(
        destination: PathBuf,
        existing: Existing,
        input_size: Option<u64>,
    ) -> io::Result<(Self, File)> {
        /// Such an input is done in about the time that starting a thread takes, so a signal can wait for it.
        const TINY: RangeInclusive<u64> = 1..=16 << 10;
        let delay = input_size
            .is_some_and(|size| TINY.contains(&size))
            .then(SignalDelay::start);
        if delay.is_none() {
            WATCH.with(|_started| ());
        }
        let mut current = current();
        // The name is short, as the destination's may be as long as a name can be.
        let mut builder = tempfile::Builder::new();
        let created = builder
            .prefix(".huff-")
            .suffix(".tmp")
            .make_in(directory_of(&destination), platform::create_private);
        let (file, path) = created?.into_parts();
        *current = Some(path);
        Ok((
            Self {
                destination,
                existing,
                _delay: delay,
            },
            file,
        ))
    }

    /// Lets a signal that has already arrived end the process.
    pub fn heed_signals(&self) {
        WATCH.with(SignalWatch::catch_up);
    }

    /// Gives the file its real name, in one step.
    pub fn rename(&self) -> io::Result<()> {
        let mut current = current();
        let path = current.take().ok_or(io::ErrorKind::NotFound)?;
        Ok(match self.existing {
            Existing::Refuse => path.persist_noclobber(&self.destination),
            Existing::Replace => path.persist(&self.destination),
        }?)
    }

    pub fn sync_directory(&self) -> io::Result<()> {
        platform::sync_directory(directory_of(&self.destination))
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        *current() = None;
    }
}

fn directory_of(path: &Path) -> &Path {
    path.parent()
        .filter(|parent| !parent.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}
