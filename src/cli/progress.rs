//! Counts the bytes read, and shows a progress bar once the work has lasted.

use std::io::{self, IsTerminal, Read};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::files::input::Input;
use super::messages::Verbosity;

/// Shorter work would only make the bar flicker.
const DELAY: Duration = Duration::from_millis(300);
const WITH_SIZE: &str = "{msg:20!} {wide_bar} {percent:>3}% {bytes_per_sec:>13}, {eta} left";
const WITHOUT_SIZE: &str = "{msg} {bytes}, {bytes_per_sec}";

pub struct Progress<'a> {
    input: &'a Input,
    bytes_read: u64,
    /// `None` if no bar is wanted.
    started: Option<Instant>,
    bar: Option<ProgressBar>,
}

impl<'a> Progress<'a> {
    pub fn new(input: &'a Input, verbosity: Verbosity) -> Self {
        let wants_bar = verbosity == Verbosity::Verbose && io::stderr().is_terminal();
        Self {
            input,
            bytes_read: 0,
            started: wants_bar.then(Instant::now),
            bar: None,
        }
    }

    /// Clears the bar, and returns the number of bytes read.
    pub fn finish(self) -> u64 {
        self.bytes_read
    }

    fn draw(&mut self) {
        let Some(elapsed) = self
            .started
            .map(|start| start.elapsed())
            .filter(|&elapsed| elapsed >= DELAY)
        else {
            return;
        };
        let bar = self.bar.get_or_insert_with(|| {
            let size = self.input.size().filter(|&size| size > 0);
            let template = if size.is_some() {
                WITH_SIZE
            } else {
                WITHOUT_SIZE
            };
            let bar = size
                .map_or_else(ProgressBar::no_length, ProgressBar::new)
                .with_style(
                    ProgressStyle::with_template(template).expect("the templates are valid"),
                )
                .with_message(self.input.name.clone())
                .with_position(self.bytes_read)
                .with_finish(ProgressFinish::AndClear);
            // The bytes from before the bar must not count as read in an instant.
            bar.tick();
            bar.reset_eta();
            bar.with_elapsed(elapsed)
        });
        bar.set_position(self.bytes_read);
    }
}

impl Read for Progress<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.input.read(buffer)?;
        self.bytes_read += len as u64;
        self.draw();
        Ok(len)
    }
}
