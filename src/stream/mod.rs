//! Cuts the input into *chunks*, which are coded independently, and moves them from
//! reader to writer: in order, on threads, and in bounded memory.
//!
//! The [`pipeline`] runs the threads in both directions, and its [`queue`] restores the order. [`sections`] codes what is inside a chunk.
//!
//! | What the caller has | To compress | To decompress |
//! | --- | --- | --- |
//! | A slice, or a reader and a writer | [`compress`] | [`decompress`] |
//! | Code that wants a `Write` | [`encoder`] | [`write_decoder`] |
//! | Code that wants a `Read` | [`read_encoder`] | [`decoder`] |
//!
//! Both encoders collect their chunks in a [`packer`]. That and the [`decoder`] reach the pipeline through a [`relay`].
//! [`salvage`] reads damaged input, [`summary`] serves `huff list`, and [`survey`] and [`savings`] serve `huff explain`.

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
pub mod savings;
mod sections;
pub mod summary;
pub mod survey;
mod verify;
pub mod write_decoder;
