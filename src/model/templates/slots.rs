//! Sorts the numbers of a block into *slots*, so that those which mean the same are coded together.
//!
//! A *skeleton* is the block's text with a *mark* for each number. A mark's *context* is the few
//! bytes before it, back to the start of its line at most, and a hash of that names its slot. Both
//! sides can work that out, so no list of templates is stored, and the text need not have lines.
//! Where the hashes of two contexts collide, they only share a slot.
//!
//! Why it is fast:
//! - One comparison finds the line ends in a context, and a table says what they hide.
//! - In an array all marks have the same context, so only the first few are named.

use std::ops::Range;

use fearless_simd::prelude::*;

use super::layout::{CONTEXT, MOST_MARKS, SlotPlan};
use super::marks::find_marks;
use crate::bytes::padded;
use crate::hash::MIXER;
use crate::simd::{Cpu, HALF, Shuffles, dispatch, table};

/// The bits of the hash that names a slot. The format fixes them.
const NAME_BITS: u32 = 14;
const NAMES: usize = 1 << NAME_BITS;
const _: () = assert!(
    MOST_MARKS <= 1 << (u32::BITS - NAME_BITS),
    "a ticket must hold both"
);

/// Marks in a row that have one slot, as in an array, are dealt with this many at a time.
/// Raising it is quicker on long arrays, and passes over short ones.
pub const RUN: usize = 64;

/// The slot of a mark in the low bits, and above them how many marks of that slot come before it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Ticket(u32);

impl Ticket {
    /// Slots are numbered as they first occur.
    #[inline(always)]
    pub fn slot(self) -> usize {
        self.0 as usize % NAMES
    }

    #[inline(always)]
    fn rank(self) -> u32 {
        self.0 >> NAME_BITS
    }

    /// The one that the same slot gives out `count` marks later.
    #[inline(always)]
    pub fn later(self, count: usize) -> Self {
        Self(self.0.wrapping_add((count as u32) << NAME_BITS))
    }
}

