//! Linux, macOS and the BSDs.

mod attributes;
mod creating;
mod files;
mod pipes;
mod signals;
mod syncing;

pub use attributes::*;
pub use creating::*;
pub use files::*;
pub use pipes::*;
pub use signals::*;
pub use syncing::*;
