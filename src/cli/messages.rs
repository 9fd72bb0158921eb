//! What huff says on standard error, and its exit status.

use std::fmt::{self, Write as _};
use std::io::{self, IsTerminal, Write as _};
use std::path::Path;
use std::process::ExitCode;
use std::sync::LazyLock;

use super::platform;

/// The exit status. Usage errors, which are 2, exit before any work starts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Success = 0,
    Failure = 1,
}

impl Status {
    /// Reports the error, if there is one. A closed pipe ends the process instead, unless SIGPIPE was ignored.
    pub fn of(result: anyhow::Result<()>) -> Self {
        let Err(error) = result else {
            return Self::Success;
        };
        let cause = error.root_cause().downcast_ref::<io::Error>();
        if cause.is_some_and(|cause| cause.kind() == io::ErrorKind::BrokenPipe) {
            platform::heed_closed_pipe();
        }
        say(format_args!(
            "huff: {}",
            without_number(&format!("{error:#}"))
        ));
        Self::Failure
    }

    /// Reports every error among `results`.
    pub fn of_all(results: impl Iterator<Item = anyhow::Result<()>>) -> Self {
        results.map(Self::of).max().unwrap_or(Self::Success)
    }
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> Self {
        Self::from(status as u8)
    }
}

/// It is asked several times for each file, and does not change.
pub static STDERR_IS_TERMINAL: LazyLock<bool> = LazyLock::new(|| io::stderr().is_terminal());

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verbosity {
    /// Errors only.
    Quiet,
    /// Also warnings.
    Normal,
    /// Also progress and a line for each file.
    Verbose,
}

impl Verbosity {
    pub fn for_stderr() -> Self {
        if *STDERR_IS_TERMINAL {
            Self::Verbose
        } else {
            Self::Normal
        }
    }

    pub fn warn(self, line: fmt::Arguments) {
        if self != Self::Quiet {
            say(format_args!("huff: warning: {line}"));
        }
    }

    pub fn say(self, line: fmt::Arguments) {
        if self == Self::Verbose {
            say(line);
        }
    }
}

/// The number of a system's error says nothing that the words before it do not.
pub fn without_number(message: &str) -> &str {
    let numbered = message.rsplit_once(" (os error ");
    numbered
        .filter(|(_, number)| number.trim_start_matches(char::is_numeric) == ")")
        .map_or(message, |(words, _)| words)
}

/// Writes one line in one piece. If that fails, there is nobody left to tell.
pub fn say(line: fmt::Arguments) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

/// A name that is safe on a terminal and stays on one line.
pub fn printable(path: &Path) -> String {
    let mut text = String::new();
    for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
        for character in chunk.valid().chars() {
            let reorders_text =
                matches!(character, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
            if character.is_control() || reorders_text {
                text.extend(character.escape_default());
            } else {
                text.push(character);
            }
        }
        for byte in chunk.invalid() {
            let _ = write!(text, "\\x{byte:02x}");
        }
    }
    text
}

/// `part` as a percentage of `whole`, or a dash if that is nothing.
pub fn percent(part: u64, whole: u64) -> String {
    if whole == 0 {
        "-".into()
    } else {
        format!("{:.1}%", 100.0 * part as f64 / whole as f64)
    }
}

/// A report for programs, indented, with its fields in the order of their declaration.
pub fn json(report: &impl serde::Serialize) -> String {
    serde_json::to_string_pretty(report).expect("reports have only names for keys") + "\n"
}
