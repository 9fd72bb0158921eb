//! The model for arrays in which each number follows from those near it: scans, grids, recordings.
//!
//! An array is a row of *records* of one size. A record has one or more *elements*, each of which is a
//! number, such as the red, green and blue of a pixel. The encoder takes these steps, and the
//! decoder takes them back:
//!
//! 1. [`lanes`] reads the records, and makes a sequence, or *lane*, of each of their elements.
//! 2. A [`scale`] may turn a lane's values into smaller whole numbers, and a [`palette`] into their
//!    places in a sorted list.
//! 3. [`predict`] subtracts what the numbers before and above suggest, which leaves small *residuals*.
//! 4. [`classes`] sorts those by size, since quiet and busy places need different trees.
//!
//! [`propose`](mod@propose) and [`elements`] work out the layout of the records, [`rows`] the length
//! of a row, and [`prepare`] and [`plan`] the [`steps`] for each lane.

mod classes;
mod convert;
mod cost;
mod decimal;
mod decode;
mod elements;
mod encode;
mod estimate;
mod exceptions;
mod factor;
mod floats;
mod grain;
mod lanes;
mod layout;
mod palette;
mod plan;
mod predict;
mod prepare;
mod propose;
mod residuals;
mod rows;
mod scale;
mod steps;
mod windows;
mod word;

pub use decode::decode;
pub use elements::Elements;
pub use encode::encode;
pub use estimate::estimate;
pub use grain::first_change;
pub use layout::{RecordLayout, Shape};
pub use propose::{Rival, propose};
