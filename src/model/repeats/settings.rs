//! The settings for choosing matches, from the fastest to the most thorough, and how they are
//! suited to a list.
//!
//! [`ParserSettings`] name a parser, its effort and its hash tables. A table has a size, and a *key*:
//! the number of bytes by which it looks a position up.

use super::hints::ParserHints;
use super::keys::{KEY_REACH, Table};
use super::matches::usual_match_bits;
use super::{fast, greedy, lazy, optimal};

/// The optimal parser examines no longer matches, unless its setting says so. Raising it takes much
/// time on runs.
const MOST_EXAMINED: usize = 1024;

/// A shorter list gets the same keys and tables as one of this length.
const SHORTEST_LIST: usize = 256;

/// In a list of up to this length, offsets are short enough for a match of four bytes to pay.
/// Raising it gives the greedy parser such short keys in longer lists.
const NEAR: usize = 256 << 10;

/// The first of two tables mostly hashes one word.
const LONGEST_SHORT_KEY: usize = size_of::<u64>();

/// The settings below are for prose, where a match pays from about this length on.
const USEFUL_IN_PROSE: usize = 6;

/// If no match of up to this length pays, the data has few kinds of byte, as DNA does.
const USEFUL_WITH_FEW_KINDS: usize = LONGEST_SHORT_KEY + 2;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ParserSettings {
    Fast([Table; 1]),
    Greedy([Table; 2], greedy::GreedyEffort),
    /// Keeps 4 positions for each key.
    Lazy([Table; 2], lazy::LazyEffort),
    /// Keeps 8 positions for each key.
    DeepLazy([Table; 2], lazy::LazyEffort),
    /// Keeps 8 positions for each key.
    Optimal([Table; 2], optimal::OptimalEffort),
    /// Keeps 16 positions for each key.
    DeepOptimal([Table; 5], optimal::OptimalEffort),
}

#[rustfmt::skip]
impl ParserSettings {
    pub const LEVEL_1: Self = Self::Fast([Table { key_len: 8, bits: 15 }]);
    pub const LEVEL_2: Self = Self::Fast([Table { key_len: 7, bits: 16 }]);
    pub const LEVEL_3: Self = Self::Greedy(
        [Table { key_len: 6, bits: 17 }, Table { key_len: 8, bits: 17 }],
        greedy::GreedyEffort { patience_bits: 8 },
    );
    pub const LEVEL_4: Self = Self::Lazy(
        [Table { key_len: 5, bits: 18 }, Table { key_len: 8, bits: 19 }],
        lazy::LazyEffort { look_ahead: 1, good: 24, remembered: 6, patience_bits: 8 },
    );
    pub const LEVEL_5: Self = Self::Lazy(
        [Table { key_len: 5, bits: 18 }, Table { key_len: 8, bits: 20 }],
        lazy::LazyEffort { look_ahead: 1, good: 64, remembered: 12, patience_bits: 8 },
    );
    pub const LEVEL_6: Self = Self::DeepLazy(
        [Table { key_len: 5, bits: 18 }, Table { key_len: 8, bits: 20 }],
        lazy::LazyEffort { look_ahead: 1, good: 128, remembered: 12, patience_bits: 8 },
    );
    pub const LEVEL_7: Self = Self::Optimal(
        [Table { key_len: 4, bits: 19 }, Table { key_len: 10, bits: 21 }],
        optimal::OptimalEffort { enough: 96, passes: 1 },
    );
    pub const LEVEL_8: Self = Self::DeepOptimal(
        [
            Table { key_len: 4, bits: 18 }, Table { key_len: 6, bits: 20 }, Table { key_len: 12, bits: 20 },
            Table { key_len: 24, bits: 20 }, Table { key_len: 56, bits: 20 },
        ],
        optimal::OptimalEffort { enough: 160, passes: 1 },
    );
    pub const LEVEL_9: Self = Self::DeepOptimal(
        [
            Table { key_len: 3, bits: 18 }, Table { key_len: 6, bits: 21 }, Table { key_len: 12, bits: 21 },
            Table { key_len: 28, bits: 21 }, Table { key_len: 64, bits: 21 },
        ],
        optimal::OptimalEffort { enough: 1024, passes: 2 },
    );
}

impl ParserSettings {
    /// The best settings with a simpler parser.
    pub fn simpler(self) -> Option<Self> {
        match self {
            Self::Fast(_) | Self::Greedy(..) => None,
            Self::Lazy(..) | Self::DeepLazy(..) => Some(Self::LEVEL_3),
            Self::Optimal(..) | Self::DeepOptimal(..) => Some(Self::LEVEL_6),
        }
    }

