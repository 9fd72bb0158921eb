//! Decodes bytes that look like a chunk, and tries their checksum.
//!
//! A checksum is seeded with the chunk's place, so one that passes also proves where the chunk belongs.
//!
//! Why it is linear: each byte of input earns a fixed credit of work, and each
//! failed attempt spends some. Without credit, nothing large is attempted.

use super::candidate::Candidate;
use super::guess::{self, Hints};
use super::label::Label;
use crate::bytes::{make_room, scratch};
use crate::error::Error;
use crate::format::{SECTION_SIZE, Version, sections};
use crate::model::block::read_header;
use crate::model::{BlockDecoder, Payload};
use crate::simd::Cpu;
use crate::stream::decompress::decoding_memory;
use crate::stream::memory::Assured;

/// A chunk this small is refuted too soon to keep an account of it.
const SMALL: usize = 4 << 10;

/// With credit for fewer guesses than this, a chunk does not count as refuted.
const FEWEST_GUESSES: u64 = 16;

/// Each guess is a chance for random bytes to pass.
const MOST_UNLIKELY_GUESSES: u64 = 256;

/// The work that is allowed before any input has earned it.
const FIRST_CREDIT: u64 = 1 << 31;

/// Several seconds of hashing, which find a chunk after some thousands of lost ones.
const MOST_FOR_ROWS: u64 = 1 << 37;

/// The work of hashing nothing.
const LEAST_COST: u64 = 256;

/// A chunk that has passed its checksum.
pub struct Proved {
    pub label: Label,
    version: Version,
    payload: Vec<u8>,
}

pub enum Proof {
    Intact(Proved),
    Refuted,
    /// It may be intact, but there was no credit to try it, or no guess was right.
    Undecided,
}

/// How an attempt to decode a payload went.
enum Decoded {
    As(Version),
    /// `work` is the most that the attempt can have taken.
    Failed {
        work: u64,
    },
}

/// How likely a candidate is to be a chunk. Each class has its own credit, so that junk cannot use up that of real chunks.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Odds {
    Unlikely,
    Likely,
    /// It needs a guess, and is the first in a row of good headers. All in that row depend on it.
    LeadsRow,
}

impl Odds {
    fn of(candidate: &Candidate, hints: &Hints) -> Self {
        let id = candidate.label.place.stream;
        let has_known_id = id.is_some() && [hints.written.id, hints.found.id].contains(&id);
        if hints.due.is_none() && candidate.needs_guess() && candidate.fits_what_follows() {
            Self::LeadsRow
        } else if is_due(candidate, hints) || has_known_id || candidate.is_likely() {
            Self::Likely
        } else {
            Self::Unlikely
        }
    }

    /// The work that the input has earned up to `offset`.
    fn earned(self, offset: u64) -> u64 {
        let earned = |per_byte: u64| per_byte.saturating_mul(offset);
        let by_input = match self {
            // Random bytes are full of these, but they fail long before they have cost what they are charged.
            Self::Unlikely => earned(24 << 10),
            Self::Likely => earned(64),
            // Each 11 bytes of a compressed disk image can be a lost chunk, which takes some guesses of 4 MiB.
            Self::LeadsRow => earned(64).max(earned(2 << 20).min(MOST_FOR_ROWS)),
        };
        by_input.saturating_add(FIRST_CREDIT)
    }
}

fn is_due(candidate: &Candidate, hints: &Hints) -> bool {
    (hints.due).is_some_and(|tip| candidate.at(tip.position).is_some())
}

pub struct Prover {
    decoder: BlockDecoder,
    contents: Vec<u8>,
    /// The offset of the chunk whose contents those are.
    holds: Option<u64>,
    /// Of the last magic number.
    pub version: Version,
    /// For each of the [`Odds`], the work that failed attempts have cost, in bytes decoded or hashed.
    spent: [u64; 3],
}

impl Prover {
    pub fn new(cpu: Cpu) -> Self {
        Self {
            decoder: BlockDecoder::new(cpu),
            contents: Vec::new(),
            holds: None,
            version: Version::LATEST,
            spent: [0; 3],
        }
    }

    /// The contents of a chunk that was proved at `offset`.
    pub fn contents(&mut self, chunk: &Proved, offset: u64) -> Result<&[u8], Error> {
        let size = chunk.label.header.size;
        if self.holds != Some(offset) {
            let decoded = self.decode(chunk.version, &chunk.payload, size)?;
            assert!(
                matches!(decoded, Decoded::As(_)),
                "it has been decoded before"
            );
        }
        Ok(&self.contents[..size])
    }

