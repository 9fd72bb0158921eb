//! Numbers in text, for the models of tables and of templates.
//!
//! A [`form`] says how a number is spelled. The [`reader`] gets a number and its form out of a [`cell`],
//! mostly with the kernel in [`memo`], and the kernel in [`stencil`] prints it again.

pub mod cell;
pub mod digits;
pub mod form;
mod map;
pub mod memo;
pub mod number;
pub mod reader;
pub mod stencil;
pub mod values;
