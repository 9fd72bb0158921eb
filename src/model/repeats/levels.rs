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

/// `None` for level 1, which looks for no repeats.
pub fn parser(level: u8) -> Option<Box<dyn Parser>> {
    let lazy = |keys, good, remembered, patience_bits| lazy::Effort {
        keys,
        good,
        enough: 32.max(4 * good),
        remembered,
        patience_bits,
    };
    Some(match level {
        ..=1 => return None,
        2 => Box::new(Lazy::<1, 0>::new(lazy([keys(6, 16), UNUSED], 0, 1, 5))),
        3 => Box::new(Lazy::<2, 0>::new(lazy([keys(6, 17), UNUSED], 0, 2, 5))),
        4 => Box::new(Lazy::<2, 2>::new(lazy([keys(5, 16), keys(8, 18)], 8, 4, 6))),
        5 => Box::new(Lazy::<4, 4>::new(lazy(
            [keys(5, 18), keys(8, 19)],
            16,
            8,
            7,
        ))),
        6 => Box::new(Lazy::<8, 8>::new(lazy(
            [keys(5, 19), keys(9, 20)],
            32,
            16,
            8,
        ))),
        7 => Box::new(Optimal::<2, 4>::new(optimal::Effort {
            keys: [keys(4, 17), keys(7, 20)],
            enough: 32,
        })),
        8 => Box::new(Optimal::<8, 8>::new(optimal::Effort {
            keys: [keys(4, 19), keys(8, 21)],
            enough: 64,
        })),
        9.. => Box::new(Optimal::<16, 16>::new(optimal::Effort {
            keys: [keys(4, 20), keys(8, 22)],
            enough: 128,
        })),
    })
}
