//! Linux, macOS and the BSDs.

mod attributes;
mod files;
mod pipes;
mod signals;

pub use attributes::*;
pub use files::*;
pub use pipes::*;
pub use signals::*;
