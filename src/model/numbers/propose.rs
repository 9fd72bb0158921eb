//! Works out the layout of an array from its period: the width of its numbers,
//! their byte order, where they start, and how many make a record.

use bytemuck::cast_slice_mut;

use super::estimate::{FEWEST_RECORDS, estimate};
use super::lanes;
use super::layout::{ByteOrder, LONGEST_RECORD, Layout, WIDTHS};
use super::plan::WINDOW;
use super::predict::{subtract, total_cost};
use super::rows;
use super::word::{BIT, Word, for_width};
use crate::logarithm::log2;
use crate::model::entropy::Estimate;
use crate::model::periods::{Periods, Phased};
use crate::model::sample::{Sample, places};
use crate::simd::{Cpu, dispatch};

/// Elements are tried on pieces of this size, which is a multiple of every width.
const PIECE: usize = 96;
const PIECES: usize = 16;
const SAMPLE: usize = PIECES * PIECE;

/// More lanes take more time and more trees, so each doubling counts as this much more size.
const MORE_LANES: f32 = 0.025;

/// A layout, and its bits for each byte by some rough measure.
#[derive(Clone, Copy)]
struct Ranked {
    layout: Layout,
    phase: usize,
    bits: f32,
}

/// A layout for records of one of the `periods`, or of a few times the shortest.
/// `None` if even their differences take far more than `rival_bits` for each byte.
pub fn propose(sample: &Sample, periods: Periods, rival_bits: f32) -> Option<Phased<Layout>> {
    /// So few bits may mean few distinct values, which differences do not show.
    const PALETTE_BITS: f32 = 5.0;
    /// Rows, and differences of higher order, can make up for this much.
    const GENEROUS: f32 = 1.04;
    let (cpu, part, Periods { shortest, best }) = (sample.cpu, sample.part, periods);
    let bar = if rival_bits < PALETTE_BITS {
        f32::INFINITY
    } else {
        GENEROUS * rival_bits / sample.plain_bits
    };
    let best_of = |period: usize| {
        let fits = period <= LONGEST_RECORD && period * (FEWEST_RECORDS + 1) <= part.len();
        let elements = fits.then(|| best_elements(cpu, part, period, bar))?;
        let estimated = elements.into_iter().map(|element| Ranked {
            bits: estimate(cpu, element.layout, &part[element.phase..]).bits * handicap(element),
            ..element
        });
        estimated.min_by(|a, b| a.bits.total_cmp(&b.bits))
    };
    // A part of a record that is like its neighbour is no period.
    let shortest = if shortest <= 8 || best.is_multiple_of(shortest) {
        shortest
    } else {
        best
    };
    let simplest = best_of(shortest);
    // Channels that are much alike pass for a single one.
    let channels: &[usize] = match shortest {
        _ if simplest.is_none() => &[],
        1 => &[2, 3],
        2..=4 => &[2],
        _ => &[],
    };
    let longer = (channels.iter().map(|count| count * shortest))
        .filter(|&period| period != best)
        .chain(Some(best).filter(|&best| best != shortest));
    let ranked = simplest.into_iter().chain(longer.filter_map(best_of));
    let lightest = ranked.min_by(|a, b| a.bits.total_cmp(&b.bits))?;
    // The estimates know nothing of rows, which count for more than a narrow lead.
    const NARROW: f32 = 0.9;
    let keeps_rows = |single: &Ranked| {
        single.layout.lanes == 1
            && lightest.layout.lanes > 1
            && NARROW * single.bits < lightest.bits
            && for_width!(
                single.layout.width,
                would_break_rows(cpu, *single, part, lightest.layout.lanes)
            )
    };
    let Ranked { layout, phase, .. } = simplest.filter(keeps_rows).unwrap_or(lightest);
    Some(Phased { layout, phase })
}

/// Whether the numbers of `single`, which has one lane, form rows that do not divide into records of `lanes`.
fn would_break_rows<T: Word>(cpu: Cpu, single: Ranked, data: &[u8], lanes: usize) -> bool {
    /// Enough for a few of the longest rows.
    const NUMBERS: usize = 40_000;
    let (data, width) = (&data[single.phase..], single.layout.width);
    let mut numbers = vec![T::zeroed(); NUMBERS.min(data.len() / width)];
    let start = (data.len() / width - numbers.len()) / 2 * width;
    lanes::read(
        cpu,
        single.layout,
        &data[start..][..numbers.len() * width],
        &mut numbers,
    );
    rows::find(cpu, &numbers).is_some_and(|row| row > WINDOW && !row.is_multiple_of(lanes))
}

fn handicap(Ranked { layout, phase, .. }: Ranked) -> f32 {
    /// Most headers keep the numbers aligned. Where a sample hardly tells, that is the better guess.
    const UNALIGNED: f32 = 0.015;
    1.0 + MORE_LANES * log2(layout.lanes as f32)
        + if phase.is_multiple_of(layout.width) {
            0.0
        } else {
            UNALIGNED
        }
}