#[derive(Default)]
pub struct Slots {
    /// Where each mark is in the skeleton.
    pub positions: Vec<u32>,
    /// One for each mark.
    pub tickets: Vec<Ticket>,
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
    /// Finds the marks of `skeleton`, and the slot of each. `None` if there are too many.
    pub fn fill(&mut self, cpu: Cpu, skeleton: &[u8]) -> Option<()> {
        let positions = &mut self.positions;
        find_marks(cpu, skeleton, positions)?;
        self.tickets.resize(positions.len(), Ticket(0));
        let tickets = &mut self.tickets;
        let counts = dispatch!(cpu, simd => find_slots(skeleton, positions, tickets, #[inline(always)] |bytes| on_last_line(simd, bytes)),
            else find_slots(skeleton, positions, tickets, on_last_line_scalar));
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

    pub fn by_group(&self, plans: &[SlotPlan]) -> [Group; SlotPlan::GROUPS] {
        let mut groups: [Group; SlotPlan::GROUPS] = Default::default();
        for (slot, plan) in plans.iter().enumerate() {
            let group = &mut groups[usize::from(plan.group)];
            group.slots.push(slot);
            group.symbols += plan.symbols(self.range(slot).len());
        }
        groups
    }

    /// Tells where the number of a mark is, if all are sorted by slot.
    #[inline(always)]
    pub fn index_of(&self) -> impl Fn(Ticket) -> usize {
        let ranges = &self.ranges[..];
        #[inline(always)]
        move |ticket| (ranges[ticket.slot()].start + ticket.rank()) as usize
    }
}

/// Fills `tickets`, and returns how many marks each slot has.
#[inline(always)]
fn find_slots(
    skeleton: &[u8],
    positions: &[u32],
    tickets: &mut [Ticket],
    on_last_line: impl Fn(&[u8; HALF]) -> usize,
) -> Vec<u32> {
    /// No mark has this: a slot with the most marks that there can be is the first.
    const UNSEEN: Ticket = Ticket(u32::MAX);
    // Zeros stand for what is before the start of the skeleton.
    let start = [[0; HALF], padded(skeleton)];
    let mut last_by_name = [UNSEEN; NAMES];
    // The name of each slot, of which the first `known` have occurred.
    let mut names = vec![0_u16; positions.len().min(NAMES)];
    let mut known = 0;
    let mut name = 0;
    for (run, tickets) in tickets.chunks_mut(RUN).enumerate() {
        if run > 0 && is_periodic(skeleton, &positions[run * RUN - 1..][..=tickets.len()]) {
            let last = last_by_name[name];
            for (index, ticket) in tickets.iter_mut().enumerate() {
                *ticket = last.later(index + 1);
            }
            last_by_name[name] = last.later(tickets.len());
            continue;
        }
        for (ticket, &position) in tickets.iter_mut().zip(&positions[run * RUN..]) {
            let first = position.wrapping_sub(HALF as u32) as usize;
            let before = skeleton
                .get(first..first.wrapping_add(HALF))
                .unwrap_or_else(|| {
                    std::hint::cold_path();
                    &start.as_flattened()[position as usize..][..HALF]
                });
            let before = &before.as_chunks().0[0];
            name = name_of(before, on_last_line(before));
            let last = &mut last_by_name[name];
            *last = if *last == UNSEEN {
                std::hint::cold_path();
                names[known] = name as u16;
                known += 1;
                Ticket(known as u32 - 1)
            } else {
                last.later(1)
            };
            *ticket = *last;
        }
    }
    let count = |&name: &u16| last_by_name[usize::from(name)].rank() + 1;
    names[..known].iter().map(count).collect()
}

/// Whether the skeleton only repeats itself around two or more marks in a row, so that all have the
/// same context.
#[inline(always)]
fn is_periodic(skeleton: &[u8], positions: &[u32]) -> bool {
    let [first, second, last] = [0, 1, positions.len() - 1].map(|index| positions[index] as usize);
    let period = second - first;
    first >= CONTEXT
        && last - first == period * (positions.len() - 1)
        && skeleton[first - CONTEXT..=last - period] == skeleton[second - CONTEXT..=last]
}

/// The hash of the context at the end of `before`, from its first four bytes and its last eight.
/// All but the last `kept` count as zeros.
#[inline(always)]
fn name_of(before: &[u8; HALF], kept: usize) -> usize {
    static MASKS: [(u32, u64); HALF + 1] = table!(HALF + 1, |kept| (
        u32::MAX.unbounded_shl(8 * CONTEXT.saturating_sub(kept) as u32),
        !u64::MAX.unbounded_shl(8 * kept as u32)
    ));
    let (far_mask, near_mask) = MASKS[kept];
    let context = &before[HALF - CONTEXT..];
    let far = u32::from_le_bytes(context.as_chunks().0[0]) & far_mask;
    let near = u64::from_be_bytes(context.as_rchunks().1[0]) & near_mask;
    let mixed = (near ^ u64::from(far).wrapping_mul(MIXER)).wrapping_mul(MIXER);
    (mixed >> (u64::BITS - NAME_BITS)) as usize
}

/// How many bytes follow the last line end, or all of them if there is none.
#[inline(always)]
fn on_last_line<S: Shuffles>(simd: S, bytes: &[u8; HALF]) -> usize {
    let line_ends = simd.load_half(bytes).simd_eq(b'\n').to_bitmask() as u32;
    // On x86 a count in 16 bits would wait for whatever its register held before.
    (line_ends << HALF | 1 << (HALF - 1)).leading_zeros() as usize
}

fn on_last_line_scalar(bytes: &[u8; HALF]) -> usize {
    bytes
        .iter()
        .rev()
        .take_while(|&&byte| byte != b'\n')
        .count()
}

#[cfg(test)]
mod tests {
    use super::super::layout::MARK;
    use super::*;

    #[test]
    fn a_flaw_anywhere_in_an_array_changes_the_slots_after_it() {
        let array = [MARK, b',', b' '].repeat(3 * RUN + 1);
        for (cpu, flaw) in
            Cpu::levels().flat_map(|cpu| (0..array.len()).map(move |flaw| (cpu, flaw)))
        {
            let mut skeleton = array.clone();
            skeleton[flaw] = b'x';
            let mut slots = Slots::default();
            slots.fill(cpu, &skeleton).unwrap();
            let padded = [&[0; CONTEXT], &skeleton[..]].concat();
            let mut contexts = Vec::new();
            for (&position, ticket) in slots.positions.iter().zip(&slots.tickets) {
                let context = &padded[position as usize..][..CONTEXT];
                if !contexts.contains(&context) {
                    contexts.push(context);
                }
                assert_eq!(contexts[ticket.slot()], context, "{cpu:?}, flaw at {flaw}");
            }
        }
    }
}
