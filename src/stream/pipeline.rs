//! Runs either direction on threads.
//!
//! Why it is fast: each thread reads, codes and mostly writes its own chunk,
//! which so stays in one core's cache. Buffers are used again, and a thread is
//! started only when there is another chunk for it.

use std::io::{self, Read, Write};
use std::num::NonZero;
use std::sync::{Mutex, MutexGuard, OnceLock, mpsc};
use std::thread::{self, Scope};

use super::queue::Queue;
use crate::error::Error;

/// Cuts the input into chunks.
pub trait Source: Send {
    /// What a coder needs to know of a chunk, besides its bytes.
    type Label;

    /// Reads a chunk into `buffer`. `None` at the end of the input.
    fn next<'a>(&mut self, buffer: &'a mut Vec<u8>) -> Result<Option<Job<'a, Self::Label>>, Error>;
}

pub struct Job<'a, Label> {
    pub label: Label,
    pub bytes: &'a [u8],
    /// Whether another chunk is likely to follow, which another thread could take.
    pub expects_more: bool,
}

/// Codes every chunk of `source` with a coder from `new_coder`, which replaces
/// the contents of the buffer that it is given. Returns the bytes written.
pub fn run<S, C>(
    source: S,
    new_coder: impl Fn() -> C + Sync,
    queue: &Queue<impl Write + Send>,
    threads: usize,
) -> Result<u64, Error>
where
    S: Source,
    C: FnMut(Job<S::Label>, &mut Vec<u8>) -> Result<(), Error>,
{
    let intake = Mutex::new(Intake {
        source: Some(source),
        chunks: 0,
        threads: 1,
    });
    let pipeline = Pipeline {
        intake,
        new_coder,
        queue,
        threads,
    };
    thread::scope(|scope| pipeline.work(scope));
    queue.take_outcome()
}

struct Pipeline<'a, S, F, W> {
    intake: Mutex<Intake<S>>,
    new_coder: F,
    queue: &'a Queue<W>,
    threads: usize,
}

struct Intake<S> {
    /// `None` after its end or an error.
    source: Option<S>,
    chunks: u64,
    threads: usize,
}

impl<S, C, F, W> Pipeline<'_, S, F, W>
where
    S: Source,
    C: FnMut(Job<S::Label>, &mut Vec<u8>) -> Result<(), Error>,
    F: Fn() -> C + Sync,
    W: Write + Send,
{
    fn work<'scope>(&'scope self, scope: &'scope Scope<'scope, '_>) {
        // A thread leaves when the input is used up, or in a panic. Either way
        // the others must not wait for buffers any longer.
        let _closer = CloseOnDrop(self.queue);
        self.queue.add_buffers();
        let mut code = (self.new_coder)();
        let mut input = Vec::new();
        while let Some(mut output) = self.queue.take_buffer() {
            let Some(mut intake) = lock_eagerly(&self.intake) else {
                return;
            };
            let Some(source) = &mut intake.source else {
                return;
            };
            let Some(job) = source.next(&mut input).transpose() else {
                intake.source = None;
                return;
            };
            let number = intake.chunks;
            intake.chunks += 1;
            if job.is_err() {
                intake.source = None;
            }
            let needs_help = job.as_ref().is_ok_and(|job| job.expects_more)
                && intake.threads < thread_limit(self.threads);
            intake.threads += usize::from(needs_help);
            drop(intake);

            if needs_help {
                self.start_helper(scope);
            }
            let coded = job.and_then(|job| code(job, &mut output));
            self.queue.deliver(number, coded.map(|()| output));
        }
    }

    /// If the system has no thread to spare, those that run do the work.
    fn start_helper<'scope>(&'scope self, scope: &'scope Scope<'scope, '_>) {
        let (starting, started) = mpsc::channel::<()>();
        let _ = thread::Builder::new().spawn_scoped(scope, move || {
            drop(starting);
            self.work(scope);
        });
        // A new thread may share this core for many milliseconds. One that sleeps wakes on a free core.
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

/// The threads to use when `wanted` were asked for.
fn thread_limit(wanted: usize) -> usize {
    /// More threads than cores only cost memory, but a few are harmless.
    const ALWAYS_ALLOWED: usize = 4;
    static CORES: OnceLock<usize> = OnceLock::new();
    let cores = || *CORES.get_or_init(|| thread::available_parallelism().map_or(1, NonZero::get));
    match wanted {
        0 => cores(),
        1..=ALWAYS_ALLOWED => wanted,
        _ => wanted.min(cores().max(ALWAYS_ALLOWED)),
    }
}

struct CloseOnDrop<'a, W: Write>(&'a Queue<W>);

impl<W: Write> Drop for CloseOnDrop<'_, W> {
    fn drop(&mut self) {
        self.0.close();
    }
}

/// A reader that gives up once the queue is closed. After an error on one
/// thread, another that waits for input leaves at its next `Interrupted`.
pub struct UntilClosed<'a, R, W> {
    pub reader: R,
    pub queue: &'a Queue<W>,
}

impl<R: Read, W: Write> Read for UntilClosed<'_, R, W> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.queue.is_closed() {
            return Err(io::Error::other("stopped by an earlier error"));
        }
        self.reader.read(buffer)
    }
}
