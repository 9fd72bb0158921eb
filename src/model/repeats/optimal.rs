//! The parser of the highest levels. It takes the data a *segment* at a time, and finds the
//! cheapest path through each, where each literal and each length of each match is an edge with a
//! price.
//!
//! The prices depend on the path, and the path on the prices. So the matches are found once,
//! a greedy path gives the first prices, and each pass then prices the next.
//!
//! Why it is not slower:
//! - A very long match is taken unexamined, which keeps runs linear.
//! - Inside a long match, searches grow rarer for as long as they find nothing that reaches
//!   farther.
//! - No path goes on from a position that costs as much to reach as one farther on.

use std::iter::StepBy;
use std::ops::Range;

use super::compare::match_len;
use super::finder::MatchFinder;
use super::keys::Table;
use super::lists::Lists;
use super::matches::Match;
use super::parser::{Parser, Passage, stride};
use super::prices::{Prices, Statistics};
use super::symbols::*;
use crate::simd::{Cpu, dispatch};

/// The positions of a segment. Raising it takes memory, and has the prices follow the data less
/// closely.
const SEGMENT: usize = 64 << 10;

/// A very long match extends its segment, but no further than this. Raising it takes memory.
const LONGEST_SEGMENT: usize = 2 * SEGMENT;

/// Raising it searches data without matches more closely. See [`stride`].
const PATIENCE_BITS: u32 = 8;

/// A match is also tried at each length up to this. Raising it takes time and seldom gains,
/// as the match after it could as well start later.
const EVERY_LENGTH: u32 = 48;

/// The positions at each end of a very long match that are remembered.
/// Raising it pushes far matches out of the tables.
const REMEMBERED: usize = 16;

/// The same for each stretch between two searches inside a long match.
const REMEMBERED_BETWEEN: usize = 2;

/// The last this many positions of a match are all searched. Raising it takes time on data with
/// long matches.
const SEARCHED_TAIL: usize = 48;

/// The most matches that are kept for one position. Raising it takes time and memory.
const MOST_MATCHES: usize = 16;

/// Raising either of these takes time, and finds cheaper paths.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OptimalEffort {
    /// A match this long is taken at once.
    pub enough: usize,
    /// How often the path through a segment is worked out.
    pub passes: usize,
}

/// The last few different offsets on a path, newest first, and how many matches ago each was used.
#[derive(Clone, Copy)]
struct Recent {
    offsets: [u32; 4],
    ages: [u8; 4],
}

impl Recent {
    const FIRST: Self = Self {
        offsets: [FIRST_OFFSET, 0, 0, 0],
        ages: [0, u8::MAX, u8::MAX, u8::MAX],
    };

    /// What is recent after a match with `offset`, which moves to the front.
    #[inline(always)]
    fn after(self, offset: u32) -> Self {
        let mut next = self;
        let mut moves_back = true;
        next.offsets[0] = offset;
        next.ages[0] = 0;
        for rank in 1..4 {
            moves_back &= self.offsets[rank - 1] != offset;
            let source = rank - usize::from(moves_back);
            next.offsets[rank] = self.offsets[source];
            next.ages[rank] = self.ages[source].saturating_add(1);
        }
        next
    }
}

/// A way from one position to a later one: a match, without the start that its place in a list implies.
/// Many are kept, so it is small.
#[derive(Clone, Copy, Default)]
struct Step {
    len: u32,
    offset: u32,
}

/// The cheapest way known to reach a position.
#[derive(Clone, Copy)]
struct Arrival {
    price: u32,
    /// The match that ends here. After a literal its length is 0.
    by: Step,
    /// These two are filled in once the position is reached.
    literals: u32,
    recent: Recent,
}

const UNREACHED: Arrival = Arrival {
    price: u32::MAX,
    by: Step { len: 0, offset: 0 },
    literals: 0,
    recent: Recent::FIRST,
};

/// Holds the buffers, and what was learnt from the segments before.
pub struct Optimal<'a, const WAYS: usize, const TABLES: usize> {
    finder: MatchFinder<'a, WAYS, TABLES>,
    cpu: Cpu,
    effort: OptimalEffort,
    /// The matches of a segment, and how many belong to each position.
    matches: Vec<Step>,
    counts: Vec<u8>,
    arrivals: Vec<Arrival>,
    path: Vec<Sequence>,
    lists: Lists,
    learnt: Option<Statistics>,
}

