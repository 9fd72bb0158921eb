//! Works out the layout of an array from its period: the width of its numbers,
//! their byte order, where they start, and how many make a record.

use super::estimate::{FEWEST_RECORDS, estimate};
use super::factor::Factor;
use super::layout::{ByteOrder, LONGEST_RECORD, Layout, WIDTHS};
use super::plan::WINDOW;
use super::predict::{combine, total_cost};
use super::rows;
use super::word::{BIT, GROUP, Word, for_width};
use super::{decimal, lanes};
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
    /// Below this nearly all bytes are the same, and a sample would miss the others.
    const SPARSE_BITS: f32 = 0.25;
    /// Rows, and differences of higher order, can make up for this much.
    const GENEROUS: f32 = 1.04;
    let (cpu, part, Periods { shortest, best }) = (sample.cpu, sample.part, periods);
    if sample.plain_bits < SPARSE_BITS {
        return None;
    }
    let bar = match rival_bits {
        ..PALETTE_BITS => f32::INFINITY,
        _ => GENEROUS * rival_bits / sample.plain_bits,
    };
    let fits =
        |&period: &usize| period <= LONGEST_RECORD && period * (FEWEST_RECORDS + 1) <= part.len();
    let estimated = |array: Phased<Layout>| {
        let bits = estimate(cpu, array.layout, &part[array.phase..]).bits
            * handicap(array.layout, array.phase);
        Ranked { array, bits }
    };
    let best_of = |period: usize| {
        let elements = fits(&period).then(|| best_elements(cpu, part, period, bar))?;
        lightest(elements.into_iter().map(estimated), |element| element.bits)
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
    let mut ranked = Vec::from_iter(simplest.into_iter().chain(longer.filter_map(best_of)));
    if let Some(mut floats) = decimals(part, periods) {
        for lanes in [
            1,
            shortest / floats.layout.width,
            best / floats.layout.width,
        ] {
            floats.layout.lanes = lanes.max(1);
            if fits(&floats.layout.record_size())
                && ranked.iter().all(|other| other.array != floats)
            {
                ranked.push(estimated(floats));
            }
        }
    }
    let mut leader = lightest(ranked, |ranked| ranked.bits)?;
    // Many lanes that are alike are much faster as the rows of one.
    if let Phased { mut layout, phase } = leader.array
        && layout.lanes >= GROUP
    {
        (layout.lanes, layout.row) = (1, layout.lanes);
        let as_rows = estimated(Phased {
            layout,
            phase: phase % layout.width,
        });
        leader = lightest([as_rows, leader], |ranked| ranked.bits)?;
    }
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
fn best_elements(cpu: Cpu, data: &[u8], period: usize, bar: f32) -> Vec<Phased<Layout>> {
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
    proposals.sort_by(|a, b| a.bits.total_cmp(&b.bits));
    let Phased { layout, phase } = proposals[0].array;
    let has_factor = || for_width!(layout.width, has_factor(layout, &data[phase..]));
    let hopeful = proposals.partition_point(|proposal| proposal.bits <= bar * entropy);
    proposals.truncate(if hopeful == 0 && has_factor() {
        1
    } else {
        hopeful
    });
    let is_close = matches!(&proposals[..], [best, next, ..] if next.bits < CLOSE * best.bits);
    proposals.truncate(1 + usize::from(is_close));

    let mut proposals = Vec::from_iter(proposals.iter().map(|ranked| ranked.array));
    for Phased { layout, phase } in &mut proposals {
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

/// One lane of floats, if many of them have few digits. Their low bytes look random, so differences and periods show little of them.
fn decimals(data: &[u8], periods: Periods) -> Option<Phased<Layout>> {
    const PICKS: usize = 24;
    /// By chance, one float32 in 20 has few digits.
    const FEWEST: usize = PICKS / 3;
    const WORD: usize = size_of::<u64>();
    /// Shorter data is not worth the time, unless its period suggests floats.
    const LONG: usize = 32 << 10;
    // Zeros are anything, so the picks are where something changes.
    let words = data[..data.len() - WORD].as_chunks::<WORD>().0;
    let next_change = |start: usize| {
        (start..words.len() - 1)
            .take(PIECE)
            .find(|&at| words[at] != words[at + 1])
    };
    let picks = Vec::from_iter(
        places(PICKS, words.len())
            .filter_map(next_change)
            .map(|at| WORD * at),
    );
    let (mut best, mut most) = (None, FEWEST.min(picks.len() / 2).max(FEWEST / 2));
    let may_be_floats = |&width: &usize| {
        periods.best.is_multiple_of(width) || periods.best > WORD || data.len() > LONG
    };
    for width in [size_of::<f64>(), size_of::<f32>()]
        .into_iter()
        .filter(may_be_floats)
    {
        for (phase, order) in
            (0..width).flat_map(|phase| [(phase, ByteOrder::Little), (phase, ByteOrder::Big)])
        {
            let layout = Layout::new(width, order, 1);
            let count = for_width!(width, short_floats(layout, &data[phase..], &picks));
            if count > most {
                (best, most) = (Some(Phased { layout, phase }), count);
            }
        }
    }
    best
}

fn short_floats<T: Word>(layout: Layout, data: &[u8], starts: &[usize]) -> usize {
    let floats = starts
        .iter()
        .map(|&start| lanes::element::<T>(layout, &data[start..]));
    floats.filter(|&float| decimal::is_short(float)).count()
}

/// Whether the first lane has a common factor.
fn has_factor<T: Word>(layout: Layout, data: &[u8]) -> bool {
    let records = places(WINDOW, data.len() / layout.record_size());
    let element = |record| lanes::element::<T>(layout, &data[record * layout.record_size()..]);
    Factor::find(&Vec::from_iter(records.map(element))).is_some()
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
