//! Finding, reading and writing files without ever losing one.

pub mod guard;
pub mod input;
pub mod output;
pub mod suffix;
mod temporary;
pub mod walk;
