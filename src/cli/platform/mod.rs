//! All that differs between operating systems. Each side offers the same names.

mod types;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

pub use types::*;
#[cfg(unix)]
pub use unix::*;
#[cfg(windows)]
pub use windows::*;