    /// Settings that pass quickly over noise, and still notice matches as short as these do.
    pub fn for_noise(self) -> Self {
        match self {
            Self::Fast(_) | Self::Greedy(..) | Self::Lazy(..) => self,
            Self::DeepLazy(..) | Self::Optimal(..) | Self::DeepOptimal(..) => Self::LEVEL_4,
        }
    }

    /// Suits them to a list of `len` bytes.
    pub fn suited_to(mut self, len: usize, hints: ParserHints) -> Self {
        self.shrink_tables(len, hints);
        self.suit_keys(len, hints);
        if let Self::Optimal(_, effort) | Self::DeepOptimal(_, effort) = &mut self {
            // Where all matches are long, taking one unexamined would leave nothing to choose. With
            // few kinds of byte, though, the examined positions would crowd the far ones out of the
            // tables.
            let examined = (1.5 * hints.literal_bits) as usize * hints.match_len;
            effort.enough = effort.enough.max(examined.min(MOST_EXAMINED));
        }
        self
    }

    /// A table is cleared sooner, and stays in the cache, if it is no larger than its parser can
    /// fill.
    fn shrink_tables(&mut self, len: usize, hints: ParserHints) {
        let positions_per_entry = match self {
            Self::Fast(_) => 2,
            // It remembers only the ends of a match.
            Self::Greedy(..) => (hints.match_len / 8).clamp(1, 8),
            _ => 1,
        };
        let most_bits = len.max(SHORTEST_LIST).ilog2() + 1 - positions_per_entry.ilog2();
        for table in self.tables() {
            table.bits = table.bits.min(most_bits);
        }
    }

    /// A key should be about as long as the shortest match that pays.
    fn suit_keys(&mut self, len: usize, hints: ParserHints) {
        let match_bits = usual_match_bits(len.max(SHORTEST_LIST));
        let shortest_useful = (match_bits as f32 / hints.literal_bits).round() as usize;
        let is_greedy = matches!(self, Self::Greedy(..));
        let shortest_key = match self {
            Self::Fast(_) => 5,
            Self::Greedy(..) if len > NEAR => 5,
            _ => 4,
        };
        let first_key_len = |usual: usize| {
            // With few kinds of byte, a key of one word would find nothing but chance.
            if shortest_useful > USEFUL_WITH_FEW_KINDS {
                return shortest_useful.min(KEY_REACH) - 1;
            }
            // Where matches are long, many places share a short key, and only a longer one tells
            // them apart.
            let telling = 5.min(hints.match_len / 3);
            let wanted = (usual + shortest_useful).saturating_sub(USEFUL_IN_PROSE);
            wanted.max(telling).clamp(shortest_key, LONGEST_SHORT_KEY)
        };
        match self.tables() {
            [only] => only.key_len = first_key_len(only.key_len),
            [short, long] => {
                short.key_len = first_key_len(short.key_len);
                // With a key that is nearly the long one, the short table adds little, and is
                // better kept in the cache.
                if is_greedy && (shortest_key + 1..=LONGEST_SHORT_KEY).contains(&short.key_len) {
                    short.bits = short.bits.min(greedy::INDEX_BITS - 1);
                }
                let wanted = hints.match_len.max(shortest_useful + 2);
                long.key_len = wanted.clamp(long.key_len, KEY_REACH);
            }
            tables => {
                let extra = shortest_useful.saturating_sub(USEFUL_WITH_FEW_KINDS);
                tables.iter_mut().for_each(|table| table.key_len += extra);
            }
        }
    }

    fn tables(&mut self) -> &mut [Table] {
        match self {
            Self::Fast(table) => table,
            Self::Greedy(tables, _)
            | Self::Lazy(tables, _)
            | Self::DeepLazy(tables, _)
            | Self::Optimal(tables, _) => tables,
            Self::DeepOptimal(tables, _) => tables,
        }
    }

    /// The bytes of the tables for any list of `len` bytes.
    pub fn memory_for(self, len: usize) -> usize {
        self.suited_to(len, ParserHints::with_literals(8.0))
            .memory()
    }

    /// The bytes of all its tables.
    pub fn memory(mut self) -> usize {
        let entries: usize = match self {
            Self::Fast(_) => 1 << fast::INDEX_BITS,
            Self::Greedy(..) => 2 << greedy::INDEX_BITS,
            _ => self.tables().iter().map(|table| 1 << table.bits).sum(),
        };
        entries * size_of::<u32>()
    }
}
