//! Notes the signals that ask for progress, and cleans up before any other ends the process.
//!
//! When there is something to clean up, fatal signals are blocked, and a thread waits for them.
//! Unlike a handler, that thread can remove temporary files like any other code.
//! Installing a handler would also revive a signal that `nohup` has set to be ignored.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, LazyLock};
use std::time::Duration;
use std::{fs, process, thread};

use nix::sys::signal::Signal::{
    self, SIGABRT, SIGALRM, SIGHUP, SIGINT, SIGPIPE, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGVTALRM,
    SIGXCPU, SIGXFSZ,
};
use nix::sys::signal::{SigSet, kill};
use nix::unistd::Pid;

/// huff sends this to itself. Its number is higher than the fatal ones', so it is taken after them.
const MARKER: Signal = SIGVTALRM;

const FATAL: [Signal; 7] = [SIGALRM, SIGUSR2, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXCPU];

/// As in xz and dd. Ctrl-T sends SIGINFO.
const ASKING_FOR_PROGRESS: &[Signal] = &[
    SIGUSR1,
    #[cfg(any(
        target_os = "macos",
        target_os = "freebsd",
        target_os = "netbsd",
        target_os = "openbsd"
    ))]
    Signal::SIGINFO,
];

static IS_PROGRESS_WANTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// It does so even if they were ignored at the start, since that is how a script makes sure that an early one does not kill huff.
pub fn note_requests_for_progress() {
    for &signal in ASKING_FOR_PROGRESS {
        let _ = signal_hook::flag::register(signal as i32, IS_PROGRESS_WANTED.clone());
    }
}

/// Whether there has been one since the last call.
pub fn take_request_for_progress() -> bool {
    IS_PROGRESS_WANTED.swap(false, Relaxed)
}

/// Makes a write past `ulimit -f` fail with an error, where it would kill the process.
pub fn survive_file_size_limit() {
    let _ = SigSet::from(SIGXFSZ).thread_block();
}

/// Makes a failed allocation, which Rust reports and then answers with `abort`, end in status 1.
pub fn fail_on_abort() {
    let always = Arc::new(AtomicBool::new(true));
    let _ = signal_hook::flag::register_conditional_shutdown(SIGABRT as i32, 1, always);
}

/// The first process of a container gets no signal that it does not wait for or handle.
pub fn ignores_fatal_signals() -> bool {
    process::id() == 1
}

/// A thread that cleans up before a signal ends the process.
pub struct SignalWatch {
    /// `None` if the thread could not be started.
    markers: Option<Receiver<()>>,
}

impl SignalWatch {
    /// Call it while no other thread runs, since threads inherit what is blocked.
    pub fn start(clean_up: fn()) -> Self {
        let watched = SigSet::from_iter(FATAL) | MARKER;
        let _ = watched.thread_block();
        let (sender, markers) = mpsc::channel();
        let watch = move || {
            while let Ok(signal) = watched.wait() {
                if signal == MARKER {
                    let _ = sender.send(());
                } else if !is_ignored(signal) {
                    clean_up();
                    die_of(signal);
                }
            }
        };
        let is_running = thread::Builder::new().spawn(watch).is_ok();
        if !is_running {
            // Better to leave a temporary file behind than to be deaf to signals.
            let _ = watched.thread_unblock();
        }
        Self {
            markers: is_running.then_some(markers),
        }
    }

    /// Returns only if no fatal signal has arrived so far.
    pub fn catch_up(&self) {
        /// Only runs out where the marker itself is ignored.
        const PATIENCE: Duration = Duration::from_secs(5);
        if let Some(markers) = &self.markers
            && kill(Pid::this(), MARKER).is_ok()
        {
            let _ = markers.recv_timeout(PATIENCE);
        }
    }
}

/// Whether huff's caller had SIGPIPE ignored. Rust sets it to be ignored just before `main`,
/// so `ctor` reads it earlier still.
#[cfg(target_os = "linux")]
#[ctor::ctor]
static WAS_SIGPIPE_IGNORED: bool = is_ignored(SIGPIPE);

/// Dies of SIGPIPE, unless huff was started with that ignored.
pub fn heed_closed_pipe() {
    #[cfg(target_os = "linux")]
    if *WAS_SIGPIPE_IGNORED {
        return;
    }
    die_of(SIGPIPE)
}

/// Dies by the signal itself, which is how a shell knows to stop a loop.
fn die_of(signal: Signal) -> ! {
    /// Shells show a death by signal as this plus its number.
    const KILLED: i32 = 128;
    if !ignores_fatal_signals() {
        let _ = signal_hook::low_level::emulate_default_handler(signal as i32);
    }
    process::exit(KILLED + signal as i32)
}

/// Linux queues a blocked signal even if it is ignored. Other systems drop it, and have no such file.
fn is_ignored(signal: Signal) -> bool {
    let status = fs::read("/proc/self/status").unwrap_or_default();
    let status = String::from_utf8_lossy(&status);
    let mask = status
        .lines()
        .find_map(|line| u128::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    mask.is_some_and(|mask| mask >> (signal as i32 - 1) & 1 == 1)
}
