//! Decodes a list of blocks, by reading the header of each and handing its body to the model that wrote it.
//! Models come back here for the lists inside their blocks.

use super::block::{Header, Kind, Model, read_header};
use super::coding::{Coding, Details};
use super::lists::Reader;
use super::table::ColumnReport;
use super::{hex, machine_code, numbers, plain, planes, repeats, table, templates, utf16};
use crate::bytes::{Buffers, Lender, take};
use crate::error::Defect;
use crate::format::Version;
use crate::huffman::pivot;
use crate::simd::Cpu;

/// The payload of a chunk, from which one section after another is decoded.
pub struct Payload<'a> {
    pub version: Version,
    /// The original bytes in the whole chunk.
    pub size: usize,
    pub rest: &'a [u8],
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
    pub fn new(cpu: Cpu) -> Self {
        Self {
            cpu,
            pivot: pivot::Decoder::new(cpu),
            buffers: Buffers::default(),
            version: Version::LATEST,
            table: Default::default(),
            has_table: false,
            reports: None,
            open: Vec::new(),
        }
    }

    /// A decoder that also keeps [`Reports`], which takes time.
    pub fn reporting(cpu: Cpu) -> Self {
        let mut decoder = Self::new(cpu);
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
    ) -> Result<(), Defect> {
        self.version = payload.version;
        self.has_table = false;
        self.blocks(&mut payload.rest, earlier, section, report)?;
        if !self.has_table {
            self.table.release();
        }
        let is_last = earlier.len() + section.len() == payload.size;
        if is_last && !payload.rest.is_empty() {
            return Err(Defect::UnusedBytes);
        }
        Ok(())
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

    /// Fills `list` from the blocks at the front of `input`.
    fn blocks(
        &mut self,
        input: &mut &[u8],
        earlier: &[u8],
        list: &mut [u8],
        report: &mut dyn FnMut(Decoded),
    ) -> Result<(), Defect> {
        let mut start = 0;
        while start < list.len() {
            let unread = input.len();
            let Header { kind, len } = read_header(input, list.len() - start)?;
            self.check_place(kind)?;
            self.open.push(kind);
            let details = self.body(kind, input, earlier, &mut list[..start + len], start);
            self.open.pop();
            let details = details?;
            report(Decoded {
                coding: Coding { kind, details },
                size: len,
                compressed_size: unread - input.len(),
            });
            start += len;
        }
        Ok(())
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
        let is_allowed = match kind.row().model {
            Model::Plain => kind != Kind::Mask || masks() < plain::DEEPEST_MASK,
            model => model < outer.model && self.version >= Version::Two,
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
        self.blocks(input, &[], out, &mut drop)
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
