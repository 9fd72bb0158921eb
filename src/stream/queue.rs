//! Puts finished chunks back in order and writes them.
//!
//! Why it is fast: no thread waits for its turn. One that is early leaves its
//! chunk here and takes another buffer, and whoever brings the chunk that is due
//! also writes those waiting behind it.

use std::collections::BTreeMap;
use std::io::{self, ErrorKind, Write};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use crate::error::Error;

/// Enough that a thread seldom waits for another. Those never needed stay empty.
const BUFFERS_PER_THREAD: usize = 3;

pub struct Queue<W> {
    state: Mutex<State<W>>,
    changed: Condvar,
}

struct State<W> {
    /// `None` while a thread is writing.
    writer: Option<W>,
    /// The number of the chunk to write next.
    due: u64,
    /// An error waits for its turn too, so that all before it is written.
    waiting: BTreeMap<u64, Result<Vec<u8>, Error>>,
    free: Vec<Vec<u8>>,
    /// The bytes written, or the first error in the order of the stream.
    outcome: Result<u64, Error>,
    is_closed: bool,
    /// Threads without a buffer. Waking nobody would still cost a system call.
    sleepers: usize,
}

impl<W: Write> Queue<W> {
    pub fn new(writer: W) -> Self {
        let state = State {
            writer: Some(writer),
            due: 0,
            waiting: BTreeMap::new(),
            free: Vec::new(),
            outcome: Ok(0),
            is_closed: false,
            sleepers: 0,
        };
        Self {
            state: Mutex::new(state),
            changed: Condvar::new(),
        }
    }

    /// Adds one thread's share of buffers. Their number is what bounds memory.
    pub fn add_buffers(&self) {
        self.lock()
            .free
            .splice(..0, vec![Vec::new(); BUFFERS_PER_THREAD]);
    }

    /// Waits for a buffer to fill. `None` once the queue is closed.
    pub fn take_buffer(&self) -> Option<Vec<u8>> {
        let mut state = self.lock();
        while state.free.is_empty() && !state.is_closed {
            state.sleepers += 1;
            state = self
                .changed
                .wait(state)
                .unwrap_or_else(PoisonError::into_inner);
            state.sleepers -= 1;
        }
        if state.is_closed {
            None
        } else {
            state.free.pop()
        }
    }

    /// Hands in chunk `number`, and writes whatever is due unless another thread is at it.
    pub fn deliver(&self, number: u64, chunk: Result<Vec<u8>, Error>) {
        let mut state = self.lock();
        state.waiting.insert(number, chunk);
        let Some(mut writer) = state.writer.take() else {
            return;
        };
        while let (Ok(total), due) = (state.outcome.as_ref().copied(), state.due)
            && let Some(chunk) = state.waiting.remove(&due)
        {
            drop(state);
            let written = chunk.and_then(|bytes| {
                write_and_flush(&mut writer, &bytes).map_err(Error::Write)?;
                Ok(bytes)
            });
            state = self.lock();
            state.due += 1;
            state.outcome = written.map(|bytes| {
                let len = bytes.len() as u64;
                state.free.push(bytes);
                total + len
            });
            state.is_closed |= state.outcome.is_err();
            if state.sleepers > 0 {
                self.changed.notify_all();
            }
        }
        state.writer = Some(writer);
    }

    /// Hands out no more buffers. Chunks under way are still written.
    pub fn close(&self) {
        self.lock().is_closed = true;
        self.changed.notify_all();
    }

    pub fn is_closed(&self) -> bool {
        self.lock().is_closed
    }

    pub fn take_outcome(&self) -> Result<u64, Error> {
        std::mem::replace(&mut self.lock().outcome, Ok(0))
    }

    /// Another thread's panic reaches the caller when it is joined, so it is ignored here.
    fn lock(&self) -> MutexGuard<'_, State<W>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn write_and_flush(writer: &mut impl Write, bytes: &[u8]) -> io::Result<()> {
    writer.write_all(bytes)?;
    loop {
        match writer.flush() {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}