/// The right element is the one whose differences from the record before are smallest.
/// With a wrong one, carries between bytes land in the wrong place.
/// Returns the best, and the next if it is close.
fn best_elements(cpu: Cpu, data: &[u8], period: usize, bar: f32) -> Vec<Ranked> {
    const CLOSE: f32 = 1.04;
    /// Of two ways that cost about the same, the one with fewer numbers is faster. In bits.
    const EACH_NUMBER: f32 = 0.15;
    let (starts, mut proposals) = (busy_pieces(cpu, data, period), Vec::new());
    let widths = WIDTHS
        .into_iter()
        .filter(|&width| period.is_multiple_of(width));
    for phase in 0..widths.clone().max().unwrap_or(1) {
        let sample = Pieces::of(data, &starts, phase, period);
        for width in widths.clone().filter(|&width| phase < width) {
            for &order in &[ByteOrder::Little, ByteOrder::Big][..width.min(2)] {
                let layout = Layout {
                    width,
                    order,
                    lanes: period / width,
                    row: 0,
                };
                let bits = for_width!(width, difference_bits(cpu, layout, &sample))
                    + EACH_NUMBER / width as f32;
                proposals.push(Ranked {
                    layout,
                    phase,
                    bits,
                });
            }
        }
    }
    let bytes = Estimate::of_bytes(
        cpu,
        Pieces::of(data, &starts, 0, period).0[0].as_flattened(),
    );
    let entropy = bytes.block_bits(data.len()) / data.len() as f32;
    proposals.retain(|proposal| proposal.bits <= bar * entropy);
    proposals.sort_by(|a, b| a.bits.total_cmp(&b.bits));
    proposals.truncate(
        if proposals
            .get(1)
            .is_some_and(|next| next.bits < CLOSE * proposals[0].bits)
        {
            2
        } else {
            1
        },
    );
    for Ranked { layout, phase, .. } in &mut proposals {
        if layout.lanes > 1 && PIECE.is_multiple_of(period) {
            let sample = Pieces::of(data, &starts, *phase, period);
            *phase += layout.width * for_width!(layout.width, first_lane(cpu, *layout, &sample));
        }
    }
    proposals
}

/// Where the pieces of a sample start. In quiet places, nothing is carried and any element fits.
fn busy_pieces(cpu: Cpu, data: &[u8], period: usize) -> [usize; PIECES] {
    const CHOICES: usize = 3;
    let first = period.div_ceil(PIECE);
    let mut starts = places(CHOICES * PIECES, data.len() / PIECE - first - 1)
        .map(|piece| (first + piece) * PIECE);
    let mut choices: [_; CHOICES * PIECES] =
        std::array::from_fn(|_| (0, starts.next().unwrap_or(0)));
    dispatch!(
        cpu,
        for (equal, start) in &mut choices {
            let pairs = data[*start..][..PIECE]
                .iter()
                .zip(&data[*start - period..][..PIECE]);
            *equal = pairs.fold(0_u8, |equal, (now, before)| equal + u8::from(now == before));
        }
    );
    choices.sort_unstable();
    std::array::from_fn(|index| choices[2 * index].1)
}

/// Some pieces of the data, and the bytes one record before them.
struct Pieces([[[u8; PIECE]; PIECES]; 2]);

/// Room for the numbers in a sample, even three-byte elements as four-byte numbers.
type Room = [u64; SAMPLE / 3 * 4 / size_of::<u64>()];

impl Pieces {
    fn of(data: &[u8], starts: &[usize; PIECES], phase: usize, period: usize) -> Self {
        Self(
            [0, period].map(|lag| starts.map(|start| data[start + phase - lag..].as_chunks().0[0])),
        )
    }

    fn differences<'a, T: Word>(
        &self,
        cpu: Cpu,
        layout: Layout,
        rooms: &'a mut [Room; 2],
    ) -> &'a [T] {
        let [now, before] = rooms
            .each_mut()
            .map(|room| &mut cast_slice_mut::<u64, T>(room)[..SAMPLE / layout.width]);
        lanes::read(cpu, layout, self.0[0].as_flattened(), now);
        lanes::read(cpu, layout, self.0[1].as_flattened(), before);
        subtract(cpu, now, before);
        now
    }
}

/// For each byte.
fn difference_bits<T: Word>(cpu: Cpu, layout: Layout, sample: &Pieces) -> f32 {
    let mut rooms = [[0; _]; 2];
    let cost = total_cost(cpu, sample.differences::<T>(cpu, layout, &mut rooms));
    cost as f32 / (SAMPLE * BIT as usize) as f32
}

/// The lane that a record should start with: the one that gains least from following the one before.
fn first_lane<T: Word>(cpu: Cpu, layout: Layout, sample: &Pieces) -> usize {
    let (mut rooms, mut losses) = ([[0; _]; 2], vec![0; layout.lanes]);
    let differences = sample.differences::<T>(cpu, layout, &mut rooms);
    for (lane, pair) in (0..layout.lanes)
        .cycle()
        .skip(1)
        .zip(differences.windows(2))
    {
        losses[lane] += i64::from((pair[1] - pair[0]).cost()) - i64::from(pair[1].cost());
    }
    (0..layout.lanes)
        .rev()
        .max_by_key(|&lane| losses[lane])
        .unwrap_or(0)
}
