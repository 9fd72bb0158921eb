//! Shows progress as a bar, as a line each second, or as a line when a signal asks for one.
//! Whichever thread has news does that.

use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{HumanBytes, HumanDuration, ProgressBar, ProgressStyle};

use crate::cli::files::input::Input;
use crate::cli::messages::{self, percent};
use crate::cli::platform;

/// Shorter work would only make the bar flicker.
const BAR_DELAY: Duration = Duration::from_millis(300);
const WITH_SIZE: &str = "{prefix:20!} {wide_bar} {percent:>3}% {msg:>31}";
const WITHOUT_SIZE: &str = "{prefix} {bytes}, {msg}";

const BETWEEN_LINES: Duration = Duration::from_secs(1);

/// What is shown without a signal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Bar,
    Lines,
    Hidden,
}

/// In bytes.
#[derive(Clone, Copy)]
pub struct Figures {
    pub read: u64,
    pub written: u64,
    /// Of the input.
    pub done: u64,
}

#[derive(Debug)]
pub struct Display {
    name: String,
    /// Of the input, if that is known.
    size: Option<u64>,
    style: Style,
    started: Instant,
    bar: OnceLock<ProgressBar>,
}

impl Display {
    pub fn new(input: &Input, style: Style) -> Self {
        Self {
            name: input.name.clone(),
            size: input.size().filter(|&size| size > 0),
            style,
            started: Instant::now(),
            bar: OnceLock::new(),
        }
    }

    pub fn update(&self, figures: Figures) {
        if platform::take_request_for_progress() || self.style == Style::Lines && is_line_due() {
            self.interrupt(|| self.print_line(figures));
        }
        if self.style == Style::Bar && self.started.elapsed() >= BAR_DELAY {
            let bar = self.bar.get_or_init(|| self.new_bar());
            bar.set_position(figures.done);
            bar.set_message(self.pace(figures.done));
        }
    }

    /// Takes the bar off the screen while `say` prints.
    pub fn interrupt(&self, say: impl FnOnce()) {
        match self.bar.get() {
            Some(bar) => bar.suspend(say),
            None => say(),
        }
    }

    pub fn clear(&self) {
        if let Some(bar) = self.bar.get() {
            bar.finish_and_clear();
        }
    }

    fn print_line(
        &self,
        Figures {
            read,
            written,
            done,
        }: Figures,
    ) {
        let share = self
            .size
            .map(|size| format!("{} done, ", percent(done, size)));
        messages::say(format_args!(
            "{}: {}{} read, {} written, {}",
            self.name,
            share.unwrap_or_default(),
            HumanBytes(read),
            HumanBytes(written),
            self.pace(done)
        ));
    }

    fn new_bar(&self) -> ProgressBar {
        let (bar, template) = match self.size {
            Some(size) => (ProgressBar::new(size), WITH_SIZE),
            None => (ProgressBar::no_length(), WITHOUT_SIZE),
        };
        let style = ProgressStyle::with_template(template).expect("the templates are valid");
        bar.with_style(style).with_prefix(self.name.clone())
    }

    /// The speed, and the time that is left. Chunks end in bursts, so only the mean since the start is steady.
    fn pace(&self, done: u64) -> String {
        let rate = done as f64 / self.started.elapsed().as_secs_f64();
        let seconds = self
            .size
            .map(|size| size.saturating_sub(done) as f64 / rate);
        let time = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        let left = time.map(|time| format!(", {:#} left", HumanDuration(time)));
        format!("{}/s{}", HumanBytes(rate as u64), left.unwrap_or_default())
    }
}

/// One clock serves all files, so that many short ones get lines too.
fn is_line_due() -> bool {
    static LAST: Mutex<Option<Instant>> = Mutex::new(None);
    let mut last = LAST.lock().unwrap_or_else(PoisonError::into_inner);
    let now = Instant::now();
    let is_due = now - *last.get_or_insert(now) >= BETWEEN_LINES;
    if is_due {
        *last = Some(now);
    }
    is_due
}
