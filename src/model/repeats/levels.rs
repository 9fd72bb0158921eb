//! The effort at each level.

use super::keys::KEY_REACH;
use super::{greedy, lazy, optimal};

/// The shape of one hash table.
#[derive(Clone, Copy)]
pub struct Table {
    /// The bytes that are hashed.
    pub key_len: usize,
    /// Its entries, as a power of two.
    pub bits: u32,
}

#[derive(Clone, Copy)]
pub enum Strategy {
    Greedy {
        tables: [Table; 2],
        patience_bits: u32,
    },
    /// With 4 positions for each key.
    Lazy {
        tables: [Table; 2],
        effort: lazy::Effort,
    },
    /// With 8.
    DeepLazy {
        tables: [Table; 2],
        effort: lazy::Effort,
    },
    /// With 8.
    Optimal {
        tables: [Table; 2],
        effort: optimal::Effort,
    },
    /// With 16.
    DeepOptimal {
        tables: [Table; 5],
        effort: optimal::Effort,
    },
}

/// What a sample says of a list.
#[derive(Clone, Copy)]
pub struct Texture {
    pub len: usize,
    /// Without repeats.
    pub bits_per_byte: f32,
    /// The mean length of a match. 0 if it is not known.
    pub match_len: usize,
}

/// The first of two tables hashes one word.
const LONGEST_SHORT_KEY: usize = size_of::<u64>();

/// The lowest level that looks for repeats.
pub const LOWEST: u8 = 2;

impl Strategy {
    #[rustfmt::skip]
    pub fn for_level(level: u8) -> Self {
        match level {
            ..=LOWEST => Self::Greedy {
                tables: [Table { key_len: 6, bits: 15 }, Table { key_len: 8, bits: 15 }],
                patience_bits: 5,
            },
            3 => Self::Greedy {
                tables: [Table { key_len: 6, bits: 17 }, Table { key_len: 8, bits: 17 }],
                patience_bits: 7,
            },
            4 => Self::Lazy {
                tables: [Table { key_len: 5, bits: 17 }, Table { key_len: 8, bits: 18 }],
                effort: lazy::Effort { look_ahead: 1, good: 12, remembered: 4, patience_bits: 7 },
            },
            5 => Self::Lazy {
                tables: [Table { key_len: 5, bits: 18 }, Table { key_len: 8, bits: 19 }],
                effort: lazy::Effort { look_ahead: 1, good: 32, remembered: 8, patience_bits: 7 },
            },
            6 => Self::DeepLazy {
                tables: [Table { key_len: 5, bits: 18 }, Table { key_len: 8, bits: 20 }],
                effort: lazy::Effort { look_ahead: 1, good: 128, remembered: 12, patience_bits: 8 },
            },
            7 => Self::Optimal {
                tables: [Table { key_len: 4, bits: 19 }, Table { key_len: 10, bits: 21 }],
                effort: optimal::Effort { enough: 96, passes: 1 },
            },
            8 => Self::DeepOptimal {
                tables: [
                    Table { key_len: 4, bits: 18 }, Table { key_len: 6, bits: 20 }, Table { key_len: 12, bits: 20 },
                    Table { key_len: 24, bits: 20 }, Table { key_len: 56, bits: 20 },
                ],
                effort: optimal::Effort { enough: 160, passes: 1 },
            },
            9.. => Self::DeepOptimal {
                tables: [
                    Table { key_len: 3, bits: 18 }, Table { key_len: 6, bits: 21 }, Table { key_len: 12, bits: 21 },
                    Table { key_len: 28, bits: 21 }, Table { key_len: 64, bits: 21 },
                ],
                effort: optimal::Effort { enough: 1024, passes: 2 },
            },
        }
    }

    /// Suits the tables to a list. The keys above are for prose.
    pub fn suited_to(mut self, texture: Texture) -> Self {
        /// About what a match with a far offset takes.
        const MATCH_BITS: f32 = 26.0;
        for table in self.tables() {
            table.bits = table.bits.min(texture.len.max(1 << 8).ilog2() + 2);
        }
        let shortest_useful = (MATCH_BITS / texture.bits_per_byte).round() as usize;
        let is_greedy = matches!(self, Self::Greedy { .. });
        let shortest_key = if is_greedy { 5 } else { 4 };
        match self.tables() {
            [short, long] => {
                // Where matches are long, many places share a short key, and only a longer one tells them apart.
                short.key_len = (short.key_len + shortest_useful)
                    .saturating_sub(6)
                    .max(texture.match_len / 3)
                    .clamp(shortest_key, LONGEST_SHORT_KEY);
                // With a key that is nearly the long one, the short table adds little, and is better kept in the cache.
                if is_greedy && short.key_len > shortest_key {
                    short.bits = short.bits.min(greedy::INDEX_BITS - 1);
                }
                long.key_len = long
                    .key_len
                    .max(texture.match_len)
                    .max(shortest_useful + 2)
                    .min(KEY_REACH);
            }
            tables => tables
                .iter_mut()
                .for_each(|table| table.key_len += shortest_useful.saturating_sub(10)),
        }
        self
    }

    pub fn tables(&mut self) -> &mut [Table] {
        match self {
            Self::Greedy { tables, .. }
            | Self::Lazy { tables, .. }
            | Self::DeepLazy { tables, .. }
            | Self::Optimal { tables, .. } => tables,
            Self::DeepOptimal { tables, .. } => tables,
        }
    }

    /// The bytes of all its tables.
    pub fn memory(mut self) -> usize {
        if let Self::Greedy { .. } = self {
            return 2 * (size_of::<u32>() << greedy::INDEX_BITS);
        }
        self.tables()
            .iter()
            .map(|table| size_of::<u32>() << table.bits)
            .sum()
    }
}

/// The bytes of the hash tables for a chunk of `len` bytes.
pub fn table_memory(level: u8, len: usize) -> usize {
    if level < LOWEST {
        0
    } else {
        Strategy::for_level(level)
            .suited_to(Texture {
                len,
                bits_per_byte: 8.0,
                match_len: 0,
            })
            .memory()
    }
}
