//! Writes the rescued chunks at their positions, with zeros for what is lost, and reports each loss.

use std::io::{self, Read, Write};
use std::ops::Range;

use super::label::Label;
use super::ledger::{Ledger, Slot};
use super::loss::{Loss, widen};
use crate::error::Error;
use crate::frame::MAGIC_LEN;

/// The zeros that may be written in all, so that a header which lies about its position cannot fill the disk.
/// The first two allow for chunks that were cut out or come later. The third is a little more than a byte of a sound file can stand for.
const FIRST_ZEROS: u64 = 4 << 30;
const ZEROS_PER_INTACT_BYTE: u64 = 1 << 10;
const ZEROS_PER_DAMAGED_BYTE: u64 = 1 << 21;

/// Moves a writer by a distance.
pub type SeekBy<W> = fn(&mut W, i64) -> io::Result<()>;

pub struct Output<W, F> {
    writer: W,
    /// `None` if the writer cannot go back.
    seek_by: Option<SeekBy<W>>,
    report: F,
    max_size: u64,
    /// Of the output so far.
    pub size: u64,
    zeros_allowed: u64,
    /// Of the stream that ends the output so far.
    pub ledger: Ledger,
    /// Whether anything of a stream has been seen.
    pub has_started: bool,
    /// The input up to here is accounted for.
    pub offset: u64,
    /// The position after the chunk that ends there, unless that is a last one.
    due: Option<u64>,
    /// What has been wrong since the last chunk that was written.
    damage: Option<Loss>,
}

impl<W: Write, F: FnMut(Loss)> Output<W, F> {
    pub fn new(writer: W, seek_by: Option<SeekBy<W>>, report: F, max_size: u64) -> Self {
        Self {
            writer,
            seek_by,
            report,
            max_size,
            size: 0,
            zeros_allowed: match max_size {
                u64::MAX => FIRST_ZEROS,
                // The caller has said how much the disk can take.
                chosen => chosen.max(FIRST_ZEROS),
            },
            ledger: Ledger::default(),
            has_started: false,
            offset: 0,
            due: None,
            damage: None,
        }
    }

    pub fn can_seek(&self) -> bool {
        self.seek_by.is_some()
    }

    pub fn has_left_out(&self) -> bool {
        self.damage.as_ref().is_some_and(Loss::leaves_out)
    }

    /// Notes input that is not written, for the report of the next loss.
    pub fn leave_out(&mut self, bytes: Range<u64>) {
        widen(&mut self.damage().left_out, bytes);
    }

    /// Notes that what starts at `offset` may not belong, for the report of the next loss.
    pub fn doubt(&mut self, offset: u64) {
        self.damage().doubtful = Some(offset);
    }

    /// Reports damage at `offset` that has cost nothing.
    pub fn report_harmless(&mut self, offset: u64) {
        (self.report)(Loss::at(offset, self.size));
    }

    /// Takes `magic` for that of the current stream.
    pub fn late_magic(&mut self, magic: Range<u64>) {
        self.pass(magic);
        self.ledger.has_magic = true;
        self.due = Some(0);
    }

    /// Accounts for intact `bytes`, and for any damage before them.
    fn pass(&mut self, bytes: Range<u64>) {
        self.note_gap(bytes.start);
        self.advance(bytes);
    }

    /// Ends the current stream, and starts another with `magic`, which is empty if that is lost.
    pub fn start_stream(&mut self, magic: Range<u64>) {
        if magic.start > self.offset {
            self.doubt(magic.start);
        }
        self.break_off(magic.start);
        self.open_stream(!magic.is_empty());
        self.advance(magic);
    }

    /// Puts an intact chunk, which takes up `bytes` of the input, into its `slot`.
    pub fn chunk(
        &mut self,
        bytes: Range<u64>,
        chunk: Label,
        slot: Slot,
        contents: &[u8],
    ) -> Result<(), Error> {
        let zeros = match slot {
            Slot::End => chunk.place.position - self.ledger.tip.position,
            Slot::Foreign => chunk.place.position,
            Slot::Hole | Slot::Repeat => 0,
        };
        match (slot, self.seek_by) {
            _ if zeros > self.zeros_allowed_after(&bytes) => {
                let size = (self.size + contents.len() as u64).saturating_add(zeros);
                self.damage().add_too_far(bytes.clone(), size);
                self.pass(bytes);
            }
            (Slot::Repeat, _) => {
                self.damage().doubtful = None;
                widen(&mut self.damage().repeated, bytes.clone());
                self.pass(bytes);
            }
            (Slot::Hole, None) => {
                widen(&mut self.damage().late, bytes.clone());
                self.pass(bytes);
            }
            (Slot::Hole, Some(seek_by)) => self.fill_hole(bytes, chunk, contents, seek_by)?,
            (Slot::End, _) => self.append(bytes, chunk, contents)?,
            (Slot::Foreign, _) => {
                self.start_without_magic(bytes.start, chunk);
                self.append(bytes, chunk, contents)?;
            }
        }
        self.due = chunk.tip().map(|tip| tip.position);
        Ok(())
    }

    /// Ends the stream with a damaged last chunk, whose header tells how much is lost.
    pub fn end_stream(&mut self, bytes: Range<u64>, husk: Label) -> Result<(), Error> {
        if self.ledger.slot(husk) != Slot::End {
            return Ok(());
        }
        let zeros = husk.end() - self.ledger.tip.position;
        if zeros <= self.zeros_allowed_after(&bytes) {
            self.note_damage();
            self.write_zeros(bytes, husk.end())?;
            self.due = None;
            self.ledger.append(husk);
        }
        Ok(())
    }

