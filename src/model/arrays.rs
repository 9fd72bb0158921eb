//! Finds the arrays in a stretch of data, by content alone, and the model that suits each.
//!
//! Why it is fast: the models are asked only where [`pattern`] has found something new.

use std::ops::Range;

use super::estimate::plain_bits;
use super::pattern::{self, Pattern, Profile, Reach};
use super::regions::{Content, Proposal, Region};
use super::{numbers, planes};
use crate::simd::Cpu;

/// Each section is judged by itself, so that the files of a tar can differ. It
/// is a multiple of every width, so a phase means the same in all of them.
pub const SECTION: usize = 342 * 96;

/// The search for long records is made in one section of this many, and where an array ends.
const FAR_EVERY: usize = 8;

/// A profile tells numbers of up to this width apart, but not records.
const WIDEST_NUMBER: usize = 8;

/// A model takes time, and a sample can flatter: it must cut the size to this share.
const WORTHWHILE: f32 = 0.96;

/// Plain blocks adapt in ways that one sample does not show, so numbers need a wider margin over them.
const NUMBERS_WORTHWHILE: f32 = 0.86;

/// Programs take fewer bits than this for each byte. What takes more has little for plain blocks to adapt to.
const GRAINY_BITS: f32 = 7.0;

/// Numbers are slower than planes.
const WORTH_PREDICTING: f32 = 0.98;

const PALETTE_BITS: f32 = 5.0;

/// A new region needs new trees, so a layout stays unless another cuts the size to this share.
const WORTH_CHANGING: f32 = 0.92;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Array {
    Planes(planes::Layout),
    Numbers(numbers::Layout),
}

impl Array {
    fn record_size(self) -> usize {
        match self {
            Self::Planes(layout) => layout.width(),
            Self::Numbers(layout) => layout.record_size(),
        }
    }
}

/// Sections in a row that look alike.
struct Stretch {
    range: Range<usize>,
    shortest: usize,
    best: usize,
    profile: Profile,
}

impl Stretch {
    /// The best period of single numbers is any multiple of their width, by chance.
    fn has_periods(&self, shortest: usize, best: usize) -> bool {
        let is_of_numbers = self.shortest <= WIDEST_NUMBER
            && self.best.is_multiple_of(self.shortest)
            && self.shortest > 1;
        best == self.best
            || is_of_numbers && shortest == self.shortest && best.is_multiple_of(shortest)
    }
}

/// The arrays in `data`, in order. Each is whole records.
pub fn find(cpu: Cpu, data: &[u8], scratch: &mut Vec<u8>) -> Vec<Region> {
    let mut chosen: Vec<(Range<usize>, Proposal<Array>)> = Vec::new();
    for stretch in stretches(cpu, data) {
        let before = chosen
            .last_mut()
            .filter(|(range, _)| range.end == stretch.range.start);
        let incumbent = before.as_ref().map(|(_, proposal)| *proposal);
        match (
            choose(
                cpu,
                &data[stretch.range.clone()],
                &stretch,
                incumbent,
                scratch,
            ),
            before,
        ) {
            (Some(new), Some((range, old)))
                if (new.layout, new.phase) == (old.layout, old.phase) =>
            {
                range.end = stretch.range.end;
            }
            (Some(new), _) => chosen.push((stretch.range, new)),
            (None, _) => {}
        }
    }
    let region = |(
        range,
        Proposal {
            layout,
            phase,
            bits,
        },
    ): (Range<usize>, Proposal<Array>)| {
        let start = range.start + phase;
        Region {
            range: start..range.end - (range.end - start) % layout.record_size(),
            content: Content::Array(layout),
            bits,
        }
    };
    chosen.into_iter().map(region).collect()
}

