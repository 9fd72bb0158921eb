//! Looks for intact chunks in damaged input. It tries each byte as the start of one, and
//! goes on after the end of each that it finds.

use std::io::Read;
use std::ops::Range;

use super::candidate::Candidate;
use super::proof::{Hints, Proof, Proved, Prover};
use super::window::Window;
use crate::error::Error;
use crate::format::{SECTION_SIZE, Version};
use crate::frame::{Header, MAGIC_LEN, SIGNATURE};

/// Chunks may have been cut out of the input. This many are allowed for, besides
/// those that would fit into the bytes that were passed over.
const MISSING_CHUNKS: u64 = 1024;
const SHORTEST_CHUNK: u64 = 8;

/// Something that was recognised in the input.
pub struct Find {
    pub kind: Kind,
    pub bytes: Range<u64>,
    /// Input before it that may hold intact chunks, which could not be tried or placed.
    pub undecided: Option<Range<u64>>,
}

pub enum Kind {
    Magic,
    Chunk(Proved),
    /// A damaged chunk whose header seems right. Later finds may lie inside it.
    Husk {
        header: Header,
        position: u64,
    },
    /// Its bytes are the zeros at the end of the input.
    End,
}

impl Find {
    pub fn is_husk(&self) -> bool {
        matches!(self.kind, Kind::Husk { .. })
    }

    pub fn chunk(&self) -> Option<&Proved> {
        match &self.kind {
            Kind::Chunk(chunk) => Some(chunk),
            _ => None,
        }
    }
}

/// Where something ends, and so what must start there.
#[derive(Clone, Copy)]
struct Seam {
    offset: u64,
    /// Of the next chunk. `None` between streams.
    position: Option<u64>,
}

impl Seam {
    fn after(header: Header, position: u64, offset: u64) -> Self {
        let position = (!header.is_last).then_some(position + header.size as u64);
        Self { offset, position }
    }
}

pub struct Search {
    pub prover: Prover,
    offset: u64,
    /// After the last magic number or intact chunk.
    intact: Seam,
    /// After the last husk, until that is passed.
    claimed: Option<Seam>,
    /// The end of the last husk that is passed over whole.
    unsearched_to: u64,
    /// From here to `offset` are only zeros, which are in nothing intact.
    zeros_start: u64,
    undecided: Option<Range<u64>>,
}

impl Search {
    pub fn new(prover: Prover) -> Self {
        Self {
            prover,
            offset: 0,
            intact: Seam {
                offset: 0,
                position: None,
            },
            claimed: None,
            unsearched_to: 0,
            zeros_start: 0,
            undecided: None,
        }
    }

    /// The next find. `written` is the position that the output has reached in its stream.
    pub fn next(&mut self, window: &mut Window<impl Read>, written: u64) -> Result<Find, Error> {
        loop {
            let bytes = window.at(self.offset)?;
            let Some(&first) = bytes.first() else {
                return Ok(self.found(Kind::End, self.zeros_start..self.offset));
            };
            let find = self.recognise(bytes, written)?;
            if find.as_ref().is_some_and(|find| !find.is_husk()) {
                self.offset = self.intact.offset;
                self.zeros_start = self.offset;
            } else {
                self.offset = self.unsearched_to.max(self.offset + 1);
                if first != 0 {
                    self.zeros_start = self.offset;
                }
            }
            if let Some(find) = find {
                return Ok(find);
            }
        }
    }

    /// What starts at the current offset, where the input has `bytes`.
    fn recognise(&mut self, bytes: &[u8], written: u64) -> Result<Option<Find>, Error> {
        let offset = self.offset;
        let claimed = self.claimed.take_if(|seam| seam.offset <= offset);
        let is_here = |seam: &Seam| seam.offset == offset;
        let seam = claimed
            .filter(is_here)
            .or(Some(self.intact).filter(is_here));
        let hints = Hints {
            expected: seam.and_then(|seam| seam.position),
            follows_intact: is_here(&self.intact),
            breaks: [written, self.intact.position.unwrap_or(0)],
            most_lost: MISSING_CHUNKS + (offset - self.intact.offset) / SHORTEST_CHUNK,
        };
        let readings = Candidate::readings(bytes);
        if let Some(chunk) = self.intact_chunk(&readings, &hints)? {
            return Ok(Some(chunk));
        }
        // A magic number is also the start of a header, so it comes second.
        if let Some(magic) = self.magic_number(bytes, seam.is_some())? {
            return Ok(Some(magic));
        }
        Ok(self.husk(&readings, &hints))
    }

