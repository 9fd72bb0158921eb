//! Reads and prints the numbers in text, for the models of tables and of templates.
//!
//! A [`cell`] is a short piece of text, and a [`form`] says how to spell one from a number, down to
//! its last byte. A block stores its forms in a [`form_list`], and its numbers as [`values`].
//!
//! The [`reader`] gets a number and its form out of a cell: the first of each kind with [`number`],
//! and those like it with the kernel in [`memo`]. The kernel in [`stencil`] prints the cell again.

pub mod cell;
pub mod digits;
pub mod form;
pub mod form_list;
mod map;
pub mod memo;
pub mod number;
pub mod reader;
pub mod stencil;
pub mod values;
