//! One module for each subcommand.

pub mod completions;
pub mod compress;
pub mod decompress;
pub mod explain;
pub mod list;
pub mod man;
mod salvage;
pub mod test;
