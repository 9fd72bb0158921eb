//! The effort at each level.

use super::finder::Keys;
use super::lazy::{self, Lazy};
use super::optimal::{self, Optimal};
use super::parse::Parser;

const fn keys(len: u32, capacity_bits: u32) -> Keys {
    Keys { len, capacity_bits }
}

/// For a table with no ways.
const UNUSED: Keys = keys(0, 0);

/// `None` for level 1, which looks for no repeats. The two numbers of each type
/// are the ways of the short-key and the long-key table.
#[rustfmt::skip]
pub fn parser(level: u8) -> Option<Box<dyn Parser>> {
    use lazy::Effort as Quick;
    use optimal::Effort as Thorough;
    Some(match level {
        ..=1 => return None,
        2 => Box::new(Lazy::<1, 0>::new(Quick { keys: [keys(6, 15), UNUSED], good: 0, enough: 32, remembered: 1, patience_bits: 5 })),
        3 => Box::new(Lazy::<1, 0>::new(Quick { keys: [keys(6, 17), UNUSED], good: 0, enough: 32, remembered: 2, patience_bits: 5 })),
        4 => Box::new(Lazy::<2, 2>::new(Quick { keys: [keys(5, 16), keys(8, 18)], good: 8, enough: 32, remembered: 4, patience_bits: 6 })),
        5 => Box::new(Lazy::<4, 4>::new(Quick { keys: [keys(5, 18), keys(8, 19)], good: 16, enough: 64, remembered: 8, patience_bits: 7 })),
        6 => Box::new(Lazy::<8, 8>::new(Quick { keys: [keys(5, 19), keys(8, 20)], good: 32, enough: 128, remembered: 16, patience_bits: 8 })),
        7 => Box::new(Optimal::<2, 4>::new(Thorough { keys: [keys(4, 17), keys(8, 20)], enough: 48 })),
        8 => Box::new(Optimal::<4, 8>::new(Thorough { keys: [keys(4, 18), keys(8, 20)], enough: 48 })),
        9.. => Box::new(Optimal::<8, 8>::new(Thorough { keys: [keys(4, 19), keys(8, 21)], enough: 80 })),
    })
}

/// The bytes of the match finder's tables, for a chunk of `len` bytes.
pub fn table_memory(level: u8, len: usize) -> usize {
    (1 << level.saturating_sub(6)) * len.min(1 << 20) * usize::from(level > 1)
}
