//! Linux, macOS and the BSDs.

mod access_list;
mod attributes;
mod cgroup;
mod creating;
mod extended;
mod files;
mod pipes;
mod refusals;
mod signals;
mod syncing;

pub use attributes::*;
pub use cgroup::memory_headroom;
pub use creating::*;
pub use extended::copy_extended_attributes;
pub use files::*;
pub use pipes::*;
pub use refusals::is_unsupported;
pub use signals::*;
pub use syncing::*;

/// The words of the command line, in which the shell has already expanded any wildcards.
pub fn arguments(_: impl Fn(&std::ffi::OsStr) -> bool) -> Vec<std::ffi::OsString> {
    std::env::args_os().collect()
}
