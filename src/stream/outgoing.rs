//! Bytes on their way to a writer that may take only some of them at a time.

use std::io::{self, ErrorKind, Write};

use crate::bytes::uninterrupted;

#[derive(Default)]
pub struct Outgoing {
    bytes: Vec<u8>,
    sent: usize,
}

impl Outgoing {
    pub fn rest(&self) -> &[u8] {
        &self.bytes[self.sent..]
    }

    pub fn consume(&mut self, len: usize) {
        self.sent = self.bytes.len().min(self.sent.saturating_add(len));
    }

    /// Has `fill` replace the bytes, all of which are gone. If it fails, there are none.
    pub fn refill<E>(&mut self, fill: impl FnOnce(&mut Vec<u8>) -> Result<(), E>) -> Result<(), E> {
        debug_assert!(self.rest().is_empty());
        self.sent = 0;
        fill(&mut self.bytes).inspect_err(|_| self.bytes.clear())
    }

    /// Writes the rest. After an error it goes on where it stopped.
    pub fn send(&mut self, writer: &mut impl Write) -> io::Result<()> {
        while !self.rest().is_empty() {
            match uninterrupted(|| writer.write(self.rest()))? {
                0 => return Err(ErrorKind::WriteZero.into()),
                len => self.consume(len),
            }
        }
        Ok(())
    }
}

/// Remembers that a step has failed or panicked, unless it would only have blocked.
#[derive(Default)]
pub struct Health {
    is_broken: bool,
}

impl Health {
    /// Fails if an earlier step has. Call [`Self::end`] after this one.
    pub fn begin(&mut self) -> io::Result<()> {
        match std::mem::replace(&mut self.is_broken, true) {
            true => Err(io::Error::other("the stream is broken by an earlier error")),
            false => Ok(()),
        }
    }

    pub fn end<T>(&mut self, outcome: io::Result<T>) -> io::Result<T> {
        self.is_broken = outcome
            .as_ref()
            .is_err_and(|error| error.kind() != ErrorKind::WouldBlock);
        outcome
    }
}

/// For a step after a call has taken its input. It must report that, and the next call does what is left.
pub fn unless_blocked(outcome: io::Result<()>) -> io::Result<()> {
    match outcome {
        Err(error) if error.kind() == ErrorKind::WouldBlock => Ok(()),
        outcome => outcome,
    }
}
