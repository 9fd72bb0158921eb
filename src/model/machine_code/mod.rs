//! The model for programs: the machine code of x86 and ARM64.
//!
//! A call holds its target as a distance from itself. So the calls of one function never look
//! alike, and each breaks a match. This model takes such *operands* out of the code, as positions:
//!
//! ```text
//! 10: call +90   20: call +80      skeleton  call # call #      calls  100 100
//! ```
//!
//! What is left is the *skeleton*, which any lower model then codes.
//!
//! | Step | Files |
//! | --- | --- |
//! | Finding code | [`calls`] that share a target are its sign. [`propose`](mod@propose) counts them in a sample, and [`spans`] everywhere |
//! | Taking operands out, and putting them back | [`x86`] and [`arm64`]. Neither decodes instructions: a byte that only looks like an opcode costs a little size, and nothing else |
//! | Coding the operands | [`operands`] |

mod arm64;
mod calls;
mod decode;
mod encode;
mod layout;
mod operands;
mod propose;
mod report;
mod spans;
mod x86;

pub use decode::decode;
pub use encode::encode;
pub use propose::expected_gain;
pub use report::{ListReport, Report};
