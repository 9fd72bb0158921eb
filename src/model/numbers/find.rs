//! Works out the layout of an array from its period: the width of its numbers,
//! their byte order, where they start, and how many make a record.

use bytemuck::cast_slice_mut;

use super::lanes::{self, Lanes};
use super::layout::{ByteOrder, LONGEST_RECORD, Layout, WIDTHS};
use super::palette;
use super::plan::{self, Sample, WINDOW};
use super::predict::{flip_floats, subtract, total_cost};
use super::rows;
use super::word::{BIT, Word, for_width};
use crate::bytes::aligned_scratch;
use crate::huffman::frequency::Counts;
use crate::logarithm::log2;
use crate::model::estimate::Estimate;
use crate::model::regions::Proposal;
use crate::model::sample::places;
use crate::simd::{Cpu, dispatch};

/// Elements are tried on pieces of this size, which is a multiple of every width.
const PIECE: usize = 96;
const PIECES: usize = 16;
const SAMPLE: usize = PIECES * PIECE;

/// More lanes take more time and more trees, so each doubling counts as this much more size.
const MORE_LANES: f32 = 0.025;

/// A lane needs this many numbers to be planned.
const FEWEST_RECORDS: usize = 2 * WINDOW;

/// The best layout for records of one of these `periods`, or of a few times the first.
/// `None` if their differences take more than `bar` times the entropy of their bytes.
pub fn find(
    cpu: Cpu,
    data: &[u8],
    [shortest, best]: [usize; 2],
    bar: f32,
    scratch: &mut Vec<u8>,
) -> Option<Proposal<Layout>> {
    let mut propose = |period: usize| {
        let fits = period <= LONGEST_RECORD && period * (FEWEST_RECORDS + 1) <= data.len();
        let elements = if fits {
            best_elements(cpu, data, period, bar)
        } else {
            Vec::new()
        };
        let estimated = elements.into_iter().map(|element| Proposal {
            bits: estimate(cpu, element.layout, &data[element.phase..], scratch)
                * handicap(element),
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
    let mut chosen = propose(shortest);
    // Channels that are much alike pass for a single one.
    let channels: &[usize] = match shortest {
        _ if chosen.is_none() => &[],
        1 => &[2, 3],
        2..=4 => &[2],
        _ => &[],
    };
    let longer = (channels.iter().map(|count| count * shortest))
        .filter(|&period| period != best)
        .chain(Some(best).filter(|&best| best != shortest));
    for proposal in longer.filter_map(&mut propose) {
        let is_better = |chosen: Proposal<Layout>| {
            // The estimates know nothing of rows, which count for more than a narrow lead.
            const NARROW: f32 = 0.9;
            let parts = proposal.layout.lanes;
            proposal.bits < NARROW * chosen.bits
                || proposal.bits < chosen.bits
                    && !(chosen.layout.lanes == 1
                        && for_width!(
                            chosen.layout.width,
                            would_break_rows(cpu, chosen, data, parts)
                        ))
        };
        if chosen.is_none_or(is_better) {
            chosen = Some(proposal);
        }
    }
    chosen
}

/// Whether the numbers of `single`, which has one lane, form rows that do not divide into records of `lanes`.
fn would_break_rows<T: Word>(
    cpu: Cpu,
    single: Proposal<Layout>,
    data: &[u8],
    lanes: usize,
) -> bool {
    /// Enough for a few of the longest rows.
    const NUMBERS: usize = 40_000;
    let (data, width) = (&data[single.phase..], single.layout.width);
    let mut numbers = vec![T::zeroed(); NUMBERS.min(data.len() / width)];
    lanes::read(
        cpu,
        single.layout,
        &data[..numbers.len() * width],
        &mut numbers,
    );
    rows::find(cpu, &numbers).is_some_and(|row| row > WINDOW && !row.is_multiple_of(lanes))
}

fn handicap(Proposal { layout, phase, .. }: Proposal<Layout>) -> f32 {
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
fn best_elements(cpu: Cpu, data: &[u8], period: usize, bar: f32) -> Vec<Proposal<Layout>> {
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
                };
                let bits = for_width!(width, difference_bits(cpu, layout, &sample))
                    + EACH_NUMBER / width as f32;
                proposals.push(Proposal {
                    layout,
                    phase,
                    bits,
                });
            }
        }
    }
    let counts = Counts::of(Pieces::of(data, &starts, 0, period).0[0].as_flattened());
    let entropy = dispatch!(cpu, Estimate::of(&counts)).block_bits(data.len()) / data.len() as f32;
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
    for Proposal { layout, phase, .. } in &mut proposals {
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

/// The bits for each byte of `data`, which starts with a whole element. Rows are left out of account.
pub fn estimate(cpu: Cpu, layout: Layout, data: &[u8], scratch: &mut Vec<u8>) -> f32 {
    for_width!(layout.width, estimate_as(cpu, layout, data, scratch))
}

fn estimate_as<T: Word>(cpu: Cpu, layout: Layout, data: &[u8], scratch: &mut Vec<u8>) -> f32 {
    /// What a lane's steps, classes and trees take in any case.
    const LANE_BITS: f32 = 200.0;
    let (size, count) = (layout.record_size(), data.len() / layout.record_size());
    if count < FEWEST_RECORDS {
        return f32::INFINITY;
    }
    let windows =
        plan::window_count(layout.lanes, count).min(if layout.lanes <= 2 { 32 } else { 16 });
    let mut records = Vec::with_capacity(windows * WINDOW * size);
    for start in places(windows, count - WINDOW) {
        records.extend_from_slice(&data[start * size..][..WINDOW * size]);
    }
    let room = Lanes::<T>::room(layout.lanes, windows * WINDOW);
    let mut scratch = aligned_scratch(scratch, 2 * room);
    let mut lanes = Lanes::<T>::new(&mut scratch, layout.lanes, windows * WINDOW);
    lanes.gather(cpu, layout, &records, cast_slice_mut(scratch));

    let sample = |lane| {
        let mut numbers = lanes.lane(lane).to_vec();
        if plan::is_float(cpu, &numbers) {
            flip_floats(cpu, &mut numbers);
        }
        Sample {
            numbers,
            above: None,
            row: 0,
        }
    };
    let (plans, mut bits) = (
        plan::choose(cpu, &Vec::from_iter((0..layout.lanes).map(sample)), count),
        0.0,
    );
    for (lane, plan) in plans.iter().enumerate() {
        bits += LANE_BITS / count as f32
            + with_palette::<T>(
                cpu,
                layout,
                &data[lane * layout.width..],
                count,
                lanes.lane(lane),
                plan.bits,
            );
    }
    bits / size as f32
}

/// The bits of each number of a lane that takes `bits` without a palette.
fn with_palette<T: Word>(
    cpu: Cpu,
    layout: Layout,
    lane: &[u8],
    count: usize,
    sample: &[T],
    bits: f32,
) -> f32 {
    /// Numbers that take more than this have too many distinct values, or no order in them.
    const HOPELESS: f32 = 0.66;
    if !palette::is_considered(layout)
        || bits > HOPELESS * T::BITS as f32
        || palette::is_dense(sample)
    {
        return bits;
    }
    let value_at = |index: usize| {
        let element = lane[index * layout.record_size()..][..layout.width].iter();
        let push = |value: u64, &byte: &u8| value << 8 | u64::from(byte);
        if layout.order == ByteOrder::Big {
            element.fold(0, push)
        } else {
            element.rfold(0, push)
        }
    };
    let Some(saved) = palette::promise(count, value_at) else {
        return bits;
    };
    let mut cost = 0;
    dispatch!(
        cpu,
        for (&before, &number) in sample.iter().zip(&sample[1..]) {
            cost += (number - before)
                .cost()
                .saturating_sub((saved * BIT as f32) as u32);
        }
    );
    bits.min(cost as f32 / (sample.len() * BIT as usize) as f32)
}
