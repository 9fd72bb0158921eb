//! Remembers what has been written of one stream, and so tells where another chunk would go.

use std::collections::BTreeMap;
use std::ops::Range;

use super::label::{Label, Tip};
use super::loss::Loss;
use crate::frame::{MAGIC_LEN, StreamId};

/// So many chunks are remembered, and so many holes. The first are forgotten, which bounds the memory.
const MOST_CHUNKS: usize = 1 << 18;
const MOST_HOLES: usize = 1 << 16;

/// Where a chunk would go.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Slot {
    /// After all that has been written.
    End,
    /// Where zeros stand for it.
    Hole,
    /// Where it has been written already.
    Repeat,
    /// In another stream: it has another id, or another chunk has its place.
    Foreign,
}

impl Slot {
    pub fn goes_back(self) -> bool {
        matches!(self, Self::Hole | Self::Repeat)
    }
}

/// The default stands for no stream at all.
#[derive(Default)]
pub struct Ledger {
    pub tip: Tip,
    /// Whether the stream has begun, and its last chunk has not come.
    pub is_open: bool,
    /// Whether its magic number has come. A second one starts another stream.
    pub has_magic: bool,
    /// The size of its largest chunk.
    pub chunk_size: usize,
    /// Whether its first chunk is all that it has had. That looks the same in every format.
    may_be_old: bool,
    /// By the position of their chunks.
    checksums: BTreeMap<u64, u32>,
    /// The zeros that stand for lost chunks, by their position.
    holes: BTreeMap<u64, Loss>,
}

impl Ledger {
    pub fn open(has_magic: bool) -> Self {
        Self {
            is_open: true,
            has_magic,
            ..Self::default()
        }
    }

    pub fn slot(&self, chunk: Label) -> Slot {
        let position = chunk.place.position;
        if !self.admits(chunk.id()) {
            return Slot::Foreign;
        } else if self.is_open && position >= self.tip.position {
            return Slot::End;
        } else if self.checksums.get(&position) == Some(&chunk.header.checksum) {
            return Slot::Repeat;
        }
        // Without an id, a chunk that fits a hole is as likely another stream's. A last chunk fits only at the end.
        let may_fill = chunk.id().is_some()
            && (!chunk.header.is_last || !self.is_open && chunk.end() == self.tip.position);
        match chunk.header.size {
            0 if may_fill => Slot::Repeat,
            _ if may_fill && self.hole_around(chunk).is_some() => Slot::Hole,
            _ => Slot::Foreign,
        }
    }

    fn admits(&self, id: Option<StreamId>) -> bool {
        let is_empty = self.is_open && self.tip.position == 0;
        id == self.tip.id || is_empty || self.may_be_old && id.is_none()
    }

    /// Whether a `gap` of so many damaged bytes before `chunk` is better explained as the magic number of another stream.
    /// It is before a first chunk, unless this stream has begun and still lacks something.
    pub fn is_ended_by(&self, gap: u64, chunk: Label) -> bool {
        let is_complete = !self.is_open && self.holes.is_empty();
        let is_empty = self.tip.position == 0;
        chunk.place.position == 0 && (is_empty && gap > 0 || is_complete && gap >= MAGIC_LEN as u64)
    }

    /// Whether the stream is under way, and known to be of formats 1 to 4.
    pub fn is_old(&self) -> bool {
        self.is_open && self.tip.position > 0 && self.tip.id.is_none()
    }

    /// Where the next chunk is expected: at the tip, or else at the start of a stream.
    pub fn open_tip(&self) -> Tip {
        if self.is_open {
            self.tip
        } else {
            Tip::default()
        }
    }

    /// Whether both its magic number and its first chunk are still to come.
    pub fn lacks_start(&self) -> bool {
        !self.has_magic && self.holes.contains_key(&0)
    }

    /// Notes a chunk that was [`Slot::End`].
    pub fn append(&mut self, chunk: Label) {
        self.tip = Tip {
            position: chunk.end(),
            id: chunk.id(),
        };
        self.is_open = !chunk.header.is_last;
        self.chunk_size = self.chunk_size.max(chunk.header.size);
        self.may_be_old = chunk.place.position == 0;
        // Without an id, only a chunk that comes twice in a row is surely not another stream's.
        if chunk.id().is_none() {
            self.checksums.clear();
        }
    }

    /// Notes a chunk that has been written, so that a repeat of it shows.
    pub fn remember(&mut self, chunk: Label) {
        if self.checksums.len() == MOST_CHUNKS {
            self.checksums.pop_first();
        }
        (self.checksums).insert(chunk.place.position, chunk.header.checksum);
    }

    /// Notes the zeros of `loss`, which start at `position` in the stream.
    pub fn add_hole(&mut self, position: u64, loss: Loss) {
        self.holes.insert(position, loss);
    }

    /// Puts the hole that starts at `position` down to the damage at `offset`. Returns whether there is one.
    pub fn blame_hole(&mut self, position: u64, offset: u64) -> bool {
        let Some(hole) = self.holes.get_mut(&position) else {
            return false;
        };
        hole.offset = offset;
        true
    }

    /// Takes the place of `chunk` out of its hole, which may leave zeros on both sides. Returns the loss, if it leaves none.
    pub fn fill_hole(&mut self, chunk: Label) -> Option<Loss> {
        let hole = self.hole_around(chunk)?;
        let loss = self.holes.remove(&hole.start)?;
        let Loss { offset, start, .. } = loss;
        // The chunks of a stored file come in order, so these are none.
        let mut notes = Some(Loss {
            doubtful: None,
            ..loss
        });
        for left in [hole.start..chunk.place.position, chunk.end()..hole.end] {
            if !left.is_empty() {
                let mut loss = notes.take().unwrap_or(Loss::at(offset, start));
                loss.start = start + (left.start - hole.start);
                loss.len = Some(left.end - left.start);
                self.add_hole(left.start, loss);
            }
        }
        notes.map(|loss| Loss {
            len: Some(0),
            is_refilled: true,
            ..loss
        })
    }

    /// Gives up the first hole, if there are too many.
    pub fn take_surplus_hole(&mut self) -> Option<Loss> {
        (self.holes.len() > MOST_HOLES).then(|| self.take_hole())?
    }

    pub fn take_hole(&mut self) -> Option<Loss> {
        self.holes.pop_first().map(|(_, loss)| loss)
    }

    fn hole_around(&self, chunk: Label) -> Option<Range<u64>> {
        let (&start, loss) = self.holes.range(..=chunk.place.position).next_back()?;
        Some(start..start + loss.len?).filter(|hole| chunk.end() <= hole.end)
    }
}