    /// Decodes the candidate and tries its checksum, as far as the credit goes.
    /// `offset` is where it starts in the input. The only error is a lack of memory.
    pub fn prove(
        &mut self,
        candidate: &Candidate,
        offset: u64,
        hints: &Hints,
    ) -> Result<Proof, Error> {
        let size = candidate.label.header.size;
        let is_free = !candidate.needs_guess() && size <= SMALL;
        let odds = Odds::of(candidate, hints);
        let credit = (odds.earned(offset)).saturating_sub(self.spent[odds as usize]);
        let cost = LEAST_COST + (size + candidate.len) as u64;
        let follows_intact = hints.gap == 0 && is_due(candidate, hints);
        if credit < cost && !is_free && !follows_intact {
            return Ok(Proof::Undecided);
        }
        let charge = |work| if is_free { 0 } else { work };
        let version = match self.decode_in_any_version(candidate)? {
            Decoded::As(version) => version,
            Decoded::Failed { work } => {
                self.spent[odds as usize] += charge(work);
                return Ok(Proof::Refuted);
            }
        };

        let most_guesses = match odds {
            _ if !candidate.needs_guess() => 0,
            Odds::Unlikely => MOST_UNLIKELY_GUESSES.min(credit / cost / 2),
            _ => credit / cost / 2,
        };
        let (found, tries) = self.find_label(candidate, hints, most_guesses);
        if let Some(label) = found {
            // Little input can stand for much output, which then earns credit too.
            let spent = &mut self.spent[Odds::Likely as usize];
            *spent = spent.saturating_sub(FEWEST_GUESSES * cost);
            self.holds = Some(offset);
            if label.header.is_long() {
                Assured::default().at_least(candidate.payload.len())?;
            }
            let payload = candidate.payload.to_vec();
            return Ok(Proof::Intact(Proved {
                label,
                version,
                payload,
            }));
        }
        self.spent[odds as usize] += charge(cost * (1 + tries));
        let may_lie_further = hints.due.is_none() || most_guesses < FEWEST_GUESSES;
        if candidate.needs_guess() && odds != Odds::Unlikely && size > 0 && may_lie_further {
            Ok(Proof::Undecided)
        } else {
            Ok(Proof::Refuted)
        }
    }

    /// The label with which the decoded candidate passes its checksum, and how many were tried.
    fn find_label(
        &self,
        candidate: &Candidate,
        hints: &Hints,
        most_guesses: u64,
    ) -> (Option<Label>, u64) {
        let Label { header, place } = candidate.label;
        let contents = &self.contents[..header.size];
        let due = hints.due.filter(|_| candidate.needs_guess());
        let likeliest = due.map_or(place.position, |tip| tip.position);
        let guesses = guess::positions(candidate, hints).take(most_guesses as usize);
        let mut tries = 0;
        let found = ([likeliest].into_iter().chain(guesses))
            .filter_map(|position| candidate.at(position))
            .inspect(|_| tries += 1)
            .find(|label| label.place.checksum(contents) == header.checksum);
        (found, tries)
    }

    /// The magic number that gave the version may have been damaged, or be another stream's.
    /// From version 2 on, each only adds to the blocks of the one before.
    fn decode_in_any_version(&mut self, candidate: &Candidate) -> Result<Decoded, Error> {
        let versions: &[Version] = match self.version {
            _ if !candidate.needs_guess() => &[Version::LATEST],
            Version::One => &[Version::One, Version::LATEST],
            _ => &[Version::LATEST, Version::One],
        };
        let mut work = 0;
        for &version in versions {
            match self.decode(version, candidate.payload, candidate.label.header.size)? {
                Decoded::Failed { work: more } => work += more,
                decoded => return Ok(decoded),
            }
        }
        Ok(Decoded::Failed { work })
    }

    /// Decodes `payload` into `self.contents`.
    fn decode(&mut self, version: Version, payload: &[u8], size: usize) -> Result<Decoded, Error> {
        self.holds = None;
        let mut done = 0;
        let mut undone = payload;
        let mut payload = Payload {
            version,
            size,
            rest: payload,
        };
        for section in sections(size) {
            // A header may lie, so a long chunk gets its memory only as its sections decode.
            if size > SECTION_SIZE {
                make_room(&mut self.contents, section.end)?;
                Assured::default().at_least(decoding_memory(SECTION_SIZE).needed)?;
            }
            let (earlier, room) =
                scratch(&mut self.contents, section.end).split_at_mut(section.start);
            let outcome = self
                .decoder
                .decode(&mut payload, earlier, room, &mut |block| {
                    done += block.size;
                    undone = &undone[block.compressed_size..];
                });
            if outcome.is_err() {
                let failed = read_header(&mut undone, section.end - done);
                let work = (done + failed.map_or(0, |block| block.len)) as u64;
                return Ok(Decoded::Failed { work });
            }
        }
        Ok(Decoded::As(version))
    }
}
