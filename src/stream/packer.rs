//! Collects bytes until they fill a chunk, and compresses that, here or on other threads.
//!
//! It does no I/O, so the encoder that is a `Write` and the one that is a `Read` can both use it.

use std::mem;
use std::sync::Arc;

use super::compress::{ChunkEncoder, chunk_size};
use super::memory::{Assured, encoding_memory};
use super::outgoing::Outgoing;
use super::pipeline::Coder;
use super::pool::Pool;
use super::relay::Relay;
use crate::error::Error;
use crate::format::SECTION_SIZE;
use crate::frame::Placer;
use crate::options::Options;

pub struct Packer {
    options: Options,
    /// Taken for the first chunk that is coded on the caller's thread.
    pool: Option<Arc<Pool>>,
    /// Started by a full chunk.
    relay: Option<Relay<ChunkEncoder>>,
    /// The chunk that is being collected.
    contents: Vec<u8>,
    placer: Placer,
    has_ended: bool,
    assured: Assured,
    /// A coded chunk. Until it is gone, nothing more may be added.
    pub packed: Outgoing,
}

/// How many to wait for of the chunks that other threads are coding.
#[derive(Clone, Copy)]
pub enum Wait {
    /// As many as make room for another.
    ForRoom,
    ForAll,
}

impl Packer {
    pub fn new(options: &Options) -> Self {
        Self {
            options: options.clone(),
            pool: None,
            relay: None,
            contents: Vec::new(),
            placer: Placer::default(),
            has_ended: false,
            assured: Assured::default(),
            packed: Outgoing::default(),
        }
    }

    pub fn has_ended(&self) -> bool {
        self.has_ended
    }

    /// Takes as many of `bytes` as fit the chunk, and returns that number.
    pub fn add(&mut self, bytes: &[u8]) -> Result<usize, Error> {
        let held = self.contents.len();
        let full = chunk_size(&self.options);
        let len = bytes.len().min(full - held);
        if held + len > self.contents.capacity() {
            let capacity = (2 * held).clamp(held + len, full);
            let memory = encoding_memory(&self.options, capacity);
            self.assured.for_chunk(memory)?;
            self.assured.at_least(capacity + memory.needed)?;
            self.contents.reserve_exact(capacity - held);
        }
        self.contents.extend_from_slice(&bytes[..len]);
        if held + len == full {
            // Long chunks stay on the caller's thread, since several on their way would take too much memory.
            if self.relay.is_none() && full <= SECTION_SIZE {
                self.relay = Relay::start(&self.options, encoding_memory(&self.options, full));
            }
            self.end_chunk()?;
        }
        Ok(len)
    }

    /// Ends the chunk early, if it has any bytes.
    pub fn flush(&mut self) -> Result<(), Error> {
        if self.contents.is_empty() {
            Ok(())
        } else {
            self.end_chunk()
        }
    }

    /// Does nothing the second time.
    pub fn end_stream(&mut self) -> Result<(), Error> {
        if mem::replace(&mut self.has_ended, true) {
            Ok(())
        } else {
            self.end_chunk()
        }
    }

    fn end_chunk(&mut self) -> Result<(), Error> {
        let len = self.contents.len();
        let place = self.placer.place(&self.contents, self.has_ended);
        let is_full = len == chunk_size(&self.options);
        // A short chunk is coded here, unless it would overtake those on other threads.
        if let Some(relay) = &mut self.relay
            && (is_full || !relay.is_idle())
        {
            let contents = mem::replace(&mut self.contents, relay.buffer());
            relay.send(place, contents);
            return Ok(());
        }
        let pool = self.pool.get_or_insert_with(Pool::shared);
        pool.lend(&self.options, |coder| {
            self.packed
                .refill(|out| coder.code(&place, &self.contents, out))
        })?;
        self.options.count_done(len);
        self.contents.clear();
        Ok(())
    }

    /// Makes the next chunk from another thread the packed one. False if there is none to wait for.
    pub fn receive(&mut self, wait: Wait) -> Result<bool, Error> {
        let Some(relay) = &mut self.relay else {
            return Ok(false);
        };
        let must_wait = match wait {
            Wait::ForRoom => relay.is_full(),
            Wait::ForAll => !relay.is_idle(),
        };
        if must_wait {
            self.packed.refill(|out| relay.receive(out))?;
        }
        Ok(must_wait)
    }

    /// Frees the threads and the buffers, once all that was added is gone.
    pub fn release(&mut self) {
        self.relay = None;
        self.contents = Vec::new();
        self.packed = Outgoing::default();
    }
}