    fn intact_chunk(
        &mut self,
        readings: &[Option<Candidate>],
        hints: &Hints,
    ) -> Result<Option<Find>, Error> {
        let offset = self.offset;
        for candidate in readings.iter().flatten() {
            let end = offset + candidate.len as u64;
            match self.prover.prove(candidate, offset, hints)? {
                Proof::Refuted => {}
                Proof::Intact(chunk) if is_within_reach(chunk.position, hints) => {
                    self.intact = Seam::after(chunk.header, chunk.position, end);
                    return Ok(Some(self.found(Kind::Chunk(chunk), offset..end)));
                }
                Proof::Intact(_) | Proof::Undecided => widen(&mut self.undecided, offset..end),
            }
        }
        Ok(None)
    }

    /// `is_at_seam` if something else is known to end here.
    fn magic_number(&mut self, bytes: &[u8], is_at_seam: bool) -> Result<Option<Find>, Error> {
        let offset = self.offset;
        if let Some(&[number, ref rest @ ..]) = bytes.strip_prefix(&SIGNATURE)
            && let Some(version) = Version::new(number)
            && (is_at_seam || self.starts_with_first_chunk(rest)?)
        {
            self.prover.version = version;
            self.intact = Seam {
                offset: offset + MAGIC_LEN as u64,
                position: Some(0),
            };
            return Ok(Some(self.found(Kind::Magic, offset..self.intact.offset)));
        }
        Ok(None)
    }

    /// Takes a chunk that has failed for a damaged one, if its header suits the chunk that is due here.
    fn husk(&mut self, readings: &[Option<Candidate>], hints: &Hints) -> Option<Find> {
        let offset = self.offset;
        let position = hints.expected.filter(|_| self.claimed.is_none())?;
        // The next chunk will confirm any other header. A last chunk has none, so it must fit what follows.
        let mut readings = readings.iter().flatten();
        let husk = readings.find(|husk| {
            husk.can_be_at(position) && (!husk.header.is_last || husk.fits_what_follows())
        })?;
        let header = husk.header;
        let end = offset + husk.len as u64;
        // Searching a long payload takes up to a minute, and whatever lies in it would be left out.
        if header.is_long() && husk.fits_what_follows() {
            self.unsearched_to = end;
        }
        self.claimed = Some(Seam::after(header, position, end));
        Some(self.found(Kind::Husk { header, position }, offset..end))
    }

    /// Amid damage, four bytes alone are too weak a sign of a stream.
    fn starts_with_first_chunk(&mut self, bytes: &[u8]) -> Result<bool, Error> {
        let offset = self.offset + MAGIC_LEN as u64;
        let hints = Hints {
            expected: Some(0),
            follows_intact: false,
            breaks: [0; 2],
            most_lost: 0,
        };
        let readings = Candidate::readings(bytes).into_iter().flatten();
        for first in readings.filter(|first| first.can_be_at(0)) {
            if first.fits_what_follows()
                || matches!(self.prover.prove(&first, offset, &hints)?, Proof::Intact(_))
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn found(&mut self, kind: Kind, bytes: Range<u64>) -> Find {
        // A false header can claim bytes that then turn out to be something else.
        let undecided = (self.undecided.take())
            .map(|range| range.start..range.end.min(bytes.start))
            .filter(|range| !range.is_empty());
        Find {
            kind,
            bytes,
            undecided,
        }
    }
}

/// Whether so much can have been lost before `position`. Without this check, a few
/// bytes that state a huge position would fill the disk with zeros.
fn is_within_reach(position: u64, hints: &Hints) -> bool {
    let distance = position.saturating_sub(hints.breaks[0].max(hints.breaks[1]));
    distance / SECTION_SIZE as u64 <= hints.most_lost
}

/// Makes `range` cover `more` too.
pub fn widen(range: &mut Option<Range<u64>>, more: Range<u64>) {
    let Range { start, end } = range.take().unwrap_or(more.clone());
    *range = Some(start.min(more.start)..end.max(more.end));
}
