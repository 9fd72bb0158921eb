//! Decodes a list of blocks, by reading the header of each and handing its body to the model that wrote it.
//! Models come back here for the lists inside their blocks.

use super::block::{Header, Kind, Rank, read_header};
use super::coding::{Coding, Details};
use super::lists::Reader;
use super::table::ColumnReport;
use super::{hex, machine_code, numbers, patch, plain, planes, repeats, table, templates, utf16};
use crate::bytes::{Buffers, Lender, Scratch, take};
use crate::error::{Defect, Error, Failure};
use crate::format::Version;
use crate::huffman::pivot;
use crate::options::Options;
use crate::reference::{Fingerprint, Reference};
use crate::simd::Cpu;

/// The payload of a chunk, from which one section after another is decoded.
pub struct Payload<'a> {
    pub version: Version,
    /// The original bytes in the whole chunk.
    pub size: usize,
    /// The one that it needs.
    pub reference: Option<Fingerprint>,
    pub rest: &'a [u8],
}

impl<'a> Payload<'a> {
    pub fn new(version: Version, size: usize, mut rest: &'a [u8]) -> Result<Self, Defect> {
        let reference = if version >= Kind::Patch.version() {
            Fingerprint::take(&mut rest)?
        } else {
            None
        };
        Ok(Self {
            version,
            size,
            reference,
            rest,
        })
    }
}

/// A block at the top of a section.
pub struct Decoded {
    pub coding: Coding,
    pub size: usize,
    pub compressed_size: usize,
}

/// What the blocks of some models hold, in more detail than their [`Coding`].
#[derive(Default)]
pub struct Reports {
    pub columns: Vec<ColumnReport>,
    pub templates: templates::Report,
    pub machine_code: machine_code::Report,
}

/// Holds the buffers of all models, so that they serve many chunks.
pub struct BlockDecoder {
    cpu: Cpu,
    reference: Option<Reference>,
    pivot: pivot::Decoder,
    table: table::Decoder,
    /// Whether this section has had a table so far.
    has_table: bool,
    /// `None` unless they are wanted.
    reports: Option<Reports>,
    buffers: Buffers,
    version: Version,
    /// The blocks that are being decoded, outermost first.
    open: Vec<Kind>,
}

impl BlockDecoder {
    pub fn new(options: &Options) -> Self {
        Self {
            cpu: options.cpu,
            reference: options.reference.clone(),
            pivot: pivot::Decoder::new(options.cpu),
            buffers: Buffers::default(),
            version: Version::LATEST,
            table: Default::default(),
            has_table: false,
            reports: None,
            open: Vec::new(),
        }
    }

    /// A decoder that also keeps [`Reports`], which takes time.
    pub fn reporting(options: &Options) -> Self {
        let mut decoder = Self::new(options);
        decoder.reports = Some(Reports::default());
        decoder.table.reports = Some(Vec::new());
        decoder
    }

    /// Fills `section` from the front of `payload`, and reports each of its blocks.
    /// `earlier` is what the sections before it in its chunk hold.
    pub fn decode(
        &mut self,
        payload: &mut Payload,
        earlier: &[u8],
        section: &mut [u8],
        report: &mut dyn FnMut(Decoded),
    ) -> Result<(), Failure> {
        self.version = payload.version;
        self.has_table = false;
        let mut patches = 0;
        let mut start = 0;
        while start < section.len() {
            let unread = payload.rest.len();
            let Header { kind, len } = self.header(&mut payload.rest, section.len() - start)?;
            let list = &mut section[..start + len];
            let mut details = Details::None;
            if kind == Kind::Patch {
                patches = Defect::at_most(
                    "the number of patch blocks",
                    patches + 1,
                    patch::MOST_IN_SECTION,
                )?;
                let reference = self.reference_for(payload.reference.ok_or(Defect::Unnamed)?)?;
                self.patch(&reference, &mut payload.rest, &mut list[start..])?;
            } else {
                details = self.inside(kind, |decoder| {
                    decoder.body(kind, &mut payload.rest, earlier, list, start)
                })?;
            }
            report(Decoded {
                coding: Coding { kind, details },
                size: len,
                compressed_size: unread - payload.rest.len(),
            });
            start += len;
        }
        if !self.has_table {
            self.table.release();
        }
        if earlier.len() + section.len() < payload.size {
            return Ok(());
        }
        if !payload.rest.is_empty() {
            return Err(Defect::UnusedBytes.into());
        }
        // This comes last, so that damage which only looks like a fingerprint is reported as damage.
        payload
            .reference
            .map(|needed| self.reference_for(needed))
            .transpose()?;
        Ok(())
    }

    /// The reference, if it is the one that is `needed`.
    fn reference_for(&self, needed: Fingerprint) -> Result<Reference, Error> {
        let size = needed.size;
        let fingerprint = needed.hash.into();
        let reference = self
            .reference
            .clone()
            .ok_or(Error::NoReference { size, fingerprint })?;
        let given = reference.fingerprint();
        (given == needed)
            .then_some(reference)
            .ok_or(Error::WrongReference {
                size,
                fingerprint,
                given_size: given.size,
                given_fingerprint: given.hash.into(),
            })
    }

    /// Fills `out` from the body of a patch block.
    fn patch(
        &mut self,
        reference: &Reference,
        input: &mut &[u8],
        out: &mut [u8],
    ) -> Result<(), Failure> {
        let pages = patch::Pages::read(input, reference, out.len())?;
        let history = pages.len(reference);
        self.with_scratch(history + out.len(), |decoder, list| {
            pages.gather(reference, None, &mut list[..history])?;
            decoder.inside(Kind::Patch, |decoder| decoder.blocks(input, list, history))?;
            out.copy_from_slice(&list[history..]);
            Ok(())
        })
    }

