//! All that differs between operating systems. Each side offers the same names.

mod types;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;
// It needs nothing of Windows, so it is tested everywhere.
#[cfg(all(test, unix))]
#[path = "windows/wildcards.rs"]
mod wildcards;

pub use types::*;
#[cfg(unix)]
pub use unix::*;
#[cfg(windows)]
pub use windows::*;
