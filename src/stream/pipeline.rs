//! Compresses or decompresses chunks on several threads. Each thread takes a chunk from a
//! [`Source`], gives it to its own [`Coder`], and hands the result to a queue that restores the order.
//!
//! Why it is fast: each thread reads, codes and mostly writes its own chunk,
//! which so stays in one core's cache. Buffers are used again, and a thread is
//! started only when there is another chunk for it.

use std::io::{self, Read};
use std::mem;
use std::sync::{Mutex, MutexGuard, PoisonError, mpsc};
use std::thread::{self, Scope};

use super::memory::{self, Assured, FOR_THREAD, Memory};
use super::queue::{Queue, Sink};
use crate::error::Error;
use crate::options::Options;

/// Compresses or decompresses one chunk after another. Each thread has its own.
pub trait Coder: Send {
    /// What it needs to know of a chunk, besides its bytes.
    type Label: Send;

    fn new(options: &Options) -> Self;

    /// What coding a chunk of `len` bytes takes.
    fn memory(options: &Options, label: &Self::Label, len: usize) -> Memory;

    /// Replaces the contents of `out` with what `bytes` become.
    fn code(&mut self, label: &Self::Label, bytes: &[u8], out: &mut Vec<u8>) -> Result<(), Error>;
}

/// Cuts the input into chunks.
pub trait Source<Label>: Send {
    /// The next chunk, read into `buffer` if need be. `None` at the end of the input.
    fn next<'a>(&mut self, buffer: &'a mut Vec<u8>) -> Result<Option<Job<'a, Label>>, Error>
    where
        Self: 'a;
}

/// One chunk to code.
pub struct Job<'a, Label> {
    pub label: Label,
    pub bytes: &'a [u8],
    /// Whether another chunk is likely to follow, which another thread could take.
    pub expects_more: bool,
}

/// Keeps coders and buffers from one run to the next.
pub struct Pipeline<C> {
    pub options: Options,
    coders: Vec<C>,
    outputs: Vec<Vec<u8>>,
}

impl<C: Coder> Pipeline<C> {
    pub fn new(options: &Options) -> Self {
        Self {
            options: options.clone(),
            coders: Vec::new(),
            outputs: Vec::new(),
        }
    }

    /// A coder for the caller's own thread, for when one chunk or one thread is all there is.
    pub fn coder(&mut self) -> &mut C {
        if self.coders.is_empty() {
            self.coders.push(C::new(&self.options));
        }
        &mut self.coders[0]
    }

    pub fn into_coders(self) -> Vec<C> {
        self.coders
    }

    /// Codes every chunk of `source` into `queue`. Returns the bytes that came out.
    pub fn run(
        &mut self,
        source: impl Source<C::Label>,
        queue: &Queue<impl Sink>,
    ) -> Result<u64, Error> {
        let run = Run {
            options: &self.options,
            intake: Mutex::new(Intake {
                source: Some(source),
                chunks: 0,
                threads: 1,
                affordable: 1,
                assured: Assured::default(),
            }),
            idle_coders: Mutex::new(&mut self.coders),
            queue,
        };
        queue.swap_spare_buffers(&mut self.outputs);
        thread::scope(|scope| run.work(scope));
        queue.swap_spare_buffers(&mut self.outputs);
        queue.take_outcome()
    }
}

/// What the threads of one run share.
struct Run<'a, C, S, K> {
    options: &'a Options,
    intake: Mutex<Intake<S>>,
    idle_coders: Mutex<&'a mut Vec<C>>,
    queue: &'a Queue<K>,
}

/// The input side of a run. One thread at a time holds it.
struct Intake<S> {
    /// `None` after its end or an error.
    source: Option<S>,
    /// How many chunks have been taken, which is the number of the next.
    chunks: u64,
    /// How many threads run.
    threads: usize,
    /// How many may run, going by the last chunk.
    affordable: usize,
    assured: Assured,
}

/// How a thread's attempt at the next chunk went.
enum Turn {
    Coded,
    /// There are no more chunks, or an error has stopped the run.
    Finished,
    /// The chunks have become too large for so many threads. The others go on.
    Dismissed,
}

