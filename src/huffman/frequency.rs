//! Step 1: count how often each byte occurs.

use std::ops::AddAssign;

/// The symbols are bytes.
pub const SYMBOLS: usize = 256;

/// How often each byte occurs in less than 4 GiB of data.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Counts(pub [u32; SYMBOLS]);

impl Counts {
    /// The counts of no data.
    pub const ZERO: Self = Self([0; SYMBOLS]);

    /// The plain way to count: each byte adds one to its own counter.
    pub fn add_each(&mut self, data: &[u8]) {
        for &byte in data {
            self.0[usize::from(byte)] += 1;
        }
    }

    /// The bytes that occur, in order, each with its count.
    pub fn present(&self) -> impl Iterator<Item = (u8, u64)> {
        (0..=u8::MAX)
            .zip(self.0.iter().map(|&count| u64::from(count)))
            .filter(|&(_, count)| count > 0)
    }
}

/// The bytes counted in one turn of the tuned loop.
const ROW: usize = 32;

/// Enough tables to hide the delay between a store and the next load of it.
const TABLES: usize = 4;

/// For less data, clearing and adding the tables takes longer than they save.
const SHORTEST_IN_ROWS: usize = 512;

/// The tuned form. In one table, a repeated byte makes each increment wait for the
/// one before. So neighbouring bytes go to different tables, which are added at the end.
impl Counts {
    /// Counts `data` in whichever way is faster for its length.
    pub fn of(data: &[u8]) -> Self {
        if data.len() < SHORTEST_IN_ROWS {
            let mut counts = Self::ZERO;
            counts.add_each(data);
            return counts;
        }
        let (rows, rest) = data.as_chunks();
        let mut counts = Self::of_rows(rows);
        counts.add_each(rest);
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
}

impl AddAssign<&Self> for Counts {
    #[inline(always)]
    fn add_assign(&mut self, other: &Self) {
        for (count, more) in self.0.iter_mut().zip(&other.0) {
            *count += more;
        }
    }
}
