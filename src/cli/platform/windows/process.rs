//! How the process gets its arguments, and how it ends. Ctrl-C ends it at once, with no cleanup.

use std::ffi::{OsStr, OsString};

use huff::unstable::Headroom;

use super::wildcards::expand;

/// The words of the command line, with wildcards expanded.
pub fn arguments(is_command: impl Fn(&OsStr) -> bool) -> Vec<OsString> {
    let words = std::env::args_os();
    words.flat_map(|word| expand(word, &is_command)).collect()
}

pub fn survive_file_size_limit() {}

pub fn fail_on_abort() {}

pub fn note_requests_for_progress() {}

pub fn take_request_for_progress() -> bool {
    false
}

/// The limit of a job makes allocations fail, so the library finds it by itself.
pub fn memory_headroom() -> Option<Headroom> {
    None
}

pub fn ignores_fatal_signals() -> bool {
    false
}

pub struct SignalWatch;

impl SignalWatch {
    pub fn start(_: fn()) -> Self {
        Self
    }

    pub fn catch_up(&self) {}
}

pub fn heed_closed_pipe() {
    /// What a Unix shell shows for SIGPIPE.
    const STATUS: i32 = 141;
    std::process::exit(STATUS)
}