impl<'a, const WAYS: usize, const TABLES: usize> Optimal<'a, WAYS, TABLES> {
    pub fn new(
        cpu: Cpu,
        effort: OptimalEffort,
        tables: [Table; TABLES],
        memory: &'a mut [u32],
    ) -> Self {
        Self {
            finder: MatchFinder::new(tables, memory),
            cpu,
            effort,
            matches: Vec::new(),
            counts: Vec::new(),
            arrivals: Vec::new(),
            path: Vec::new(),
            lists: Lists::default(),
            learnt: None,
        }
    }

    /// Makes the cheapest path through a `segment` whose matches have been found, and learns from
    /// it.
    fn find_path(&mut self, passage: &Passage, segment: Range<usize>, first: Arrival) {
        let data = passage.data;
        let bytes = &data[segment.clone()];
        let mut statistics = self.learnt.clone().unwrap_or_else(|| {
            self.take_greedily(passage, segment.len());
            self.statistics(bytes)
        });
        // The prices from a greedy path are rough, so they get one more pass.
        let passes = self.effort.passes + usize::from(self.learnt.is_none());
        for _ in 0..passes {
            let prices = Prices::new(&statistics);
            let range = segment.clone();
            dispatch!(self.cpu, self.explore(data, range, first, &prices));
            self.trace_back();
            statistics = self.statistics(bytes);
        }
        self.learnt = Some(statistics);
    }

    /// Appends the path to `sequences`, after whose last match so many `literals` are still
    /// waiting.
    fn append_path(&mut self, literals: u32, sequences: &mut Vec<Sequence>) {
        let mut path = &mut self.path[..];
        if let Some(next) = path.first_mut() {
            next.literals += literals;
            // A match that the end of a segment has cut in two becomes one again.
            if let Some(last) = sequences.last_mut()
                && next.literals == 0
                && next.offset == last.offset
            {
                last.len += next.len;
                path = &mut path[1..];
            }
        }
        sequences.extend_from_slice(path);
    }

    /// The counts of the symbols on the path through `segment`, together with what was learnt
    /// before.
    fn statistics(&mut self, segment: &[u8]) -> Statistics {
        self.lists.fill(self.cpu, segment, &self.path);
        Statistics::of(&self.lists).after(self.learnt.as_ref())
    }

    /// Collects the matches of the segment at `start`, and returns its end. A very long match
    /// extends it. `last_hit` is the position after the last search that found a useful match.
    #[inline(always)]
    fn find_matches(&mut self, passage: &Passage, start: usize, last_hit: &mut usize) -> usize {
        let data = passage.data;
        let mut position = start;
        self.matches.clear();
        self.counts.clear();
        // Where the match that reaches farthest was found, and where it ends.
        let mut farthest = start..start;
        while position < data.len().min(start + SEGMENT) {
            let before = self.matches.len();
            self.finder.search(data, position, MIN_MATCH, |found| {
                self.matches.truncate(before + MOST_MATCHES - 1);
                self.matches.push(Step {
                    len: found.len() as u32,
                    offset: found.offset as u32,
                });
            });
            self.counts.push((self.matches.len() - before) as u8);
            let Step { len, offset } = self.matches[before..].last().copied().unwrap_or_default();
            let len = len as usize;
            if position + len > farthest.end {
                farthest = position..position + len;
            }
            let next = if len >= self.effort.enough {
                let end = (position + len).min(start + LONGEST_SEGMENT);
                self.finder.insert_all(data, position + 1..end, REMEMBERED);
                end
            } else if len > SEARCHED_TAIL {
                let passed = ((position - farthest.start) / 2).min(len - SEARCHED_TAIL);
                let end = position + 1 + passed;
                self.finder
                    .insert_all(data, position + 1..end, REMEMBERED_BETWEEN);
                end
            } else {
                (position + stride(position - *last_hit, PATIENCE_BITS)).min(data.len())
            };
            if passage.saving(len, Some(offset as usize)) > 0 {
                *last_hit = next;
            }
            position = next;
            self.counts.resize(position - start, 0);
        }
        position
    }

    /// Makes a first path through a segment of `len` bytes, by the rough prices of the other
    /// parsers.
    fn take_greedily(&mut self, passage: &Passage, len: usize) {
        let mut written = 0;
        let mut used = 0;
        self.path.clear();
        for index in (0..len).filter(|&index| self.counts[index] > 0) {
            used += usize::from(self.counts[index]);
            let longest = self.matches[used - 1];
            let len = (longest.len as usize).min(len - index);
            let offset = longest.offset as usize;
            if index >= written && len > MIN_MATCH && passage.saving(len, Some(offset)) > 0 {
                self.path
                    .push(Match::new(index, len, offset).after(written));
                written = index + len;
            }
        }
    }

