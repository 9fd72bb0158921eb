//! Compresses an input only to see what becomes of it.

use std::collections::BTreeMap;
use std::io::{self, Read};
use std::sync::{Mutex, PoisonError};

use super::compress::Cutter;
use super::pipeline::{self, Job, UntilClosed};
use super::queue::Queue;
use crate::bytes::scratch;
use crate::error::Error;
use crate::frame::{Place, write_chunk};
use crate::huffman::frequency::{Counts, SYMBOLS};
use crate::model::{Coding, Decoder, Encoder};
use crate::options::Options;

/// An input's byte counts, and what compressing it writes.
pub struct Survey {
    /// How often each byte occurs.
    pub counts: [u64; SYMBOLS],
    /// The first [`Self::START`] bytes, or all if there are fewer.
    pub start: Vec<u8>,
    /// The size of the stream.
    pub compressed_size: u64,
    /// The blocks of all chunks, by how they are coded.
    pub blocks: BTreeMap<Coding, BlockTotals>,
}

/// The sums over some blocks.
#[derive(Clone, Copy, Default)]
pub struct BlockTotals {
    /// How many there are.
    pub count: u64,
    /// The bytes that they stand for.
    pub size: u64,
    /// The bytes that they take, with their headers.
    pub compressed_size: u64,
}

impl Survey {
    /// How much of the input is kept.
    pub const START: usize = 64;

    /// Reads all of `reader`, in bounded memory.
    ///
    /// # Errors
    ///
    /// [`Error::Read`].
    pub fn of(reader: impl Read + Send, options: &Options) -> Result<Self, Error> {
        let survey = Mutex::new(Self {
            counts: [0; SYMBOLS],
            start: Vec::new(),
            compressed_size: 0,
            blocks: BTreeMap::new(),
        });
        let queue = Queue::new(io::sink());
        let source = Cutter::new(
            UntilClosed {
                reader,
                queue: &queue,
            },
            options,
        );
        let new_coder = || {
            let (mut encoder, mut decoder) = (
                Encoder::new(options.cpu, options.level),
                Decoder::new(options.cpu),
            );
            let (survey, mut payload, mut decoded) = (&survey, Vec::new(), Vec::new());
            move |Job {
                      label: place,
                      bytes,
                      ..
                  }: Job<Place>,
                  out: &mut Vec<u8>| {
                payload.clear();
                encoder.encode(bytes, &mut payload);
                out.clear();
                write_chunk(place, bytes, out, |out| out.extend(&payload));

                // Only decoding tells where one block ends and the next begins.
                let mut blocks = Vec::new();
                let outcome =
                    decoder.inspect(&payload, scratch(&mut decoded, bytes.len()), |block| {
                        blocks.push(block)
                    });
                let counts = Counts::of(bytes);
                let mut survey = survey.lock().unwrap_or_else(PoisonError::into_inner);
                counts
                    .present()
                    .for_each(|(byte, count)| survey.counts[usize::from(byte)] += count);
                for block in blocks {
                    let totals = survey.blocks.entry(block.coding).or_default();
                    totals.count += 1;
                    totals.size += block.size as u64;
                    totals.compressed_size += block.compressed_size as u64;
                }
                if place.position == 0 {
                    survey.start = bytes[..bytes.len().min(Self::START)].to_vec();
                }
                outcome.map_err(|defect| defect.in_chunk(place.position))
            }
        };
        let compressed_size = pipeline::run(source, new_coder, &queue, options.threads)?;
        Ok(Self {
            compressed_size,
            ..survey.into_inner().unwrap_or_else(PoisonError::into_inner)
        })
    }
}
