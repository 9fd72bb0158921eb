//! The parsers and their hash tables, from the fastest to the most thorough.

use super::keys::{KEY_REACH, Table};
use super::layout::Layout;
use super::{greedy, lazy, optimal};

#[derive(Clone, Copy)]
pub enum Search {
    Greedy([Table; 2], greedy::Effort),
    /// With 4 positions for each key.
    Lazy([Table; 2], lazy::Effort),
    /// With 8.
    DeepLazy([Table; 2], lazy::Effort),
    /// With 8.
    Optimal([Table; 2], optimal::Effort),
    /// With 16.
    DeepOptimal([Table; 5], optimal::Effort),
}

/// The first of two tables mostly hashes one word.
const LONGEST_SHORT_KEY: usize = size_of::<u64>();

#[rustfmt::skip]
impl Search {
    pub const HASTY: Self = Self::Greedy(
        [Table { key_len: 6, bits: 15 }, Table { key_len: 8, bits: 15 }],
        greedy::Effort { patience_bits: 5 },
    );
    pub const QUICK: Self = Self::Greedy(
        [Table { key_len: 6, bits: 17 }, Table { key_len: 8, bits: 17 }],
        greedy::Effort { patience_bits: 8 },
    );
    pub const BRISK: Self = Self::Lazy(
        [Table { key_len: 5, bits: 18 }, Table { key_len: 8, bits: 19 }],
        lazy::Effort { look_ahead: 1, good: 24, remembered: 6, patience_bits: 8 },
    );
    pub const STEADY: Self = Self::Lazy(
        [Table { key_len: 5, bits: 18 }, Table { key_len: 8, bits: 20 }],
        lazy::Effort { look_ahead: 1, good: 64, remembered: 12, patience_bits: 8 },
    );
    pub const DEEP: Self = Self::DeepLazy(
        [Table { key_len: 5, bits: 18 }, Table { key_len: 8, bits: 20 }],
        lazy::Effort { look_ahead: 1, good: 128, remembered: 12, patience_bits: 8 },
    );
    pub const PRICED: Self = Self::Optimal(
        [Table { key_len: 4, bits: 19 }, Table { key_len: 10, bits: 21 }],
        optimal::Effort { enough: 96, passes: 1 },
    );
    pub const THOROUGH: Self = Self::DeepOptimal(
        [
            Table { key_len: 4, bits: 18 }, Table { key_len: 6, bits: 20 }, Table { key_len: 12, bits: 20 },
            Table { key_len: 24, bits: 20 }, Table { key_len: 56, bits: 20 },
        ],
        optimal::Effort { enough: 160, passes: 1 },
    );
    pub const UTMOST: Self = Self::DeepOptimal(
        [
            Table { key_len: 3, bits: 18 }, Table { key_len: 6, bits: 21 }, Table { key_len: 12, bits: 21 },
            Table { key_len: 28, bits: 21 }, Table { key_len: 64, bits: 21 },
        ],
        optimal::Effort { enough: 1024, passes: 2 },
    );
}

impl Search {
    /// The best one with a simpler parser.
    pub fn simpler(self) -> Option<Self> {
        match self {
            Self::Greedy(..) => None,
            Self::Lazy(..) | Self::DeepLazy(..) => Some(Self::QUICK),
            Self::Optimal(..) | Self::DeepOptimal(..) => Some(Self::DEEP),
        }
    }

    /// Suits the tables to a list. The keys above are for prose.
    pub fn suited_to(mut self, len: usize, layout: Layout) -> Self {
        /// A match with a far offset takes about this many bits more than that offset has.
        const MATCH_BITS: u32 = 4;
        /// Up to this length, offsets are short enough for a match of four bytes to pay.
        const NEAR: usize = 256 << 10;
        /// Examining longer matches would take much time on runs.
        const MOST_EXAMINED: usize = 1024;
        let offset_bits = len.max(1 << 8).ilog2();
        for table in self.tables() {
            table.bits = table.bits.min(offset_bits + 1);
        }
        let shortest_useful =
            ((MATCH_BITS + offset_bits) as f32 / layout.literal_bits).round() as usize;
        if let Self::Optimal(_, effort) | Self::DeepOptimal(_, effort) = &mut self {
            // Where all matches are long, taking one unexamined would leave nothing to choose.
            // With few kinds of byte, though, the examined positions would crowd the far ones out of the tables.
            let examined = (1.5 * layout.literal_bits) as usize * layout.match_len;
            effort.enough = effort.enough.max(examined.min(MOST_EXAMINED));
        }
        let is_greedy = matches!(self, Self::Greedy(..));
        let shortest_key = if is_greedy && len > NEAR { 5 } else { 4 };
        let extra = shortest_useful.saturating_sub(10);
        match self.tables() {
            [short, long] => {
                // Where matches are long, many places share a short key, and only a longer one tells them apart.
                let wanted = (short.key_len + shortest_useful).saturating_sub(6);
                let telling = 5.min(layout.match_len / 3);
                short.key_len = wanted.max(telling).clamp(shortest_key, LONGEST_SHORT_KEY);
                // With few kinds of byte, as in DNA, a key of one word would find nothing but chance.
                if shortest_useful > LONGEST_SHORT_KEY + 2 {
                    short.key_len = shortest_useful.min(KEY_REACH) - 1;
                }
                // With a key that is nearly the long one, the short table adds little, and is better kept in the cache.
                if is_greedy && (shortest_key + 1..=LONGEST_SHORT_KEY).contains(&short.key_len) {
                    short.bits = short.bits.min(greedy::INDEX_BITS - 1);
                }
                let wanted = layout.match_len.max(shortest_useful + 2);
                long.key_len = wanted.clamp(long.key_len, KEY_REACH);
            }
            tables => tables.iter_mut().for_each(|table| table.key_len += extra),
        }
        self
    }

    fn tables(&mut self) -> &mut [Table] {
        match self {
            Self::Greedy(tables, _)
            | Self::Lazy(tables, _)
            | Self::DeepLazy(tables, _)
            | Self::Optimal(tables, _) => tables,
            Self::DeepOptimal(tables, _) => tables,
        }
    }

    /// The bytes of the tables for any list of `len` bytes.
    pub fn memory_for(self, len: usize) -> usize {
        self.suited_to(len, Layout::with_literals(8.0)).memory()
    }

    /// The bytes of all its tables.
    pub fn memory(mut self) -> usize {
        if let Self::Greedy(..) = self {
            return 2 * (size_of::<u32>() << greedy::INDEX_BITS);
        }
        let bytes = |table: &Table| size_of::<u32>() << table.bits;
        self.tables().iter().map(bytes).sum()
    }
}
