//! Arrays of numbers. The high bytes of weights or samples are much alike and
//! the low ones are not, so each byte position gets a *plane* with its own trees.

mod detect;
mod layout;
mod period;
mod planes;
mod scalar;
mod vector;

pub use detect::{Region, find_regions};
pub use layout::{Layout, Transform};
pub use planes::Planes;
