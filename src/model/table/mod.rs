//! The model for text whose lines are the rows of a table, such as CSV, FASTQ and regular logs.
//!
//! Lines fall into a few *classes*, such as rows and comments, and each class is cut into
//! *columns*. A *cell* includes the separator after it, so joining cells gives the text back,
//! whatever the cuts were. A column is a list of one-byte *choices*. Each repeats the cell above,
//! or names a [form](super::spelling::form) that spells the cell: a constant, or fixed bytes around
//! the column's next number or next text.
//!
//! | Step | Files |
//! | --- | --- |
//! | Finding where to cut | [`propose`](mod@propose) samples some [`lines`], looks for [`records`], and picks [`separators`] from among the [`candidates`] |
//! | Encoding | [`scan`] cuts the lines, [`column`](mod@column) takes each column apart by a [`strategy`] that suits it, and [`encode`] writes the lists |
//! | Decoding | [`decode`] reads the lists, [`spell`] prints the cells that change, [`bands`] note where they do, and [`join`] makes lines of them |

mod bands;
mod candidates;
mod column;
mod decode;
mod describe;
mod encode;
mod join;
mod layout;
mod lines;
mod propose;
mod records;
mod scan;
mod separators;
mod spell;
mod strategy;

pub use decode::Decoder;
pub use describe::ColumnReport;
pub use encode::Encoder;
pub use layout::{Dialect, Shape};
pub use propose::propose;
