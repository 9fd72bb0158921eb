//! Windows, which has no owners, signals or unnamed files for huff to handle.
//! The functions for those do nothing, or say that they are unsupported.

mod access_list;
mod attributes;
mod creating;
mod files;
mod pipes;
mod process;
mod syncing;
mod wildcards;

pub use attributes::*;
pub use creating::*;
pub use files::*;
pub use pipes::*;
pub use process::*;
pub use syncing::*;
