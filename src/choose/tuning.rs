//! Holds the numbers that trade time for size when a model is chosen: a row for each compression
//! level, how slow each model is, and the sizes of the *probes*, which are the samples that models are tried on.

use super::proposal::Proposal;
use crate::format::SECTION_SIZE;
use crate::model::plain;
use crate::model::repeats::Search;

/// The probes that a part gets, one after the other, for as long as its contest is close.
#[rustfmt::skip]
pub const PROBES: [ProbeSize; 2] = [
    ProbeSize { divisor: 128, least: 4 << 10, most: 16 << 10 },
    ProbeSize { divisor: 16, least: 32 << 10, most: 128 << 10 },
];

/// Every level tries its probes with the fastest parser. So probes take little time, and a higher
/// level mainly has more rivals code the whole part.
pub const PROBE_SEARCH: Search = Search::FASTEST;

pub struct ProbeSize {
    /// The part is this many times as long. Raising it saves time, and misjudges more parts.
    pub divisor: usize,
    /// The bounds, in bytes. Raising either takes time, and misjudges fewer short parts, or fewer long ones.
    pub least: usize,
    pub most: usize,
}

/// A part is at least this many times as long as any probe. If it is too short for the first, each
/// probed model codes all of it. Raising it does that to more parts, and shortens the second probe.
pub const LEAST_DIVISOR: usize = 3;

/// A probe with fewer bytes for each column tells nothing of a table, which then codes the whole part.
/// Raising it does that to narrower tables.
pub const LEAST_PER_COLUMN: usize = 64;

/// The layout of an array is chosen for about this many bytes at a time, since the best one can change
/// where the frequencies of the bytes do not. Raising it misses more such changes, and lowering it
/// spends more on trees, palettes and searching.
pub const LONGEST_ARRAY: usize = 1 << 20;

/// How slow a model is, both ways together, in steps from plain blocks. Raising it makes the model win less often.
pub fn time_cost(proposal: Proposal) -> f32 {
    match proposal {
        Proposal::Plain => 0.0,
        Proposal::Planes(_) => 1.0,
        Proposal::Numbers(_) => 2.0,
        Proposal::Repeats => 3.0,
        Proposal::Hex | Proposal::Utf16(_) => 4.0,
        Proposal::Table(_) => 8.0,
        Proposal::Templates => 32.0,
    }
}

/// Time counts in proportion to a part's size once coded, plus this share of its length.
/// Raising it leaves more of the data that all but vanishes to the fast models.
pub const LEAST_SHARE: f32 = 0.005;

/// How many times the leader's charge a rival may come to on one probe, and still get the next.
/// Raising it takes time, and finds more of the gains that show only at length.
pub fn margin(leader: Proposal, rival: Proposal) -> f32 {
    match rival {
        // Each of its columns sees only a sliver of the probe.
        Proposal::Table(_) => 1.6,
        // An array's estimate is for the whole part, while the rival has had little to learn from.
        _ if leader.is_array() => 1.4,
        _ => 1.15,
    }
}

/// A model that comes within this share of the plain size has found nothing. It gets no longer probe, and
/// no benefit of the doubt. Raising it saves time on noise, and misses more small gains.
pub const LIKE_PLAIN: f32 = 0.05;

/// Repeats gain the most from length, and a short part has short probes. So below this many bytes,
/// the doubt in their estimate grows in proportion. Raising it has repeats code more short parts.
pub const SHORT_PART: usize = 512 << 10;

/// That doubt grows to at most this many times its usual size. Raising it has repeats code more of the shortest parts.
pub const MOST_SHORTNESS: f32 = 8.0;

/// All that a compression level sets.
#[derive(Clone, Copy)]
pub struct Level {
    /// Repeats stay inside their chunk, and other models are faster if it stays in the cache.
    pub chunk_size: usize,
    pub plain: plain::Effort,
    /// `None` for Huffman coding of the bytes as they are.
    pub choosing: Option<Choosing>,
    /// How repeats are found, if there is any choosing.
    pub search: Search,
}

