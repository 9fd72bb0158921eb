//! Pipes and the console. Reads and writes simply block, as Windows cannot poll a pipe.

use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, Read, Write};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use winapi_util::console::Console;

use super::files::Metadata;

pub fn enlarge_pipe(_: &File, _: &Metadata) {}

pub fn wait_for_input(_: &File, _: Duration) -> io::Result<()> {
    Ok(())
}

/// Reads a live pipe, and never waits longer than it is told to. Another thread blocks in its place.
pub struct TimedReader {
    pieces: Receiver<io::Result<Vec<u8>>>,
    piece: Vec<u8>,
}

impl TimedReader {
    pub fn new(file: &File, piece_size: usize) -> io::Result<Self> {
        let mut file = file.try_clone()?;
        let (sender, pieces) = mpsc::sync_channel(0);
        // It is not joined, since after an error it may wait for input for ever.
        thread::Builder::new().spawn(move || {
            let mut buffer = vec![0; piece_size];
            loop {
                let piece = file.read(&mut buffer).map(|len| buffer[..len].to_vec());
                let is_end = piece.as_ref().is_ok_and(Vec::is_empty);
                if sender.send(piece).is_err() || is_end {
                    break;
                }
            }
        })?;
        let piece = Vec::new();
        Ok(Self { pieces, piece })
    }

    /// No bytes at the end of the input. Fails with `Interrupted` if none have come.
    pub fn next_within(&mut self, time: Duration) -> io::Result<&[u8]> {
        self.piece = match self.pieces.recv_timeout(time) {
            Ok(piece) => piece?,
            Err(RecvTimeoutError::Timeout) => return Err(ErrorKind::Interrupted.into()),
            Err(RecvTimeoutError::Disconnected) => return Err(ErrorKind::UnexpectedEof.into()),
        };
        Ok(&self.piece)
    }
}

pub fn wait_for_room(_: &File) -> io::Result<()> {
    std::thread::yield_now();
    Ok(())
}

/// Nothing safe tells whether a handle that huff was given only appends.
pub fn writes_in_place(_: &File) -> bool {
    false
}

/// Prints `text` if standard output is a console, which would show plain bytes in its own code page.
pub fn print_to_console(text: &[u8]) -> Option<io::Result<()>> {
    let mut stdout = io::stdout();
    if !stdout.is_terminal() {
        return None;
    }
    // Without this, an older console shows the codes for colours as text.
    let _ = Console::stdout().and_then(|mut it| it.set_virtual_terminal_processing(true));
    Some(stdout.write_all(text).and_then(|()| stdout.flush()))
}
