//! Decodes a chunk that was just coded, so that a bug in the encoder cannot cost the only copy.

use super::decompress::ChunkDecoder;
use super::pipeline::Coder;
use crate::format::Version;
use crate::frame::{Cursor, Place};
use crate::options::Options;

pub struct Verifier {
    decoder: ChunkDecoder,
    decoded: Vec<u8>,
}

impl Verifier {
    pub fn new(options: &Options) -> Self {
        Self {
            decoder: ChunkDecoder::new(options),
            decoded: Vec::new(),
        }
    }

    /// Whether a reader would get `contents` from `written`, which is one chunk with its header.
    pub fn confirms(&mut self, place: Place, written: &[u8], contents: &[u8]) -> bool {
        let mut cursor = match place.position {
            0 => Cursor::new(u64::MAX),
            position => Cursor::within(Version::LATEST, position),
        };
        let Ok(Some((chunk, payload))) = cursor.next_in(written) else {
            return false;
        };
        cursor.offset == written.len() as u64
            && chunk.header.is_last == place.is_last
            && self
                .decoder
                .code(&chunk, payload, &mut self.decoded)
                .is_ok()
            && self.decoded == contents
    }
}
