//! What the encoders and decoders need to survive a writer or reader that would block:
//! a buffer that remembers how much of it was sent, and a record of whether an error was final.

use std::io::{self, ErrorKind, Write};

use crate::bytes::uninterrupted;

/// Bytes on their way to a writer that may take only some of them at a time.
#[derive(Default)]
pub struct Outgoing {
    bytes: Vec<u8>,
    sent: usize,
}

impl Outgoing {
    /// The bytes that have not been sent.
    pub fn rest(&self) -> &[u8] {
        &self.bytes[self.sent..]
    }

    pub fn consume(&mut self, len: usize) {
        self.sent = self.bytes.len().min(self.sent.saturating_add(len));
    }

    /// Once all is sent, has `fill` put new bytes in the buffer. If it fails, the buffer is left empty.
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
        if self.is_broken {
            return Err(io::Error::other("the stream is broken by an earlier error"));
        }
        // A step that panics never gets to `end`, and so leaves this set.
        self.is_broken = true;
        Ok(())
    }

    /// Records how the step went, and passes its outcome on.
    pub fn end<T>(&mut self, outcome: io::Result<T>) -> io::Result<T> {
        self.is_broken = outcome
            .as_ref()
            .is_err_and(|error| error.kind() != ErrorKind::WouldBlock);
        outcome
    }
}

/// Ignores `WouldBlock`. A `write` that has taken its input must say so, even if
/// it could not pass the result on. The next call sends what is left.
pub fn unless_blocked(outcome: io::Result<()>) -> io::Result<()> {
    match outcome {
        Err(error) if error.kind() == ErrorKind::WouldBlock => Ok(()),
        outcome => outcome,
    }
}
