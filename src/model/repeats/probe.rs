//! Judges a list by what the fastest parser makes of a few pieces of it.

use super::lists::Lists;
use super::symbols::RECENT;
use crate::model::estimate::plain_bits;
use crate::model::sample::places;
use crate::simd::Cpu;

const PIECE: usize = 16 << 10;

/// How well the matches of a list follow from each other, from the least to the most.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Regularity {
    /// As in prose, programs and real logs.
    #[default]
    Ordinary,
    /// The list is too short to probe.
    Unknown,
    /// As in generated text. Matches cost little, as long as each is like the one before.
    Regular,
    /// The matches cost next to nothing, so they form a cycle that a longer match would cover.
    Cyclic,
}

impl Regularity {
    /// For `len` bytes that shrank to `size`. If very little is left, a few choices of a parser decide how much.
    pub fn by_size(len: usize, size: usize) -> Self {
        const REMARKABLE_RATIO: usize = 32;
        if REMARKABLE_RATIO * size < len {
            Self::Regular
        } else {
            Self::Ordinary
        }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Probe {
    /// Repeats are clearly smaller than plain blocks, in some piece.
    pub gains: bool,
    /// That of most pieces.
    pub regularity: Regularity,
    /// The mean length of a match. 0 if it is not known.
    pub match_len: usize,
}

impl Probe {
    pub fn of(list: &[u8], mut parse: impl FnMut(&[u8]) -> Trial) -> Self {
        let Some(room) = list.len().checked_sub(PIECE) else {
            return Self {
                gains: true,
                regularity: Regularity::Unknown,
                match_len: 0,
            };
        };
        let mut trials: Vec<Trial> = places((list.len() >> 20).clamp(1, 3), room + 1)
            .map(|start| parse(&list[start..start + PIECE]))
            .collect();
        trials.sort_by_key(Trial::regularity);
        let sum = |field: fn(&Trial) -> usize| trials.iter().map(field).sum::<usize>();
        Self {
            gains: trials.iter().any(|trial| trial.gains),
            regularity: trials[trials.len() / 2].regularity(),
            match_len: sum(|trial| trial.matched) / sum(|trial| trial.matches).max(1),
        }
    }
}

/// What became of one piece.
pub struct Trial {
    bits: usize,
    gains: bool,
    matches: usize,
    /// The matches that have a recent offset.
    recent: usize,
    /// The bytes of all matches.
    matched: usize,
}

impl Trial {
    /// For a `piece` that was parsed into `lists`, which take `size` bytes.
    pub fn new(cpu: Cpu, piece: &[u8], lists: &Lists, size: usize) -> Self {
        const CLEARLY_SMALLER: f32 = 0.92;
        let is_recent = |code: &&u8| usize::from(**code) < RECENT;
        Self {
            bits: 8 * size,
            gains: 8.0 * (size as f32) < CLEARLY_SMALLER * plain_bits(cpu, piece) * PIECE as f32,
            matches: lists.codes.len(),
            recent: lists.codes.iter().filter(is_recent).count(),
            matched: PIECE - lists.literals().len(),
        }
    }

    fn regularity(&self) -> Regularity {
        /// In bits, with the literals before it. A match in real text takes over 20.
        const CHEAP_MATCH: usize = 18;
        const FREE_MATCH: usize = 3;
        let is_cheap = self.bits < CHEAP_MATCH * self.matches || 4 * self.recent > 3 * self.matches;
        if self.gains && self.bits < FREE_MATCH * self.matches {
            Regularity::Cyclic
        } else if self.gains && is_cheap {
            Regularity::Regular
        } else {
            Regularity::by_size(PIECE, self.bits / 8)
        }
    }
}
