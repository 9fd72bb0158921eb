//! Pipes and other things that make huff wait.

use std::fs::{File, Metadata};
use std::io::{self, ErrorKind};
use std::os::fd::AsFd;

use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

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

/// Fails with `Interrupted` if there is nothing to read after a moment.
pub fn wait_briefly_for_input(file: &File) -> io::Result<()> {
    const MILLISECONDS: u8 = 100;
    match poll(
        &mut [PollFd::new(file.as_fd(), PollFlags::POLLIN)],
        MILLISECONDS,
    )? {
        0 => Err(ErrorKind::Interrupted.into()),
        _ => Ok(()),
    }
}

pub fn wait_for_room(file: &File) -> io::Result<()> {
    poll(
        &mut [PollFd::new(file.as_fd(), PollFlags::POLLOUT)],
        PollTimeout::NONE,
    )?;
    Ok(())
}
