//! Finds the long copies in a list, however far apart they are and whatever lies between.
//!
//! A parser misses some of them, because its tables forget and because it hurries over noise.
//! So each stretch of the list has one *anchor*: the position whose next eight bytes have the highest
//! hash. A copy mostly has its anchors where its source does, and only anchors need to be remembered.
//!
//! The anchors are also a sample of the list, which shows the chooser the short [`recurrences`](super::recurrences).
//!
//! In a long chunk, the anchors of each section stay for the later ones, whose copies may then be *far*: from before their own list.
//!
//! Why it is fast: the hashes are worked out in vectors, and a copy is followed only once.

use std::cell::OnceCell;
use std::ops::Range;

use super::keys::{match_len, match_len_before};
use super::recurrences::Recurrences;
use super::symbols::{Match, Sequence, covered};
use crate::model::hash::MIXER;
use crate::model::sample::{Sample, places};
use crate::simd::{Cpu, dispatch};

/// The bytes for each anchor. A copy that is a few times as long is all but sure to be found.
const STRETCH: usize = 1024;

/// The same in a long chunk, where no parser finds the copies that the anchors miss.
/// Raising it saves time and memory, and misses more copies of under 1 KiB.
const SHORT_STRETCH: usize = 256;

/// The bytes after an anchor by which it is looked up.
const KEY_LEN: usize = 96;

/// A shorter match may be only the fixed words of a line.
const SHORTEST_COPY: usize = 256;

