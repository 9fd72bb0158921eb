//! Compresses a reader or a slice: cuts it into chunks of one size, and codes each by itself.

use std::fmt;
use std::io::{Read, Write};

use super::memory::{Memory, encoding_memory};
use super::pipeline::{Coder, Job, Pipeline, Source, UntilClosed};
use super::queue::Queue;
use super::sections;
use super::verify::Verifier;
use crate::bytes::{make_room, read_fully, scratch};
use crate::choose::{Chooser, Level};
use crate::error::Error;
use crate::format::{self, SECTION_SIZE};
use crate::frame::{Place, Placer, write_chunk};
use crate::model::block::Piece;
use crate::options::Options;

/// Compresses one slice after another, and keeps its buffers in between. For
/// many short messages that is faster than [`compress_into`](crate::compress_into).
///
/// ```
/// let options = huff::Options::default();
/// let mut compressor = huff::Compressor::new(&options);
/// let mut decompressor = huff::Decompressor::new(&options);
/// for message in ["the first message", "and the second"] {
///     let mut packed = Vec::new();
///     let mut unpacked = Vec::new();
///     compressor.compress_into(message.as_bytes(), &mut packed);
///     decompressor.decompress_into(&packed, &mut unpacked)?;
///     assert_eq!(unpacked, message.as_bytes());
/// }
/// # Ok::<(), huff::Error>(())
/// ```
pub struct Compressor {
    pipeline: Pipeline<ChunkEncoder>,
}

impl Compressor {
    /// Allocates nothing until it is used.
    pub fn new(options: &Options) -> Self {
        Self {
            pipeline: Pipeline::new(options),
        }
    }

    /// Compresses `input` and appends it to `output` as one stream. The bytes do
    /// not depend on earlier calls.
    pub fn compress_into(&mut self, input: &[u8], output: &mut Vec<u8>) {
        let mut slices = Slices {
            rest: input,
            places: Places::new(&self.pipeline.options),
        };
        if input.len() > slices.places.chunk_size && self.pipeline.options.thread_limit() > 1 {
            let old_len = output.len();
            if self.pipeline.run(slices, &Queue::new(&mut *output)).is_ok() {
                return;
            }
            // Memory ran out, or a chunk has failed. The loop below needs less, and stores such a chunk.
            output.truncate(old_len);
        }
        while let Some(Job { label, bytes, .. }) = slices.cut() {
            if self.pipeline.coder().append(label, bytes, output).is_err() {
                write_stored_chunk(label, bytes, output);
            }
        }
    }
}

impl fmt::Debug for Compressor {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_tuple("Compressor")
            .field(&self.pipeline.options)
            .finish()
    }
}

/// Appends a chunk that holds `contents` uncompressed.
fn write_stored_chunk(place: Place, contents: &[u8], out: &mut Vec<u8>) {
    write_chunk(place, contents, out, |out| {
        for section in format::sections(contents.len()) {
            Piece::whole(&contents[section]).store(out);
        }
    });
}

/// Compresses all of `reader` to `writer`, and returns the number of bytes written.
pub fn reader(
    reader: impl Read + Send,
    writer: impl Write + Send,
    options: &Options,
) -> Result<u64, Error> {
    run_on_reader(&mut Pipeline::<ChunkEncoder>::new(options), reader, writer)
}

/// Does what [`crate::compress`] does, with the buffers of `compressor`.
pub fn compress_with(
    compressor: &mut Compressor,
    reader: impl Read + Send,
    writer: impl Write + Send,
) -> Result<u64, Error> {
    run_on_reader(&mut compressor.pipeline, reader, writer)
}

/// Whether `compressor` has a reference just if `options` have one.
pub fn agrees_on_reference(compressor: &Compressor, options: &Options) -> bool {
    compressor.pipeline.options.reference.is_some() == options.reference.is_some()
}

/// Cuts `reader` into chunks for any coder that takes original bytes.
pub fn run_on_reader(
    pipeline: &mut Pipeline<impl Coder<Label = Place>>,
    reader: impl Read + Send,
    writer: impl Write + Send,
) -> Result<u64, Error> {
    let queue = &Queue::new(writer);
    let cutter = Cutter {
        reader: UntilClosed { reader, queue },
        places: Places::new(&pipeline.options),
    };
    pipeline.run(cutter, queue)
}

/// The original bytes in a full chunk.
pub fn chunk_size(options: &Options) -> usize {
    let level = Level::new(options.level);
    // A level that chooses no models finds no copies, so long chunks would gain nothing.
    let long_size = options.long_size.filter(|_| level.choosing.is_some());
    long_size.or(options.chunk_size).unwrap_or(level.chunk_size)
}

