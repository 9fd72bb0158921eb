//! Turns a lane into small whole numbers, by way of [decimals](super::decimal), a [common factor](super::factor), or both.
//!
//! The encoder checks each number by the decoder's own arithmetic. One that does not come back,
//! such as NaN, is an *exception*: it is kept apart, and the number before it takes its place.
//! The kernels need no slack.

use super::decimal::Decimal;
use super::factor::Factor;
use super::palette;
use super::predict::{map, subtract_previous, total_cost};
use super::word::{self, BIT, Word};
use crate::bytes::take_byte;
use crate::error::Defect;
use crate::logarithm::log2;
use crate::model::lists::{Holds, Reader, Writer};
use crate::simd::{Cpu, dispatch};

/// The numbers for one word of a bitmap.
const BATCH: usize = u64::BITS as usize;

/// The bits of a lane's byte in the format.
const HAS_DECIMAL: u8 = 1;
const HAS_FACTOR: u8 = 2;
const HAS_EXCEPTIONS: u8 = 4;

/// A step takes time both ways, so it must leave no more than this share of the differences' bits.
const WORTHWHILE: f32 = 0.96;

#[derive(Clone, Copy, Default)]
pub struct LaneScale<T> {
    pub decimal: Option<Decimal>,
    pub factor: Option<Factor<T>>,
}

#[derive(Default)]
pub struct Exceptions<T> {
    /// A bit for each number of the lane, in little-endian words.
    bitmap: Vec<[u8; size_of::<u64>()]>,
    values: Vec<T>,
    /// How many of them the decoder has put back.
    used: usize,
}

/// What a scale has made of a sample.
pub struct Scaled<T> {
    pub scale: LaneScale<T>,
    pub sample: Vec<T>,
    /// What the exceptions add to each number.
    pub exception_bits: f32,
}

impl<T: Word> LaneScale<T> {
    /// `None` if no scale makes `sample` clearly cheaper, which holds elements of `width` bytes.
    pub fn find(cpu: Cpu, width: usize, sample: &[T]) -> Option<Scaled<T>> {
        let try_out = |scale: Self, rival: &[T], rival_exceptions: f32| {
            let mut scaled = sample.to_vec();
            let exception_bits = scale.apply(cpu, &mut scaled).bits(sample.len());
            let bar = WORTHWHILE * difference_bits(cpu, rival) + rival_exceptions;
            let pays = difference_bits(cpu, &scaled) + exception_bits < bar;
            pays.then_some(Scaled {
                scale,
                sample: scaled,
                exception_bits,
            })
        };
        let may_be_floats = width >= size_of::<f32>();
        let decimal = may_be_floats.then(|| Decimal::find(cpu, sample)).flatten();
        let factor = None;
        let best = decimal.and_then(|_| try_out(Self { decimal, factor }, sample, 0.0));
        let (decimal, wholes, bits) = match &best {
            Some(best) => (decimal, &best.sample[..], best.exception_bits),
            None => (None, sample, 0.0),
        };
        let factor = (!palette::is_dense(wholes))
            .then(|| Factor::find(wholes))
            .flatten();
        factor
            .and_then(|_| try_out(Self { decimal, factor }, wholes, bits))
            .or(best)
    }

    /// Replaces `numbers` with whole numbers.
    pub fn apply(self, cpu: Cpu, numbers: &mut [T]) -> Exceptions<T> {
        let mut exceptions = Exceptions::default();
        let mut before = T::new(0);
        let divisor = self.factor.map(Factor::divisor);
        let mut wholes = [T::new(0); 8 * BATCH];
        let mut restored = [T::new(0); 8 * BATCH];
        for tile in numbers.chunks_mut(wholes.len()) {
            let wholes = &mut wholes[..tile.len()];
            let restored = &mut restored[..tile.len()];
            wholes.copy_from_slice(tile);
            if let Some(decimal) = self.decimal {
                map(cpu, wholes, move |float| decimal.whole(float));
            }
            if let Some(divisor) = divisor {
                map(cpu, wholes, move |number| divisor.divide(number));
            }
            restored.copy_from_slice(wholes);
            self.undo(cpu, restored);
            for start in (0..tile.len()).step_by(BATCH) {
                let batch = start..tile.len().min(start + BATCH);
                let misfits = dispatch!(cpu, differing(&tile[batch.clone()], &restored[batch]));
                exceptions.bitmap.push(misfits.to_le_bytes());
                for index in ones(misfits).map(|bit| start + bit) {
                    exceptions.values.push(tile[index]);
                    wholes[index] = index.checked_sub(1).map_or(before, |last| wholes[last]);
                }
            }
            tile.copy_from_slice(wholes);
            before = tile[tile.len() - 1];
        }
        exceptions
    }

    pub fn undo(self, cpu: Cpu, numbers: &mut [T]) {
        if let Some(factor) = self.factor {
            map(cpu, numbers, move |whole| factor.multiply(whole));
        }
        if let Some(decimal) = self.decimal {
            map(cpu, numbers, move |whole| decimal.float(whole));
        }
    }

