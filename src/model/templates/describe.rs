//! What the templates blocks of an input hold, for `huff explain`.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::layout::{CONTEXT, MARK};
use super::slots::Slots;

/// A longer line is cut, which also makes templates of text that has no lines.
const LONGEST_TEMPLATE: usize = 256;

/// A block adds only this many of its commonest templates and busiest slots, and only this many are shown.
const COMMONEST: usize = 64;

/// Bounds the memory.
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

impl Report {
    /// `sizes` are the bytes that each slot takes.
    pub(super) fn add(
        &mut self,
        skeleton: &[u8],
        skeleton_size: usize,
        slots: &Slots,
        sizes: &[f32],
    ) {
        let marks = || {
            slots
                .positions
                .iter()
                .zip(&slots.tickets)
                .map(|(&position, ticket)| (position as usize, ticket.slot()))
        };
        let mut lines = BTreeMap::<&[u8], (u64, f32)>::new();
        let mut unseen = marks().peekable();
        let mut end = 0;
        let all = || {
            skeleton
                .split_inclusive(|&byte| byte == b'\n')
                .flat_map(|line| line.chunks(LONGEST_TEMPLATE))
        };
        let each_line = skeleton_size as f32 / all().count() as f32;
        for line in all() {
            end += line.len();
            let own = std::iter::from_fn(|| unseen.next_if(|&(position, _)| position < end));
            let numbers = own.map(|(_, slot)| sizes[slot] / slots.range(slot).len() as f32);
            let (count, size) = lines.entry(line).or_default();
            *count += 1;
            *size = *size + each_line + numbers.sum::<f32>();
        }
        let tally = |count: u64, size: f32| Tally {
            count,
            compressed_size: size.round() as u64,
        };
        self.templates.add_commonest(
            lines
                .into_iter()
                .map(|(line, (count, size))| (line, tally(count, size))),
        );

        let mut contexts = Vec::new();
        for (end, slot) in marks() {
            if slot == contexts.len() {
                let before = &skeleton[end.saturating_sub(CONTEXT)..=end];
                let context = before
                    .rsplit(|&byte| byte == b'\n')
                    .next()
                    .unwrap_or_default();
                contexts.push((context, tally(slots.range(slot).len() as u64, sizes[slot])));
            }
        }
        self.slots.add_commonest(contexts);
    }

    /// Takes in the report on another part of the input.
    pub fn absorb(&mut self, other: Self) {
        for (all, more) in [
            (&mut self.templates, other.templates),
            (&mut self.slots, other.slots),
        ] {
            more.0
                .into_iter()
                .for_each(|(text, tally)| all.add(text, tally));
        }
    }
}

impl Tallies {
    /// From the one with the highest count.
    pub fn commonest(&self) -> Vec<(&[u8], Tally)> {
        commonest(self.0.iter().map(|(text, &tally)| (&text[..], tally)))
    }

    fn add_commonest<'a>(&mut self, more: impl IntoIterator<Item = (&'a [u8], Tally)>) {
        let shown = |&byte: &u8| if byte == MARK { b'#' } else { byte };
        for (text, tally) in commonest(more) {
            self.add(text.iter().map(shown).collect(), tally);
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
