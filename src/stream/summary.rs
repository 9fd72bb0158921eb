//! Adds up the sizes in a compressed file from its chunk headers alone, for `huff list`.

use std::io::{Read, Seek};

use crate::error::Error;
use crate::frame::{Chunk, Cursor, FrameReader};
use crate::model::Payload;
use crate::options::Limits;
use crate::reference::Fingerprint;

const MOST_REFERENCES: usize = 16;

/// The totals of one or more streams. No checksum is verified for them.
#[derive(Clone, Debug, Default)]
pub struct Summary {
    /// The bytes of the streams.
    pub compressed_size: u64,
    /// The bytes that they decompress to.
    pub size: u64,
    /// The number of streams.
    pub streams: u64,
    /// The number of chunks in them.
    pub chunks: u64,
    /// The references that they need. Each stream can have its own, and the first few are listed.
    pub references: Vec<Fingerprint>,
}

impl Summary {
    /// Reads the headers and seeks over the payloads.
    ///
    /// # Errors
    ///
    /// Those of [`decompress`](crate::decompress) that do not take decoding to find.
    pub fn by_seeking(input: impl Read + Seek) -> Result<Self, Error> {
        Self::of(input, FrameReader::hop)
    }

    /// Reads everything, for an input that cannot seek.
    ///
    /// # Errors
    ///
    /// As for [`Self::by_seeking`].
    pub fn by_reading(input: impl Read) -> Result<Self, Error> {
        let mut buffer = Vec::new();
        Self::of(input, |frames, chunk| {
            frames.take_into(chunk, &mut buffer).map(drop)
        })
    }

    fn of<R: Read>(
        input: R,
        mut skip: impl FnMut(&mut FrameReader<R>, &Chunk) -> Result<(), Error>,
    ) -> Result<Self, Error> {
        let mut frames = FrameReader::new(input, Cursor::new(Limits::NONE));
        let mut summary = Self::default();
        while let Some(chunk) = frames.peek()? {
            let start = frames.start_of_payload(&chunk, Fingerprint::LONGEST)?;
            // A payload that is damaged is not this count's concern.
            let payload = Payload::new(chunk.version, chunk.header.size, start);
            if let Ok(Payload {
                reference: Some(reference),
                ..
            }) = payload
                && summary.references.len() < MOST_REFERENCES
                && !summary.references.contains(&reference)
            {
                summary.references.push(reference);
            }
            skip(&mut frames, &chunk)?;
            summary.size += chunk.header.size as u64;
            summary.streams += u64::from(chunk.header.is_last);
            summary.chunks += 1;
        }
        Ok(Self {
            compressed_size: frames.cursor().offset,
            ..summary
        })
    }
}
