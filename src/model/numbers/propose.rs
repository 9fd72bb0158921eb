//! Works out the layout of an array from its period: the width of its numbers,
//! their byte order, where they start, and how many make a record.

use super::estimate::{FEWEST_RECORDS, estimate};
use super::lanes;
use super::layout::{ByteOrder, LONGEST_RECORD, Layout, WIDTHS};
use super::plan::WINDOW;
use super::predict::{combine, total_cost};
use super::rows;
use super::word::{BIT, Word, for_width};
use crate::logarithm::log2;
use crate::model::entropy::{Estimate, lightest};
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
    array: Phased<Layout>,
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
    let bar = match rival_bits {
        ..PALETTE_BITS => f32::INFINITY,
        _ => GENEROUS * rival_bits / sample.plain_bits,
    };
    let best_of = |period: usize| {
        let fits = period <= LONGEST_RECORD && period * (FEWEST_RECORDS + 1) <= part.len();
        let mut elements = fits.then(|| best_elements(cpu, part, period, bar))?;
        for element in &mut elements {
            let Phased { layout, phase } = element.array;
            element.bits = estimate(cpu, layout, &part[phase..]).bits * handicap(layout, phase);
        }
        lightest(elements, |element| element.bits)
    };
    // A part of a record that is like its neighbour is no period.
    let is_period = shortest <= 8 || best.is_multiple_of(shortest);
    let shortest = if is_period { shortest } else { best };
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
    let leader = lightest(ranked, |ranked| ranked.bits)?;
    // The estimates know nothing of rows, which count for more than a narrow lead.
    const NARROW: f32 = 0.9;
    let keeps_rows = |single: &Ranked| {
        let (Layout { width, lanes, .. }, more) = (single.array.layout, leader.array.layout.lanes);
        let is_close = lanes == 1 && more > 1 && NARROW * single.bits < leader.bits;
        is_close && for_width!(width, would_break_rows(cpu, single.array, part, more))
    };
    Some(simplest.filter(keeps_rows).unwrap_or(leader).array)
}

/// Whether the numbers of `single`, which has one lane, form rows that do not divide into records of `lanes`.
fn would_break_rows<T: Word>(cpu: Cpu, single: Phased<Layout>, data: &[u8], lanes: usize) -> bool {
    /// Enough for a few of the longest rows.
    const NUMBERS: usize = 40_000;
    let (data, width) = (&data[single.phase..], single.layout.width);
    let mut numbers = vec![T::zeroed(); NUMBERS.min(data.len() / width)];
    let start = (data.len() / width - numbers.len()) / 2 * width;
    lanes::read(cpu, single.layout, &data[start..], &mut numbers);
    rows::find(cpu, &numbers).is_some_and(|row| row > WINDOW && !row.is_multiple_of(lanes))
}

fn handicap(layout: Layout, phase: usize) -> f32 {
    /// Most headers keep the numbers aligned. Where a sample hardly tells, that is the better guess.
    const UNALIGNED: f32 = 0.015;
    let is_unaligned = !phase.is_multiple_of(layout.width);
    1.0 + MORE_LANES * log2(layout.lanes as f32) + UNALIGNED * f32::from(is_unaligned)
}

/// The right element is the one whose differences from the record before are smallest.
/// With a wrong one, carries between bytes land in the wrong place.
/// Returns the best, and the next if it is close.
fn best_elements(cpu: Cpu, data: &[u8], period: usize, bar: f32) -> Vec<Ranked> {
    const CLOSE: f32 = 1.04;
    /// Of two ways that cost about the same, the one with fewer numbers is faster. In bits.
    const EACH_NUMBER: f32 = 0.15;
    let (starts, mut proposals) = (busy_pieces(cpu, data, period), Vec::new());
    let divides = |&width: &usize| period.is_multiple_of(width);
    let widths = WIDTHS.into_iter().filter(divides);
    for phase in 0..widths.clone().max().unwrap_or(1) {
        let sample = Pieces::of(data, &starts, phase, period);
        for width in widths.clone().filter(|&width| phase < width) {
            for &order in &[ByteOrder::Little, ByteOrder::Big][..width.min(2)] {
                let layout = Layout::new(width, order, period / width);
                let bits = for_width!(width, difference_bits(cpu, layout, &sample))
                    + EACH_NUMBER / width as f32;
                let array = Phased { layout, phase };
                proposals.push(Ranked { array, bits });
            }
        }
    }
    let Pieces([pieces, _]) = Pieces::of(data, &starts, 0, period);
    let bytes = Estimate::of_bytes(cpu, pieces.as_flattened());
    let entropy = bytes.block_bits(data.len()) / data.len() as f32;
    proposals.retain(|proposal| proposal.bits <= bar * entropy);
    proposals.sort_by(|a, b| a.bits.total_cmp(&b.bits));
    let is_close = matches!(&proposals[..], [best, next, ..] if next.bits < CLOSE * best.bits);
    proposals.truncate(1 + usize::from(is_close));
    for Phased { layout, phase } in proposals.iter_mut().map(|ranked| &mut ranked.array) {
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
    let equals = |start: usize| {
        let (now, before) = (&data[start..][..PIECE], &data[start - period..][..PIECE]);
        let count = |equal, (now, before)| equal + u8::from(now == before);
        (
            dispatch!(cpu, now.iter().zip(before).fold(0_u8, count)),
            start,
        )
    };
    let pieces = places(CHOICES * PIECES, data.len() / PIECE - first - 1);
    let mut choices = Vec::from_iter(pieces.map(|piece| equals((first + piece) * PIECE)));
    choices.sort_unstable();
    std::array::from_fn(|index| choices[2 * index].1)
}

/// Some pieces of the data, and the bytes one record before them.
struct Pieces([[[u8; PIECE]; PIECES]; 2]);

impl Pieces {
    fn of(data: &[u8], starts: &[usize; PIECES], phase: usize, period: usize) -> Self {
        let pieces = |lag: usize| starts.map(|start| data[start + phase - lag..].as_chunks().0[0]);
        Self([0, period].map(pieces))
    }

    fn differences<T: Word>(&self, cpu: Cpu, layout: Layout) -> Vec<T> {
        let [mut now, before] = self.0.each_ref().map(|pieces| {
            let mut numbers = vec![T::new(0); SAMPLE / layout.width];
            lanes::read(cpu, layout, pieces.as_flattened(), &mut numbers);
            numbers
        });
        combine(cpu, &mut now, &before, T::sub);
        now
    }
}

/// For each byte.
fn difference_bits<T: Word>(cpu: Cpu, layout: Layout, sample: &Pieces) -> f32 {
    total_cost(cpu, &sample.differences::<T>(cpu, layout)) as f32 / (SAMPLE * BIT as usize) as f32
}

/// The lane that a record should start with: the one that gains least from following the one before.
fn first_lane<T: Word>(cpu: Cpu, layout: Layout, sample: &Pieces) -> usize {
    let (differences, mut losses) = (sample.differences::<T>(cpu, layout), vec![0; layout.lanes]);
    for (index, pair) in (1..).zip(differences.windows(2)) {
        losses[index % layout.lanes] += (pair[1] - pair[0]).cost() as i32 - pair[1].cost() as i32;
    }
    (0..layout.lanes)
        .min_by_key(|&lane| -losses[lane])
        .unwrap_or(0)
}
