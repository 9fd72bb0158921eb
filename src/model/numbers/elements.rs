//! Finds the numbers, or *elements*, in records of a known size: their width, their byte order, and where they start.
//!
//! The right reading is the one whose differences from the record before are smallest.
//! With a wrong one, carries between bytes land in the wrong place.

use super::convert;
use super::estimate::FEWEST_RECORDS;
use super::layout::{ByteOrder, LONGEST_RECORD, RecordLayout, WIDTHS};
use super::predict::{combine, total_cost};
use super::word::{BIT, Word, for_width};
use crate::model::periods::Phased;
use crate::model::sample::{Sample, places};
use crate::simd::{Cpu, dispatch};

/// Elements are tried on pieces of this size, which is a multiple of every width.
const PIECE: usize = 96;
const PIECES: usize = 16;
const SAMPLE: usize = PIECES * PIECE;

/// Every way to read records of one size, from the likeliest on.
pub struct Elements {
    ways: Vec<Way>,
    /// Where the pieces start on which they were tried.
    starts: [usize; PIECES],
}

struct Way {
    array: Phased<RecordLayout>,
    /// What its differences take, for each byte.
    bits: f32,
}

/// Whether `part` has enough records of `size` bytes, and the format allows them.
pub fn has_enough_records(part: &[u8], size: usize) -> bool {
    size <= LONGEST_RECORD && size * (FEWEST_RECORDS + 1) <= part.len()
}

impl Elements {
    /// `None` if there are too few records of `size` bytes.
    pub fn find(sample: &Sample, size: usize) -> Option<Self> {
        /// Of two ways that cost about the same, the one with fewer numbers is faster. In bits.
        const EACH_NUMBER: f32 = 0.15;
        let Sample { cpu, part, .. } = *sample;
        if !has_enough_records(part, size) {
            return None;
        }
        let starts = busy_pieces(cpu, part, size);
        let widths = WIDTHS
            .into_iter()
            .filter(|&width| size.is_multiple_of(width));
        let mut ways = Vec::new();
        for phase in 0..widths.clone().max()? {
            let pieces = Pieces::of(part, &starts, phase, size);
            for width in widths.clone().filter(|&width| phase < width) {
                for &order in byte_orders(width) {
                    let layout = RecordLayout::new(width, order, size / width);
                    let differences = for_width!(width, difference_bits(cpu, layout, &pieces));
                    ways.push(Way {
                        array: Phased { layout, phase },
                        bits: differences + EACH_NUMBER / width as f32,
                    });
                }
            }
        }
        ways.sort_by(|a, b| a.bits.total_cmp(&b.bits));
        Some(Self { ways, starts })
    }

    /// What the differences of the likeliest take, for each byte.
    pub fn bits(&self) -> f32 {
        self.ways[0].bits
    }

    /// How many lanes the likeliest has.
    pub fn lanes(&self) -> usize {
        self.ways[0].array.layout.lanes
    }

    /// Where the first element starts, if each is a whole record.
    pub fn phase_of_whole(&self) -> Option<usize> {
        let whole = self.ways.iter().find(|way| way.array.layout.lanes == 1);
        whole.map(|way| way.array.phase)
    }

    /// The likeliest way, and the next if it is close.
    pub(super) fn best(&self, sample: &Sample) -> Vec<Phased<RecordLayout>> {
        const CLOSE: f32 = 1.04;
        let is_close = |way: &&Way| way.bits <= CLOSE * self.bits();
        self.ways
            .iter()
            .take(2)
            .filter(is_close)
            .map(|way| self.start_at_first_lane(sample, way.array))
            .collect()
    }

    /// Moves the start of the records to the element that best leads the others.
    fn start_at_first_lane(
        &self,
        sample: &Sample,
        array: Phased<RecordLayout>,
    ) -> Phased<RecordLayout> {
        let Phased { layout, mut phase } = array;
        if layout.lanes > 1 && PIECE.is_multiple_of(layout.record_size()) {
            let pieces = Pieces::of(sample.part, &self.starts, phase, layout.record_size());
            let lane = for_width!(layout.width, first_lane(sample.cpu, layout, &pieces));
            phase += lane * layout.width;
        }
        Phased { layout, phase }
    }
}

fn byte_orders(width: usize) -> &'static [ByteOrder] {
    match width {
        1 => &[ByteOrder::Little],
        _ => &[ByteOrder::Little, ByteOrder::Big],
    }
}

/// Where the pieces of a sample start. In quiet places, nothing is carried and any element fits.
fn busy_pieces(cpu: Cpu, data: &[u8], period: usize) -> [usize; PIECES] {
    /// So many places are looked at for each piece.
    const CHOICES: usize = 3;
    let equal_bytes = |start: usize| {
        let now = &data[start..][..PIECE];
        let before = &data[start - period..][..PIECE];
        let count = |equal, (now, before)| equal + u8::from(now == before);
        dispatch!(cpu, now.iter().zip(before).fold(0_u8, count))
    };
    let first = period.div_ceil(PIECE);
    let mut choices: Vec<_> = places(CHOICES * PIECES, data.len() / PIECE - first - 1)
        .map(|piece| (first + piece) * PIECE)
        .map(|start| (equal_bytes(start), start))
        .collect();
    choices.sort_unstable();
    // Every other one of the busiest two thirds.
    std::array::from_fn(|index| choices[2 * index].1)
}

/// Some pieces of the data.
struct Pieces {
    now: [[u8; PIECE]; PIECES],
    /// The bytes one record before them.
    before: [[u8; PIECE]; PIECES],
}

impl Pieces {
    fn of(data: &[u8], starts: &[usize; PIECES], phase: usize, period: usize) -> Self {
        let pieces = |lag: usize| starts.map(|start| data[start + phase - lag..].as_chunks().0[0]);
        Self {
            now: pieces(0),
            before: pieces(period),
        }
    }

    fn differences<T: Word>(&self, cpu: Cpu, layout: RecordLayout) -> Vec<T> {
        let [mut now, before] = [&self.now, &self.before].map(|pieces| {
            let mut numbers = vec![T::new(0); SAMPLE / layout.width];
            convert::read(cpu, layout, pieces.as_flattened(), &mut numbers);
            numbers
        });
        combine(cpu, &mut now, &before, T::sub);
        now
    }
}

/// What the differences take in this `layout`, for each byte.
fn difference_bits<T: Word>(cpu: Cpu, layout: RecordLayout, sample: &Pieces) -> f32 {
    let cost = total_cost(cpu, &sample.differences::<T>(cpu, layout));
    cost as f32 / (SAMPLE * BIT as usize) as f32
}

/// The lane that a record should start with: the one that gains least from following the one before.
fn first_lane<T: Word>(cpu: Cpu, layout: RecordLayout, sample: &Pieces) -> usize {
    let differences = sample.differences::<T>(cpu, layout);
    let mut losses = vec![0; layout.lanes];
    for (index, pair) in (1..).zip(differences.windows(2)) {
        losses[index % layout.lanes] += (pair[1] - pair[0]).cost() as i32 - pair[1].cost() as i32;
    }
    (0..layout.lanes)
        .min_by_key(|&lane| -losses[lane])
        .unwrap_or(0)
}
