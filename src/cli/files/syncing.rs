//! Gets many new files onto the disk. Syncs that wait together share the disk's flushes.

use std::collections::HashMap;
use std::fs::File;
use std::path::Path;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{io, thread};

use anyhow::{Result, anyhow};

use super::draft::directory_of;
use crate::cli::platform;

const MOST_THREADS: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Durability {
    /// The system writes it to disk when it likes.
    Cached,
    /// The file and its name are on disk, so the input can go.
    Synced,
}

/// Syncs the file of each output that has one. An error takes the place of its output.
pub fn sync_files<T>(outputs: &mut [Result<T>], file_of: fn(&T) -> Option<&File>) {
    let files = Vec::from_iter(outputs.iter().map(|output| file_of(output.as_ref().ok()?)));
    let errors = sync_at_once(&files);
    for (output, error) in outputs.iter_mut().zip(errors) {
        if let Some(error) = error {
            *output = Err(anyhow!(error).context("cannot sync"));
        }
    }
}

/// Does the same for the directory of each output that has a path.
pub fn sync_directories<T>(outputs: &mut [Result<T>], path_of: fn(&T) -> Option<&Path>) {
    let mut outcomes = HashMap::new();
    for output in outputs {
        if let Some(directory) = output.as_ref().ok().and_then(path_of).map(directory_of)
            && let Err(error) = outcomes
                .entry(directory.to_owned())
                .or_insert_with(|| platform::sync_directory(directory))
        {
            *output = Err(anyhow!("cannot sync its directory: {error}"));
        }
    }
}

/// Returns the error for each place in `files`, if there was one.
fn sync_at_once(files: &[Option<&File>]) -> Vec<Option<io::Error>> {
    let errors = Vec::from_iter(files.iter().map(|_| OnceLock::new()));
    let next = AtomicUsize::new(0);
    let work = || {
        while let index = next.fetch_add(1, Ordering::Relaxed)
            && let Some(file) = files.get(index)
        {
            if let Some(Err(error)) = file.map(platform::sync_file) {
                errors[index].get_or_init(|| error);
            }
        }
    };
    thread::scope(|scope| {
        for _ in 1..files.len().min(MOST_THREADS) {
            // If the system has no thread to spare, those that run do the work.
            let _ = thread::Builder::new().spawn_scoped(scope, work);
        }
        work();
    });
    Vec::from_iter(errors.into_iter().map(OnceLock::into_inner))
}