fn stretches(cpu: Cpu, data: &[u8]) -> Vec<Stretch> {
    let (mut stretches, mut blank_since) = (Vec::<Stretch>::new(), None);
    for (index, section) in data.chunks(SECTION).enumerate() {
        let (start, end) = (index * SECTION, index * SECTION + section.len());
        let last = stretches.last_mut().filter(|last| last.range.end == start);
        let is_short = section.len() < pattern::SHORTEST;
        let reach = if last.is_some() || index % FAR_EVERY == 0 {
            Reach::Far
        } else {
            Reach::Near
        };
        let pattern = match &last {
            _ if is_short => Pattern::Blank,
            Some(last)
                if last.best <= WIDEST_NUMBER
                    && last.profile.is_like(&Profile::of(cpu, section, last.best)) =>
            {
                Pattern::Blank
            }
            _ => pattern::find(cpu, section, reach),
        };
        match (pattern, last) {
            (Pattern::Faint, Some(last)) if last.shortest == 1 => last.range.end = end,
            (Pattern::Faint, _) if plain_bits(cpu, section) > GRAINY_BITS => {
                stretches.push(Stretch {
                    range: blank_since.take().unwrap_or(start)..end,
                    shortest: 1,
                    best: 1,
                    profile: Profile::of(cpu, section, 1),
                })
            }
            (Pattern::None | Pattern::Faint, _) => blank_since = None,
            (Pattern::Blank, Some(last)) => last.range.end = end,
            (Pattern::Blank, None) => _ = blank_since.get_or_insert(start),
            (Pattern::Periods { shortest, best }, Some(last))
                if last.has_periods(shortest, best)
                    && last
                        .profile
                        .has_shape_of(&Profile::of(cpu, section, last.best)) =>
            {
                last.range.end = end;
            }
            (Pattern::Periods { shortest, best }, _) => stretches.push(Stretch {
                range: blank_since.take().unwrap_or(start)..end,
                shortest,
                best,
                profile: Profile::of(cpu, section, best),
            }),
        }
    }
    stretches
}

/// `None` if plain blocks are as good.
fn choose(
    cpu: Cpu,
    data: &[u8],
    stretch: &Stretch,
    incumbent: Option<Proposal<Array>>,
    scratch: &mut Vec<u8>,
) -> Option<Proposal<Array>> {
    let plain = plain_bits(cpu, data);
    let fits = |incumbent: &Proposal<Array>| {
        let size = incumbent.layout.record_size();
        stretch.best.is_multiple_of(size) || size == 2 * stretch.shortest
    };
    let incumbent = incumbent
        .filter(fits)
        .map(|Proposal { layout, phase, .. }| {
            let bits = match layout {
                Array::Planes(layout) => planes::estimate(cpu, layout, &data[phase..]),
                Array::Numbers(layout) => numbers::estimate(cpu, layout, &data[phase..], scratch),
            };
            Proposal {
                layout,
                phase,
                bits: WORTH_CHANGING * bits,
            }
        });
    let as_planes = planes::find(cpu, data, stretch.shortest, &stretch.profile);
    // If planes pay, it is surely an array.
    let is_array = as_planes.is_some_and(|planes| planes.bits < WORTHWHILE * plain);
    let bar = match as_planes {
        // So few bits may mean few distinct values, which differences do not show.
        Some(planes) if planes.bits < PALETTE_BITS => f32::INFINITY,
        Some(planes) if is_array => 1.04 * planes.bits / plain,
        _ => WORTHWHILE,
    };
    let as_numbers = numbers::find(cpu, data, [stretch.shortest, stretch.best], bar, scratch);
    let proposals = [
        incumbent,
        as_planes.map(
            |Proposal {
                 layout,
                 phase,
                 bits,
             }| Proposal {
                layout: Array::Planes(layout),
                phase,
                bits,
            },
        ),
        as_numbers
            .map(
                |Proposal {
                     layout,
                     phase,
                     bits,
                 }| Proposal {
                    layout: Array::Numbers(layout),
                    phase,
                    bits: bits / WORTH_PREDICTING,
                },
            )
            .filter(|numbers| {
                is_array || plain > GRAINY_BITS || numbers.bits < NUMBERS_WORTHWHILE * plain
            }),
    ];
    let best = proposals
        .into_iter()
        .flatten()
        .min_by(|a, b| a.bits.total_cmp(&b.bits));
    best.filter(|best| best.bits < WORTHWHILE * plain)
}
