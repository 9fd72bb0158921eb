//! The kernel that puts numbers back into a *skeleton*, which is a text with a one-byte *mark* for
//! each. The numbers are spelled already, and their text must have a vector of slack after it.
//!
//! Why it is fast: the numbers of a batch of marks are looked up first. Each is then mostly one
//! copy of a fixed size, and so is the text before it. The next copy overwrites the excess.

use std::mem;

use super::slots::{RUN, Slots, Ticket};
use super::spell::{Place, unpack};
use crate::simd::{Cpu, HALF, VECTOR, dispatch};

/// The marks that are looked up together. Raising it saves calls, and takes more of the cache.
const BATCH: usize = 8 * RUN;

/// `places` are sorted by slot, and point into `spelled`. `None` unless all of it fills `out`
/// exactly.
pub fn print(
    cpu: Cpu,
    skeleton: &[u8],
    slots: &Slots,
    places: &[Place],
    spelled: &[u8],
    out: &mut [u8],
) -> Option<()> {
    let mut rest = Rest { skeleton, out };
    let mut batch = Batch {
        len: 0,
        gaps: [0; _],
        places: [0; _],
    };
    let batches = slots.positions.chunks(BATCH);
    for (positions, tickets) in batches.zip(slots.tickets.chunks(BATCH)) {
        let copied = skeleton.len() - rest.skeleton.len();
        dispatch!(cpu, batch.measure(copied as u32, positions));
        dispatch!(cpu, batch.look_up(slots, tickets, places));
        let done = dispatch!(cpu, rest.print_most(&batch, spelled));
        for index in done..batch.len {
            let (start, len) = unpack(batch.places[index]);
            rest.print_one(batch.gaps[index] as usize, &spelled[start..start + len])?;
        }
    }
    (rest.skeleton.len() == rest.out.len()).then(|| rest.out.copy_from_slice(rest.skeleton))
}

/// Some marks in a row.
struct Batch {
    len: usize,
    /// The bytes of the skeleton between each and the one before.
    gaps: [u32; BATCH],
    places: [Place; BATCH],
}

impl Batch {
    /// Fills in the gaps. The first one begins at `start`.
    #[inline(always)]
    fn measure(&mut self, start: u32, positions: &[u32]) {
        self.len = positions.len();
        self.gaps[0] = positions[0] - start;
        let later_gaps = self.gaps[1..].iter_mut();
        for ((gap, before), position) in later_gaps.zip(positions).zip(&positions[1..]) {
            *gap = position - before - 1;
        }
    }

    /// Fills in the places, from those that are `sorted` by slot.
    #[inline(always)]
    fn look_up(&mut self, slots: &Slots, tickets: &[Ticket], sorted: &[Place]) {
        let index_of = slots.index_of();
        let runs = self.places.as_chunks_mut::<RUN>().0;
        for (tickets, places) in tickets.chunks(RUN).zip(runs) {
            // If the whole run has one slot, its places are side by side.
            if tickets.get(RUN - 1) == Some(&tickets[0].later(RUN - 1)) {
                places.copy_from_slice(&sorted[index_of(tickets[0])..][..RUN]);
                continue;
            }
            for (&ticket, place) in tickets.iter().zip(places) {
                *place = sorted[index_of(ticket)];
            }
        }
    }
}

/// What is left of the skeleton, and of the room in the output.
struct Rest<'a> {
    skeleton: &'a [u8],
    out: &'a mut [u8],
}

impl Rest<'_> {
    /// Goes on for as long as there is room to spare, and returns how many marks are done.
    #[inline(always)]
    fn print_most(&mut self, batch: &Batch, spelled: &[u8]) -> usize {
        let mut skeleton = self.skeleton;
        let mut out = mem::take(&mut self.out);
        let mut done = 0;
        while done < batch.len.min(BATCH) {
            let gap = batch.gaps[done] as usize;
            if skeleton.len() < gap + VECTOR || out.len() < gap + VECTOR {
                break;
            }
            let from = &skeleton[..gap + VECTOR];
            let to = &mut out[..gap + VECTOR];
            to[..VECTOR].copy_from_slice(&from[..VECTOR]);
            let mut copied = VECTOR;
            while copied < gap {
                to[copied..copied + VECTOR].copy_from_slice(&from[copied..copied + VECTOR]);
                copied += VECTOR;
            }
            let (start, len) = unpack(batch.places[done]);
            let number = &spelled[start..start + VECTOR];
            to[gap..gap + HALF].copy_from_slice(&number[..HALF]);
            if len > HALF {
                to[gap + HALF..].copy_from_slice(&number[HALF..]);
            }
            skeleton = &skeleton[gap + 1..];
            out = &mut out[gap..][len..];
            done += 1;
        }
        *self = Self { skeleton, out };
        done
    }

    /// Prints `gap` bytes of the skeleton and then `number`, with no excess. `None` if they do not
    /// fit.
    fn print_one(&mut self, gap: usize, number: &[u8]) -> Option<()> {
        for bytes in [&self.skeleton[..gap], number] {
            self.out
                .split_off_mut(..bytes.len())?
                .copy_from_slice(bytes);
        }
        self.skeleton = &self.skeleton[gap + 1..];
        Some(())
    }
}