    /// The reports on what was decoded since the last call.
    pub fn take_reports(&mut self) -> Reports {
        let columns = self.table.reports.as_mut().map(std::mem::take);
        let others = self.reports.as_mut().map(std::mem::take);
        Reports {
            columns: columns.unwrap_or_default(),
            ..others.unwrap_or_default()
        }
    }

    /// Fills `list` from `start` on, from the blocks at the front of `input`.
    fn blocks(
        &mut self,
        input: &mut &[u8],
        list: &mut [u8],
        mut start: usize,
    ) -> Result<(), Defect> {
        while start < list.len() {
            let Header { kind, len } = self.header(input, list.len() - start)?;
            self.inside(kind, |decoder| {
                decoder.body(kind, input, &[], &mut list[..start + len], start)
            })?;
            start += len;
        }
        Ok(())
    }

    /// Reads the header of the next block in a list, of which `remaining` bytes are still to be decoded.
    fn header(&self, input: &mut &[u8], remaining: usize) -> Result<Header, Defect> {
        let header = read_header(input, remaining)?;
        self.check_place(header.kind).map(|()| header)
    }

    /// Does some `work` on the body of a block of this `kind`.
    fn inside<T>(&mut self, kind: Kind, work: impl FnOnce(&mut Self) -> T) -> T {
        self.open.push(kind);
        let outcome = work(self);
        self.open.pop();
        outcome
    }

    /// Checks that this version of the format has `kind`, and allows it inside the blocks that are open.
    fn check_place(&self, kind: Kind) -> Result<(), Defect> {
        if kind.version() > self.version {
            return Err(Defect::UnknownKind(kind as u8));
        }
        let Some(outer) = self.open.last().map(|outer| outer.row()) else {
            return Ok(());
        };
        let masks = || self.open.iter().filter(|&&open| open == Kind::Mask).count();
        let is_allowed = match kind.row().rank {
            Rank::Plain => kind != Kind::Mask || masks() < plain::DEEPEST_MASK,
            rank => rank < outer.rank && self.version >= Version::Two,
        };
        is_allowed.then_some(()).ok_or(Defect::Nested {
            inner: kind.row().name,
            outer: outer.name,
        })
    }

    /// Decodes one block into `list[start..]`. What lies before `start` is there for repeats to copy from.
    fn body(
        &mut self,
        kind: Kind,
        input: &mut &[u8],
        earlier: &[u8],
        list: &mut [u8],
        start: usize,
    ) -> Result<Details, Defect> {
        let out = &mut list[start..];
        let is_format1 = self.version == Version::One;
        match kind {
            Kind::Stored => plain::decode::stored(input, out)?,
            Kind::Fill => plain::decode::fill(input, out)?,
            Kind::Sequential => plain::decode::sequential(self.version, input, out)?,
            Kind::Pivoted => plain::decode::pivoted(self.version, &mut self.pivot, input, out)?,
            Kind::English => plain::decode::english(input, out)?,
            Kind::Mask => plain::decode::mask(self, input, out)?,
            Kind::Numbers => return numbers::decode(self, input, out).map(Details::Numbers),
            Kind::Table => {
                let mut table = std::mem::take(&mut self.table);
                let shape = table.decode(self, input, out);
                self.table = table;
                self.has_table = true;
                return shape.map(Details::Table);
            }
            Kind::Templates => {
                let mut reports = self.reports.take();
                let report = reports.as_mut().map(|reports| &mut reports.templates);
                let outcome = templates::decode(self, input, out, report);
                self.reports = reports;
                outcome?;
            }
            Kind::Hex => hex::decode(self, input, out)?,
            Kind::Utf16 => utf16::decode(self, input, out)?,
            Kind::MachineCode => {
                let report = machine_code::decode(self, input, earlier, list, start)?;
                if let Some(reports) = &mut self.reports {
                    reports.machine_code.absorb(report);
                }
            }
            Kind::Patch => unreachable!("it has the highest rank, so only a section holds one"),
            Kind::Repeats if is_format1 => repeats::decode_format1(self, input, list, start)?,
            Kind::Repeats => repeats::decode(self, input, earlier, list, start)?,
            Kind::Planes => return planes::decode(self, input, out).map(Details::Planes),
        }
        Ok(Details::None)
    }
}

impl Lender for BlockDecoder {
    fn buffers(&mut self) -> &mut Buffers {
        &mut self.buffers
    }
}

impl Reader for BlockDecoder {
    fn cpu(&self) -> Cpu {
        self.cpu
    }

    fn version(&self) -> Version {
        self.version
    }

    fn list(&mut self, input: &mut &[u8], out: &mut [u8]) -> Result<(), Defect> {
        self.blocks(input, out, 0)
    }

    fn view_list<'a, 'input: 'a>(
        &mut self,
        input: &mut &'input [u8],
        room: &'a mut [u8],
    ) -> Result<&'a [u8], Defect> {
        let mut body = *input;
        let is_all_stored = |Header { kind, len }| kind == Kind::Stored && len == room.len();
        if !room.is_empty() && read_header(&mut body, room.len()).is_ok_and(is_all_stored) {
            *input = body;
            return take(input, room.len());
        }
        self.list(input, room)?;
        Ok(room)
    }
}
