//! Decodes a chunk that was just coded, so that a bug in the encoder cannot cost the only copy.

use super::sections::{self, Contents};
use crate::error::{Error, Failure};
use crate::frame::{Cursor, Place};
use crate::model::{BlockDecoder, Payload};
use crate::options::{Limits, Options};

pub struct Verifier {
    decoder: BlockDecoder,
    room: Vec<u8>,
}

impl Verifier {
    pub fn new(options: &Options) -> Self {
        Self {
            decoder: BlockDecoder::new(options),
            room: Vec::new(),
        }
    }

    /// Checks that a reader would get `contents` from `written`, which is one chunk with its header.
    pub fn check(&mut self, place: Place, written: &[u8], contents: &[u8]) -> Result<(), Error> {
        let mismatch = Error::Mismatch {
            position: place.position,
        };
        let mut cursor = match place.position {
            0 => Cursor::new(Limits::NONE),
            _ => Cursor::within(place),
        };
        let Ok(Some((chunk, payload))) = cursor.next_in(written) else {
            return Err(mismatch);
        };
        let has_right_header = cursor.offset == written.len() as u64
            && chunk.header.is_last == place.is_last
            && chunk.header.size == contents.len()
            && chunk.verify(contents, &[]).is_ok();
        if !has_right_header {
            return Err(mismatch);
        }
        let Ok(payload) = Payload::new(chunk.version, contents.len(), payload) else {
            return Err(mismatch);
        };
        let contents = Contents::Compared {
            known: contents,
            room: &mut self.room,
        };
        match sections::decode(&mut self.decoder, payload, contents, &mut drop) {
            Ok(()) => Ok(()),
            Err(Failure::Other(error @ Error::ReadReference(_))) => Err(error),
            Err(_) => Err(mismatch),
        }
    }
}
