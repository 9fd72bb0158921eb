//! The model for bytes that occurred before, which is known as LZ77.
//!
//! A *match* replaces such bytes with a length and an *offset*, which says how far back they are.
//! The bytes between matches are *literals*, and some literals and then a match are a *sequence*.
//! [`matches`] says about what one costs.
//!
//! | Step | Files |
//! | --- | --- |
//! | Choosing matches | A [`parser`] does that: [`fast`] and [`greedy`] quickly, [`lazy`] with a look ahead, and [`optimal`] by their [`prices`]. [`settings`] has their settings, which [`hints`] suit to the data |
//! | Finding matches | Parsers hash [`keys`] and [`compare`] bytes. The quick ones keep [`landmarks`], and the others ask the [`finder`] |
//! | Looking far back | [`anchors`] show the long [`copies`], some of which a parser has [`missed`], and the short [`recurrences`] |
//! | Encoding | [`encode`] runs a parser, and [`lists`] spells its sequences as [`symbols`], which plain blocks then code |
//! | Decoding | [`decode`](mod@decode) or [`format1`] reads the sequences, and [`execute`] carries them out |

mod anchors;
mod compare;
mod copies;
mod decode;
mod encode;
mod execute;
mod fast;
mod finder;
mod format1;
mod greedy;
mod hints;
mod keys;
mod landmarks;
mod lazy;
mod lists;
mod matches;
mod missed;
mod optimal;
mod parser;
mod prices;
mod recurrences;
mod settings;
mod symbols;

pub use anchors::Anchors;
pub use copies::Copies;
pub use decode::decode;
pub use encode::Encoder;
pub use execute::copy_match;
pub use format1::decode as decode_format1;
pub use matches::Match;
pub use settings::ParserSettings;
