//! How the process gets its arguments, and how it ends. Ctrl-C ends it at once, with no cleanup.

use std::ffi::OsString;

/// The words of the command line, with wildcards expanded, which no shell does on Windows.
pub fn arguments() -> Vec<OsString> {
    let words = Vec::from_iter(std::env::args_os());
    let has_wildcard = |word: &OsString| word.to_string_lossy().contains(['*', '?']);
    // `wild` also expands brackets, and would take the plain name `a[1].txt` for `a1.txt`.
    if words.iter().skip(1).any(has_wildcard) {
        wild::args_os().collect()
    } else {
        words
    }
}

pub fn survive_file_size_limit() {}

pub fn fail_on_abort() {}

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
