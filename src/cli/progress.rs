//! Counts the bytes read and written, and shows a progress bar once the work has lasted.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use indicatif::{HumanBytes, HumanDuration, ProgressBar, ProgressFinish, ProgressStyle};

use super::files::input::Input;
use super::messages::STDERR_IS_TERMINAL;

/// Shorter work would only make the bar flicker.
const DELAY: Duration = Duration::from_millis(300);
const WITH_SIZE: &str = "{prefix:20!} {wide_bar} {percent:>3}% {msg:>31}";
const WITHOUT_SIZE: &str = "{prefix} {bytes}, {msg}";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Bar {
    AtTerminal,
    Hidden,
}

pub struct Progress<'a> {
    pub input: &'a Input,
    read: AtomicU64,
    written: AtomicU64,
    /// The input whose chunks are done. At a slow level, much more has been read.
    done: Arc<AtomicU64>,
    /// `None` if no bar is wanted.
    started: Option<Instant>,
    bar: OnceLock<ProgressBar>,
}

#[derive(Clone, Copy)]
pub struct Totals {
    pub read: u64,
    pub written: u64,
}

impl<'a> Progress<'a> {
    pub fn new(input: &'a Input, bar: Bar) -> Self {
        let wants_bar = bar == Bar::AtTerminal && *STDERR_IS_TERMINAL;
        Self {
            input,
            read: 0.into(),
            written: 0.into(),
            done: Arc::default(),
            started: wants_bar.then(Instant::now),
            bar: OnceLock::new(),
        }
    }

    /// `options` that move the bar.
    pub fn metering(&self, options: &huff::Options) -> huff::Options {
        huff::unstable::metered(options, self.done.clone())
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

    pub fn count_read(&self, len: usize) {
        self.read.fetch_add(len as u64, Relaxed);
        self.draw();
    }

    /// Clears the bar.
    pub fn finish(self) -> Totals {
        self.totals()
    }

    pub fn totals(&self) -> Totals {
        Totals {
            read: self.read.load(Relaxed),
            written: self.written.load(Relaxed),
        }
    }

    /// Takes the bar off the screen while `say` prints.
    pub fn interrupt(&self, say: impl FnOnce()) {
        match self.bar.get() {
            Some(bar) => bar.suspend(say),
            None => say(),
        }
    }

    fn new_bar(&self, size: Option<u64>) -> ProgressBar {
        let template = match size {
            Some(_) => WITH_SIZE,
            None => WITHOUT_SIZE,
        };
        size.map_or_else(ProgressBar::no_length, ProgressBar::new)
            .with_style(ProgressStyle::with_template(template).expect("the templates are valid"))
            .with_prefix(self.input.name.clone())
            .with_finish(ProgressFinish::AndClear)
    }

    fn draw(&self) {
        let Some(elapsed) = self
            .started
            .map(|start| start.elapsed())
            .filter(|&time| time >= DELAY)
        else {
            return;
        };
        let size = self.input.size().filter(|&size| size > 0);
        let bar = self.bar.get_or_init(|| self.new_bar(size));
        // Chunks end in bursts, so only the mean since the start is a steady rate.
        let done = self.done.load(Relaxed);
        let rate = done as f64 / elapsed.as_secs_f64();
        let left = size
            .and_then(|size| {
                Duration::try_from_secs_f64(size.saturating_sub(done) as f64 / rate).ok()
            })
            .map(|time| format!(", {:#} left", HumanDuration(time)));
        bar.set_position(done);
        bar.set_message(format!(
            "{}/s{}",
            HumanBytes(rate as u64),
            left.unwrap_or_default()
        ));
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
        let len = self.inner.read(buffer)?;
        self.progress.count_read(len);
        Ok(len)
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
        self.progress.written.fetch_add(len as u64, Relaxed);
        self.progress.draw();
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}
