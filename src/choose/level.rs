//! What each level may spend its time on.

use crate::format::MAX_CHUNK_SIZE as FULL;
use crate::model::plain;
use crate::model::repeats::Search;

#[derive(Clone, Copy)]
pub struct Level {
    /// Repeats stay inside their chunk, and other models are faster if it stays in the cache.
    pub chunk_size: usize,
    pub plain: plain::Layout,
    /// `None` for Huffman coding of the bytes as they are.
    pub choosing: Option<Choosing>,
    /// `None` for no repeats.
    pub search: Option<Search>,
}

#[derive(Clone, Copy, Default)]
pub struct Choosing {
    /// How much neighbours must differ to be cut apart, where 1 means that they have no byte in common.
    pub contrast: f32,
    /// The cutter can miss a shorter part between two that are alike.
    pub longest_step: usize,
    /// A shorter part shares the blocks of the one before it, if the same layout suits both.
    pub shortest_apart: usize,
    /// The share of the size that a model must save for each step that it is slower.
    pub worth_of_time: f32,
    /// How far estimates are doubted, in multiples of their usual error. More doubt means more second codings.
    pub doubt: f32,
}

#[rustfmt::skip]
impl Choosing {
    const HASTY: Self = Self { contrast: 0.18, longest_step: 256 << 10, shortest_apart: FULL, worth_of_time: 0.02, doubt: 0.0 };
    const USUAL: Self = Self { contrast: 0.15, longest_step: 96 << 10, shortest_apart: 48 << 10, worth_of_time: 0.004, doubt: 1.0 };
    const CAREFUL: Self = Self { doubt: 2.0, worth_of_time: 0.0015, ..Self::USUAL };
    const WARY: Self = Self { doubt: 4.0, worth_of_time: 0.001, ..Self::USUAL };
}

#[rustfmt::skip]
const LEVELS: [Level; 10] = [
    Level { chunk_size: 256 << 10, plain: plain::Layout::TEXTBOOK, choosing: None,                    search: None },
    Level { chunk_size: 1 << 20,   plain: plain::Layout::FAST,     choosing: Some(Choosing::HASTY),   search: None },
    Level { chunk_size: FULL,      plain: plain::Layout::SMALL,    choosing: Some(Choosing::USUAL),   search: Some(Search::HASTY) },
    Level { chunk_size: FULL,      plain: plain::Layout::SMALL,    choosing: Some(Choosing::USUAL),   search: Some(Search::QUICK) },
    Level { chunk_size: FULL,      plain: plain::Layout::THOROUGH, choosing: Some(Choosing::CAREFUL), search: Some(Search::BRISK) },
    Level { chunk_size: FULL,      plain: plain::Layout::THOROUGH, choosing: Some(Choosing::CAREFUL), search: Some(Search::STEADY) },
    Level { chunk_size: FULL,      plain: plain::Layout::THOROUGH, choosing: Some(Choosing::WARY),    search: Some(Search::DEEP) },
    Level { chunk_size: FULL,      plain: plain::Layout::THOROUGH, choosing: Some(Choosing::WARY),    search: Some(Search::PRICED) },
    Level { chunk_size: FULL,      plain: plain::Layout::THOROUGH, choosing: Some(Choosing::WARY),    search: Some(Search::THOROUGH) },
    Level { chunk_size: FULL,      plain: plain::Layout::THOROUGH, choosing: Some(Choosing::WARY),    search: Some(Search::UTMOST) },
];

impl Level {
    pub fn new(number: u8) -> Self {
        LEVELS[usize::from(number)]
    }

    /// The bytes of the hash tables for a chunk of `len` bytes.
    pub fn table_memory(self, len: usize) -> usize {
        self.search.map_or(0, |search| search.memory_for(len))
    }
}
