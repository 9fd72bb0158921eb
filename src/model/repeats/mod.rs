//! LZ77: bytes that occurred before in the list become a length and an offset.
//!
//! A *parser* chooses the matches: [`hasty`] and [`greedy`] quickly, [`lazy`] with a look ahead, and
//! [`optimal`] by their [`prices`]. The last two ask the [`finder`] what there is to choose
//! from. Long [`copies`] are found apart, since a parser may hurry over them.
//! [`lists`] spells the choices as lists of bytes, which plain blocks then code.

mod copies;
mod copy;
mod decode;
mod encode;
mod finder;
mod format1;
mod greedy;
mod hasty;
mod hints;
mod keys;
mod landmarks;
mod lazy;
mod lists;
mod optimal;
mod prices;
mod recurrences;
mod search;
mod symbols;

pub use copies::{Anchors, Copies};
pub use decode::decode;
pub use encode::Encoder;
pub use format1::decode as decode_format1;
pub use search::Search;
