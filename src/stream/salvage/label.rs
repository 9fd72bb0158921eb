//! What salvage knows of a chunk besides its bytes.

use crate::frame::{Header, Place, StreamId};

/// A chunk's header, and the place that it states or was found to have.
#[derive(Clone, Copy)]
pub struct Label {
    pub header: Header,
    pub place: Place,
}

/// How far a stream has got, and its id if that is known.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Tip {
    pub position: u64,
    pub id: Option<StreamId>,
}

impl Label {
    /// The id of its stream. Before format 5 only a first chunk has one, and no other chunk repeats it.
    pub fn id(self) -> Option<StreamId> {
        let own = (self.place.position == 0).then_some(StreamId(self.header.checksum));
        self.place.stream.or(own)
    }

    /// The position after it.
    pub fn end(self) -> u64 {
        self.place.position + self.header.size as u64
    }

    /// Where its stream goes on. `None` if it is the last chunk.
    pub fn tip(self) -> Option<Tip> {
        (!self.header.is_last).then_some(Tip {
            position: self.end(),
            id: self.id(),
        })
    }

    /// Whether it is the chunk that a stream needs at `tip`.
    pub fn is_due_at(self, tip: Tip) -> bool {
        let stream = self.place.stream;
        self.place.position == tip.position && stream.is_none_or(|id| Some(id) == tip.id)
    }
}
