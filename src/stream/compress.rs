//! Compresses a reader or a slice.

use std::io::{Read, Write};

use super::pipeline::{self, Job, Source, UntilClosed};
use super::queue::Queue;
use crate::bytes::{read_fully, scratch};
use crate::error::Error;
use crate::frame::{Place, write_chunk};
use crate::model::{self, Encoder};
use crate::options::Options;

pub fn reader(
    reader: impl Read + Send,
    writer: impl Write + Send,
    options: &Options,
) -> Result<u64, Error> {
    let queue = Queue::new(writer);
    let source = Cutter::new(
        UntilClosed {
            reader,
            queue: &queue,
        },
        options,
    );
    let new_coder = || {
        let mut encoder = Encoder::new(options.cpu, options.level);
        move |job: Job<Place>, out: &mut Vec<u8>| {
            out.clear();
            encode_chunk(&mut encoder, job.label, job.bytes, out);
            Ok(())
        }
    };
    pipeline::run(source, new_coder, &queue, options.threads)
}

pub fn slice(input: &[u8], out: &mut Vec<u8>, options: &Options) {
    let chunk_size = model::chunk_size(options.level);
    if options.threads != 1 && input.len() > chunk_size {
        reader(input, out, options).expect("memory can always be read and written");
        return;
    }
    let mut encoder = Encoder::new(options.cpu, options.level);
    for start in (0..=input.len()).step_by(chunk_size) {
        let contents = &input[start..input.len().min(start + chunk_size)];
        encode_chunk(
            &mut encoder,
            place(start as u64, contents, chunk_size),
            contents,
            out,
        );
    }
}

fn encode_chunk(encoder: &mut Encoder, place: Place, contents: &[u8], out: &mut Vec<u8>) {
    write_chunk(place, contents, out, |out| encoder.encode(contents, out));
}

/// The first chunk that is not full is the last, even if it is empty. So no
/// chunk has to wait for news of the next.
fn place(position: u64, contents: &[u8], chunk_size: usize) -> Place {
    Place {
        position,
        is_last: contents.len() < chunk_size,
    }
}

/// Cuts chunks of one size, however the reads arrive.
pub struct Cutter<R> {
    reader: R,
    chunk_size: usize,
    /// `None` after the last chunk.
    position: Option<u64>,
}

impl<R: Read> Cutter<R> {
    pub fn new(reader: R, options: &Options) -> Self {
        Self {
            reader,
            chunk_size: model::chunk_size(options.level),
            position: Some(0),
        }
    }

    /// Grows `buffer` only as data comes, since clearing a whole chunk would
    /// take longer than compressing a small file.
    fn fill<'a>(&mut self, buffer: &'a mut Vec<u8>) -> Result<&'a [u8], Error> {
        const FIRST_ROOM: usize = 16 << 10;
        const GROWTH: usize = 16;
        let (mut filled, mut room) = (0, buffer.len().max(FIRST_ROOM));
        loop {
            filled += read_fully(&mut self.reader, &mut scratch(buffer, room)[filled..])
                .map_err(Error::Read)?;
            if filled < room || filled == self.chunk_size {
                return Ok(&buffer[..filled]);
            }
            room = self.chunk_size.min(room * GROWTH);
        }
    }
}

impl<R: Read + Send> Source for Cutter<R> {
    type Label = Place;

    fn next<'a>(&mut self, buffer: &'a mut Vec<u8>) -> Result<Option<Job<'a, Place>>, Error> {
        let Some(position) = self.position else {
            return Ok(None);
        };
        let bytes = self.fill(buffer)?;
        let label = place(position, bytes, self.chunk_size);
        self.position = (!label.is_last).then_some(position + bytes.len() as u64);
        Ok(Some(Job {
            label,
            bytes,
            expects_more: !label.is_last,
        }))
    }
}
