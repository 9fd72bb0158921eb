//! Decodes bytes that look like a chunk, and finds the position at which they pass their checksum.
//!
//! A checksum is seeded with the position, so one that passes also proves where its chunk belongs.
//! Most chunks do not state that position, and then it is found by trying multiples of the chunk size.
//!
//! Why it is linear: each byte of input earns a fixed credit of work, and each
//! failed attempt spends some. Without credit, nothing large is attempted.

use super::candidate::Candidate;
use crate::bytes::{make_room, scratch};
use crate::error::Error;
use crate::format::{LONGEST_CHUNK, SECTION_SIZE, Version, sections};
use crate::frame::{Header, REGULAR};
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

/// The work of hashing nothing.
const LEAST_COST: u64 = 256;

/// Where a chunk may belong.
pub struct Hints {
    /// Its position, if it follows directly on another chunk.
    pub expected: Option<u64>,
    /// Whether that one was intact. Then this one is tried even without credit.
    pub follows_intact: bool,
    /// The positions at which streams have broken off.
    pub breaks: [u64; 2],
    /// How many chunks may have been lost since.
    pub most_lost: u64,
}

/// A chunk that has passed its checksum.
pub struct Proved {
    pub header: Header,
    pub position: u64,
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

/// Work, counted in bytes decoded or hashed.
struct Credit {
    per_byte: u64,
    spent: u64,
}

impl Credit {
    fn new(per_byte: u64) -> Self {
        Self { per_byte, spent: 0 }
    }

    /// What is left to spend at `offset` in the input.
    fn at(&self, offset: u64) -> u64 {
        const FIRST: u64 = 1 << 31;
        let earned = self.per_byte.saturating_mul(offset).saturating_add(FIRST);
        earned.saturating_sub(self.spent)
    }
}

pub struct Prover {
    decoder: BlockDecoder,
    contents: Vec<u8>,
    /// The offset of the chunk whose contents those are.
    holds: Option<u64>,
    /// Of the last magic number.
    pub version: Version,
    for_likely: Credit,
    /// Random bytes are full of unlikely chunks, which fail long before they have cost what they are charged.
    for_unlikely: Credit,
}

impl Prover {
    pub fn new(cpu: Cpu) -> Self {
        Self {
            decoder: BlockDecoder::new(cpu),
            contents: Vec::new(),
            holds: None,
            version: Version::LATEST,
            for_likely: Credit::new(64),
            for_unlikely: Credit::new(8 << 10),
        }
    }

    /// The contents of a chunk that was proved at `offset`.
    pub fn contents(&mut self, chunk: &Proved, offset: u64) -> Result<&[u8], Error> {
        if self.holds != Some(offset) {
            let decoded = self.decode(chunk.version, &chunk.payload, chunk.header.size)?;
            assert!(
                matches!(decoded, Decoded::As(_)),
                "it has been decoded before"
            );
        }
        Ok(&self.contents[..chunk.header.size])
    }

    /// Decodes the candidate and tries its checksum, as far as the credit goes.
    /// `offset` is where it starts in the input. The only error is a lack of memory.
    pub fn prove(
        &mut self,
        candidate: &Candidate,
        offset: u64,
        hints: &Hints,
    ) -> Result<Proof, Error> {
        let header = candidate.header;
        let is_expected = hints.expected.is_some_and(|at| candidate.can_be_at(at));
        let is_free = candidate.position.is_some() && header.size <= SMALL;
        let is_likely = is_free || is_expected || candidate.is_likely();
        let credit = self.credit(is_likely).at(offset);
        let cost = LEAST_COST + (header.size + candidate.len) as u64;
        if credit < cost && !is_free && !(is_expected && hints.follows_intact) {
            return Ok(Proof::Undecided);
        }
        let charge = |work| if is_free { 0 } else { work };
        let version = match self.decode_in_any_version(candidate)? {
            Decoded::As(version) => version,
            Decoded::Failed { work } => {
                self.credit(is_likely).spent += charge(work);
                return Ok(Proof::Refuted);
            }
        };

        let most_guesses = match credit / cost / 2 {
            affordable if is_likely => affordable,
            affordable => affordable.min(MOST_UNLIKELY_GUESSES),
        };
        let (found, tries) = self.find_position(candidate, hints, most_guesses);
        if let Some(position) = found {
            // Little input can stand for much output, which then earns credit too.
            self.for_likely.spent = self.for_likely.spent.saturating_sub(FEWEST_GUESSES * cost);
            self.holds = Some(offset);
            if header.is_long() {
                Assured::default().at_least(candidate.payload.len())?;
            }
            let payload = candidate.payload.to_vec();
            return Ok(Proof::Intact(Proved {
                header,
                position,
                version,
                payload,
            }));
        }
        self.credit(is_likely).spent += charge(cost * (1 + tries));
        let may_lie_further = hints.expected.is_none() || most_guesses < FEWEST_GUESSES;
        if candidate.position.is_none() && is_likely && header.size > 0 && may_lie_further {
            Ok(Proof::Undecided)
        } else {
            Ok(Proof::Refuted)
        }
    }

