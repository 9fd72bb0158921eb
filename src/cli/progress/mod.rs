//! Counts the bytes that are read, done and written, and has them shown.

mod display;

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use huff::unstable::Meter;

pub use self::display::Style;
use self::display::{Display, Figures};
use super::files::input::Input;

pub struct Progress<'a> {
    pub input: &'a Input,
    counts: Arc<Counts>,
    /// The thread that keeps lines coming ends when this is dropped.
    _ticking: Option<Sender<()>>,
}

#[derive(Debug)]
struct Counts {
    read: AtomicU64,
    written: AtomicU64,
    /// The input that is done, by two counts of which either may lag. At a slow level, much more has been read.
    in_chunks: AtomicU64,
    in_sections: AtomicU64,
    display: Display,
}

#[derive(Clone, Copy)]
pub struct Totals {
    pub read: u64,
    pub written: u64,
}

impl<'a> Progress<'a> {
    pub fn new(input: &'a Input, style: Style) -> Self {
        let counts = Arc::new(Counts {
            read: 0.into(),
            written: 0.into(),
            in_chunks: 0.into(),
            in_sections: 0.into(),
            display: Display::new(input, style),
        });
        Self {
            input,
            _ticking: (style == Style::Lines).then(|| keep_ticking(counts.clone())),
            counts,
        }
    }

    /// `options` that report to it.
    pub fn metering(&self, options: &huff::Options) -> huff::Options {
        huff::unstable::metered(options, self.counts.clone())
    }

    pub fn reader(&self) -> Counted<'_, &Input> {
        self.counting(self.input)
    }

    pub fn counting<T>(&self, inner: T) -> Counted<'_, T> {
        Counted {
            progress: self,
            inner,
        }
    }

    /// A wait for input counts as a read of nothing, so that a line can be printed meanwhile.
    pub fn count_read(&self, len: usize) {
        self.counts.add(&self.counts.read, len);
    }

    /// Clears the bar.
    pub fn finish(self) -> Totals {
        self.totals()
    }

    pub fn totals(&self) -> Totals {
        Totals {
            read: self.counts.read.load(Relaxed),
            written: self.counts.written.load(Relaxed),
        }
    }

    /// Takes the bar off the screen while `say` prints.
    pub fn interrupt(&self, say: impl FnOnce()) {
        self.counts.display.interrupt(say);
    }
}

impl Drop for Progress<'_> {
    /// Options may hold on to the counts.
    fn drop(&mut self) {
        self.counts.display.clear();
    }
}

/// A log needs its lines most when nothing moves, as behind a stalled reader.
fn keep_ticking(counts: Arc<Counts>) -> Sender<()> {
    const TICK: Duration = Duration::from_millis(100);
    let (sender, receiver) = mpsc::channel();
    // Without the thread, lines still come with each read and write.
    let _ = thread::Builder::new().spawn(move || {
        while receiver.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
            counts.show();
        }
    });
    sender
}

impl Counts {
    fn add(&self, count: &AtomicU64, bytes: usize) {
        count.fetch_add(bytes as u64, Relaxed);
        self.show();
    }

    fn show(&self) {
        self.display.update(Figures {
            read: self.read.load(Relaxed),
            written: self.written.load(Relaxed),
            done: (self.in_chunks.load(Relaxed)).max(self.in_sections.load(Relaxed)),
        });
    }
}

impl Meter for Counts {
    fn chunk_done(&self, bytes: usize) {
        self.add(&self.in_chunks, bytes);
    }

    fn section_done(&self, bytes: usize) {
        self.add(&self.in_sections, bytes);
    }
}

/// A reader or a writer that reports to a [`Progress`].
#[derive(Clone, Copy)]
pub struct Counted<'a, T> {
    progress: &'a Progress<'a>,
    inner: T,
}

impl<R: Read> Read for Counted<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let outcome = self.inner.read(buffer);
        self.progress.count_read(*outcome.as_ref().unwrap_or(&0));
        outcome
    }
}

impl<S: Seek> Seek for Counted<'_, S> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.inner.seek(to)
    }
}

impl<W: Write> Write for Counted<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = self.inner.write(bytes)?;
        let counts = &self.progress.counts;
        counts.add(&counts.written, len);
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}
