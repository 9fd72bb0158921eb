//! Arrays of numbers. The high bytes of weights or samples are much alike and
//! the low ones are not, so each byte position gets a *plane* with its own trees.

mod body;
mod detect;
mod layout;
mod period;
mod scalar;
mod vector;

pub use body::{decode, encode};
pub use detect::{Region, find};
pub use layout::Layout;
