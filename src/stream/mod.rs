//! Chunks in and out, in order, on threads, in bounded memory.

pub mod compress;
pub mod decompress;
mod pipeline;
mod queue;
pub mod summary;
pub mod survey;
