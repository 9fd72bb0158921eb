//! Looks for intact chunks in damaged input. It tries each byte as the start of one, and
//! goes on after the end of each that it finds.

use std::io::Read;
use std::ops::Range;

use super::candidate::{Candidate, Hints};
use super::label::{Label, Tip};
use super::loss::widen;
use super::proof::{Proof, Proved, Prover};
use super::window::Window;
use crate::error::Error;
use crate::format::Version;
use crate::frame::{MAGIC_LEN, SIGNATURE, Stated};

/// Something that was recognised in the input.
pub struct Find {
    pub kind: Kind,
    pub bytes: Range<u64>,
    /// Input before it that may hold intact chunks, which could not be tried or placed.
    pub undecided: Option<Range<u64>>,
    /// Whether the damage before it starts with the header that was due, as it does after a writer was killed.
    pub follows_due_header: bool,
}

pub enum Kind {
    Magic,
    Chunk(Proved),
    /// A damaged chunk whose header seems right. Later finds may lie inside it.
    Husk(Label),
    /// Its bytes are the zeros at the end of the input.
    End,
}

impl Find {
    pub fn is_husk(&self) -> bool {
        matches!(self.kind, Kind::Husk(_))
    }

    /// The label of an intact chunk.
    pub fn chunk(&self) -> Option<Label> {
        match &self.kind {
            Kind::Chunk(chunk) => Some(chunk.label),
            _ => None,
        }
    }

    /// What is due after it. `None` between streams.
    pub fn tip(&self) -> Option<Tip> {
        match self.kind {
            Kind::Magic => Some(Tip::default()),
            Kind::Chunk(Proved { label, .. }) | Kind::Husk(label) => label.tip(),
            Kind::End => None,
        }
    }
}

/// Where a find ends, and so what must start there.
#[derive(Clone, Copy, Default)]
struct Seam {
    offset: u64,
    due: Option<Tip>,
}

pub struct ChunkSearch {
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
    /// Whether the header that is due stands at `intact`.
    has_due_header: bool,
}

impl ChunkSearch {
    pub fn new(prover: Prover) -> Self {
        Self {
            prover,
            offset: 0,
            intact: Seam::default(),
            claimed: None,
            unsearched_to: 0,
            zeros_start: 0,
            undecided: None,
            has_due_header: false,
        }
    }

    /// The next find. `output_tip` is how far the output has got in its stream.
    pub fn next(&mut self, window: &mut Window<impl Read>, output_tip: Tip) -> Result<Find, Error> {
        loop {
            let bytes = window.at(self.offset)?;
            let Some(&first) = bytes.first() else {
                return Ok(self.found(Kind::End, self.zeros_start..self.offset));
            };
            let find = self.recognise(bytes, output_tip)?;
            if let Some(find) = &find {
                let seam = Seam {
                    offset: find.bytes.end,
                    due: find.tip(),
                };
                if find.is_husk() {
                    self.claimed = Some(seam);
                } else {
                    self.intact = seam;
                }
            }
            self.offset = (self.offset + 1)
                .max(self.intact.offset)
                .max(self.unsearched_to);
            if first != 0 || self.offset == self.intact.offset {
                self.zeros_start = self.offset;
            }
            if let Some(find) = find {
                return Ok(find);
            }
        }
    }

    /// What starts at the current offset, where the input has `bytes`.
    fn recognise(&mut self, bytes: &[u8], output_tip: Tip) -> Result<Option<Find>, Error> {
        let offset = self.offset;
        let claimed = self.claimed.take_if(|seam| seam.offset <= offset);
        let mut seams = claimed.into_iter().chain([self.intact]);
        let seam = seams.find(|seam| seam.offset == offset);
        let hints = Hints {
            due: seam.and_then(|seam| seam.due),
            output_tip,
            found: self.intact.due.unwrap_or_default(),
            gap: offset - self.intact.offset,
        };
        if hints.gap == 0 {
            self.has_due_header = hints.due.is_some_and(|due| due.suits_header_in(bytes));
        }
        for candidate in Candidate::readings(bytes) {
            let bytes = offset..offset + candidate.len as u64;
            match self.prover.prove(&candidate, offset, &hints)? {
                Proof::Intact(chunk) => return Ok(Some(self.found(Kind::Chunk(chunk), bytes))),
                Proof::Undecided => widen(&mut self.undecided, bytes),
                Proof::Refuted => {}
            }
        }
        // A magic number is also the start of a header, so it comes second.
        if let Some(&[number, ref rest @ ..]) = bytes.strip_prefix(&SIGNATURE)
            && let Some(version) = Version::new(number)
            && (seam.is_some() || self.starts_with_first_chunk(rest)?)
        {
            self.prover.version = version;
            return Ok(Some(
                self.found(Kind::Magic, offset..offset + MAGIC_LEN as u64),
            ));
        }
        let due = hints.due.filter(|_| self.claimed.is_none());
        Ok(due.and_then(|due| self.husk(bytes, due)))
    }

    /// Takes a chunk that has failed for a damaged one, if its header suits the chunk that is `due` here.
    fn husk(&mut self, bytes: &[u8], due: Tip) -> Option<Find> {
        let (husk, label) = Candidate::readings(bytes).find_map(|husk| {
            let label = husk.at(due.position).filter(|label| label.is_due_at(due))?;
            // Only the magic number tells whether a first chunk states its position.
            let suits_version =
                due.position > 0 || husk.stated == Stated::by(self.prover.version, label.header, 0);
            // The next chunk will confirm any other header. A last chunk has none, so it must fit what follows.
            let may_be_right = !label.header.is_last || husk.fits_what_follows();
            (suits_version && may_be_right).then_some((husk, label))
        })?;
        let bytes = self.offset..self.offset + husk.len as u64;
        // Searching a long payload takes minutes, and whatever lies in it would be left out.
        if label.header.is_long() && husk.fits_what_follows() {
            self.unsearched_to = bytes.end;
        }
        Some(self.found(Kind::Husk(label), bytes))
    }

    /// Amid damage, four bytes alone are too weak a sign of a stream.
    fn starts_with_first_chunk(&mut self, bytes: &[u8]) -> Result<bool, Error> {
        let offset = self.offset + MAGIC_LEN as u64;
        let hints = Hints {
            due: Some(Tip::default()),
            gap: offset - self.intact.offset,
            ..Hints::default()
        };
        for first in Candidate::readings(bytes).filter(|first| first.at(0).is_some()) {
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
        let unexplained_end = match kind {
            Kind::Husk(_) => bytes.end,
            _ => bytes.start,
        };
        let undecided = (self.undecided.take())
            .map(|range| range.start..range.end.min(unexplained_end))
            .filter(|range| !range.is_empty());
        Find {
            kind,
            bytes,
            undecided,
            follows_due_header: self.has_due_header,
        }
    }
}