/// Compresses one chunk after another, and checks each if the options ask for that.
pub struct ChunkEncoder {
    chooser: Chooser,
    verifier: Option<Verifier>,
    options: Options,
}

impl ChunkEncoder {
    /// `chooser` was made for the same level and CPU.
    pub fn with(chooser: Chooser, options: &Options) -> Self {
        Self {
            chooser,
            verifier: options.verifies.then(|| Verifier::new(options)),
            options: options.clone(),
        }
    }

    pub fn into_chooser(self) -> Chooser {
        self.chooser
    }

    /// Appends the chunk for `contents`, or nothing if that fails.
    fn append(&mut self, place: Place, contents: &[u8], out: &mut Vec<u8>) -> Result<(), Error> {
        let start = out.len();
        let encode =
            |out: &mut _| sections::encode(&mut self.chooser, &self.options, contents, out);
        write_chunk(place, contents, out, encode).inspect_err(|_| out.truncate(start))?;
        if let Some(fault) = self.options.fault {
            fault(place.position, &mut out[start..]);
        }
        if let Some(verifier) = &mut self.verifier {
            let checked = verifier.check(place, &out[start..], contents);
            checked.inspect_err(|_| out.truncate(start))?;
        }
        Ok(())
    }
}

impl Coder for ChunkEncoder {
    type Label = Place;

    fn new(options: &Options) -> Self {
        Self::with(
            Chooser::new(options.cpu, Level::new(options.level)),
            options,
        )
    }

    fn memory(options: &Options, _: &Place, len: usize) -> Memory {
        encoding_memory(options, len)
    }

    fn code(&mut self, place: &Place, contents: &[u8], out: &mut Vec<u8>) -> Result<(), Error> {
        out.clear();
        self.append(*place, contents, out)
    }
}

/// Labels chunks of one size.
#[derive(Clone, Copy)]
struct Places {
    chunk_size: usize,
    /// `None` after the last chunk.
    placer: Option<Placer>,
}

impl Places {
    fn new(options: &Options) -> Self {
        Self {
            chunk_size: chunk_size(options),
            placer: Some(Placer::default()),
        }
    }

    /// The first chunk that is not full is the last, even if it is empty. So no
    /// chunk has to wait for news of the next.
    fn label<'a>(&mut self, bytes: &'a [u8]) -> Option<Job<'a, Place>> {
        let is_last = bytes.len() < self.chunk_size;
        let label = self.placer.as_mut()?.place(bytes, is_last);
        self.placer.take_if(|_| is_last);
        Some(Job {
            label,
            bytes,
            expects_more: !is_last,
        })
    }
}

/// Cuts chunks from a slice, without copying them.
#[derive(Clone, Copy)]
struct Slices<'input> {
    rest: &'input [u8],
    places: Places,
}

impl<'input> Slices<'input> {
    fn cut(&mut self) -> Option<Job<'input, Place>> {
        let len = self.places.chunk_size.min(self.rest.len());
        self.places.label(self.rest.split_off(..len)?)
    }
}

impl Source<Place> for Slices<'_> {
    fn next<'a>(&mut self, _: &'a mut Vec<u8>) -> Result<Option<Job<'a, Place>>, Error>
    where
        Self: 'a,
    {
        Ok(self.cut())
    }
}

/// Cuts chunks of one size, however the reads arrive.
struct Cutter<R> {
    reader: R,
    places: Places,
}

impl<R: Read> Cutter<R> {
    /// Grows `buffer` only as data comes, since clearing a whole chunk would
    /// take longer than compressing a small file.
    fn fill<'a>(&mut self, buffer: &'a mut Vec<u8>) -> Result<&'a [u8], Error> {
        const FIRST_ROOM: usize = 16 << 10;
        const GROWTH: usize = 4;
        let mut filled = 0;
        let mut room = buffer.len().max(FIRST_ROOM);
        loop {
            make_room(buffer, room)?;
            filled += read_fully(&mut self.reader, &mut scratch(buffer, room)[filled..])
                .map_err(Error::Read)?;
            if filled < room || filled == self.places.chunk_size {
                return Ok(&buffer[..filled]);
            }
            let grown = (room * GROWTH).min(room + SECTION_SIZE);
            room = grown.min(self.places.chunk_size);
        }
    }
}

impl<R: Read + Send> Source<Place> for Cutter<R> {
    fn next<'a>(&mut self, buffer: &'a mut Vec<u8>) -> Result<Option<Job<'a, Place>>, Error>
    where
        Self: 'a,
    {
        if self.places.placer.is_none() {
            return Ok(None);
        }
        let bytes = self.fill(buffer)?;
        Ok(self.places.label(bytes))
    }
}
