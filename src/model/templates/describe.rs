//! Tallies what the templates blocks of an input hold, for `huff explain`.
//!
//! A *skeleton* is a block's text with a mark for each number, and a *template* is one of its
//! lines. A *slot* is all the numbers that follow the same few bytes.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::layout::{CONTEXT, MARK};
use super::slots::Slots;

/// A longer line is cut, which also makes templates of text that has no lines.
/// Raising it shows longer templates, of which fewer are equal.
const LONGEST_TEMPLATE: usize = 256;

/// A block adds only this many of its commonest templates and busiest slots, and only this many are
/// shown. Raising it makes the counts of rare ones more exact, and the report longer.
const COMMONEST: usize = 64;

/// The most texts that are tallied over all blocks. Raising it takes memory, and admits more that
/// first occur late.
const MOST_KEPT: usize = 4096;

#[derive(Clone, Default)]
pub struct Report {
    /// The lines of the skeletons.
    pub templates: Tallies,
    /// The slots, by the bytes before their numbers.
    pub slots: Tallies,
}

/// Texts in which `#` stands for a number.
#[derive(Clone, Default)]
pub struct Tallies(BTreeMap<Vec<u8>, Tally>);

/// How often something occurs, and what it takes.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    /// Its lines or its numbers.
    pub count: u64,
    /// In bytes. What several share counts for each in proportion.
    pub compressed_size: u64,
}

impl Tally {
    fn rounded(count: u64, size: f32) -> Self {
        Self {
            count,
            compressed_size: size.round() as u64,
        }
    }
}

impl Report {
    /// Adds a block whose `skeleton` takes `skeleton_size` bytes. `sizes` are the bytes that each
    /// slot takes.
    pub(super) fn add(
        &mut self,
        skeleton: &[u8],
        skeleton_size: usize,
        slots: &Slots,
        sizes: &[f32],
    ) {
        let templates = tally_templates(skeleton, skeleton_size, slots, sizes);
        self.templates.add_commonest(templates);
        self.slots
            .add_commonest(tally_slots(skeleton, slots, sizes));
    }

    /// Takes in the report on another part of the input.
    pub fn absorb(&mut self, other: Self) {
        self.templates.absorb(other.templates);
        self.slots.absorb(other.slots);
    }
}

/// Each line gets an equal share of the skeleton, and for each of its numbers an equal share
/// of that slot.
fn tally_templates<'a>(
    skeleton: &'a [u8],
    skeleton_size: usize,
    slots: &Slots,
    sizes: &[f32],
) -> impl Iterator<Item = (&'a [u8], Tally)> {
    let size_of_line = skeleton_size as f32 / templates_in(skeleton).count() as f32;
    let mut totals = BTreeMap::<&[u8], (u64, f32)>::new();
    let mut unseen = marks_of(slots).peekable();
    let mut end = 0;
    for line in templates_in(skeleton) {
        end += line.len();
        let marks = std::iter::from_fn(|| unseen.next_if(|mark| mark.position < end));
        let numbers = marks.map(|mark| sizes[mark.slot] / slots.range(mark.slot).len() as f32);
        let (count, size) = totals.entry(line).or_default();
        *count += 1;
        *size = *size + size_of_line + numbers.sum::<f32>();
    }
    totals
        .into_iter()
        .map(|(line, (count, size))| (line, Tally::rounded(count, size)))
}

/// Each slot is shown as its first mark, with the bytes before that on its line.
fn tally_slots<'a>(skeleton: &'a [u8], slots: &Slots, sizes: &[f32]) -> Vec<(&'a [u8], Tally)> {
    let mut tallies = Vec::new();
    for Mark { position, slot } in marks_of(slots) {
        // Slots are numbered as they first occur.
        if slot == tallies.len() {
            let before = &skeleton[position.saturating_sub(CONTEXT)..=position];
            let context = before.rsplit(|&byte| byte == b'\n').next();
            let tally = Tally::rounded(slots.range(slot).len() as u64, sizes[slot]);
            tallies.push((context.unwrap_or_default(), tally));
        }
    }
    tallies
}

fn templates_in(skeleton: &[u8]) -> impl Iterator<Item = &[u8]> {
    let lines = skeleton.split_inclusive(|&byte| byte == b'\n');
    lines.flat_map(|line| line.chunks(LONGEST_TEMPLATE))
}

struct Mark {
    position: usize,
    slot: usize,
}

fn marks_of(slots: &Slots) -> impl Iterator<Item = Mark> {
    let pairs = slots.positions.iter().zip(&slots.tickets);
    pairs.map(|(&position, ticket)| Mark {
        position: position as usize,
        slot: ticket.slot(),
    })
}

impl Tallies {
    /// The commonest texts, from the one with the highest count.
    pub fn commonest(&self) -> Vec<(&[u8], Tally)> {
        commonest(self.0.iter().map(|(text, &tally)| (&text[..], tally)))
    }

    fn add_commonest<'a>(&mut self, more: impl IntoIterator<Item = (&'a [u8], Tally)>) {
        let shown = |&byte: &u8| if byte == MARK { b'#' } else { byte };
        for (text, tally) in commonest(more) {
            self.add(text.iter().map(shown).collect(), tally);
        }
    }

    fn absorb(&mut self, other: Self) {
        for (text, tally) in other.0 {
            self.add(text, tally);
        }
    }

    fn add(&mut self, text: Vec<u8>, more: Tally) {
        if self.0.len() < MOST_KEPT || self.0.contains_key(&text) {
            let tally = self.0.entry(text).or_default();
            tally.count += more.count;
            tally.compressed_size += more.compressed_size;
        }
    }
}

fn commonest<'a>(all: impl IntoIterator<Item = (&'a [u8], Tally)>) -> Vec<(&'a [u8], Tally)> {
    let mut all = Vec::from_iter(all);
    all.sort_by_key(|(_, tally)| Reverse(tally.count));
    all.truncate(COMMONEST);
    all
}
