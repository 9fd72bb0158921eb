//! Works out what a parser should know of its data: what a byte costs outside a match, and how long
//! the matches are. That tells it which matches pay. None of it is stored.

use super::lists::Lists;
use super::matches::usual_match_bits;
use crate::model::entropy::Estimate;
use crate::model::sample::{Sample, places};
use crate::simd::Cpu;

/// Below this many bits for a byte, one byte is nearly everywhere. Matches will cover its runs, and
/// the literals are the others. Raising it prices more data by the bytes outside its runs.
const SPARSE_BITS: f32 = 1.5;

/// Where matches leave less than this share of the cost, literals are priced by those that the
/// trial left. Raising it does so for more data.
const FREQUENT: f32 = 0.85;

/// Such a literal is this much dearer, because it also lengthens the run of literals that must be
/// spelled. Raising it has parsers take shorter matches.
const DEARER: f32 = 1.15;

#[derive(Clone, Copy)]
pub struct ParserHints {
    /// What a byte costs outside a match.
    pub literal_bits: f32,
    /// The mean length of a match. 0 if it is not known.
    pub match_len: usize,
    /// About what share of the literals' cost is left once there are matches.
    pub share_left: f32,
}

impl ParserHints {
    pub fn with_literals(literal_bits: f32) -> Self {
        Self {
            literal_bits,
            match_len: 0,
            share_left: 1.0,
        }
    }

    /// The hints that counting the bytes gives.
    pub fn guessed(sample: &Sample) -> Self {
        Self::with_literals(match sample.plain_bits {
            ..SPARSE_BITS => bits_outside_runs(sample).max(SPARSE_BITS),
            bits => bits,
        })
    }

    /// Roughly what `len` bytes will take.
    pub fn expected_bits(self, len: usize) -> u64 {
        (len as f32 * self.literal_bits * self.share_left) as u64
    }

    /// Corrects the hints by a trial, in which a parser made `lists` of `len` bytes.
    pub fn corrected(mut self, cpu: Cpu, lists: &Lists, len: usize) -> Self {
        let literals = Estimate::of_bytes(cpu, lists.literals());
        let matches = lists.tokens.len();
        self.match_len = (len - lists.literals().len()) / matches.max(1);
        let all_matches_bits = matches as f32 * usual_match_bits(len) as f32;
        self.share_left = (literals.total + all_matches_bits / self.literal_bits) / len as f32;
        if self.share_left < FREQUENT {
            let dearer = DEARER * literals.bits / literals.total.max(1.0);
            self.literal_bits = self.literal_bits.max(dearer);
        }
        self
    }
}

/// The mean cost of a byte that differs from the one before.
fn bits_outside_runs(sample: &Sample) -> f32 {
    /// The sample is this many rows of this many bytes.
    const ROWS: usize = 96;
    const ROW: usize = 32;
    /// A sample may meet hardly any. So this many are assumed, of middling cost.
    const ASSUMED: f32 = 32.0;
    const ASSUMED_BITS: f32 = 6.0;
    let rows = sample.part.as_chunks::<ROW>().0;
    let pairs =
        places(ROWS.min(rows.len()), rows.len()).flat_map(|place| rows[place].array_windows());
    let changes = pairs
        .filter(|[before, byte]| before != byte)
        .map(|&[_, byte]| byte);
    let Estimate { bits, total, .. } = Estimate::of_bytes(sample.cpu, &Vec::from_iter(changes));
    (bits + ASSUMED * ASSUMED_BITS) / (total + ASSUMED)
}
