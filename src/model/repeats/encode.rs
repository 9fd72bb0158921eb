//! Writes the bodies of repeats blocks, with the parser of a level.

use std::ops::Range;

use super::finder::Finder;
use super::greedy::Greedy;
use super::keys::Passage;
use super::lazy;
use super::levels::{LOWEST, Strategy, Texture};
use super::lists::Lists;
use super::optimal::Optimal;
use super::probe::{Probe, Regularity, Trial};
use super::symbols::Sequence;
use crate::bytes::aligned_scratch;
use crate::model::estimate::plain_bits;
use crate::model::plain::PlainEncoder;
use crate::simd::{Cpu, dispatch};

/// The fastest level that weighs what a match costs.
const QUICK: u8 = 3;

/// The fastest level that looks for a longer match where a recent offset fits.
const FARSIGHTED: u8 = 4;

/// If the quick level cannot cut a list to this share of its plain size, the higher levels do not search.
const IN_VAIN: f32 = 0.985;

/// Holds the buffers, so that they serve many lists.
pub struct RepeatsEncoder {
    cpu: Cpu,
    level: u8,
    tables: Vec<u8>,
    sequences: Vec<Sequence>,
    lists: Lists,
    body: Vec<u8>,
}

impl RepeatsEncoder {
    /// `None` for a level that looks for no repeats.
    pub fn new(cpu: Cpu, level: u8) -> Option<Self> {
        (level >= LOWEST).then(|| Self {
            cpu,
            level,
            tables: Vec::new(),
            sequences: Vec::new(),
            lists: Lists::default(),
            body: Vec::new(),
        })
    }

    /// The body of a block for each of the `passages` of `list`.
    ///
    /// On regular data, the size depends less on finding long matches than on
    /// making the same choice every time, which a simple parser often does by luck. So
    /// there the lower levels get their turn too, and a higher level is never the worse.
    pub fn bodies(
        &mut self,
        plain: &mut PlainEncoder,
        list: &[u8],
        passages: &[Range<usize>],
    ) -> Vec<Vec<u8>> {
        let probe = self.probe(plain, list);
        // Where the probe finds nothing, a quick look at all of it tells whether a search is in vain.
        if !probe.gains && self.level > QUICK {
            let bodies = self.bodies_at(QUICK, probe, plain, list, passages);
            self.body.clear();
            plain.encode_list(list, &mut self.body);
            if bodies.iter().map(Vec::len).sum::<usize>() as f32 > IN_VAIN * self.body.len() as f32
            {
                return bodies;
            }
        }
        let mut best = self.bodies_at(self.level, probe, plain, list, passages);
        // The pieces of the probe are too short to show a long period.
        let overall = Regularity::by_size(list.len(), best.iter().map(Vec::len).sum());
        let rivals = match probe.regularity.max(overall) {
            Regularity::Ordinary => self.level..=self.level,
            Regularity::Unknown => LOWEST..=LOWEST,
            Regularity::Regular => LOWEST..=self.level,
            Regularity::Cyclic => LOWEST..=self.level.max(FARSIGHTED),
        };
        let own = self.level;
        for level in rivals.filter(|&level| level != own) {
            for (best, body) in best
                .iter_mut()
                .zip(self.bodies_at(level, probe, plain, list, passages))
            {
                if body.len() < best.len() {
                    *best = body;
                }
            }
        }
        best
    }

    fn probe(&mut self, plain: &mut PlainEncoder, list: &[u8]) -> Probe {
        let cpu = self.cpu;
        Probe::of(list, |piece| {
            let all = 0..piece.len();
            let bodies = self.bodies_at(LOWEST, Probe::default(), plain, piece, &[all]);
            Trial::new(cpu, piece, &self.lists, bodies[0].len())
        })
    }

    fn bodies_at(
        &mut self,
        level: u8,
        probe: Probe,
        plain: &mut PlainEncoder,
        list: &[u8],
        passages: &[Range<usize>],
    ) -> Vec<Vec<u8>> {
        let Self {
            cpu,
            sequences,
            lists,
            body,
            ..
        } = self;
        // The lowest level takes every match that it finds. On regular data that is what makes them cheap.
        let bits_of = |range: &Range<usize>| {
            if level > LOWEST {
                plain_bits(*cpu, &list[range.clone()]).max(1.5)
            } else {
                8.0
            }
        };
        let bits: Vec<f32> = passages.iter().map(bits_of).collect();
        let strategy = Strategy::for_level(level).suited_to(Texture {
            len: list.len(),
            bits_per_byte: bits.iter().sum::<f32>() / bits.len().max(1) as f32,
            // The lowest level must do here just what it does in the probe.
            match_len: if level > LOWEST { probe.match_len } else { 0 },
        });
        let memory = bytemuck::cast_slice_mut(aligned_scratch(&mut self.tables, strategy.memory()));

        let mut each_passage = |parse: &mut dyn FnMut(&Passage, &mut Vec<Sequence>)| {
            let body_of = |(range, bits): (&Range<usize>, &f32)| {
                body.clear();
                sequences.clear();
                parse(
                    &Passage {
                        data: &list[..range.end],
                        start: range.start,
                        literal_cost: (4.0 * bits) as i32,
                    },
                    sequences,
                );
                lists.fill(*cpu, &list[range.clone()], sequences);
                lists.write(plain, body);
                body.clone()
            };
            passages.iter().zip(&bits).map(body_of).collect()
        };
        let cpu = *cpu;
        match strategy {
            Strategy::Greedy {
                tables,
                patience_bits,
            } if tables[1].key_len <= size_of::<u64>() => {
                let mut greedy = Greedy::<1>::new(tables, patience_bits, memory);
                each_passage(&mut |passage, out| dispatch!(cpu, greedy.parse(passage, out)))
            }
            Strategy::Greedy {
                tables,
                patience_bits,
            } => {
                let mut greedy = Greedy::<2>::new(tables, patience_bits, memory);
                each_passage(&mut |passage, out| dispatch!(cpu, greedy.parse(passage, out)))
            }
            Strategy::Lazy { tables, effort } => {
                let mut finder = Finder::<4, _>::new(tables, memory);
                each_passage(&mut |passage, out| {
                    dispatch!(cpu, lazy::parse(&mut finder, effort, passage, out))
                })
            }
            Strategy::DeepLazy { tables, effort } => {
                let mut finder = Finder::<8, _>::new(tables, memory);
                each_passage(&mut |passage, out| {
                    dispatch!(cpu, lazy::parse(&mut finder, effort, passage, out))
                })
            }
            Strategy::Optimal { tables, effort } => {
                let (mut finder, mut optimal) = (
                    Finder::<8, _>::new(tables, memory),
                    Optimal::new(cpu, effort),
                );
                each_passage(&mut |passage, out| optimal.parse(&mut finder, passage, out))
            }
            Strategy::DeepOptimal { tables, effort } => {
                let (mut finder, mut optimal) = (
                    Finder::<16, _>::new(tables, memory),
                    Optimal::new(cpu, effort),
                );
                each_passage(&mut |passage, out| optimal.parse(&mut finder, passage, out))
            }
        }
    }
}
