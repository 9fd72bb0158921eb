//! Finds the long copies in a list, however far apart they are and whatever lies between.
//!
//! A parser misses some of them, because its tables forget and because it hurries over noise. This
//! search looks only at *anchors*: one position in each stretch of the list, which its bytes
//! choose, so that a copy mostly has its anchors where its source does. A copy is followed only
//! once.
//!
//! The anchors outside the copies are a sample of the list, which shows the short records that
//! recur in it.
//!
//! A long chunk is coded one section after another. The anchors of each section stay for the later
//! ones, whose copies may then be *far*: from before their own list. So are those from a
//! *history*, which is a start of the list that the decoder has already, such as pages of a reference.

use std::cell::OnceCell;
use std::ops::Range;

use super::anchors::{Anchors, KEY_LEN, index_bits};
use super::compare::{match_len, match_len_before};
use super::matches::Match;
use super::recurrences::Recurrences;
use crate::hash::{ANCHOR_INTERVAL, highest_hash};
use crate::model::sample::{Sample, places};
use crate::simd::{Cpu, dispatch};

/// A shorter match may be only the fixed words of a line. Raising it leaves more to the parser.
const SHORTEST_COPY: usize = 256;

/// A copy *resumes* if so many bytes match at its offset again, after at most as many that have changed.
/// Raising it passes over longer changes, and misses short runs between them.
const RESUMING: usize = 32;

/// A parser passes over a far copy of this length. Raising it takes time, and gives later matches
/// more to start from.
const SHORTEST_UNPARSED: usize = 8 << 10;

/// Besides copies, this share of a short part is taken to have short matches in a long list before it, as the
/// files of an archive have. Raising it has other models tried less often in later parts.
const SHORT_MATCHES: f32 = 0.2;

/// The long copies of one list. They are looked for when they are first needed.
pub struct Copies<'a> {
    cpu: Cpu,
    pub list: &'a [u8],
    /// All that a copy can reach, which ends with the list.
    data: &'a [u8],
    /// The length of its history, which is not to be coded.
    pub history: usize,
    spacing: usize,
    found: OnceCell<Findings>,
}

struct Findings {
    /// They are in order, and do not overlap.
    copies: Vec<Match>,
    /// The bytes for each anchor.
    stretch: usize,
    /// What the anchors outside the copies show.
    recurrences: Recurrences,
}

impl<'a> Copies<'a> {
    /// The copies of a `list` that stands alone. One stretch in `spacing` gets an anchor.
    pub fn of(cpu: Cpu, list: &'a [u8], spacing: usize) -> Self {
        Self {
            cpu,
            list,
            data: list,
            history: 0,
            spacing,
            found: OnceCell::new(),
        }
    }

    /// The copies of a `list` that starts with so much `history`.
    pub fn after_history(cpu: Cpu, list: &'a [u8], history: usize) -> Self {
        let findings = find(cpu, list, 0, history, &mut Anchors::dense(list.len()));
        Self {
            history,
            found: findings.into(),
            ..Self::of(cpu, list, 1)
        }
    }

    /// For a `list` that is known to have no long copies.
    pub fn none(cpu: Cpu, list: &'a [u8]) -> Self {
        let findings = Findings {
            copies: Vec::new(),
            stretch: ANCHOR_INTERVAL,
            recurrences: Recurrences::new(index_bits(0)),
        };
        Self {
            found: findings.into(),
            ..Self::of(cpu, list, 1)
        }
    }

    /// The copies of a `section` of a long `chunk`. `anchors` are those of the sections before it,
    /// and get its own.
    pub fn in_section(
        cpu: Cpu,
        chunk: &'a [u8],
        section: Range<usize>,
        anchors: &mut Anchors,
    ) -> Self {
        let data = &chunk[..section.end];
        Self {
            data,
            found: find(cpu, data, section.start, 0, anchors).into(),
            ..Self::of(cpu, &chunk[section], 1)
        }
    }