impl<S> Intake<S> {
    /// The next chunk or error, with its number. `None` after the end or an error.
    fn take<'a, C: Coder>(
        &mut self,
        options: &Options,
        buffer: &'a mut Vec<u8>,
    ) -> Option<(u64, Taken<'a, C::Label>)>
    where
        S: Source<C::Label> + 'a,
    {
        let next = self.source.as_mut()?.next(buffer);
        if !matches!(next, Ok(Some(_))) {
            self.source = None;
        }
        let job = next.transpose()?.and_then(|job| {
            let memory = C::memory(options, &job.label, job.bytes.len());
            self.affordable = memory::affordable_threads(options, memory);
            self.assured.for_chunk(memory)?;
            Ok(job)
        });
        let number = self.chunks;
        self.chunks += 1;
        Some((number, job))
    }
}

/// A chunk, or the error that takes its place in the order.
type Taken<'a, Label> = Result<Job<'a, Label>, Error>;

impl<C: Coder, S: Source<C::Label>, K: Sink> Run<'_, C, S, K> {
    /// What each thread does, the caller's included.
    fn work<'scope>(&'scope self, scope: &'scope Scope<'scope, '_>) {
        // A thread leaves when the input is used up, or in a panic. Either way
        // the others must not wait for buffers any longer.
        let closer = CloseOnDrop(self.queue);
        self.queue.admit_thread();
        let idle_coders = || {
            self.idle_coders
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
        };
        let idle = idle_coders().pop();
        let mut coder = idle.unwrap_or_else(|| C::new(self.options));
        let mut input = Vec::new();
        loop {
            match self.code_next(&mut coder, &mut input, scope) {
                Turn::Coded => {}
                // The queue stays open for the others, and this coder's memory is freed.
                Turn::Dismissed => return mem::forget(closer),
                Turn::Finished => break,
            }
        }
        idle_coders().push(coder);
    }

    /// Takes one chunk from the source to the queue.
    fn code_next<'scope>(
        &'scope self,
        coder: &mut C,
        input: &mut Vec<u8>,
        scope: &'scope Scope<'scope, '_>,
    ) -> Turn {
        let Some(mut output) = self.queue.take_buffer() else {
            return Turn::Finished;
        };
        let Some(mut intake) = lock_eagerly(&self.intake) else {
            return Turn::Finished;
        };
        if intake.threads > intake.affordable {
            intake.threads -= 1;
            self.queue.dismiss_thread();
            return Turn::Dismissed;
        }
        let Some((number, job)) = intake.take::<C>(self.options, input) else {
            self.queue.give_back(output);
            return Turn::Finished;
        };
        let needs_help = job
            .as_ref()
            .is_ok_and(|job| self.admit_helper(&mut intake, job));
        drop(intake);

        if needs_help {
            self.start_helper(scope);
        }
        let coded = job.and_then(|job| {
            coder.code(&job.label, job.bytes, &mut output)?;
            self.options.count_done(job.bytes.len());
            Ok(())
        });
        self.queue.deliver(number, coded.map(|()| output));
        Turn::Coded
    }

    /// Whether another thread is wanted, and there is memory for it and for those that run.
    fn admit_helper(&self, intake: &mut Intake<S>, job: &Job<C::Label>) -> bool {
        let has_memory = || {
            let most = C::memory(self.options, &job.label, job.bytes.len()).most;
            let for_helpers = intake.threads.saturating_mul(most + FOR_THREAD);
            memory::is_available(for_helpers.saturating_add(most))
        };
        let is_admitted = job.expects_more
            && intake.threads < self.options.thread_limit()
            && intake.threads < intake.affordable
            && has_memory();
        intake.threads += usize::from(is_admitted);
        is_admitted
    }

    /// If the system has no thread to spare, those that run do the work.
    fn start_helper<'scope>(&'scope self, scope: &'scope Scope<'scope, '_>) {
        let (starting, started) = mpsc::channel::<()>();
        let _ = thread::Builder::new().spawn_scoped(scope, move || {
            drop(starting);
            self.work(scope);
        });
        // The system may leave the new thread on this core for many milliseconds.
        // Sleeping until it has started lets this one wake up on a free core.
        let _ = started.recv();
    }
}