    /// The position at which the decoded candidate passes its checksum, and how many were tried.
    fn find_position(
        &self,
        candidate: &Candidate,
        hints: &Hints,
        most_guesses: u64,
    ) -> (Option<u64>, u64) {
        let header = candidate.header;
        let contents = &self.contents[..header.size];
        let known = candidate.position.or(hints.expected);
        let guesses = guesses(candidate, hints).take(most_guesses as usize);
        let mut tries = 0;
        for position in known.into_iter().chain(guesses) {
            if candidate.can_be_at(position) {
                tries += 1;
                if header.place_at(position).checksum(contents) == header.checksum {
                    return (Some(position), tries);
                }
            }
        }
        (None, tries)
    }

    fn credit(&mut self, is_likely: bool) -> &mut Credit {
        if is_likely {
            &mut self.for_likely
        } else {
            &mut self.for_unlikely
        }
    }

    /// The magic number that gave the version may have been damaged, or be another stream's.
    /// Each version from 2 on only adds to the one before.
    fn decode_in_any_version(&mut self, candidate: &Candidate) -> Result<Decoded, Error> {
        // Format 1 states no positions.
        let versions: &[Version] = match (candidate.position, self.version) {
            (Some(_), _) => &[Version::LATEST],
            (None, Version::One) => &[Version::One, Version::LATEST],
            (None, _) => &[Version::LATEST, Version::One],
        };
        let mut work = 0;
        for &version in versions {
            match self.decode(version, candidate.payload, candidate.header.size)? {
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

/// The positions of a regular chunk, nearest first. It belongs to a stream that broke off, or to one whose start is lost.
fn guesses(candidate: &Candidate, hints: &Hints) -> impl Iterator<Item = u64> + use<> {
    /// Only a flush puts a chunk at no multiple of its size, and only the last of some long chunks is regular.
    const MOST_ODD_STEPS: u64 = 64;
    const UNIT: u64 = REGULAR as u64;
    let header = candidate.header;
    let step = if header.is_last {
        UNIT
    } else {
        header.size as u64
    };
    let starts = [hints.breaks[0], hints.breaks[1], 0].map(|start| start.next_multiple_of(UNIT));
    let rounds = candidate.position.map_or(hints.most_lost, |_| 0);
    (0..rounds).flat_map(move |lost| {
        let is_odd_step = lost < MOST_ODD_STEPS && !(lost * UNIT).is_multiple_of(step);
        let may_follow_long = header.is_last && (1..MOST_ODD_STEPS).contains(&lost);
        let distances = [
            Some(lost * step),
            is_odd_step.then_some(lost * UNIT),
            may_follow_long.then_some(lost * LONGEST_CHUNK as u64),
        ];
        let distinct = (0..starts.len()).filter(move |&at| !starts[..at].contains(&starts[at]));
        distinct.flat_map(move |at| {
            distances
                .into_iter()
                .flatten()
                .map(move |far| starts[at] + far)
        })
    })
}
