//! Decodes bytes that look like a chunk, and tries their checksum.
//!
//! A checksum is seeded with the chunk's place, so one that passes also proves where the chunk belongs.

use super::candidate::{Candidate, Hints};
use super::credit::{Credit, Odds};
use super::guess;
use super::label::Label;
use crate::error::{Error, Failure};
use crate::format::{SECTION_SIZE, Version};
use crate::model::block::read_header;
use crate::model::{BlockDecoder, Payload};
use crate::options::Options;
use crate::stream::memory::Assured;
use crate::stream::sections::{self, Contents};

/// A chunk this small is refuted too soon to keep an account of it.
const SMALL: usize = 4 << 10;

/// The work of hashing nothing.
const LEAST_COST: u64 = 256;

/// A chunk that has passed its checksum.
pub struct Proved {
    pub label: Label,
    /// Whether it is a chunk of the version that the last magic number names.
    pub suits_magic: bool,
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
    /// It needs a reference, and that is missing or wrong.
    Lacking(Error),
}

/// What the chunks so far have to say of the reference. One that fails for lack of it must not pass for damage in silence.
enum Complaint {
    None,
    Made(Error),
    /// A patch was intact, so the reference is right.
    Refuted,
}

pub struct Prover {
    decoder: BlockDecoder,
    contents: Vec<u8>,
    /// The offset of the chunk whose contents those are.
    holds: Option<u64>,
    /// Of the last magic number.
    pub version: Version,
    credit: Credit,
    complaint: Complaint,
}

impl Prover {
    pub fn new(options: &Options) -> Self {
        Self {
            decoder: BlockDecoder::new(options),
            complaint: Complaint::None,
            contents: Vec::new(),
            holds: None,
            version: Version::LATEST,
            credit: Credit::default(),
        }
    }

    /// The contents of a chunk that was proved at `offset`.
    pub fn contents(&mut self, chunk: &Proved, offset: u64) -> Result<&[u8], Error> {
        let size = chunk.label.header.size;
        if self.holds != Some(offset) {
            let decoded = self.decode(chunk.version, &chunk.payload, size)?;
            // It has been decoded before, but a reference may have changed since.
            if !matches!(decoded, Decoded::As(_))
                || !chunk.label.vouches_for(&self.contents[..size])
            {
                return Err(Error::WrongReferenceOrDamaged { offset });
            }
        }
        Ok(&self.contents[..size])
    }

    /// Why the chunks that need a reference have all failed, if there were any.
    pub fn into_complaint(self) -> Option<Error> {
        match self.complaint {
            Complaint::Made(error) => Some(error),
            Complaint::None | Complaint::Refuted => None,
        }
    }

    /// Only a `candidate` whose header is vouched for is heard.
    fn complain(&mut self, candidate: &Candidate, hints: &Hints, error: Error) {
        if matches!(self.complaint, Complaint::None)
            && (candidate.is_due(hints) || candidate.fits_what_follows())
        {
            self.complaint = Complaint::Made(error);
        }
    }

    /// Decodes the candidate and tries its checksum, as far as the credit goes.
    /// `offset` is where it starts in the input. It fails only for lack of memory, or if the reference cannot be read.
    pub fn prove(
        &mut self,
        candidate: &Candidate,
        offset: u64,
        hints: &Hints,
    ) -> Result<Proof, Error> {
        let size = candidate.label.header.size;
        let is_free = !candidate.needs_guess() && size <= SMALL;
        let odds = Odds::of(candidate, hints);
        let credit = self.credit.left(odds, offset, candidate.len);
        let cost = LEAST_COST + (size + candidate.len) as u64;
        let follows_intact = hints.gap == 0 && candidate.is_due(hints);
        if credit < cost && !is_free && !follows_intact {
            return Ok(Proof::Undecided);
        }
        let billed = |work| if is_free { 0 } else { work };
        let version = match self.decode_in_any_version(candidate, follows_intact)? {
            Decoded::As(version) => version,
            Decoded::Failed { work } => {
                self.credit.spend(odds, billed(work));
                return Ok(Proof::Refuted);
            }
            Decoded::Lacking(error) => {
                self.credit.spend(odds, billed(cost));
                self.complain(candidate, hints, error);
                return Ok(Proof::Refuted);
            }
        };
        let is_patch = Payload::new(version, size, candidate.payload)
            .is_ok_and(|payload| payload.reference.is_some());

        let contents = &self.contents[..size];
        let most_guesses = odds.most_guesses(credit / cost);
        let (found, tries) = if candidate.needs_guess() {
            guess::find_label(candidate, contents, hints, most_guesses)
        } else {
            (
                Some(candidate.label).filter(|label| label.vouches_for(contents)),
                1,
            )
        };
        if let Some(label) = found {
            self.credit.reward(cost);
            self.holds = Some(offset);
            if is_patch {
                self.complaint = Complaint::Refuted;
            }
            if label.header.is_long() {
                Assured::default().at_least(candidate.payload.len())?;
            }
            let payload = candidate.payload.to_vec();
            return Ok(Proof::Intact(Proved {
                label,
                suits_magic: version == self.version
                    && candidate.suits(version, label.place.position),
                version,
                payload,
            }));
        }
        self.credit.spend(odds, billed(cost * (1 + tries)));
        if is_patch {
            self.complain(candidate, hints, Error::WrongReferenceOrDamaged { offset });
        }
        if candidate.needs_guess() && size > 0 && odds.may_lie_further(hints, most_guesses) {
            Ok(Proof::Undecided)
        } else {
            Ok(Proof::Refuted)
        }
    }

    /// The magic number that gave the version may have been damaged, or be another stream's.
    /// From version 2 on, each only adds to the blocks of the one before.
    fn decode_in_any_version(
        &mut self,
        candidate: &Candidate,
        follows_intact: bool,
    ) -> Result<Decoded, Error> {
        let named = follows_intact.then_some(self.version);
        let versions: &[Version] = match self.version {
            _ if !candidate.needs_guess() => &[Version::LATEST],
            Version::One => &[Version::One, Version::LATEST],
            _ => &[Version::LATEST, Version::One],
        };
        let mut work = 0;
        let others = versions
            .iter()
            .copied()
            .filter(|&other| Some(other) != named);
        for version in named.into_iter().chain(others) {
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
        let Ok(payload) = Payload::new(version, size, payload) else {
            return Ok(Decoded::Failed { work: 0 });
        };
        let mut undone = payload.rest;
        let contents = Contents::Written {
            out: &mut self.contents,
            start: 0,
        };
        let outcome = sections::decode(&mut self.decoder, payload, contents, &mut |block| {
            done += block.size;
            undone = &undone[block.compressed_size..];
        });
        match outcome {
            Ok(()) => Ok(Decoded::As(version)),
            Err(Failure::Other(
                error @ (Error::NoReference { .. } | Error::WrongReference { .. }),
            )) => Ok(Decoded::Lacking(error)),
            Err(Failure::Other(error)) => Err(error),
            Err(Failure::Defect(_)) => {
                let left_in_section = (size - done).min(SECTION_SIZE - done % SECTION_SIZE);
                let failed = read_header(&mut undone, left_in_section);
                let work = (done + failed.map_or(0, |block| block.len)) as u64;
                Ok(Decoded::Failed { work })
            }
        }
    }
}