/// Another thread's read is over sooner than a sleeping thread is woken, so this
/// tries for a while before it sleeps. `None` if that thread panicked.
fn lock_eagerly<T>(mutex: &Mutex<T>) -> Option<MutexGuard<'_, T>> {
    const TRIES: usize = 200;
    for _ in 0..TRIES {
        match mutex.try_lock() {
            Ok(guard) => return Some(guard),
            Err(_) => thread::yield_now(),
        }
    }
    mutex.lock().ok()
}

struct CloseOnDrop<'a, K: Sink>(&'a Queue<K>);

impl<K: Sink> Drop for CloseOnDrop<'_, K> {
    fn drop(&mut self) {
        self.0.close();
    }
}

/// A reader that gives up once the queue is closed. After an error on one
/// thread, another that waits for input leaves at its next `Interrupted`.
pub struct UntilClosed<'a, R, K> {
    pub reader: R,
    pub queue: &'a Queue<K>,
}

impl<R: Read, K: Sink> Read for UntilClosed<'_, R, K> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.queue.is_closed() {
            return Err(io::Error::other("stopped by an earlier error"));
        }
        self.reader.read(buffer)
    }
}

#[cfg(test)]
mod tests {
    use std::thread::ThreadId;
    use std::time::Duration;

    use super::*;

    /// What a chunk claims to take, and where to tell which thread has coded it.
    type Claim = (usize, mpsc::Sender<ThreadId>);

    /// Copies its input, slowly enough that other threads get their turn.
    struct Copier;

    impl Coder for Copier {
        type Label = Claim;

        fn new(_: &Options) -> Self {
            Self
        }

        fn memory(_: &Options, &(usual, _): &Claim, _: usize) -> Memory {
            Memory {
                likely: 0,
                needed: 0,
                most: 0,
                usual,
                at_once: usize::MAX,
            }
        }

        fn code(
            &mut self,
            (_, threads): &Claim,
            bytes: &[u8],
            out: &mut Vec<u8>,
        ) -> Result<(), Error> {
            threads.send(thread::current().id()).unwrap();
            thread::sleep(Duration::from_millis(1));
            *out = bytes.to_vec();
            Ok(())
        }
    }

    /// Gives each claim one byte, which is its number.
    struct Claims(std::vec::IntoIter<(u8, Claim)>);

    impl Source<Claim> for Claims {
        fn next<'a>(&mut self, buffer: &'a mut Vec<u8>) -> Result<Option<Job<'a, Claim>>, Error>
        where
            Self: 'a,
        {
            let Some((number, label)) = self.0.next() else {
                return Ok(None);
            };
            *buffer = vec![number];
            Ok(Some(Job {
                label,
                bytes: buffer,
                expects_more: true,
            }))
        }
    }

    /// As with joined streams, of which only the middle one has long chunks.
    #[test]
    fn threads_leave_when_chunks_grow_and_no_chunk_is_lost() {
        const LARGE: usize = 1 << 30;
        let (for_small, _of_small) = mpsc::channel();
        let (for_large, of_large) = mpsc::channel();
        let claim = |number: u8| match number {
            20..40 => (number, (LARGE, for_large.clone())),
            _ => (number, (0, for_small.clone())),
        };
        let claims = Claims(Vec::from_iter((0..60).map(claim)).into_iter());

        let mut out = Vec::new();
        let mut pipeline = Pipeline::<Copier>::new(&Options::default());
        let written = pipeline.run(claims, &Queue::new(&mut out)).unwrap();
        assert_eq!(written, 60);
        assert_eq!(out, Vec::from_iter(0..60));

        // The first large chunk is taken before its size is known, and its thread may be one that leaves.
        let threads = Vec::from_iter(of_large.try_iter());
        let share = |id: &ThreadId| threads.iter().filter(|&other| other == id).count();
        assert!(threads.iter().any(|id| share(id) >= 19), "{threads:?}");
    }
}
