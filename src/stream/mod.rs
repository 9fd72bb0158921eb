//! Chunks in and out, in order, on threads, in bounded memory.
//!
//! One [`pipeline`] does all the work. [`compress`] and [`decompress`] feed it from
//! readers and slices, and [`encoder`] and [`decoder`] feed it through a [`relay`].

pub mod compress;
pub mod decoder;
pub mod decompress;
pub mod encoder;
mod memory;
mod pipeline;
mod queue;
mod relay;
pub mod salvage;
pub mod summary;
pub mod survey;
mod verify;
