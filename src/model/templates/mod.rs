//! The model for text that says the same things over and over with other numbers, such as logs,
//! JSON, XML and SQL.
//!
//! Each number would break a match, so the numbers are lifted out:
//!
//! ```text
//! 12:00:07.150 sent 512 bytes      skeleton  # sent # bytes      slots  at the start: 120007150, +12
//! 12:00:07.162 sent 64 bytes                 # sent # bytes             after " sent ": 512, 64
//! ```
//!
//! [`lift`] leaves a *skeleton*, in which [`marks`] stand for the numbers and whole lines repeat.
//! Numbers that follow the same bytes share one of the [`slots`]. Each slot gets a [`plan`]: a busy
//! one is a column of numbers, and the others become [`symbols`]. The idea is that of the log
//! compressors CLP and Denum.
//!
//! The decoder has [`spell`] turn the numbers of each slot into text, and [`print`](mod@print) put
//! that into the skeleton.

mod decode;
mod describe;
mod encode;
mod layout;
mod lift;
mod marks;
mod plan;
mod print;
mod propose;
mod slots;
mod spell;
mod stamp;
mod symbols;

pub use decode::decode;
pub use describe::{Report, Tallies, Tally};
pub use encode::Encoder;
pub use propose::{Density, propose};
