//! What salvage knows of a chunk besides its bytes.

use crate::frame::{Header, Place, Stated, StreamId};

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

impl Tip {
    /// Whether `bytes` start with a header that a stream of format 5 could have here, whatever becomes of its payload.
    pub fn suits_header_in(self, mut bytes: &[u8]) -> bool {
        Header::read(&mut bytes).is_ok_and(|header| {
            let place = header.place_at(self.position, self.id);
            self.position == 0 && header.payload_size > 0
                || Stated::PositionAndId.read(header, &mut bytes).ok() == Some(Some(place))
        })
    }
}

impl Label {
    /// The id of its stream. Before format 5 only a first chunk has one, and no other chunk repeats it.
    pub fn id(self) -> Option<StreamId> {
        self.place.id(|| self.header.checksum)
    }

    /// Whether `contents` pass its checksum in its place.
    pub fn vouches_for(self, contents: &[u8]) -> bool {
        self.place.checksum(contents) == self.header.checksum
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