    /// About what repeats take for `part`, in bytes, given what they can match before it. Only they can reach there.
    /// `by_trial` is for the part by itself, and `plain_size` for its bytes without any match.
    pub fn size_in_place(&self, part: &Range<usize>, by_trial: f32, plain_size: f32) -> f32 {
        // Only a long chunk has anything before its list.
        if part.start == 0 && !self.has_far() {
            return by_trial;
        }
        let earlier = part.start as f32 / part.end as f32;
        // Data that has no short matches with itself has none with its neighbours.
        let gain_by_itself = (plain_size - by_trial).max(0.0);
        let short_matches = (SHORT_MATCHES * earlier * by_trial).min(gain_by_itself);
        let uncopied = self.share_left(part, |copy| copy.offset > copy.start - part.start);
        uncopied * (by_trial - short_matches)
    }

    /// The least that repeats may well take for `part`, in bytes. `by_trial` saw nothing recur far apart.
    pub fn least_size(&self, part: &Range<usize>, by_trial: f32) -> f32 {
        let literal_bits = Sample::new(self.cpu, &self.list[part.clone()]).plain_bits;
        let bits = self
            .findings()
            .recurrences
            .bits_per_byte(part, literal_bits);
        self.share_left(part, |_| true) * by_trial.min(bits / 8.0 * part.len() as f32)
    }

    /// The share of `part` that is outside the copies that `count`.
    fn share_left(&self, part: &Range<usize>, counts: impl Fn(&Match) -> bool) -> f32 {
        let stretch = self.findings().stretch;
        // A short copy was found by luck, so it stands for all of its stretch.
        let lens = self
            .within(part)
            .filter(counts)
            .map(|copy| copy.len().max(stretch));
        let copied = lens.sum::<usize>().min(part.len());
        1.0 - copied as f32 / part.len() as f32
    }

    /// The far copies in `block` that a parser would only waste its time on.
    pub(super) fn needing_no_parse(&self, block: &Range<usize>) -> Vec<Range<usize>> {
        let is_skipped = |copy: &Match| self.is_far(*copy) && copy.len() >= SHORTEST_UNPARSED;
        let copies = overlapping(self.found_so_far(), block);
        copies.filter(is_skipped).map(Match::range).collect()
    }

    /// Whether the source of `copy` starts before the bytes that are to be coded.
    pub fn is_far(&self, copy: Match) -> bool {
        copy.offset > copy.start - self.history
    }

    /// How many of the bytes that are to be coded lie in no copy.
    pub fn uncopied(&self) -> usize {
        let copied: usize = self.found_so_far().iter().map(|copy| copy.len()).sum();
        self.list.len() - self.history - copied
    }

    /// The stretches of at least `shortest` bytes that are to be coded, and lie in no copy.
    pub fn gaps(&self, shortest: usize) -> impl Iterator<Item = Range<usize>> {
        let copies = self.found_so_far().iter();
        let starts = [self.history]
            .into_iter()
            .chain(copies.clone().map(|copy| copy.end));
        let ends = copies.map(|copy| copy.start).chain([self.list.len()]);
        let gaps = starts.zip(ends).map(|(start, end)| start..end);
        gaps.filter(move |gap| gap.len() >= shortest)
    }

    pub fn has_far(&self) -> bool {
        self.found_so_far().iter().any(|&copy| self.is_far(copy))
    }

    /// Where `copy` goes on after a few bytes that have changed, if it does.
    pub fn resumed(&self, copy: Match) -> Option<Match> {
        let list_start = self.data.len() - self.list.len();
        let last_start = self.list.len().checked_sub(RESUMING)?;
        (copy.end..=last_start.min(copy.end + RESUMING)).find_map(|start| {
            let position = list_start + start;
            let len = match_len(self.data, position, position - copy.offset);
            (len >= RESUMING).then(|| Match::new(start, len, copy.offset))
        })
    }

