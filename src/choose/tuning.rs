//! Holds the numbers that trade time for size when a model is chosen: a row for each compression
//! level, how slow each model is, and the sizes of the *probes*, which are the samples that models are tried on.

use super::proposal::{Judged, Proposal};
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

/// A probe with fewer bytes for each column tells nothing of a table, which then waits until the others have coded the part.
/// Raising it does that to narrower tables.
pub const LEAST_PER_COLUMN: usize = 64;

/// The layout of an array is chosen for about this many bytes at a time, since the best one can change
/// where the frequencies of the bytes do not. Raising it misses more such changes, and lowering it
/// spends more on trees, palettes and searching.
pub const LONGEST_ARRAY: usize = 1 << 20;

/// How slow a model is, both ways together, in steps from plain blocks. Raising either term makes
/// it win less often, and be tried less often.
pub struct TimeCost {
    /// For each byte that it writes.
    pub per_output: f32,
    /// For each byte that it reads. This is what counts on data that all but vanishes.
    pub per_input: f32,
}

#[rustfmt::skip]
pub fn time_cost(proposal: Proposal) -> TimeCost {
    match proposal {
        Proposal::Plain =>                    TimeCost { per_output: 0.0,  per_input: 0.0 },
        Proposal::Planes(_) =>                TimeCost { per_output: 1.0,  per_input: 0.005 },
        Proposal::Numbers(_) =>               TimeCost { per_output: 2.0,  per_input: 0.01 },
        Proposal::Repeats(_) =>               TimeCost { per_output: 3.0,  per_input: 0.015 },
        Proposal::Hex | Proposal::Utf16(_) => TimeCost { per_output: 4.0,  per_input: 0.02 },
        // Besides the time of the models that code its skeleton.
        Proposal::MachineCode =>              TimeCost { per_output: 0.0,  per_input: 0.2 },
        // These two handle every cell or number, however alike the lines are. Many columns crowd the cache.
        Proposal::Table(table) =>             TimeCost { per_output: 6.0,  per_input: 0.3 + 0.001 * table.columns as f32 },
        Proposal::Templates(density) =>       TimeCost { per_output: 32.0, per_input: 3.5 * density.0 },
    }
}

/// This share of a model's time goes to encoding. Raising it makes probes dearer, and a second coding rarer.
pub const ENCODING_SHARE: f32 = 0.5;

/// Setting up for a probe, with its trees and plans, takes as long as coding this many more bytes.
/// Raising it gives short parts fewer probes.
pub const PROBE_SETUP: usize = 12 << 10;

/// Planning one lane of an array takes about this many steps, whatever its length. Where the signs promise nothing,
/// that gains about this share of the length on average. Raising their ratio leaves such long shots to longer parts.
pub const STEPS_TO_PLAN_A_LANE: f32 = 25_000.0;
pub const LONG_SHOT_GAIN: f32 = 0.005;

/// A short array of few distinct values can halve in size, and a float may pass for two lanes.
/// Raising it takes time in programs.
pub const LANES_ALWAYS_PLANNED: usize = 2;

/// A model that comes to less than this share of its estimate shows that probes are blind to the
/// part, and the doubt in its rivals grows in proportion. Raising it has more rivals code such parts.
pub const SURPRISE: f32 = 0.5;

/// Data that shrinks this many times is so regular that a parser's size depends on which of many
/// equal matches it falls in with. It is also quick to parse, so the simpler parsers get a turn.
/// Raising it gives them fewer turns.
pub const REGULAR: f32 = 10.0;

/// If copies leave at most one byte in this many of a patch, it goes to repeats uncut and untried.
/// Raising it takes time, and gives more of what is new to other models.
pub const MOSTLY_COPIED: usize = 4;

/// So many bytes of a patch without a copy are always parts of their own. Raising it saves time, and leaves more to repeats.
pub const LONG_GAP: usize = 64 << 10;

/// A patch gives up the matches between its pieces, and the model for machine code. So its section is also coded
/// without it, unless this share of its anchors were found, and it is so many times smaller than a probe of the section.
/// Raising either takes time, and codes more sections both ways.
pub const CLEARLY_FOUND: f32 = 0.06;
pub const CLEARLY_SMALLER: f32 = 1.5;

/// With this many bits for each byte, a part may be noise, on which a slow parser only wastes time.
/// It gets a turn only if a quicker one saves this share. Raising the first takes time, and raising the second saves it.
pub const NOISY_BITS: f32 = 7.9;
pub const LEAST_FOUND: f32 = 0.002;

/// How many times too high a rival's charge may be after one probe, next to the leader's. That bounds what the next can gain.
/// Raising it takes time, and finds more of the gains that show only at length.
pub fn margin(leader: Proposal, rival: Proposal) -> f32 {
    match rival {
        // Each of its columns sees only a sliver of the probe.
        Proposal::Table(_) => 1.6,
        // An array's estimate is for the whole part, while the rival has had little to learn from.
        _ if leader.judged() == Judged::AsArray => 1.4,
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
    /// The rate of exchange between time and size: the bytes that a model must save for each step of its
    /// [`time_cost`]. Raising it favours the fast models, and leaves out more trials.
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
