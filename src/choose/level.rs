//! What each level may spend its time on.

use super::cut::Keenness;
use crate::format::MAX_CHUNK_SIZE;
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

#[derive(Clone, Copy)]
pub struct Choosing {
    pub keenness: Keenness,
    /// A shorter part shares the blocks of the one before it, if the same layout suits both.
    pub shortest_apart: usize,
    /// The share of the size that a model must save for each step that it is slower.
    pub worth_of_time: f32,
    /// How far estimates are doubted, in multiples of their usual error. More doubt means more second codings.
    pub doubt: f32,
}

const HASTY: Choosing = Choosing {
    keenness: Keenness {
        contrast: 0.18,
        longest_step: 256 << 10,
    },
    shortest_apart: MAX_CHUNK_SIZE,
    worth_of_time: 0.02,
    doubt: 0.0,
};
const USUAL: Choosing = Choosing {
    keenness: Keenness {
        contrast: 0.15,
        longest_step: 96 << 10,
    },
    shortest_apart: 48 << 10,
    worth_of_time: 0.004,
    doubt: 1.0,
};
const CAREFUL: Choosing = Choosing {
    doubt: 2.0,
    ..USUAL
};
const WARY: Choosing = Choosing {
    doubt: 4.0,
    worth_of_time: 0.001,
    ..USUAL
};

const fn row(
    chunk_size: usize,
    plain: plain::Layout,
    choosing: Option<Choosing>,
    search: Option<Search>,
) -> Level {
    Level {
        chunk_size,
        plain,
        choosing,
        search,
    }
}

#[rustfmt::skip]
const LEVELS: [Level; 10] = [
    row(256 << 10,      plain::Layout::TEXTBOOK, None,          None),
    row(1 << 20,        plain::Layout::FAST,     Some(HASTY),   None),
    row(MAX_CHUNK_SIZE, plain::Layout::SMALL,    Some(USUAL),   Some(Search::HASTY)),
    row(MAX_CHUNK_SIZE, plain::Layout::SMALL,    Some(USUAL),   Some(Search::QUICK)),
    row(MAX_CHUNK_SIZE, plain::Layout::THOROUGH, Some(CAREFUL), Some(Search::BRISK)),
    row(MAX_CHUNK_SIZE, plain::Layout::THOROUGH, Some(CAREFUL), Some(Search::STEADY)),
    row(MAX_CHUNK_SIZE, plain::Layout::THOROUGH, Some(WARY),    Some(Search::DEEP)),
    row(MAX_CHUNK_SIZE, plain::Layout::THOROUGH, Some(WARY),    Some(Search::PRICED)),
    row(MAX_CHUNK_SIZE, plain::Layout::THOROUGH, Some(WARY),    Some(Search::THOROUGH)),
    row(MAX_CHUNK_SIZE, plain::Layout::THOROUGH, Some(WARY),    Some(Search::UTMOST)),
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