/// A parser passes over a far copy of this length. Raising it takes time, and gives later matches more to start from.
const SHORTEST_UNPARSED: usize = 8 << 10;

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

    fn is_far(self) -> bool {
        self.offset > self.start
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

/// Where anchors are put, and those that were.
pub struct Anchors {
    stretch: usize,
    /// One stretch in this many gets one.
    spacing: usize,
    /// For each hash, the last that had it.
    table: Vec<Anchor>,
}

impl Anchors {
    pub fn for_long_chunk(len: usize) -> Self {
        Self::new(len, SHORT_STRETCH, 1)
    }

    fn new(len: usize, stretch: usize, spacing: usize) -> Self {
        let table = vec![Anchor::default(); 1 << index_bits(len / spacing)];
        Self {
            stretch,
            spacing,
            table,
        }
    }

    /// Enters the anchor at `position` in `data`. Returns how far back the last one with the same key is, if any.
    fn enter(&mut self, data: &[u8], position: usize) -> Option<usize> {
        let hash = key_hash(&data[position..]);
        let anchor = Anchor {
            position: position as u32,
            tag: (hash >> u16::BITS) as u32 | 1,
        };
        let index = (hash >> (u64::BITS - self.table.len().ilog2())) as usize;
        let earlier = std::mem::replace(&mut self.table[index], anchor);
        (earlier.tag == anchor.tag).then(|| position - earlier.position as usize)
    }
}

/// Of a table for the anchors of `len` bytes.
fn index_bits(len: usize) -> u32 {
    ((len / STRETCH) | 1).ilog2() + 3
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
    has_far: bool,
    /// The bytes for each anchor.
    stretch: usize,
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

    /// Those of a `section` of a long `chunk`. `anchors` are those of the sections before it, and get its own.
    pub fn in_section(
        cpu: Cpu,
        chunk: &'a [u8],
        section: Range<usize>,
        anchors: &mut Anchors,
    ) -> Self {
        let findings = find(cpu, &chunk[..section.end], section.start, anchors);
        Self {
            found: findings.into(),
            ..Self::of(cpu, &chunk[section], 1)
        }
    }

    /// What repeats may hope to take for `range`, in bytes, if a probe that saw nothing recur far apart gave `estimate`.
    pub fn hoped_size(&self, range: &Range<usize>, estimate: f32) -> f32 {
        // A short copy was found by luck, so it stands for all of its stretch.
        let stretch = self.findings().stretch;
        let copied = self.within(range).map(|copy| copy.len().max(stretch));
        let share_left = 1.0 - copied.sum::<usize>().min(range.len()) as f32 / range.len() as f32;
        let literal_bits = Sample::new(self.cpu, &self.list[range.clone()]).plain_bits;
        let bits = self
            .findings()
            .recurrences
            .bits_per_byte(range, literal_bits);
        share_left * estimate.min(bits / 8.0 * range.len() as f32)
    }

    /// The far copies in `block` that a parser would only waste its time on.
    pub(super) fn needing_no_parse(
        &self,
        block: &Range<usize>,
    ) -> impl Iterator<Item = Range<usize>> {
        let copies = self.has_far().then(|| self.within(block));
        let is_skipped = |copy: &Span| copy.is_far() && copy.len() >= SHORTEST_UNPARSED;
        copies
            .into_iter()
            .flatten()
            .filter(is_skipped)
            .map(|copy| copy.start..copy.end)
    }

    /// Only the copies of a long chunk can be far, and those are looked for at once.
    fn has_far(&self) -> bool {
        self.found.get().is_some_and(|found| found.has_far)
    }

    /// Puts into the `sequences` of `block` the copies that the parser missed.
    pub(super) fn add_missed(&self, block: &Range<usize>, sequences: &mut Vec<Sequence>) {
        // Where a parser finds anything at all, it soon falls in with a long copy too, unless that is far.
        if !self.has_far() && !has_long_gap(block.len(), sequences) {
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
        /// The parser never had the choice of a far copy.
        const MOST_SPENT_ON_FAR: usize = 4 * MATCH_COST;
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
            spent
                > if copy.is_far() {
                    MOST_SPENT_ON_FAR
                } else {
                    MOST_SPENT
                }
        };
        self.within(block).filter(is_missed).collect()
    }

    fn findings(&self) -> &Findings {
        self.found.get_or_init(|| {
            let anchors = &mut Anchors::new(self.list.len(), STRETCH, self.spacing);
            find(self.cpu, self.list, 0, anchors)
        })
    }

    fn within(&self, range: &Range<usize>) -> impl Iterator<Item = Span> {
        let all = &self.findings().copies;
        let first = all.partition_point(|copy| copy.end <= range.start);
        let copies = all[first..].iter().map(|copy| copy.within(range));
        copies.take_while(|copy| copy.len() > 0)
    }
}

/// For the list that is `data` from `list_start` on. The findings count from there.
fn find(cpu: Cpu, data: &[u8], list_start: usize, anchors: &mut Anchors) -> Findings {
    let Anchors {
        stretch, spacing, ..
    } = *anchors;
    let list = &data[list_start..];
    let stretches = list.len().saturating_sub(KEY_LEN) / stretch;
    let mut copies = Vec::new();
    let mut recurrences = Recurrences::new(index_bits(list.len() / spacing));
    let mut copied_to = 0;
    for start in places(stretches / spacing, stretches).map(|index| index * stretch) {
        if start + stretch <= copied_to {
            continue;
        }
        let position = start + dispatch!(cpu, highest_hash(&list[start..], stretch));
        let here = list_start + position;
        if let Some(offset) = anchors.enter(data, here).filter(|_| position >= copied_to) {
            let copy = Span {
                start: position - match_len_before(data, list_start + copied_to..here, offset),
                end: position + match_len(data, here, here - offset),
                offset,
            };
            if copy.len() >= SHORTEST_COPY {
                copied_to = copy.end;
                copies.push(copy);
                continue;
            }
        }
        if start.is_multiple_of(STRETCH) {
            recurrences.look_at(list, position);
        }
    }
    Findings {
        has_far: copies.iter().any(|copy| copy.is_far()),
        stretch,
        copies,
        recurrences,
    }
}

/// Whether a whole stretch of a block of `len` bytes has no match.
fn has_long_gap(len: usize, sequences: &[Sequence]) -> bool {
    let gaps = sequences.iter().map(|sequence| sequence.literals);
    let last_gap = (len - covered(sequences)) as u32;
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

/// The anchor of the `stretch` at the start of `bytes`.
#[inline(always)]
fn highest_hash(bytes: &[u8], stretch: usize) -> usize {
    const WORD: usize = size_of::<u32>();
    /// The low bits of a hash make room for its position, so that one maximum finds both.
    const POSITION: u32 = STRETCH as u32 - 1;
    let words_from = |start: usize| bytes[start..][..SHORT_STRETCH].as_chunks::<WORD>().0;
    let mut highest = 0;
    // Pieces of one length let the compiler unroll the rest.
    for piece in (0..stretch).step_by(SHORT_STRETCH) {
        let mut highest_in_piece = 0;
        for phase in 0..WORD {
            let start = piece + phase;
            let mut position = phase as u32;
            for (&first, &second) in words_from(start).iter().zip(words_from(start + WORD)) {
                let first = u32::from_le_bytes(first);
                let hash = first.wrapping_mul(MIXER as u32) ^ u32::from_le_bytes(second);
                highest_in_piece = highest_in_piece.max(hash & !POSITION | position);
                position += WORD as u32;
            }
        }
        highest = highest.max(highest_in_piece + piece as u32);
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
                let [copy] = Copies::of(cpu, &list, 1).findings().copies[..] else {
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
            has_far: false,
            stretch: STRETCH,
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
