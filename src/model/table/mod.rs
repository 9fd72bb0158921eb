//! Lines of text that are rows of a table: CSV, reads, alignments, regular logs.
//!
//! Lines fall into a few *classes*, and each class is cut into *columns*. A *cell* includes the
//! separator after it, so joining cells gives the text back, whatever the cuts were. A column
//! is a list of one-byte *choices*. Each repeats the cell above, or names a [form](super::spelling::form) that
//! spells the cell: a constant, or fixed bytes with the column's next number or next text.
//!
//! [`propose`](mod@propose) works out where to cut, [`scan`] cuts, and [`column`](mod@column) codes a column
//! by a [`strategy`] that suits it. The decoder has [`spell`] print the cells that change,
//! [`bands`] note where they do, and [`join`] make lines of them.

mod bands;
mod column;
mod decode;
mod encode;
mod join;
mod layout;
mod propose;
mod scan;
mod separators;
mod spell;
mod strategy;

pub use decode::{ColumnReport, Decoder};
pub use encode::Encoder;
pub use layout::{Dialect, Shape};
pub use propose::propose;
