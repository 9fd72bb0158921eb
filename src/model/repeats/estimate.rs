//! What repeats would take, from a quick parse of the windows of a sample.

use super::encode::Encoder;
use super::layout::Layout;
use crate::model::entropy::{Estimate, Weight};
use crate::model::sample::Sample;
use crate::simd::Cpu;

/// Matches grow more frequent and longer with the data before them.
const ERROR: f32 = 0.15;

/// Where matches are frequent, a literal also makes its token dearer.
const DEARER: f32 = 1.15;

/// What became of a sample. Its first third has nothing to repeat yet, and so is not counted.
pub struct Trial {
    /// Of the lists that Huffman coding is for.
    lists: [Estimate; 5],
    extra_bits: f32,
    /// The counted bytes, if they had no matches.
    plain: Estimate,
    match_len: usize,
}

impl Trial {
    pub fn of(cpu: Cpu, encoder: &mut Encoder, layout: Layout, bytes: &[u8]) -> Self {
        let start = bytes.len() / 3;
        let lists = encoder.parse_quickly(cpu, layout, bytes, start);
        Self {
            lists: lists.all().map(|list| Estimate::of_bytes(cpu, list)),
            extra_bits: 8.0 * lists.extra_bits().len() as f32,
            plain: Estimate::of_bytes(cpu, &bytes[start..]),
            match_len: (bytes.len() - start - lists.literals().len()) / lists.tokens.len().max(1),
        }
    }

    /// What repeats leave of the plain size, for `len` bytes of such data. That says more
    /// than what they take, since a few windows may be unlike the rest.
    pub fn share_left(&self, len: usize) -> f32 {
        /// The sizes of the lists, and the headers of their blocks.
        const HEADER_BITS: f32 = 64.0;
        let growth = len as f32 / self.plain.total;
        let grown = |list: &Estimate| list.block_bits((growth * list.total) as usize);
        let bits =
            HEADER_BITS + growth * self.extra_bits + self.lists.iter().map(grown).sum::<f32>();
        (bits / grown(&self.plain)).min(1.0)
    }
}

/// Also tells `layout` what the literals and the matches were like.
pub fn estimate(encoder: &mut Encoder, layout: &mut Layout, sample: &Sample) -> Weight {
    let trial = Trial::of(sample.cpu, encoder, *layout, &sample.joined_windows());
    let (share, literals) = (trial.share_left(sample.part.len()), trial.lists[0]);
    if share < 1.0 - ERROR {
        let dearer = DEARER * literals.bits / literals.total.max(1.0);
        layout.literal_bits = layout.literal_bits.max(dearer);
    }
    layout.match_len = trial.match_len;
    let bits = share * sample.plain_bits * sample.part.len() as f32;
    // Where a sample has no matches, the whole seldom has many short ones.

    let error = ERROR.min((1.0 - share) / 2.0);
    Weight {
        bits,
        in_repeats: bits,
        error,
        spelled: 0.0,
    }
}
