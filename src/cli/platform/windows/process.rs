//! How the process gets its arguments, and how it ends. Ctrl-C ends it at once, with no cleanup.

use std::ffi::OsString;

use glob::MatchOptions;

/// The words of the command line, with wildcards expanded, which no shell does on Windows.
pub fn arguments() -> Vec<OsString> {
    let mut words = Vec::new();
    for word in std::env::args_os() {
        let names = word.to_str().map(names_matching).unwrap_or_default();
        if names.is_empty() {
            words.push(word);
        } else {
            words.extend(names);
        }
    }
    words
}

/// The files that a word with wildcards stands for. Quotes need no care,
/// since no name on Windows can have a `*` or a `?`.
fn names_matching(word: &str) -> Vec<OsString> {
    const LONG_PATH_PREFIX: &str = r"\\?\";
    let path = word.strip_prefix(LONG_PATH_PREFIX).unwrap_or(word);
    if !path.contains(['*', '?']) {
        return Vec::new();
    }
    let options = MatchOptions {
        case_sensitive: false,
        ..MatchOptions::new()
    };
    let Ok(paths) = glob::glob_with(&pattern_for(word), options) else {
        return Vec::new();
    };
    paths.flatten().map(OsString::from).collect()
}

/// Takes away what only `glob` would find special: `a[1]` is not `a1`, and `**` is just `*`.
fn pattern_for(word: &str) -> String {
    let mut pattern = String::new();
    for character in word.chars() {
        match character {
            '[' | ']' => pattern.extend(['[', character, ']']),
            '*' if pattern.ends_with('*') => {}
            _ => pattern.push(character),
        }
    }
    pattern
}

pub fn survive_file_size_limit() {}

pub fn fail_on_abort() {}

/// The limit of a job makes allocations fail, so the library finds it by itself.
pub fn memory_headroom() -> Option<usize> {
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
