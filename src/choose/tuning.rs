//! Holds the numbers that trade time for size when a model is chosen: a row for each compression
//! level, how slow each model is, and the lengths of the samples for trials.

use super::proposal::{Judged, Proposal};
use crate::format::SECTION_SIZE;
use crate::model::plain;
use crate::model::repeats::ParserSettings;

/// The trials that a part gets, one after the other, for as long as its contest is close.
#[rustfmt::skip]
pub const TRIALS: [TrialLength; 2] = [
    TrialLength { divisor: 128, least: 4 << 10, most: 16 << 10 },
    TrialLength { divisor: 16, least: 32 << 10, most: 128 << 10 },
];

/// Every level runs its trials with the fastest parser. So trials take little time, and a higher
/// level mainly has more rivals code the whole part.
pub const TRIAL_PARSER: ParserSettings = ParserSettings::LEVEL_1;

pub struct TrialLength {
    /// The part is this many times as long. Raising it saves time, and misjudges more parts.
    pub divisor: usize,
    /// The bounds, in bytes. Raising either takes time, and misjudges fewer short parts, or fewer long ones.
    pub least: usize,
    pub most: usize,
}

/// A part is at least this many times as long as the sample of any trial. If it is too short for the first, the
/// models code all of it. Raising it does that to more parts, and shortens the second trial.
pub const LEAST_DIVISOR: usize = 3;

/// A trial with fewer bytes for each column tells nothing of a table, which then waits until the others have coded the part.
/// Raising it does that to narrower tables.
pub const LEAST_PER_COLUMN: usize = 64;

/// The layout of an array is chosen for about this many bytes at a time, since the best one can change
/// where the frequencies of the bytes do not. Raising it misses more such changes, and lowering it
/// spends more on trees, palettes and searching.
pub const LONGEST_ARRAY: usize = 1 << 20;

/// How much slower than plain blocks a model is, both ways together. The unit is a *step*, which is what planes add for a byte of output.
/// Raising either term makes it win less often, and be tried less often. A new model can start from the row of a similar one.
pub struct Slowness {
    /// For each byte that it writes.
    pub per_output: f32,
    /// For each byte that it reads. This is what counts on data that all but vanishes.
    pub per_input: f32,
}

#[rustfmt::skip]
pub fn slowness(proposal: Proposal) -> Slowness {
    match proposal {
        Proposal::Plain =>                    Slowness { per_output: 0.0,  per_input: 0.0 },
        Proposal::Planes(_) =>                Slowness { per_output: 1.0,  per_input: 0.005 },
        Proposal::Numbers(_) =>               Slowness { per_output: 2.0,  per_input: 0.01 },
        Proposal::Repeats(_) =>               Slowness { per_output: 3.0,  per_input: 0.015 },
        Proposal::Hex | Proposal::Utf16(_) => Slowness { per_output: 4.0,  per_input: 0.02 },
        // Besides the time of the models that code its skeleton.
        Proposal::MachineCode =>              Slowness { per_output: 0.0,  per_input: 0.2 },
        // These two handle every cell or number, however alike the lines are. Many columns crowd the cache.
        Proposal::Table(table) =>             Slowness { per_output: 6.0,  per_input: 0.3 + 0.001 * table.columns as f32 },
        Proposal::Templates(density) =>       Slowness { per_output: 32.0, per_input: 3.5 * density.0 },
    }
}

/// This share of a model's time goes to encoding. Raising it makes trials dearer, and a second coding rarer.
pub const ENCODING_SHARE: f32 = 0.5;

/// Setting up for a trial, with its trees and plans, takes as long as coding this many more bytes.
/// Raising it gives short parts fewer trials.
pub const TRIAL_SETUP: usize = 12 << 10;

/// Planning one lane of an array takes about this many steps, whatever its length. Where the signs promise nothing,
/// that gains about this share of the length on average. Raising their ratio leaves such long shots to longer parts.
pub const STEPS_TO_PLAN_A_LANE: f32 = 25_000.0;
pub const LONG_SHOT_GAIN: f32 = 0.005;

/// A short array of few distinct values can halve in size, and a float may pass for two lanes.
/// Raising it takes time in programs.
pub const LANES_ALWAYS_PLANNED: usize = 2;

/// A model that comes to less than this share of its estimate shows that trials are blind to the
/// part, and the margin of its rivals grows in proportion. Raising it has more rivals code such parts.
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
/// without it, unless this share of its anchors were found, and it is so many times smaller than a trial of the section.
/// Raising either takes time, and codes more sections both ways.
pub const CLEARLY_FOUND: f32 = 0.06;
pub const CLEARLY_SMALLER: f32 = 1.5;

/// With this many bits for each byte, a part may be noise, on which a slow parser only wastes time.
/// It gets a turn only if a quicker one saves this share. Raising the first takes time, and raising the second saves it.
pub const NOISY_BITS: f32 = 7.9;
pub const LEAST_FOUND: f32 = 0.002;

/// How many times too high a rival's cost may be after one trial, next to the leader's. That bounds what the next can gain.
/// Raising it takes time, and finds more of the gains that show only at length.
pub fn first_trial_error(leader: Proposal, rival: Proposal) -> f32 {
    match rival {
        // Each of its columns sees only a sliver of the sample.
        Proposal::Table(_) => 1.6,
        // An array's estimate is for the whole part, while the rival has had little to learn from.
        _ if leader.judged() == Judged::AsArray => 1.4,
        _ => 1.15,
    }
}

/// A model that comes within this share of the plain size has found nothing. It gets no longer trial, and
/// no margin. Raising it saves time on noise, and misses more small gains.
pub const LIKE_PLAIN: f32 = 0.05;

