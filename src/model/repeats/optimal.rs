//! The thorough parser: the cheapest path through a window of positions, where
//! each literal and each length of each match is an edge with a price.
//!
//! Why it is not slower: a very long match is taken unexamined, and positions
//! that cannot start a better path are remembered but not searched.

use super::finder::{Finder, Keys, match_at};
use super::parse::{Parser, Passage, stride};
use super::prices::Prices;
use super::streams::Streams;
use super::symbols::{MIN_MATCH, Match, SAME_OFFSET, offset_code};

/// Positions for each path. Prices are brought up to date as often.
const WINDOW: usize = 4096;

/// See [`stride`].
const PATIENCE_BITS: u32 = 8;

/// How many positions at the end of a very long match are remembered.
const REMEMBERED: usize = 256;

#[derive(Clone, Copy)]
pub struct Effort {
    pub keys: [Keys; 2],
    /// A match this long is taken at once, which keeps long runs linear.
    pub enough: usize,
}

/// The cheapest way known to reach a position.
#[derive(Clone, Copy)]
struct Arrival {
    price: u32,
    /// Of the match that ends here, or 0 after a literal.
    len: u32,
    /// Of the last match on the way.
    offset: u32,
    /// Since that match.
    literals: u32,
}

const UNREACHED: Arrival = Arrival {
    price: u32::MAX,
    len: 0,
    offset: 0,
    literals: 0,
};

pub struct Optimal<const SHORT: usize, const LONG: usize> {
    effort: Effort,
    finder: Finder<SHORT, LONG>,
    /// By distance from the start of the window.
    arrivals: Vec<Arrival>,
    /// Where the finder is asked next.
    next_search: usize,
    /// Where a match last paid.
    last_hit: usize,
}

/// Where a window's path ends, and the very long match that ended it early, if any.
struct PathEnd {
    index: usize,
    long_match: Option<Match>,
}

impl<const SHORT: usize, const LONG: usize> Optimal<SHORT, LONG> {
    pub fn new(effort: Effort) -> Self {
        let arrivals = vec![UNREACHED; WINDOW + effort.enough + 1];
        Self {
            effort,
            finder: Finder::default(),
            arrivals,
            next_search: 0,
            last_hit: 0,
        }
    }

    /// Fills in the arrivals of the window at `start`, given the first.
    fn explore(&mut self, data: &[u8], start: usize, prices: &Prices) -> PathEnd {
        let enough = self.effort.enough;
        let window = WINDOW.min(data.len() - start);
        self.arrivals[1..enough].fill(UNREACHED);
        for index in 0..window {
            let position = start + index;
            let ahead = &mut self.arrivals[index..=index + enough];
            ahead[enough] = UNREACHED;
            let here = ahead[0];
            let price = here.price + prices.literal(data[position]);
            if price < ahead[1].price {
                ahead[1] = Arrival {
                    price,
                    len: 0,
                    offset: here.offset,
                    literals: here.literals + 1,
                };
            }
            if here.len > 0 {
                self.last_hit = position;
            } else if position < self.next_search {
                continue;
            }
            self.next_search = position + stride(position - self.last_hit, PATIENCE_BITS);

            // A match from here would hardly beat one from the next position, if that is reached as cheaply.
            if ahead[1].price <= here.price {
                self.finder.insert(data, position);
                continue;
            }

            // Each match is longer and farther than the one before, so only its new lengths are tried.
            let mut longest = Match {
                len: MIN_MATCH - 1,
                offset: 0,
            };
            let mut try_lengths = |found: Match, code: u8| {
                let base = here.price + prices.offset(code);
                for (len, arrival) in ahead
                    .iter_mut()
                    .enumerate()
                    .take(found.len + 1)
                    .skip(longest.len + 1)
                {
                    let price = base + prices.lengths(here.literals as usize, len);
                    if price < arrival.price {
                        *arrival = Arrival {
                            price,
                            len: len as u32,
                            offset: found.offset as u32,
                            literals: 0,
                        };
                    }
                }
                longest = found;
            };
            let again = match_at(data, position, here.offset as usize);
            if again.len >= MIN_MATCH {
                try_lengths(again, SAME_OFFSET);
            }
            let known = again.len.max(MIN_MATCH - 1);
            self.finder.search(data, position, known, enough, |found| {
                try_lengths(found, offset_code(found.offset))
            });
            if longest.len >= enough {
                return PathEnd {
                    index,
                    long_match: Some(longest),
                };
            }
        }
        PathEnd {
            index: window,
            long_match: None,
        }
    }

    /// The matches on the path to `index`, last first, each with the index where it starts.
    fn trace_back(&self, mut index: usize, path: &mut Vec<Step>) {
        while index > 0 {
            let Arrival { len, offset, .. } = self.arrivals[index];
            index -= len.max(1) as usize;
            if len > 0 {
                path.push(Step {
                    index,
                    found: Match {
                        len: len as usize,
                        offset: offset as usize,
                    },
                });
            }
        }
    }
}

struct Step {
    index: usize,
    found: Match,
}

impl<const SHORT: usize, const LONG: usize> Parser for Optimal<SHORT, LONG> {
    fn start_chunk(&mut self, len: usize) {
        self.finder.reset(self.effort.keys, len);
    }

    fn parse(&mut self, &Passage { data, start, .. }: &Passage, streams: &mut Streams) {
        let mut prices = Prices::new(&data[start..data.len().min(start + WINDOW)]);
        let (mut written, mut position, mut priced) = (start, start, start);
        (self.next_search, self.last_hit) = (start, start);
        let mut path = Vec::new();
        while position < data.len() {
            let (offset, literals) = (streams.last_offset as u32, (position - written) as u32);
            self.arrivals[0] = Arrival {
                price: 0,
                len: 0,
                offset,
                literals,
            };
            let PathEnd { index, long_match } = self.explore(data, position, &prices);
            path.extend(long_match.map(|found| Step { index, found }));
            self.trace_back(index, &mut path);
            for Step { index, found } in path.drain(..).rev() {
                streams.push(&data[written..], position + index - written, found);
                written = position + index + found.len;
            }
            position += index;
            if long_match.is_some() {
                for inside in (position + 1).max(written.saturating_sub(REMEMBERED))..written {
                    self.finder.insert(data, inside);
                }
                (position, self.last_hit) = (written, written);
            }
            if position >= priced + WINDOW {
                prices.learn(streams);
                priced = position;
            }
        }
        streams.literals.extend_from_slice(&data[written..]);
    }
}
