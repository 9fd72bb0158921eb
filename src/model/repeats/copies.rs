//! Finds the long copies in a list, however far apart they are and whatever lies between.
//!
//! A parser misses some of them, because its tables forget and because it hurries over noise.
//! So each stretch of the list has one *anchor*: the position whose next eight bytes have the highest
//! hash. A copy mostly has its anchors where its source does, and only anchors need to be remembered.
//!
//! The anchors are also a sample of the list, which shows the chooser the short [`recurrences`](super::recurrences).
//!
//! Why it is fast: the hashes are worked out in vectors, and a copy is followed only once.

use std::cell::OnceCell;
use std::ops::Range;

use super::keys::{match_len, match_len_before};
use super::recurrences::Recurrences;
use super::symbols::{Match, Sequence};
use crate::model::hash::MIXER;
use crate::model::sample::{Sample, places};
use crate::simd::{Cpu, dispatch};

/// The bytes for each anchor. A copy that is a few times as long is all but sure to be found.
const STRETCH: usize = 1024;

/// The bytes after an anchor by which it is looked up.
const KEY_LEN: usize = 96;

/// A shorter match may be only the fixed words of a line.
const SHORTEST_COPY: usize = 256;

/// Bytes that equal those `offset` before them.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Span {
    start: usize,
    end: usize,
    offset: usize,
}

impl Span {
    fn len(self) -> usize {
        self.end.saturating_sub(self.start)
    }

