//! Gets many new files onto the disk. Syncs that wait together share the disk's flushes.

use std::collections::HashMap;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{io, thread};

use super::draft::{Finished, directory_of};
use crate::cli::platform;

const MOST_THREADS: usize = 16;

/// Syncs the files, and then their directories. Says for each file whether it and its name are on disk.
pub fn sync_all(outputs: &[&Finished]) -> Vec<io::Result<()>> {
    let mut directories = HashMap::new();
    let with_name = |(output, synced): (&&'_ Finished, io::Result<()>)| {
        synced?;
        let directory = directory_of(&output.path);
        let named = directories
            .entry(directory.to_owned())
            .or_insert_with(|| platform::sync_directory(directory));
        let copy = |error: &io::Error| io::Error::new(error.kind(), error.to_string());
        named.as_ref().copied().map_err(copy)
    };
    let synced = sync_contents(outputs);
    outputs.iter().zip(synced).map(with_name).collect()
}

fn sync_contents(outputs: &[&Finished]) -> Vec<io::Result<()>> {
    let outcomes = Vec::from_iter(outputs.iter().map(|_| OnceLock::new()));
    let next = AtomicUsize::new(0);
    let work = || {
        while let index = next.fetch_add(1, Ordering::Relaxed)
            && let Some(output) = outputs.get(index)
        {
            outcomes[index].get_or_init(|| platform::sync_file(&output.file));
        }
    };
    thread::scope(|scope| {
        for _ in 1..outputs.len().min(MOST_THREADS) {
            // If the system has no thread to spare, those that run do the work.
            let _ = thread::Builder::new().spawn_scoped(scope, work);
        }
        work();
    });
    let outcomes = outcomes.into_iter().map(OnceLock::into_inner);
    Vec::from_iter(outcomes.map(|outcome| outcome.expect("each index was taken")))
}
