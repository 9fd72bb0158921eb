//! The command line. Help, completions and the manual page come from here too.

mod flags;
mod gzip;
mod level;
mod long;
mod size;
mod words;

pub use flags::*;
pub use words::{parse, usage_error};
