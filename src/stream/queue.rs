//! Puts finished chunks back in order and writes them.
//!
//! Why it is fast: no thread waits for its turn. One that is early leaves its
//! chunk here and takes another buffer, and whoever brings the chunk that is due
//! also writes those waiting behind it.

use std::collections::BTreeMap;
use std::io::Write;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::{mem, thread};

use crate::bytes::uninterrupted;
use crate::error::Error;

/// Where chunks go, in order.
pub trait Sink: Send {
    /// Takes a chunk, or the error in its place. Returns a buffer to use again, or an error to stop.
    fn put(&mut self, chunk: Result<Vec<u8>, Error>) -> Result<Vec<u8>, Error>;
}

impl<W: Write + Send> Sink for W {
    fn put(&mut self, chunk: Result<Vec<u8>, Error>) -> Result<Vec<u8>, Error> {
        let bytes = chunk?;
        self.write_all(&bytes).map_err(Error::Write)?;
        uninterrupted(|| self.flush()).map_err(Error::Write)?;
        Ok(bytes)
    }
}

pub struct Queue<K> {
    state: Mutex<State<K>>,
    changed: Condvar,
}

struct State<K> {
    /// `None` while a thread is writing.
    sink: Option<K>,
    /// The number of the chunk to write next.
    due: u64,
    /// An error waits for its turn too, so that all before it is written.
    waiting: BTreeMap<u64, Result<Vec<u8>, Error>>,
    /// Buffers that have been written, and can be filled again.
    spare: Vec<Vec<u8>>,
    /// How many more buffers may be handed out. This is what bounds memory.
    allowance: usize,
    threads: usize,
    /// The buffers that have been allowed beyond one for each thread.
    extras: usize,
    /// The bytes written, or the first error in the order of the stream.
    outcome: Result<u64, Error>,
    is_closed: bool,
    /// Threads without a buffer. Waking nobody would still cost a system call.
    sleepers: usize,
}

impl<K> State<K> {
    /// The chunk to write next, if it has come.
    fn take_due(&mut self) -> Option<Result<Vec<u8>, Error>> {
        self.waiting.remove(&self.due)
    }
}

impl<K: Sink> Queue<K> {
    pub fn new(sink: K) -> Self {
        let state = State {
            sink: Some(sink),
            due: 0,
            waiting: BTreeMap::new(),
            spare: Vec::new(),
            allowance: 0,
            threads: 0,
            extras: 0,
            outcome: Ok(0),
            is_closed: false,
            sleepers: 0,
        };
        Self {
            state: Mutex::new(state),
            changed: Condvar::new(),
        }
    }

    /// Lets the buffers of one run serve the next.
    pub fn swap_spare_buffers(&self, buffers: &mut Vec<Vec<u8>>) {
        mem::swap(&mut self.lock().spare, buffers);
    }

    /// Allows the buffers for one more thread.
    pub fn admit_thread(&self) {
        let mut state = self.lock();
        state.threads += 1;
        // One spare buffer for two threads is enough that they seldom wait for each other.
        let extra = usize::from(state.threads / 2 > state.extras);
        state.extras += extra;
        state.allowance += 1 + extra;
    }

    /// For a thread that leaves before the end, with the buffer that it took.
    pub fn dismiss_thread(&self) {
        self.lock().threads -= 1;
    }

    /// Waits for a buffer to fill. `None` once the queue is closed.
    pub fn take_buffer(&self) -> Option<Vec<u8>> {
        let mut state = self.lock();
        while state.allowance == 0 && !state.is_closed {
            state.sleepers += 1;
            state = self
                .changed
                .wait(state)
                .unwrap_or_else(PoisonError::into_inner);
            state.sleepers -= 1;
        }
        (!state.is_closed).then(|| {
            state.allowance -= 1;
            state.spare.pop().unwrap_or_default()
        })
    }

    /// Takes back a buffer for which there was no chunk.
    pub fn give_back(&self, buffer: Vec<u8>) {
        self.lock().spare.push(buffer);
    }

    /// Hands in chunk `number`, and writes whatever is due unless another thread is at it.
    pub fn deliver(&self, number: u64, chunk: Result<Vec<u8>, Error>) {
        let mut state = self.lock();
        state.waiting.insert(number, chunk);
        let Some(mut sink) = state.sink.take() else {
            return;
        };
        while let Ok(total) = state.outcome
            && let Some(chunk) = state.take_due()
        {
            // Other threads can deliver while this one writes.
            drop(state);
            let len = chunk.as_ref().map_or(0, Vec::len);
            let buffer = sink.put(chunk);
            state = self.lock();
            state.due += 1;
            state.allowance += 1;
            state.outcome = buffer.map(|buffer| {
                state.spare.push(buffer);
                total + len as u64
            });
            state.is_closed |= state.outcome.is_err();
            if state.sleepers > 0 {
                self.changed.notify_all();
            }
        }
        state.sink = Some(sink);
    }

    /// Hands out no more buffers. Chunks under way are still written, but not after
    /// a panic: then the sink is dropped, so that nobody waits at its other end.
    pub fn close(&self) {
        let mut state = self.lock();
        state.is_closed = true;
        state.sink.take_if(|_| thread::panicking());
        self.changed.notify_all();
    }

    pub fn is_closed(&self) -> bool {
        self.lock().is_closed
    }

    pub fn take_outcome(&self) -> Result<u64, Error> {
        mem::replace(&mut self.lock().outcome, Ok(0))
    }

    /// Another thread's panic reaches the caller when it is joined, so it is ignored here.
    fn lock(&self) -> MutexGuard<'_, State<K>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
