//! Pipes and other things that make huff wait.

use std::fs::{File, Metadata};
use std::io::{self, ErrorKind, Read};
use std::os::fd::{AsFd, AsRawFd};
use std::time::Duration;

use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::select::{FD_SETSIZE, FdSet, select};
use nix::sys::time::{TimeVal, TimeValLike};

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

/// Waits until a read would not block, or fails with `Interrupted` after `time`.
pub fn wait_for_input(file: &File, time: Duration) -> io::Result<()> {
    wait(file, Direction::In, time)
}

/// Waits for a while, or until a write would not block.
pub fn wait_for_room(file: &File) -> io::Result<()> {
    wait(file, Direction::Out, Duration::from_secs(60))
}

enum Direction {
    In,
    Out,
}

/// On macOS only `select` tells that the other end of a FIFO has closed. But only `poll` takes any descriptor.
fn wait(file: &File, direction: Direction, time: Duration) -> io::Result<()> {
    let ready = if (file.as_raw_fd() as usize) < FD_SETSIZE {
        let mut set = FdSet::new();
        set.insert(file.as_fd());
        let mut timeout = TimeVal::microseconds(time.as_micros() as i64);
        match direction {
            Direction::In => select(None, &mut set, None, None, &mut timeout)?,
            Direction::Out => select(None, None, &mut set, None, &mut timeout)?,
        }
    } else {
        let event = match direction {
            Direction::In => PollFlags::POLLIN,
            Direction::Out => PollFlags::POLLOUT,
        };
        let timeout = PollTimeout::try_from(time).unwrap_or(PollTimeout::MAX);
        poll(&mut [PollFd::new(file.as_fd(), event)], timeout)?
    };
    if ready == 0 {
        return Err(ErrorKind::Interrupted.into());
    }
    Ok(())
}

/// Reads a live pipe, and never waits longer than it is told to.
pub struct TimedReader<'a> {
    file: &'a File,
    piece: Vec<u8>,
}

impl<'a> TimedReader<'a> {
    pub fn new(file: &'a File, piece_size: usize) -> io::Result<Self> {
        let piece = vec![0; piece_size];
        Ok(Self { file, piece })
    }

    /// No bytes at the end of the input. Fails with `Interrupted` or `WouldBlock` if none have come.
    pub fn next_within(&mut self, time: Duration) -> io::Result<&[u8]> {
        wait_for_input(self.file, time)?;
        let len = self.file.read(&mut self.piece)?;
        Ok(&self.piece[..len])
    }
}

/// Whether `file` is a regular one that was not opened for appending, so that a write goes where a seek has put it.
pub fn writes_in_place(file: &File) -> bool {
    use nix::fcntl::{F_GETFL, OFlag, fcntl};
    file.metadata().is_ok_and(|metadata| metadata.is_file())
        && fcntl(file, F_GETFL).is_ok_and(|flags| flags & OFlag::O_APPEND.bits() == 0)
}

/// A terminal takes bytes like any file, so it needs no way of its own.
pub fn print_to_console(_: &[u8]) -> Option<io::Result<()>> {
    None
}
