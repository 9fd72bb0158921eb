//! Chunks in and out, in order, on threads, in bounded memory.
//!
//! One [`pipeline`] does all the work. [`compress`] and [`decompress`] feed it from
//! readers and slices, and [`decoder`] feeds it through a [`relay`]. So does the [`packer`], for [`encoder`] and [`read_encoder`].

pub mod compress;
pub mod decoder;
pub mod decompress;
pub mod encoder;
mod memory;
mod outgoing;
mod packer;
mod pipeline;
mod pool;
mod queue;
pub mod read_encoder;
mod relay;
pub mod salvage;
pub mod summary;
pub mod survey;
mod verify;
pub mod write_decoder;
