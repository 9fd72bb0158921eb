//! Decompresses a reader or a slice. Only chunks that pass their checksum come out.

use std::io::{BufReader, Read, Write};

use super::pipeline::{self, Job, Source, UntilClosed};
use super::queue::Queue;
use crate::error::Error;
use crate::frame::{Chunk, FrameReader};
use crate::model::Decoder;
use crate::options::Options;
use crate::simd::prefetch_all;

pub fn reader(
    reader: impl Read + Send,
    writer: impl Write + Send,
    options: &Options,
) -> Result<u64, Error> {
    let queue = Queue::new(writer);
    let source = FrameReader::new(BufReader::new(UntilClosed {
        reader,
        queue: &queue,
    }))
    .up_to(options.max_size);
    let new_coder = || {
        let mut decoder = Decoder::new(options.cpu);
        move |job: Job<Chunk>, out: &mut Vec<u8>| {
            out.resize(job.label.size, 0);
            decode_chunk(&mut decoder, &job.label, job.bytes, out)
        }
    };
    pipeline::run(source, new_coder, &queue, options.threads)
}

pub fn slice(input: &[u8], out: &mut Vec<u8>, options: &Options) -> Result<u64, Error> {
    if options.threads != 1 {
        return reader(input, out, options);
    }
    let old_len = out.len();
    let mut frames = FrameReader::new(input).up_to(options.max_size);
    let mut decoder = Decoder::new(options.cpu);
    while let Some(chunk) = frames.next_chunk()? {
        let payload = frames.borrow_payload(&chunk)?;
        let start = out.len();
        out.resize(start + chunk.size, 0);
        prefetch_all(payload);
        decode_chunk(&mut decoder, &chunk, payload, &mut out[start..])
            .inspect_err(|_| out.truncate(start))?;
    }
    Ok((out.len() - old_len) as u64)
}

fn decode_chunk(
    decoder: &mut Decoder,
    chunk: &Chunk,
    payload: &[u8],
    out: &mut [u8],
) -> Result<(), Error> {
    decoder
        .decode(payload, out)
        .map_err(|defect| defect.in_chunk(chunk.offset))?;
    chunk.verify(out)
}

impl<R: Read + Send> Source for FrameReader<R> {
    type Label = Chunk;

    fn next<'a>(&mut self, buffer: &'a mut Vec<u8>) -> Result<Option<Job<'a, Chunk>>, Error> {
        let is_first = self.offset() == 0;
        let Some(chunk) = self.next_chunk()? else {
            return Ok(None);
        };
        let bytes = self.read_payload(&chunk, buffer)?;
        let follows_a_stream = !is_first && chunk.place.position == 0;
        let expects_more = !chunk.place.is_last || follows_a_stream;
        Ok(Some(Job {
            label: chunk,
            bytes,
            expects_more,
        }))
    }
}
