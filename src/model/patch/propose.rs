//! Cuts a section into pieces, and picks for each the pages of the reference that its anchors hit.

use std::cmp::Reverse;
use std::ops::Range;

use super::layout::{MOST_IN_SECTION, Pages};
use crate::bytes::scratch;
use crate::error::Error;
use crate::format::SECTION_SIZE;
use crate::hash::DENSE_ANCHOR_INTERVAL;
use crate::reference::{Anchor, Index, PAGE, Reference, anchors};
use crate::simd::Cpu;

const LONGEST_PIECE: usize = SECTION_SIZE / MOST_IN_SECTION;

/// A piece and its pages are one list, which is no longer than a section.
const MOST_PAGES: usize = (SECTION_SIZE - LONGEST_PIECE) / PAGE;

/// A reference of up to this size is a *dictionary*: a lone piece gets all of it, since anchors miss
/// short matches. Raising it takes longer for each small file.
const LONGEST_DICTIONARY: u64 = 1 << 20;

/// So many pages between two that were hit are taken too. Raising it reads more, and breaks fewer copies.
const LONGEST_GAP: u64 = 4;

/// A copy is taken to start up to this far before the first anchor of it that was found. Raising it takes more pages.
const LEAD: usize = 1024;

/// A copy is followed in reads within these bounds. Raising either saves calls, and reads more in vain.
const SHORTEST_READ: usize = 2 << 10;
const LONGEST_READ: usize = 32 << 10;

/// If fewer than one anchor in this many is found, the reference cannot gain much. Raising it codes more sections both ways.
const FAINT: usize = 128;

pub struct PagedPiece {
    pub range: Range<usize>,
    pub pages: Pages,
}

pub struct Division {
    pub pieces: Vec<PagedPiece>,
    /// The share of the section's anchors that were found in the reference. `None` for a dictionary, which is not searched.
    pub found: Option<f32>,
}

/// `None` if the reference has next to nothing of `section`.
pub fn propose(
    cpu: Cpu,
    reference: &Reference,
    index: &Index,
    section: &[u8],
) -> Result<Option<Division>, Error> {
    if reference.size() <= LONGEST_DICTIONARY && section.len() <= LONGEST_PIECE {
        let piece = PagedPiece {
            range: 0..section.len(),
            pages: Pages::all_of(reference),
        };
        return Ok(Some(Division {
            pieces: vec![piece],
            found: None,
        }));
    }
    let mut finder = PageFinder {
        cpu,
        reference,
        index,
        sought: Vec::new(),
        found: Vec::new(),
        buffer: Vec::new(),
    };
    let mut pieces = Vec::new();
    for start in (0..section.len()).step_by(LONGEST_PIECE) {
        let range = start..section.len().min(start + LONGEST_PIECE);
        let pages = most_needed(finder.votes(&section[range.clone()])?);
        pieces.push(PagedPiece { range, pages });
    }
    // Padding is found again and again, though it costs nothing in any case.
    let sought = count_distinct(finder.sought);
    let found = count_distinct(finder.found);
    let division = Division {
        pieces,
        found: Some(found as f32 / sought.max(1) as f32),
    };
    Ok((found > 0 && FAINT * found >= sought).then_some(division))
}

fn count_distinct(mut hashes: Vec<u64>) -> usize {
    hashes.sort_unstable();
    hashes.dedup();
    hashes.len()
}

struct PageFinder<'a> {
    cpu: Cpu,
    reference: &'a Reference,
    index: &'a Index,
    /// The hashes of all anchors so far, and of those that the reference has.
    sought: Vec<u64>,
    found: Vec<u64>,
    buffer: Vec<u8>,
}

impl PageFinder<'_> {
    /// The page of each stretch of the reference that `piece` is likely to copy.
    ///
    /// The index knows one place for each anchor, which for content that recurs is often the wrong one.
    /// So each copy is followed to its end, and the hits inside it are passed over.
    fn votes(&mut self, piece: &[u8]) -> Result<Vec<u64>, Error> {
        let mut votes = Vec::new();
        let mut copied_to = 0;
        let anchors = Vec::from_iter(anchors(self.cpu, piece));
        // In a loop of their own, the lookups miss the cache together.
        let hits = Vec::from_iter(anchors.iter().map(|anchor| self.index.find(anchor.hash)));
        for (Anchor { position, hash }, hit) in anchors.into_iter().zip(hits) {
            self.sought.push(hash);
            if position >= copied_to
                && let Some(source) = hit
            {
                let before = (position - copied_to).min(LEAD);
                let len = self.follow(&piece[position..], source)?;
                let sources = source.saturating_sub(before as u64)..source + len as u64;
                let stretches = sources
                    .clone()
                    .step_by(DENSE_ANCHOR_INTERVAL)
                    .chain(sources.last());
                votes.extend(stretches.map(|source| source / PAGE as u64));
                copied_to = position + len;
            }
            if position < copied_to {
                self.found.push(hash);
            }
        }
        Ok(votes)
    }

    /// How many of the first `bytes` the reference has from `source` on.
    fn follow(&mut self, bytes: &[u8], source: u64) -> Result<usize, Error> {
        let most = (self.reference.size() - source).min(bytes.len() as u64) as usize;
        let mut len = 0;
        while len < most {
            // Most copies are short, so the reads start small.
            let step = (2 * len).clamp(SHORTEST_READ, LONGEST_READ).min(most - len);
            let theirs = scratch(&mut self.buffer, step);
            self.reference.read(source + len as u64, theirs)?;
            let ours = &bytes[len..][..step];
            if ours != theirs {
                return Ok(len + ours.iter().zip(theirs).take_while(|(a, b)| a == b).count());
            }
            len += step;
        }
        Ok(len)
    }
}

/// The pages with the most `votes`.
fn most_needed(mut votes: Vec<u64>) -> Pages {
    votes.sort_unstable();
    let mut pages = Vec::from_iter(votes.chunk_by(u64::eq));
    if pages.len() > MOST_PAGES {
        pages.sort_by_key(|votes| Reverse(votes.len()));
        pages.truncate(MOST_PAGES);
        pages.sort_unstable_by_key(|votes| votes[0]);
    }
    let mut spare = (MOST_PAGES - pages.len()) as u64;
    let mut runs: Vec<Range<u64>> = Vec::new();
    for page in pages.into_iter().map(|votes| votes[0]) {
        match runs.last_mut() {
            Some(last) if page - last.end <= spare.min(LONGEST_GAP) => {
                spare -= page - last.end;
                last.end = page + 1;
            }
            _ => runs.push(page..page + 1),
        }
    }
    Pages { runs }
}