    fn within(self, range: &Range<usize>) -> Self {
        Self {
            start: self.start.max(range.start),
            end: self.end.min(range.end),
            ..self
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Anchor {
    position: u32,
    /// More bits of its key's hash, which spare most looks at the data. It is 0 only in an empty slot.
    tag: u32,
}

/// The long copies of one list. They are looked for when they are first needed.
pub struct Copies<'a> {
    cpu: Cpu,
    pub list: &'a [u8],
    spacing: usize,
    found: OnceCell<Findings>,
}

struct Findings {
    /// They are in order, and do not overlap.
    copies: Vec<Span>,
    /// At the anchors outside them.
    recurrences: Recurrences,
}

impl<'a> Copies<'a> {
    /// One stretch in `spacing` gets an anchor.
    pub fn of(cpu: Cpu, list: &'a [u8], spacing: usize) -> Self {
        let found = OnceCell::new();
        Self {
            cpu,
            list,
            spacing,
            found,
        }
    }

    /// What repeats may hope to take for `range`, in bytes, if a probe that saw nothing recur far apart gave `estimate`.
    pub fn hoped_size(&self, range: &Range<usize>, estimate: f32) -> f32 {
        // A short copy was found by luck, so it stands for all of its stretch.
        let copied = self.within(range).map(|copy| copy.len().max(STRETCH));
        let share_left = 1.0 - copied.sum::<usize>().min(range.len()) as f32 / range.len() as f32;
        let literal_bits = Sample::new(self.cpu, &self.list[range.clone()]).plain_bits;
        let bits = self
            .findings()
            .recurrences
            .bits_per_byte(range, literal_bits);
        share_left * estimate.min(bits / 8.0 * range.len() as f32)
    }

    /// Puts into the `sequences` of `block` the copies that the parser missed.
    pub(super) fn add_missed(&self, block: &Range<usize>, sequences: &mut Vec<Sequence>) {
        // Where a parser finds anything at all, it soon falls in with a long copy too.
        if !has_long_gap(block.len(), sequences) {
            return;
        }
        let missed = self.missed(block, sequences);
        if missed.is_empty() {
            return;
        }
        let parsed = sequences.split_off(0);
        let mut written = block.start;
        let mut push = |span: Span| {
            /// What a copy leaves of a match may be too short to pay.
            const SHORTEST_REST: usize = 4;
            let rest = span.within(&(written..block.end));
            if rest.len() >= SHORTEST_REST {
                sequences.push(Match::new(rest.len(), rest.offset).after(rest.start - written));
                written = rest.end;
            }
        };
        let mut missed = missed.into_iter().peekable();
        for found in spans(block.start, &parsed) {
            while let Some(copy) = missed.next_if(|copy| copy.start < found.end) {
                push(found.within(&(block.start..copy.start)));
                push(copy);
            }
            push(found);
        }
        missed.for_each(push);
    }

    /// The copies on which the parser spent far more than one match takes.
    fn missed(&self, block: &Range<usize>, sequences: &[Sequence]) -> Vec<Span> {
        /// Roughly in bytes, where a literal takes one.
        const MATCH_COST: usize = 3;
        const MOST_SPENT: usize = 16 * MATCH_COST;
        let mut parsed = spans(block.start, sequences).peekable();
        let is_missed = |copy: &Span| {
            let range = copy.start..copy.end;
            let mut spent = copy.len();
            while let Some(&found) = parsed.peek().filter(|found| found.start < copy.end) {
                if let matched @ 1.. = found.within(&range).len() {
                    spent = spent + MATCH_COST - matched;
                }
                if found.end > copy.end {
                    break;
                }
                parsed.next();
            }
            spent > MOST_SPENT
        };
        self.within(block).filter(is_missed).collect()
    }

    fn findings(&self) -> &Findings {
        self.found
            .get_or_init(|| find(self.cpu, self.list, self.spacing))
    }

    fn within(&self, range: &Range<usize>) -> impl Iterator<Item = Span> {
        let all = &self.findings().copies;
        let first = all.partition_point(|copy| copy.end <= range.start);
        let copies = all[first..].iter().map(|copy| copy.within(range));
        copies.take_while(|copy| copy.len() > 0)
    }
}

fn find(cpu: Cpu, list: &[u8], spacing: usize) -> Findings {
    let stretches = list.len().saturating_sub(KEY_LEN) / STRETCH;
    let index_bits = ((stretches / spacing) | 1).ilog2() + 3;
    let mut anchors = vec![Anchor::default(); 1 << index_bits];
    let mut copies = Vec::new();
    let mut recurrences = Recurrences::new(index_bits);
    let mut copied_to = 0;
    for start in places(stretches / spacing, stretches).map(|index| index * STRETCH) {
        if start + STRETCH <= copied_to {
            continue;
        }
        let position = start + dispatch!(cpu, highest_hash(&list[start..]));
        let hash = key_hash(&list[position..]);
        let anchor = Anchor {
            position: position as u32,
            tag: (hash >> u16::BITS) as u32 | 1,
        };
        let index = (hash >> (u64::BITS - index_bits)) as usize;
        let earlier = std::mem::replace(&mut anchors[index], anchor);
        if earlier.tag == anchor.tag && position >= copied_to {
            let offset = position - earlier.position as usize;
            let copy = follow(list, position, offset, copied_to);
            if copy.len() >= SHORTEST_COPY {
                copied_to = copy.end;
                copies.push(copy);
                continue;
            }
        }
        recurrences.look_at(list, position);
    }
    Findings {
        copies,
        recurrences,
    }
}

/// Whether a whole stretch of a block of `len` bytes has no match.
fn has_long_gap(len: usize, sequences: &[Sequence]) -> bool {
    let gaps = sequences.iter().map(|sequence| sequence.literals);
    let covered = sequences.iter().map(|one| one.literals + one.len);
    let last_gap = len as u32 - covered.sum::<u32>();
    gaps.fold(last_gap, u32::max) as usize >= STRETCH
}

/// Where the matches of `sequences` are, if those start at `position`.
fn spans(mut position: usize, sequences: &[Sequence]) -> impl Iterator<Item = Span> {
    sequences.iter().map(move |sequence| {
        let start = position + sequence.literals as usize;
        position = start + sequence.len as usize;
        Span {
            start,
            end: position,
            offset: sequence.offset as usize,
        }
    })
}

/// The whole match that runs through `position`, from `floor` on.
fn follow(list: &[u8], position: usize, offset: usize, floor: usize) -> Span {
    let end = position + match_len(list, position, position - offset);
    let start = position - match_len_before(list, floor..position, offset);
    Span { start, end, offset }
}

/// The anchor of the stretch at the start of `bytes`.
#[inline(always)]
fn highest_hash(bytes: &[u8]) -> usize {
    const WORD: usize = size_of::<u32>();
    /// The low bits of a hash make room for its position, so that one maximum finds both.
    const POSITION: u32 = STRETCH as u32 - 1;
    let words_from = |start: usize| bytes[start..][..STRETCH].as_chunks::<WORD>().0;
    let mut highest = 0;
    for phase in 0..WORD {
        let mut position = phase as u32;
        for (&first, &second) in words_from(phase).iter().zip(words_from(phase + WORD)) {
            let first = u32::from_le_bytes(first);
            let hash = first.wrapping_mul(MIXER as u32) ^ u32::from_le_bytes(second);
            highest = highest.max(hash & !POSITION | position);
            position += WORD as u32;
        }
    }
    (highest & POSITION) as usize
}

fn key_hash(bytes: &[u8]) -> u64 {
    let words = bytes[..KEY_LEN].as_chunks().0.iter();
    words.fold(0, |hash: u64, &word| {
        (hash.rotate_left(23) ^ u64::from_le_bytes(word)).wrapping_mul(MIXER)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn noise(len: usize) -> Vec<u8> {
        let mut rng = fastrand::Rng::with_seed(len as u64);
        (0..len).map(|_| rng.u8(..)).collect()
    }

    #[test]
    fn a_copy_is_found_whole_at_any_offset() {
        for gap in 20_000..20_000 + STRETCH {
            let list = [noise(8), noise(9000), noise(gap), noise(9000)].concat();
            for cpu in Cpu::levels() {
                let [copy] = find(cpu, &list, 1).copies[..] else {
                    panic!("not one copy after {gap} bytes")
                };
                assert!(copy.len() >= 9000 && copy.offset == 9000 + gap);
            }
        }
    }

    #[test]
    fn only_a_missed_copy_replaces_what_the_parser_found() {
        let copy = |start, end| Span {
            start,
            end,
            offset: 900,
        };
        let findings = Findings {
            copies: vec![copy(1000, 1500), copy(2000, 2500)],
            recurrences: Recurrences::new(1),
        };
        let list = noise(4000);
        let copies = Copies {
            found: findings.into(),
            ..Copies::of(Cpu::best(), &list, 1)
        };
        // The first match runs into the first copy, and the second is as good as the second copy.
        let mut sequences = vec![Match::new(30, 7).after(90), Match::new(500, 8).after(980)];
        copies.add_missed(&(900..4000), &mut sequences);
        let found = Vec::from_iter(spans(900, &sequences).map(|span| (span.start, span.offset)));
        assert_eq!(found, [(990, 7), (1000, 900), (2000, 8)]);
        assert_eq!(copies.hoped_size(&(0..2000), 1000.0).round(), 488.0);
    }
}
