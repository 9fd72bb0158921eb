//! Finding, reading and writing files without ever losing one.

mod attributes;
pub mod backlog;
pub mod compressed;
mod draft;
pub mod failing;
pub mod file_system;
pub mod guard;
mod identity;
pub mod input;
mod listings;
pub mod mirror;
pub mod output;
pub mod publishing;
pub mod reference;
pub mod removal;
pub mod seekable;
mod sparse;
pub mod suffix;
pub mod syncing;
pub mod temporary;
mod unpacked;
pub mod walk;
