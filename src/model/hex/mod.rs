//! The model for text with hashes and ids in hexadecimal digits: logs, traces and lock files.
//!
//! Such a digit holds four bits. Left in the text it costs more, because it shares a tree with
//! the letters, and invites short matches that do not pay. So each *run* of digits is taken out:
//!
//! ```text
//! id=9d932067d92c1d3f ok      skeleton  id=## ok      packed  9D 93 20 67 D9 2C 1D 3F
//! ```
//!
//! [`runs`] finds them. Each leaves a *stub* of two bytes in the *skeleton*, which gives its length and case, and
//! its [`digits`] are packed two in a byte. Any lower model then codes the skeleton, and repeats
//! find the ids that recur.

mod decode;
mod digits;
mod encode;
mod layout;
mod propose;
mod runs;

pub use decode::decode;
pub use encode::encode;
pub use propose::propose;
