//! The kernels that find the marks of a skeleton, and the slot of each. They need no slack.
//!
//! A slot is named by a hash of the bytes before a mark, back to the start of its line at most.
//! Where two contexts collide they only share a slot.
//!
//! Why it is fast: the names of a batch of marks are worked out at once, in a loop that the compiler vectorizes.

use std::ops::Range;

use super::layout::{CONTEXT, MARK, MOST_MARKS, Plan};
use crate::bytes::zero_padded;
use crate::model::hash::MIXER;
use crate::simd::{Cpu, WIDE, dispatch, mask_of, mask_scalar};

const NAME_BITS: u32 = 14;

/// The marks that are named together.
const BATCH: usize = 256;

#[derive(Default)]
pub struct Slots {
    /// Where each mark is in the skeleton.
    pub positions: Vec<u32>,
    /// The slot of each mark. Slots are numbered as they first occur.
    pub of_marks: Vec<u16>,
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
        let positions = &mut self.positions;
        dispatch!(cpu, simd => find_marks(skeleton, positions, #[inline(always)] |bytes| mask_of(simd, bytes, u8::MAX, MARK)),
            else find_marks(skeleton, positions, |bytes| mask_scalar(bytes, u8::MAX, MARK)))?;
        self.of_marks.resize(positions.len(), 0);
        let counts = dispatch!(cpu, find_slots(skeleton, positions, &mut self.of_marks));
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

    /// Gives the place of each slot's first number, if all are sorted by slot.
    pub fn cursors(&self) -> Cursors {
        Cursors(self.ranges.iter().map(|range| range.start).collect())
    }
}

/// For each slot, the place of its next number.
pub struct Cursors(Vec<u32>);

impl Cursors {
    #[inline(always)]
    pub fn next(&mut self, slot: u16) -> usize {
        let place = &mut self.0[usize::from(slot)];
        std::mem::replace(place, *place + 1) as usize
    }
}

/// `marks` gives a bit for each mark in some bytes. `None` if there are too many.
#[inline(always)]
fn find_marks(
    skeleton: &[u8],
    positions: &mut Vec<u32>,
    marks: impl Fn(&[u8; WIDE]) -> u64,
) -> Option<()> {
    /// So many positions are written whether there are marks for them or not, which saves branches.
    const AT_ONCE: usize = 4;
    const STRETCH: usize = 16 * WIDE;
    positions.clear();
    positions.reserve(MOST_MARKS.min(skeleton.len() / 4));
    let mut found = [0; STRETCH + WIDE];
    for (start, stretch) in (0..).step_by(STRETCH).zip(skeleton.chunks(STRETCH)) {
        let mut count = 0;
        for (start, bytes) in (start..).step_by(WIDE).zip(stretch.chunks(WIDE)) {
            let mut marks = match bytes.first_chunk() {
                Some(bytes) => marks(bytes),
                None => marks(&zero_padded(bytes)),
            };
            let room = &mut found[count..][..WIDE];
            count += marks.count_ones() as usize;
            for some in room.as_chunks_mut::<AT_ONCE>().0 {
                for position in some {
                    *position = start + marks.trailing_zeros();
                    marks &= marks.wrapping_sub(1);
                }
                if marks == 0 {
                    break;
                }
            }
        }
        (positions.len() + count <= MOST_MARKS).then_some(())?;
        positions.extend_from_slice(&found[..count]);
    }
    Some(())
}

/// Fills `slots`, and returns how many marks each has.
#[inline(always)]
fn find_slots(skeleton: &[u8], positions: &[u32], slots: &mut [u16]) -> Vec<u32> {
    let (mut counts, mut by_name) = (Vec::new(), [u16::MAX; 1 << NAME_BITS]);
    let (mut fars, mut nears, mut names) = ([0; BATCH], [0; BATCH], [0; BATCH]);
    for (positions, slots) in positions.chunks(BATCH).zip(slots.chunks_mut(BATCH)) {
        for ((&position, far), near) in positions.iter().zip(&mut fars).zip(&mut nears) {
            let end = position as usize;
            let context: [u8; CONTEXT] = match skeleton.get(end.wrapping_sub(CONTEXT)..end) {
                Some(bytes) => bytes.as_chunks().0[0],
                None => short_context(&skeleton[..end]),
            };
            *far = u32::from_le_bytes(context.as_chunks().0[0]);
            *near = u64::from_le_bytes(context.as_rchunks().1[0]);
        }
        for index in 0..positions.len() {
            names[index] = name(fars[index], nears[index]);
        }
        for (slot, &name) in slots.iter_mut().zip(&names) {
            let named = &mut by_name[usize::from(name) % (1 << NAME_BITS)];
            match counts.get_mut(usize::from(*named)) {
                Some(count) => *count += 1,
                None => {
                    std::hint::cold_path();
                    *named = counts.len() as u16;
                    counts.push(1);
                }
            }
            *slot = *named;
        }
    }
    counts
}

#[cold]
fn short_context(before: &[u8]) -> [u8; CONTEXT] {
    let mut context = [0; CONTEXT];
    context[CONTEXT - before.len()..].copy_from_slice(before);
    context
}

/// The hash of a context, from its first four bytes and its last eight. A line end, and all before it, counts as zeros.
#[inline(always)]
fn name(far: u32, near: u64) -> u16 {
    let (far, near) = (u64::from(far.swap_bytes()), near.swap_bytes());
    let (near_mask, has_line_start) = (below_line_end(near), below_line_end(near) != u64::MAX);
    let far_mask = if has_line_start {
        0
    } else {
        below_line_end(far)
    };
    let far = u64::from(((far & far_mask) as u32).swap_bytes());
    ((near & near_mask ^ far.wrapping_mul(MIXER)).wrapping_mul(MIXER) >> (u64::BITS - NAME_BITS))
        as u16
}

/// A mask of the bytes of `word` that are below its lowest line end.
#[inline(always)]
fn below_line_end(word: u64) -> u64 {
    const ONES: u64 = u64::from_ne_bytes([1; 8]);
    let others = word ^ (ONES * u64::from(b'\n'));
    // The lowest byte that is zero is the first to borrow.
    let ends = (others.wrapping_sub(ONES) & !others) >> 7 & ONES;
    ends.wrapping_sub(1) & !ends
}
