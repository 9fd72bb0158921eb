//! Codes chunks on threads in the background, for a caller that does its own reading
//! and writing. Chunks travel both ways through channels, so the caller's reader
//! or writer never leaves its thread.

use std::mem;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Mutex, PoisonError};
use std::thread::{self, JoinHandle};

use super::memory::{self, FOR_THREAD, Memory};
use super::pipeline::{Coder, Job, Pipeline, Source};
use super::queue::{Queue, Sink};
use crate::error::Error;
use crate::options::Options;

type Outcome = Result<Vec<u8>, Error>;

pub struct Relay<C: Coder> {
    /// Declared before the thread: dropping it is what lets that end.
    jobs: Sender<(C::Label, Vec<u8>)>,
    /// A `Receiver` is not `Sync`, so each has a mutex, which is never locked.
    outcomes: Mutex<Receiver<Outcome>>,
    used_inputs: Mutex<Receiver<Vec<u8>>>,
    used_outputs: Sender<Vec<u8>>,
    /// Chunks that were sent and have not been received.
    pending: usize,
    most_pending: usize,
    _thread: JoinOnDrop,
}

impl<C: Coder + 'static> Relay<C> {
    /// `None` if one thread is all that is wanted, or all that can be had.
    pub fn start(options: &Options, memory: Memory) -> Option<Self> {
        let threads = options.thread_limit().min(memory::room_for_helpers(memory));
        if threads <= 1 {
            return None;
        }
        // Each thread has a chunk, and more are ready for those that finish.
        let most_pending = threads + threads.div_ceil(2);
        // For this thread, the new one, and the chunks on their way between them.
        let for_chunks = memory.most.saturating_mul(2 + most_pending.div_ceil(4));
        if !memory::is_available(for_chunks.saturating_add(FOR_THREAD)) {
            return None;
        }
        let (jobs, inbox_jobs) = channel();
        let (outbox_outcomes, outcomes) = channel();
        let (inbox_used, used_inputs) = channel();
        let (used_outputs, outbox_used) = channel();
        let inbox = Inbox {
            jobs: inbox_jobs,
            used: inbox_used,
        };
        let queue = Queue::new(Outbox {
            outcomes: outbox_outcomes,
            used: outbox_used,
        });
        let mut pipeline = Pipeline::<C>::new(options);
        let thread = thread::Builder::new().spawn(move || drop(pipeline.run(inbox, &queue)));
        Some(Self {
            _thread: JoinOnDrop(Some(thread.ok()?)),
            jobs,
            outcomes: outcomes.into(),
            used_inputs: used_inputs.into(),
            used_outputs,
            pending: 0,
            most_pending,
        })
    }

    pub fn is_idle(&self) -> bool {
        self.pending == 0
    }

    pub fn is_full(&self) -> bool {
        self.pending >= self.most_pending
    }

    pub fn pending(&self) -> usize {
        self.pending
    }

    /// An empty buffer for the bytes of a chunk.
    pub fn buffer(&mut self) -> Vec<u8> {
        let mut buffer = unlocked(&mut self.used_inputs)
            .try_recv()
            .unwrap_or_default();
        buffer.clear();
        buffer
    }

    pub fn send(&mut self, label: C::Label, bytes: Vec<u8>) {
        self.pending += 1;
        // If the other end is gone, `receive` will tell.
        let _ = self.jobs.send((label, bytes));
    }

    /// Waits for the oldest pending chunk, and puts it in the place of `out`.
    pub fn receive(&mut self, out: &mut Vec<u8>) -> Result<(), Error> {
        self.pending -= 1;
        let outcome = unlocked(&mut self.outcomes).recv();
        let bytes = outcome.expect("a thread of huff has panicked")?;
        let _ = self.used_outputs.send(mem::replace(out, bytes));
        Ok(())
    }
}

fn unlocked<T>(mutex: &mut Mutex<T>) -> &mut T {
    mutex.get_mut().unwrap_or_else(PoisonError::into_inner)
}

struct JoinOnDrop(Option<JoinHandle<()>>);

impl Drop for JoinOnDrop {
    fn drop(&mut self) {
        self.0.take().map(JoinHandle::join);
    }
}

/// The background's end of the channels for input. Used buffers go back, to be filled again.
struct Inbox<Label> {
    jobs: Receiver<(Label, Vec<u8>)>,
    used: Sender<Vec<u8>>,
}

impl<Label: Send> Source<Label> for Inbox<Label> {
    fn next<'a>(&mut self, buffer: &'a mut Vec<u8>) -> Result<Option<Job<'a, Label>>, Error>
    where
        Self: 'a,
    {
        let Ok((label, bytes)) = self.jobs.recv() else {
            return Ok(None);
        };
        let _ = self.used.send(mem::replace(buffer, bytes));
        Ok(Some(Job {
            label,
            bytes: buffer,
            expects_more: true,
        }))
    }
}

/// The background's end of the channels for output.
struct Outbox {
    outcomes: Sender<Outcome>,
    used: Receiver<Vec<u8>>,
}

impl Sink for Outbox {
    fn put(&mut self, chunk: Outcome) -> Outcome {
        let _ = self.outcomes.send(chunk);
        Ok(self.used.try_recv().unwrap_or_default())
    }
}