/// How hard a level looks for the best model.
#[derive(Clone, Copy, Default)]
pub struct Choosing {
    /// The rate of exchange between time and size: the share of its size that a model must save for
    /// each step of its [`time_cost`]. Raising it favours the fast models.
    pub worth_of_time: f32,
    /// Whether templates and hex, which take things out of text, are proposed at all. Even trying them takes time.
    pub takes_text_apart: bool,
    /// How many of the [`PROBES`] a part may get. Raising it takes time, and misjudges fewer parts.
    pub probes: usize,
    /// The share by which a rival's estimate may be too high. Raising it has more rivals code the whole part.
    pub doubt: f32,
    /// The same between an array and a probed model. An array's estimate leaves out the gain from its rows, and a probe
    /// what shows only at length, so either may be far too high. Repeats get it against a rewriting too,
    /// which leads from the start, and so leaves them only their first probe.
    pub unlike_doubt: f32,
    /// Copies are looked for in one stretch in this many. Raising it saves time, and finds only much longer ones,
    /// since a copy and its source both need an anchor.
    pub anchor_spacing: usize,
    /// How much neighbours must differ to be cut apart, where 1 means that they have no byte in common.
    /// Raising it makes fewer parts.
    pub contrast: f32,
    /// The cutter's longest step, in bytes. Raising it saves time, and misses more short parts.
    pub longest_step: usize,
}

impl Choosing {
    const USUAL: Self = Self {
        worth_of_time: 0.004,
        takes_text_apart: true,
        probes: 2,
        doubt: 0.03,
        unlike_doubt: 0.15,
        anchor_spacing: 1,
        contrast: 0.15,
        longest_step: 96 << 10,
    };
    const IMPATIENT: Self = Self {
        worth_of_time: 0.012,
        takes_text_apart: false,
        probes: 1,
        doubt: 0.0,
        unlike_doubt: 0.0,
        anchor_spacing: 8,
        contrast: 0.18,
        longest_step: 256 << 10,
    };
    const THRIFTY: Self = Self {
        worth_of_time: 0.008,
        doubt: 0.02,
        unlike_doubt: 0.0,
        ..Self::USUAL
    };
    const CAREFUL: Self = Self {
        worth_of_time: 0.002,
        doubt: 0.2,
        unlike_doubt: 0.3,
        ..Self::USUAL
    };
    const WARY: Self = Self {
        worth_of_time: 0.001,
        doubt: 0.3,
        unlike_doubt: 0.4,
        ..Self::USUAL
    };
}

#[rustfmt::skip]
const LEVELS: [Level; 10] = [
    Level { chunk_size: 256 << 10,    plain: plain::Effort::TEXTBOOK, choosing: None,                      search: Search::FASTEST },
    Level { chunk_size: 1 << 20,      plain: plain::Effort::FAST,     choosing: Some(Choosing::IMPATIENT), search: Search::FASTEST },
    Level { chunk_size: SECTION_SIZE, plain: plain::Effort::SMALL,    choosing: Some(Choosing::THRIFTY),   search: Search::FAST },
    Level { chunk_size: SECTION_SIZE, plain: plain::Effort::SMALL,    choosing: Some(Choosing::USUAL),     search: Search::QUICK },
    Level { chunk_size: SECTION_SIZE, plain: plain::Effort::THOROUGH, choosing: Some(Choosing::CAREFUL),   search: Search::BRISK },
    Level { chunk_size: SECTION_SIZE, plain: plain::Effort::THOROUGH, choosing: Some(Choosing::CAREFUL),   search: Search::STEADY },
    Level { chunk_size: SECTION_SIZE, plain: plain::Effort::THOROUGH, choosing: Some(Choosing::WARY),      search: Search::DEEP },
    Level { chunk_size: SECTION_SIZE, plain: plain::Effort::THOROUGH, choosing: Some(Choosing::WARY),      search: Search::PRICED },
    Level { chunk_size: SECTION_SIZE, plain: plain::Effort::THOROUGH, choosing: Some(Choosing::WARY),      search: Search::THOROUGH },
    Level { chunk_size: SECTION_SIZE, plain: plain::Effort::THOROUGH, choosing: Some(Choosing::WARY),      search: Search::UTMOST },
];

impl Level {
    pub fn new(number: u8) -> Self {
        LEVELS[usize::from(number)]
    }

    /// The bytes of the hash tables for a chunk of `len` bytes.
    pub fn table_memory(self, len: usize) -> usize {
        self.choosing.map_or(0, |_| self.search.memory_for(len))
    }
}