/// Repeats gain the most from length, and a short part has short trials. So below this many bytes,
/// the margin of their estimate grows in proportion. Raising it has repeats code more short parts.
pub const SHORT_PART: usize = 512 << 10;

/// That margin grows to at most this many times its usual size. Raising it has repeats code more of the shortest parts.
pub const MOST_MARGIN_GROWTH: f32 = 8.0;

/// All that a compression level sets.
#[derive(Clone, Copy)]
pub struct Level {
    /// Repeats stay inside their chunk, and other models are faster if it stays in the cache.
    pub chunk_size: usize,
    pub plain: plain::Effort,
    /// `None` for Huffman coding of the bytes as they are.
    pub choosing: Option<Choosing>,
    /// How repeats are found, if there is any choosing.
    pub parser: ParserSettings,
}

/// How hard a level looks for the best model.
#[derive(Clone, Copy, Default)]
pub struct Choosing {
    /// The rate of exchange between time and size: the bytes that a model must save for each step of its
    /// [`slowness`]. Raising it favours the fast models, and leaves out more trials.
    pub worth_of_time: f32,
    /// Whether templates and hex, which take things out of text, are proposed at all. Even trying them takes time.
    pub takes_text_apart: bool,
    /// How many of the [`TRIALS`] a part may get. Raising it takes time, and misjudges fewer parts.
    pub trials: usize,
    /// The share by which a rival's estimate may be too high. Raising it has more rivals code the whole part.
    pub margin: f32,
    /// The same between an array and a model that has a trial. An array's estimate leaves out the gain from its rows, and a trial
    /// what shows only at length, so either may be far too high. Repeats get it against a rewriting too,
    /// which leads from the start, and so leaves them only their first trial.
    pub array_margin: f32,
    /// Copies are looked for in one stretch in this many. Raising it saves time, and finds only much longer ones,
    /// since a copy and its source both need an anchor.
    pub anchor_spacing: usize,
    /// How much neighbours must differ to be cut apart, where 1 means that they have no byte in common.
    /// Raising it makes fewer parts.
    pub contrast: f32,
    /// The cutter's longest step, in bytes. Raising it saves time, and misses more short parts.
    pub longest_step: usize,
}

/// Each is named for the first level that has it.
impl Choosing {
    const LEVEL_1: Self = Self {
        worth_of_time: 0.012,
        takes_text_apart: false,
        trials: 1,
        margin: 0.0,
        array_margin: 0.0,
        anchor_spacing: 8,
        contrast: 0.18,
        longest_step: 256 << 10,
    };
    const LEVEL_2: Self = Self {
        worth_of_time: 0.008,
        margin: 0.02,
        array_margin: 0.0,
        ..Self::LEVEL_3
    };
    const LEVEL_3: Self = Self {
        worth_of_time: 0.004,
        takes_text_apart: true,
        trials: 2,
        margin: 0.03,
        array_margin: 0.15,
        anchor_spacing: 1,
        contrast: 0.15,
        longest_step: 96 << 10,
    };
    const LEVEL_4: Self = Self {
        worth_of_time: 0.002,
        margin: 0.2,
        array_margin: 0.3,
        ..Self::LEVEL_3
    };
    const LEVEL_6: Self = Self {
        worth_of_time: 0.001,
        margin: 0.3,
        array_margin: 0.4,
        ..Self::LEVEL_3
    };
}

#[rustfmt::skip]
const LEVELS: [Level; 10] = [
    Level { chunk_size: 256 << 10,    plain: plain::Effort::LEVEL_0, choosing: None,                    parser: ParserSettings::LEVEL_1 },
    Level { chunk_size: 1 << 20,      plain: plain::Effort::LEVEL_1, choosing: Some(Choosing::LEVEL_1), parser: ParserSettings::LEVEL_1 },
    Level { chunk_size: SECTION_SIZE, plain: plain::Effort::LEVEL_2, choosing: Some(Choosing::LEVEL_2), parser: ParserSettings::LEVEL_2 },
    Level { chunk_size: SECTION_SIZE, plain: plain::Effort::LEVEL_2, choosing: Some(Choosing::LEVEL_3), parser: ParserSettings::LEVEL_3 },
    Level { chunk_size: SECTION_SIZE, plain: plain::Effort::LEVEL_4, choosing: Some(Choosing::LEVEL_4), parser: ParserSettings::LEVEL_4 },
    Level { chunk_size: SECTION_SIZE, plain: plain::Effort::LEVEL_4, choosing: Some(Choosing::LEVEL_4), parser: ParserSettings::LEVEL_5 },
    Level { chunk_size: SECTION_SIZE, plain: plain::Effort::LEVEL_4, choosing: Some(Choosing::LEVEL_6), parser: ParserSettings::LEVEL_6 },
    Level { chunk_size: SECTION_SIZE, plain: plain::Effort::LEVEL_4, choosing: Some(Choosing::LEVEL_6), parser: ParserSettings::LEVEL_7 },
    Level { chunk_size: SECTION_SIZE, plain: plain::Effort::LEVEL_4, choosing: Some(Choosing::LEVEL_6), parser: ParserSettings::LEVEL_8 },
    Level { chunk_size: SECTION_SIZE, plain: plain::Effort::LEVEL_4, choosing: Some(Choosing::LEVEL_6), parser: ParserSettings::LEVEL_9 },
];

impl Level {
    pub fn new(number: u8) -> Self {
        LEVELS[usize::from(number)]
    }

    /// The bytes of the hash tables for a chunk of `len` bytes.
    pub fn table_memory(self, len: usize) -> usize {
        self.choosing.map_or(0, |_| self.parser.memory_for(len))
    }
}