    pub fn is_none(self) -> bool {
        self.decimal.is_none() && self.factor.is_none()
    }

    /// For a lane of `count` numbers.
    pub fn write(
        self,
        writer: &mut dyn Writer,
        mut exceptions: Exceptions<T>,
        count: usize,
        out: &mut Vec<u8>,
    ) {
        let has_exceptions = !exceptions.is_empty();
        let has_decimal = self.decimal.is_some();
        let has_factor = self.factor.is_some();
        out.push(
            HAS_DECIMAL * u8::from(has_decimal)
                + HAS_FACTOR * u8::from(has_factor)
                + HAS_EXCEPTIONS * u8::from(has_exceptions),
        );
        out.extend(self.decimal.map(Decimal::to_byte));
        if let Some(Factor { factor, remainder }) = self.factor {
            word::write(factor, out);
            word::write(remainder, out);
        }
        if has_exceptions {
            let bitmap = &exceptions.bitmap.as_flattened()[..count.div_ceil(8)];
            writer.list(bitmap, Holds::Bytes, out);
            word::write_list(writer, &mut exceptions.values, out);
        }
    }

    /// For a lane of `count` elements of `width` bytes.
    pub fn read(
        reader: &mut dyn Reader,
        input: &mut &[u8],
        width: usize,
        count: usize,
    ) -> Result<(Self, Exceptions<T>), Defect> {
        let byte = take_byte(input)?;
        let mut scale = Self::default();
        let mut exceptions = Exceptions::default();
        let is_unknown = byte & !(HAS_DECIMAL | HAS_FACTOR | HAS_EXCEPTIONS) != 0;
        if is_unknown || byte & HAS_DECIMAL != 0 && width < size_of::<f32>() {
            return Err(Defect::Scale { byte, width });
        }
        if byte & HAS_DECIMAL != 0 {
            scale.decimal = Some(Decimal::from_byte(take_byte(input)?)?);
        }
        if byte & HAS_FACTOR != 0 {
            let factor = word::read(input)?;
            let remainder = word::read(input)?;
            scale.factor = Some(Factor { factor, remainder });
        }
        if byte & HAS_EXCEPTIONS != 0 {
            let Exceptions { bitmap, values, .. } = &mut exceptions;
            bitmap.resize(count.div_ceil(BATCH), [0; _]);
            reader.list(input, &mut bitmap.as_flattened_mut()[..count.div_ceil(8)])?;
            let words = bitmap.iter().map(|&word| u64::from_le_bytes(word));
            if words
                .clone()
                .skip(count / BATCH)
                .any(|last| last >> (count % BATCH) != 0)
            {
                return Err(Defect::Padding);
            }
            values.resize(words.map(u64::count_ones).sum::<u32>() as usize, T::new(0));
            word::read_list(reader, input, values)?;
        }
        Ok((scale, exceptions))
    }
}

impl<T: Word> Exceptions<T> {
    /// Puts them back among `numbers`, which are the lane from `start` on. Tiles come in order, and start at whole words of the bitmap.
    pub fn restore(&mut self, start: usize, numbers: &mut [T]) {
        let words = self.bitmap.iter().skip(start / BATCH);
        for (batch, &word) in numbers.chunks_mut(BATCH).zip(words) {
            for index in ones(u64::from_le_bytes(word)) {
                batch[index] = self.values[self.used];
                self.used += 1;
            }
        }
    }

    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// For each of `count` numbers. Runs of exceptions are cheap, and so is one that is always the same.
    fn bits(&self, count: usize) -> f32 {
        let words = self.bitmap.iter().map(|&word| u64::from_le_bytes(word));
        let changes = words
            .map(|word| (word ^ word << 1).count_ones())
            .sum::<u32>() as f32;
        let pairs = self.values.windows(2);
        let new_values = pairs.filter(|pair| pair[0] != pair[1]).count();
        let places = changes * (log2(count as f32 / changes.max(1.0)) + 1.0);
        (places + (new_values * T::BITS) as f32) / count as f32
    }
}

fn difference_bits<T: Word>(cpu: Cpu, numbers: &[T]) -> f32 {
    let mut differences = numbers.to_vec();
    subtract_previous(cpu, &mut differences);
    total_cost(cpu, &differences[1..]) as f32 / (BIT as usize * numbers.len()) as f32
}

/// A bit for each pair that differs, of at most a batch.
#[inline(always)]
fn differing<T: Word>(a: &[T], b: &[T]) -> u64 {
    let mut bits = 0;
    for index in 0..a.len().min(b.len()).min(BATCH) {
        bits |= u64::from(a[index] != b[index]) << index;
    }
    bits
}

/// The places of the bits that are set.
fn ones(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
        bits &= bits - 1;
        Some(place)
    })
}
