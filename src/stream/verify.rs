//! Decodes a chunk that was just coded, so that a bug in the encoder cannot cost the only copy.

use std::ops::Range;

use crate::bytes::scratch;
use crate::format::sections;
use crate::frame::{Cursor, Place};
use crate::model::{BlockDecoder, Payload};
use crate::options::{Limits, Options};

pub struct Verifier {
    decoder: BlockDecoder,
    /// One section at a time, so that a long chunk is not held twice.
    decoded: Vec<u8>,
}

impl Verifier {
    pub fn new(options: &Options) -> Self {
        Self {
            decoder: BlockDecoder::new(options.cpu),
            decoded: Vec::new(),
        }
    }

    /// Whether a reader would get `contents` from `written`, which is one chunk with its header.
    pub fn confirms(&mut self, place: Place, written: &[u8], contents: &[u8]) -> bool {
        let mut cursor = match place.position {
            0 => Cursor::new(Limits::NONE),
            _ => Cursor::within(place),
        };
        let Ok(Some((chunk, payload))) = cursor.next_in(written) else {
            return false;
        };
        let mut payload = Payload {
            version: chunk.version,
            size: contents.len(),
            rest: payload,
        };
        let comes_back = |section: Range<usize>| {
            let earlier = &contents[..section.start];
            let decoded = scratch(&mut self.decoded, section.len());
            let outcome = self
                .decoder
                .decode(&mut payload, earlier, decoded, &mut drop);
            outcome.is_ok() && *decoded == contents[section]
        };
        cursor.offset == written.len() as u64
            && chunk.header.is_last == place.is_last
            && chunk.header.size == contents.len()
            && sections(contents.len()).all(comes_back)
            && chunk.verify(contents, &[]).is_ok()
    }
}