    /// Fills in the arrivals of `segment`, given the first.
    #[inline(always)]
    fn explore(&mut self, data: &[u8], segment: Range<usize>, first: Arrival, prices: &Prices) {
        self.arrivals.clear();
        self.arrivals.resize(segment.len() + 1, UNREACHED);
        self.arrivals[0] = Arrival { price: 0, ..first };
        let data = &data[..segment.end];
        let mut matches = &self.matches[..];
        let mut skip_to = 0;
        // What is left of the last match found. Nothing was searched for inside a long one, but a
        // path may land there.
        let mut rest = Step::default();
        let mut farthest = 0;
        for (index, position) in segment.clone().enumerate() {
            let found;
            (found, matches) = matches.split_at(self.counts[index].into());
            rest.len = rest.len.saturating_sub(1);
            rest = found.last().copied().unwrap_or(rest);
            let is_overtaken =
                index < farthest && self.arrivals[farthest].price <= self.arrivals[index].price;
            if index < skip_to || is_overtaken {
                continue;
            }
            let here = settle(&mut self.arrivals, index);
            let ahead = &mut self.arrivals[index..];
            let price = here.price + prices.literal(data[position], here.literals);
            if price <= ahead[1].price {
                ahead[1].price = price;
                ahead[1].by = Step::default();
            }

            // Each match is longer and dearer than the one before, so only its new lengths are
            // tried.
            let mut tried = MIN_MATCH as u32 - 1;
            let mut try_lengths = |whole: Step, code: u8| {
                let longest = whole.len;
                let offset = whole.offset;
                let base = here.price + prices.code(code);
                while tried < longest {
                    tried = if tried < EVERY_LENGTH {
                        tried + 1
                    } else {
                        longest
                    };
                    let price = base + prices.lengths(here.literals, tried);
                    let len = tried;
                    let arrival = &mut ahead[len as usize];
                    if price < arrival.price {
                        arrival.price = price;
                        arrival.by = Step { len, offset };
                    }
                }
            };
            for (offset, age) in here.recent.offsets.into_iter().zip(here.recent.ages) {
                if usize::from(age) < RECENT
                    && let Some(earlier) = position.checked_sub(offset as usize)
                    && data[earlier] == data[position]
                {
                    let len = match_len(data, position, earlier) as u32;
                    try_lengths(Step { len, offset }, age);
                }
            }
            for &Step { len, offset } in found.iter().chain([&rest]) {
                let len = len.min((segment.end - position) as u32);
                try_lengths(Step { len, offset }, offset_code(offset));
            }
            farthest = farthest.max(index + tried as usize);
            if tried as usize >= self.effort.enough {
                skip_to = index + tried as usize;
            }
        }
        settle(&mut self.arrivals, segment.len());
    }

    /// Makes the path that leads to the last arrival.
    fn trace_back(&mut self) {
        let mut index = self.arrivals.len() - 1;
        self.path.clear();
        while index > 0 {
            let by = self.arrivals[index].by;
            index -= by.len.max(1) as usize;
            if by.len > 0 {
                let found = Match::new(index, by.len as usize, by.offset as usize);
                self.path.push(found.after(index));
            } else if let Some(next) = self.path.last_mut() {
                next.literals += 1;
            }
        }
        self.path.reverse();
    }
}

impl<const WAYS: usize, const TABLES: usize> Parser for Optimal<'_, WAYS, TABLES> {
    fn parse(&mut self, passage: &Passage, sequences: &mut Vec<Sequence>) {
        let data = passage.data;
        let mut start = passage.start;
        let mut first = UNREACHED;
        let mut last_hit = start;
        while start < data.len() {
            let end = dispatch!(self.cpu, self.find_matches(passage, start, &mut last_hit));
            self.find_path(passage, start..end, first);
            self.append_path(first.literals, sequences);
            first = self.arrivals[end - start];
            start = end;
        }
    }

    fn remember(&mut self, list: &[u8], positions: StepBy<Range<usize>>) {
        positions.for_each(|position| self.finder.insert(list, position));
    }
}

/// Completes an arrival that nothing can improve any more.
#[inline(always)]
fn settle(arrivals: &mut [Arrival], index: usize) -> Arrival {
    let mut here = arrivals[index];
    let by = arrivals[index].by;
    if index > 0 {
        let from = &arrivals[index - by.len.max(1) as usize];
        (here.literals, here.recent) = match by.len {
            0 => (from.literals + 1, from.recent),
            _ => (0, from.recent.after(by.offset)),
        };
        arrivals[index] = here;
    }
    here
}
