//! Step 1: count how often each byte occurs.
//!
//! Why it is fast: neighbouring bytes go to different tables. With one table,
//! a repeated byte would make each increment wait for the one before.

use std::ops::AddAssign;

/// The symbols are bytes.
pub const SYMBOLS: usize = 256;

/// The bytes counted in one turn of the loop.
const ROW: usize = 32;

/// Enough tables to hide the delay between a store and the next load of it.
const TABLES: usize = 4;

/// How often each byte occurs in less than 4 GiB of data.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Counts(pub [u32; SYMBOLS]);

impl Counts {
    pub const ZERO: Self = Self([0; SYMBOLS]);

    pub fn of(data: &[u8]) -> Self {
        /// For less, clearing and adding the tables takes longer than they save.
        const SHORT: usize = 512;
        let (rows, rest) = if data.len() < SHORT {
            (&[][..], data)
        } else {
            data.as_chunks()
        };
        let mut counts = if rows.is_empty() {
            Self::ZERO
        } else {
            Self::of_rows(rows)
        };
        for &byte in rest {
            counts.0[usize::from(byte)] += 1;
        }
        counts
    }

    /// The rows need not be next to each other, which allows for sampling.
    #[inline(always)]
    pub fn of_rows<'a>(rows: impl IntoIterator<Item = &'a [u8; ROW]>) -> Self {
        let mut tables = [Self::ZERO; TABLES];
        for row in rows {
            for (column, &byte) in row.iter().enumerate() {
                tables[column % TABLES].0[usize::from(byte)] += 1;
            }
        }
        let mut sum = Self::ZERO;
        for table in &tables {
            sum += table;
        }
        sum
    }

    /// The bytes that occur, in order, each with its count.
    pub fn present(&self) -> impl Iterator<Item = (u8, u64)> {
        (0..=u8::MAX)
            .zip(self.0.iter().map(|&count| u64::from(count)))
            .filter(|&(_, count)| count > 0)
    }
}

impl AddAssign<&Self> for Counts {
    #[inline(always)]
    fn add_assign(&mut self, other: &Self) {
        for (count, more) in self.0.iter_mut().zip(&other.0) {
            *count += more;
        }
    }
}
