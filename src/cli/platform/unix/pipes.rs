//! Pipes and other things that make huff wait.

use std::fs::{File, Metadata};
use std::io;
use std::os::fd::AsFd;
use std::time::Duration;

use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

use crate::cli::platform::types::Readiness;

/// A pipe holds 64 KiB by default, so each chunk would cost several switches
/// between the two processes. If the system says no, that is all it costs.
#[cfg(target_os = "linux")]
pub fn enlarge_pipe(file: &File, metadata: &Metadata) {
    use std::os::unix::fs::FileTypeExt;
    /// The most that Linux grants any user by default.
    const SIZE: i32 = 1 << 20;
    if metadata.file_type().is_fifo() {
        let _ = nix::fcntl::fcntl(file, nix::fcntl::F_SETPIPE_SZ(SIZE));
    }
}

#[cfg(not(target_os = "linux"))]
pub fn enlarge_pipe(_: &File, _: &Metadata) {}

/// Waits until there is something to read, but for no longer than `time`.
pub fn input_within(file: &File, time: Duration) -> io::Result<Readiness> {
    let timeout = PollTimeout::try_from(time).unwrap_or(PollTimeout::MAX);
    let events = poll(&mut [PollFd::new(file.as_fd(), PollFlags::POLLIN)], timeout)?;
    Ok(if events == 0 {
        Readiness::Idle
    } else {
        Readiness::Ready
    })
}

pub fn wait_for_room(file: &File) -> io::Result<()> {
    poll(
        &mut [PollFd::new(file.as_fd(), PollFlags::POLLOUT)],
        PollTimeout::NONE,
    )?;
    Ok(())
}

/// A terminal takes bytes like any file, so it needs no way of its own.
pub fn print_to_console(_: &[u8]) -> Option<io::Result<()>> {
    None
}
