//! The kernel that finds the marks of a skeleton, and the slot of each. It needs no slack.
//!
//! A slot is named by a hash of the bytes before a mark, back to the start of its line at most.
//! Where two contexts collide they only share a slot.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::layout::{CONTEXT, MARK, MOST_MARKS, Plan};
use crate::bytes::zero_padded;
use crate::model::hash::MIXER;
use crate::simd::{Cpu, WIDE, dispatch, mask_of, mask_scalar, table};

const NAME_BITS: u32 = 14;

#[derive(Clone, Copy, Default)]
pub struct Mark {
    pub position: u32,
    /// Slots are numbered as they first occur.
    pub slot: u16,
    /// The marks of that slot before it.
    rank: u32,
}

#[derive(Default)]
pub struct Slots {
    pub marks: Vec<Mark>,
    /// Where the numbers of each slot are, if all are sorted by slot.
    pub ranges: Vec<Range<u32>>,
}

/// Slots that share a list of symbols.
#[derive(Default)]
pub struct Group {
    pub slots: Vec<usize>,
    pub symbols: usize,
}

impl Slots {
    /// `None` if there are too many marks.
    pub fn fill(&mut self, cpu: Cpu, skeleton: &[u8]) -> Option<()> {
        let count = dispatch!(
            cpu,
            skeleton
                .chunks(128)
                .map(|bytes| usize::from(
                    bytes
                        .iter()
                        .fold(0, |count, &byte| count + u8::from(byte == MARK))
                ))
                .sum::<usize>()
        );
        self.marks.resize(
            Some(count).filter(|&count| count <= MOST_MARKS)?,
            Mark::default(),
        );
        let (marks, mut counts) = (&mut self.marks[..], Vec::new());
        dispatch!(cpu, simd => find(skeleton, marks, &mut counts, #[inline(always)] |bytes, byte| mask_of(simd, bytes, u8::MAX, byte)),
            else find(skeleton, marks, &mut counts, |bytes, byte| mask_scalar(bytes, u8::MAX, byte)));
        let mut end = 0;
        self.ranges.clear();
        self.ranges.extend(counts.into_iter().map(|count| {
            end += count;
            end - count..end
        }));
        Some(())
    }

    pub fn range(&self, slot: usize) -> Range<usize> {
        self.ranges[slot].start as usize..self.ranges[slot].end as usize
    }

    pub fn by_group(&self, plans: &[Plan]) -> [Group; Plan::GROUPS] {
        let mut groups: [Group; Plan::GROUPS] = Default::default();
        for (slot, plan) in plans.iter().enumerate() {
            let group = &mut groups[usize::from(plan.group)];
            group.slots.push(slot);
            group.symbols += plan.symbols(self.range(slot).len());
        }
        groups
    }

    /// Where the number of `mark` is, if all are sorted by slot.
    #[inline(always)]
    pub fn place(&self, mark: &Mark) -> usize {
        (self.ranges[usize::from(mark.slot)].start + mark.rank) as usize
    }
}

/// Fills `marks`, and counts those of each slot. `places` gives a bit for each of some byte.
#[inline(always)]
fn find(
    skeleton: &[u8],
    marks: &mut [Mark],
    counts: &mut Vec<u32>,
    places: impl Fn(&[u8; WIDE], u8) -> u64,
) {
    let (mut marks, mut line_start, mut slots) = (marks.iter_mut(), 0, [u16::MAX; 1 << NAME_BITS]);
    for (start, bytes) in (0..).step_by(WIDE).zip(skeleton.chunks(WIDE)) {
        let mut padded = None;
        let bytes = bytes
            .first_chunk()
            .unwrap_or_else(|| padded.insert(zero_padded(bytes)));
        let (mut found, line_ends) = (places(bytes, MARK), places(bytes, b'\n'));
        let after = |ends: u64| {
            select_unpredictable(
                ends == 0,
                line_start,
                start + WIDE - ends.leading_zeros() as usize,
            )
        };
        while found != 0
            && let Some(mark) = marks.next()
        {
            let position = start + found.trailing_zeros() as usize;
            let len = CONTEXT.min(position - after(line_ends & (found ^ (found - 1))));
            let slot = &mut slots[name(&skeleton[..position], len)];
            if usize::from(*slot) >= counts.len() {
                std::hint::cold_path();
                *slot = counts.len() as u16;
                counts.push(0);
            }
            let count = &mut counts[usize::from(*slot)];
            *mark = Mark {
                position: position as u32,
                slot: *slot,
                rank: *count,
            };
            *count += 1;
            found &= found - 1;
        }
        line_start = after(line_ends);
    }
}

/// The hash of the last `len` bytes of `before`.
#[inline(always)]
fn name(before: &[u8], len: usize) -> usize {
    static MASKS: [u128; CONTEXT + 1] =
        table!(CONTEXT + 1, |len| !u128::MAX.unbounded_shr(8 * len as u32));
    let last = match before.last_chunk() {
        Some(&bytes) => u128::from_le_bytes(bytes),
        None => before
            .iter()
            .fold(0, |last, &byte| last >> 8 | u128::from(byte) << 120),
    };
    let context = last & MASKS[len];
    let (far, near) = (context as u64 >> 32, (context >> 64) as u64);
    ((near.swap_bytes() ^ far.wrapping_mul(MIXER)).wrapping_mul(MIXER) >> (u64::BITS - NAME_BITS))
        as usize
}
