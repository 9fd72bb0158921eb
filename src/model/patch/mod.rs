//! The model for input that is like a *reference*, such as a new release of which both sides have the old one.
//!
//! Each *piece* of the input names the pages of the reference that are most like it. Those are gathered
//! in front of it as its *history*, and then the other models code it, with repeats that reach back into that.
//!
//! ```text
//! reference  A B C D E F      piece  B x E F      block  pages 1, 4 and 5; copy, x, copy
//! ```
//!
//! So a decoder needs no index, and chunks stay independent of each other.

mod layout;
mod propose;

pub use layout::{MOST_IN_SECTION, Pages};
pub use propose::{PagedPiece, propose};