    /// Reports all that is wrong with the stream, which has nothing more from `offset` on.
    pub fn break_off(&mut self, offset: u64) {
        // Damage where a chunk is due is put down to that chunk. Elsewhere it may have been a whole stream.
        let may_hide_stream = offset > self.offset && self.due.is_none();
        let has_unplaced = (self.damage.as_ref())
            .is_some_and(|loss| loss.left_out.is_some() || loss.too_far.is_some());
        self.note_gap(offset);
        self.give_up_holes();
        if self.ledger.is_open || may_hide_stream || has_unplaced {
            self.damage().len = None;
        }
        self.report_damage();
    }

    pub fn give_up_holes(&mut self) {
        while let Some(loss) = self.ledger.take_hole() {
            self.give_up(loss);
        }
    }

    /// The holes of a writer that cannot seek were reported when they were made.
    fn give_up(&mut self, hole: Loss) {
        if self.can_seek() {
            (self.report)(hole);
        }
    }

    /// Starts a stream for `chunk`, which is at `offset` in the input.
    fn start_without_magic(&mut self, offset: u64, chunk: Label) {
        // Between streams, damage is put down to what the new one lacks, unless that is too little to explain it.
        let is_explained = chunk.place.position > 0 || offset - self.offset <= MAGIC_LEN as u64;
        if self.ledger.is_open || !is_explained {
            return self.start_stream(offset..offset);
        }
        self.give_up_holes();
        self.open_stream(false);
        self.note_damage();
    }

    fn open_stream(&mut self, has_magic: bool) {
        self.ledger = Ledger::open(has_magic);
        self.has_started = true;
        self.due = None;
    }

    fn append(&mut self, bytes: Range<u64>, chunk: Label, contents: &[u8]) -> Result<(), Error> {
        self.write_zeros(bytes.clone(), chunk.place.position)?;
        self.count_output(contents.len() as u64, bytes.start)?;
        self.ledger.append(chunk);
        self.ledger.remember(chunk);
        self.writer.write_all(contents).map_err(Error::Write)
    }

    fn fill_hole(
        &mut self,
        bytes: Range<u64>,
        chunk: Label,
        contents: &[u8],
        seek_by: SeekBy<W>,
    ) -> Result<(), Error> {
        self.ledger.remember(chunk);
        let back = (self.ledger.tip.position - chunk.place.position) as i64;
        seek_by(&mut self.writer, -back)
            .and_then(|()| self.writer.write_all(contents))
            .and_then(|()| seek_by(&mut self.writer, back - contents.len() as i64))
            .map_err(Error::Write)?;
        if let Some(refilled) = self.ledger.fill_hole(chunk) {
            (self.report)(refilled);
        }
        self.pass(bytes);
        self.report_damage();
        self.give_up_surplus_hole();
        Ok(())
    }

    /// Writes zeros up to `position`, for the damage before `bytes`. If a later chunk can replace them, their report waits.
    fn write_zeros(&mut self, bytes: Range<u64>, position: u64) -> Result<(), Error> {
        let len = position - self.ledger.tip.position;
        self.note_gap(bytes.start);
        if len > 0 {
            self.damage().len = Some(len);
            let hole = self.damage().clone();
            self.ledger.add_hole(self.ledger.tip.position, hole);
            self.give_up_surplus_hole();
            if self.can_seek() {
                self.damage = None;
            }
        }
        self.report_damage();
        self.advance(bytes.clone());
        self.zeros_allowed -= len;
        self.count_output(len, bytes.start)?;
        let zeros = io::copy(&mut io::repeat(0).take(len), &mut self.writer);
        zeros.map(drop).map_err(Error::Write)
    }

    fn give_up_surplus_hole(&mut self) {
        if let Some(hole) = self.ledger.take_surplus_hole() {
            self.give_up(hole);
        }
    }

    /// Notes any damage before `end`. If a hole waits for the chunk that was due there, the two are one loss.
    fn note_gap(&mut self, end: u64) {
        if end <= self.offset {
            return;
        }
        let due = self.due.filter(|_| self.can_seek());
        if !due.is_some_and(|position| self.ledger.blame_hole(position, self.offset)) {
            self.note_damage();
        }
    }

    /// Makes sure that the current place is reported, even if nothing is lost there.
    fn note_damage(&mut self) {
        if self.damage.is_none() {
            self.damage = Some(Loss::at(self.offset, self.size));
        }
    }

    fn advance(&mut self, intact: Range<u64>) {
        self.zeros_allowed = self.zeros_allowed_after(&intact);
        self.offset = intact.end;
    }

    fn zeros_allowed_after(&self, intact: &Range<u64>) -> u64 {
        let for_damage = (intact.start - self.offset).saturating_mul(ZEROS_PER_DAMAGED_BYTE);
        let for_intact = (intact.end - intact.start) * ZEROS_PER_INTACT_BYTE;
        (self.zeros_allowed.saturating_add(for_damage)).saturating_add(for_intact)
    }

    fn damage(&mut self) -> &mut Loss {
        (self.damage).get_or_insert(Loss::at(self.offset, self.size))
    }

    fn report_damage(&mut self) {
        if let Some(loss) = self.damage.take() {
            (self.report)(loss);
        }
    }

    /// Counts `len` more bytes, unless they pass the limit. `offset` is where they come from in the input.
    fn count_output(&mut self, len: u64, offset: u64) -> Result<(), Error> {
        self.size += len;
        let limit = self.max_size;
        if self.size > limit {
            return Err(Error::TooLarge { limit, offset });
        }
        Ok(())
    }
}