    /// The copies, cut to `range`.
    pub fn within(&self, range: &Range<usize>) -> impl Iterator<Item = Match> {
        overlapping(&self.findings().copies, range)
    }

    /// Starts no search. It still has all far copies, since a long chunk is searched at once.
    fn found_so_far(&self) -> &[Match] {
        self.found.get().map_or(&[], |found| &found.copies)
    }

    fn findings(&self) -> &Findings {
        self.found.get_or_init(|| {
            let mut anchors = Anchors::for_list(self.list.len(), self.spacing);
            find(self.cpu, self.list, 0, 0, &mut anchors)
        })
    }
}

/// The parts of `copies` that lie in `range`.
fn overlapping(copies: &[Match], range: &Range<usize>) -> impl Iterator<Item = Match> {
    let first = copies.partition_point(|copy| copy.end <= range.start);
    let parts = copies[first..].iter().map(|copy| copy.within(range));
    parts.take_while(|part| part.len() > 0)
}

/// Searches the list that is `data` from `list_start` on, and starts with so much `history`. Positions in the findings count from
/// the start of the list.
fn find(
    cpu: Cpu,
    data: &[u8],
    list_start: usize,
    history: usize,
    anchors: &mut Anchors,
) -> Findings {
    let stretch = anchors.stretch;
    let spacing = anchors.spacing;
    let list = &data[list_start..];
    let stretches = list.len().saturating_sub(KEY_LEN) / stretch;
    let mut copies = Vec::new();
    let mut recurrences = Recurrences::new(index_bits(list.len() / spacing));
    let mut copied_to = history;
    for start in places(stretches / spacing, stretches).map(|index| index * stretch) {
        if start >= history && start + stretch <= copied_to {
            continue;
        }
        let position = start + dispatch!(cpu, highest_hash(&list[start..], stretch));
        let in_data = list_start + position;
        if let Some(offset) = anchors.enter(data, in_data)
            && position >= copied_to
        {
            let uncopied = list_start + copied_to..in_data;
            let copy = Match {
                start: position - match_len_before(data, uncopied, offset),
                end: position + match_len(data, in_data, in_data - offset),
                offset,
            };
            if copy.len() >= SHORTEST_COPY {
                copied_to = copy.end;
                copies.push(copy);
                continue;
            }
        }
        // The sample is as dense in a long chunk as elsewhere, though that has more anchors.
        if start.is_multiple_of(ANCHOR_INTERVAL) {
            recurrences.look_at(list, position);
        }
    }
    Findings {
        copies,
        stretch,
        recurrences,
    }
}

#[cfg(test)]
mod tests {
    use super::super::missed::{add_missed, matches_in};
    use super::*;

    fn noise(len: usize) -> Vec<u8> {
        let mut rng = fastrand::Rng::with_seed(len as u64);
        (0..len).map(|_| rng.u8(..)).collect()
    }

    #[test]
    fn a_copy_is_found_whole_at_any_offset() {
        for gap in 20_000..20_000 + ANCHOR_INTERVAL {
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
        let copy = |start, end| Match {
            start,
            end,
            offset: 900,
        };
        let findings = Findings {
            copies: vec![copy(1000, 1500), copy(2000, 2500)],
            stretch: ANCHOR_INTERVAL,
            recurrences: Recurrences::new(1),
        };
        let list = noise(4000);
        let copies = Copies {
            found: findings.into(),
            ..Copies::of(Cpu::best(), &list, 1)
        };
        // The first match runs into the first copy, and the second is as good as the second copy.
        let mut sequences = vec![
            Match::new(990, 30, 7).after(900),
            Match::new(2000, 500, 8).after(1020),
        ];
        add_missed(&copies, &(900..4000), &mut sequences);
        let found = Vec::from_iter(matches_in(900, &sequences).map(|one| (one.start, one.offset)));
        assert_eq!(found, [(990, 7), (1000, 900), (2000, 8)]);
        assert_eq!(copies.least_size(&(0..2000), 1000.0).round(), 488.0);
    }
}
