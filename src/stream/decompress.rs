//! Decompresses a reader or a slice. Only chunks that pass their checksum come out.

use std::fmt;
use std::io::{Read, Write};

use super::memory::{Memory, decoding_memory_for};
use super::pipeline::{Coder, Job, Pipeline, Source, UntilClosed};
use super::queue::Queue;
use super::sections::{self, Contents};
use crate::error::Error;
use crate::frame::{Chunk, Cursor, FrameReader};
use crate::model::{BlockDecoder, Payload};
use crate::options::Options;
use crate::simd::prefetch_all;

/// Decompresses one slice after another, and keeps its buffers in between.
/// [`Compressor`](crate::Compressor) has an example.
pub struct Decompressor {
    pipeline: Pipeline<ChunkDecoder>,
}

impl Decompressor {
    /// Allocates nothing until it is used.
    pub fn new(options: &Options) -> Self {
        Self {
            pipeline: Pipeline::new(options),
        }
    }

    /// Decompresses `input` and appends the contents to `output`. Returns the number
    /// of bytes appended. [`Options::max_size`] applies to each call by itself.
    ///
    /// # Errors
    ///
    /// As for [`decompress_into`](crate::decompress_into). An error does not affect later calls.
    pub fn decompress_into(&mut self, input: &[u8], output: &mut Vec<u8>) -> Result<u64, Error> {
        let cursor = Cursor::new(self.pipeline.options.limits());
        if has_several_chunks(input, cursor) && self.pipeline.options.thread_limit() > 1 {
            return self
                .pipeline
                .run(Payloads { input, cursor }, &Queue::new(output));
        }
        self.decompress_on_this_thread(input, cursor, output)
    }

    /// Decodes straight into `output`, though that must be zeroed first. Decoding
    /// into a buffer that stays in the cache, and appending that, is a sixth slower.
    fn decompress_on_this_thread(
        &mut self,
        input: &[u8],
        mut cursor: Cursor,
        output: &mut Vec<u8>,
    ) -> Result<u64, Error> {
        while let Some((chunk, payload)) = cursor.next_in(input)? {
            let start = output.len();
            if chunk.position == 0 {
                prefetch_all(payload);
            }
            // The next payload is about as long as this one.
            let rest = &input[chunk.offset as usize + chunk.compressed_size()..];
            let upcoming = &rest[..rest.len().min(payload.len())];
            let decoder = self.pipeline.coder();
            let decoded = decoder.fill(&chunk, payload, upcoming, output, start);
            decoded.inspect_err(|_| output.truncate(start))?;
        }
        Ok(cursor.size)
    }
}

impl fmt::Debug for Decompressor {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_tuple("Decompressor")
            .field(&self.pipeline.options)
            .finish()
    }
}

/// Whether `input` starts with a chunk that has contents, and goes on after it.
fn has_several_chunks(input: &[u8], mut cursor: Cursor) -> bool {
    let Ok(Some(first)) = cursor.peek(input) else {
        return false;
    };
    first.header.size > 0 && first.offset as usize + first.compressed_size() < input.len()
}

/// Decompresses all of `reader` to `writer`, and returns the number of bytes written.
pub fn reader(
    reader: impl Read + Send,
    writer: impl Write + Send,
    options: &Options,
) -> Result<u64, Error> {
    let queue = &Queue::new(writer);
    let source = FrameReader::new(UntilClosed { reader, queue }, Cursor::new(options.limits()));
    Pipeline::<ChunkDecoder>::new(options).run(source, queue)
}

/// Decodes one chunk after another, and checks their checksums.
pub struct ChunkDecoder(BlockDecoder);

impl ChunkDecoder {
    /// Replaces all of `out` from `start` on with the contents of `chunk`.
    /// `upcoming` is the input that will be needed next, to be fetched into the cache.
    fn fill(
        &mut self,
        chunk: &Chunk,
        payload: &[u8],
        upcoming: &[u8],
        out: &mut Vec<u8>,
        start: usize,
    ) -> Result<(), Error> {
        let payload = Payload::new(chunk.version, chunk.header.size, payload);
        let payload = payload.map_err(|defect| chunk.blame(defect.in_chunk(chunk.offset)))?;
        let is_patch = payload.reference.is_some();
        let contents = Contents::Written { out, start };
        let decoded = sections::decode(&mut self.0, payload, contents, &mut drop);
        decoded.map_err(|failure| chunk.blame(failure.in_chunk(chunk.offset)))?;
        out.truncate(start + chunk.header.size);
        let verified = chunk.verify(&out[start..], upcoming);
        verified.map_err(|error| {
            if is_patch {
                Error::WrongReferenceOrDamaged {
                    offset: chunk.offset,
                }
            } else {
                chunk.blame(error)
            }
        })
    }
}

impl Coder for ChunkDecoder {
    type Label = Chunk;

    fn new(options: &Options) -> Self {
        Self(BlockDecoder::new(options))
    }

    fn memory(options: &Options, chunk: &Chunk, _: usize) -> Memory {
        decoding_memory_for(options, chunk.header.size)
    }

    fn code(&mut self, chunk: &Chunk, payload: &[u8], out: &mut Vec<u8>) -> Result<(), Error> {
        self.fill(chunk, payload, &[], out, 0)
    }
}

fn job(chunk: Chunk, payload: &[u8]) -> Job<'_, Chunk> {
    // Where two streams have been joined, more are likely.
    let follows_a_stream = chunk.start > chunk.position;
    Job {
        label: chunk,
        bytes: payload,
        expects_more: !chunk.header.is_last || follows_a_stream,
    }
}

/// Takes chunks from a slice, without copying them.
struct Payloads<'input> {
    input: &'input [u8],
    cursor: Cursor,
}

impl Source<Chunk> for Payloads<'_> {
    fn next<'a>(&mut self, _: &'a mut Vec<u8>) -> Result<Option<Job<'a, Chunk>>, Error>
    where
        Self: 'a,
    {
        let next = self.cursor.next_in(self.input)?;
        Ok(next.map(|(chunk, payload)| job(chunk, payload)))
    }
}

impl<R: Read + Send> Source<Chunk> for FrameReader<R> {
    fn next<'a>(&mut self, buffer: &'a mut Vec<u8>) -> Result<Option<Job<'a, Chunk>>, Error>
    where
        Self: 'a,
    {
        let Some(chunk) = self.peek()? else {
            return Ok(None);
        };
        Ok(Some(job(chunk, self.take_into(&chunk, buffer)?)))
    }
}
