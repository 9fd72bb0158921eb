//! Writes long runs of zeros as holes, which take no room on disk.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

/// Holes are made of aligned pieces of this size. Smaller ones would cost more calls than they save.
const PIECE: usize = 16 << 10;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Zeros {
    Written,
    Skipped,
}

/// Writes an empty file from its start. It may go back, but only to where it has written zeros.
pub struct SparseWriter {
    file: File,
    zeros: Zeros,
    /// Of the next byte, and how many of those before it are zeros that the file lacks.
    position: u64,
    owed: u64,
}

impl SparseWriter {
    pub fn new(file: File, zeros: Zeros) -> Self {
        Self {
            file,
            zeros,
            position: 0,
            owed: 0,
        }
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    /// A hole at the end is only there once something follows it, so its last byte is written.
    pub fn finish(&mut self) -> io::Result<()> {
        if self.owed > 0 {
            self.owed -= 1;
            self.pay_zeros()?;
            self.file.write_all(&[0])?;
        }
        Ok(())
    }

    fn pay_zeros(&mut self) -> io::Result<()> {
        let owed = std::mem::take(&mut self.owed);
        if owed > 0 && self.file.seek_relative(owed as i64).is_err() {
            // Some file systems take a file only from start to end.
            io::copy(&mut io::repeat(0).take(owed), &mut self.file)?;
        }
        Ok(())
    }
}

impl Write for SparseWriter {
    /// Takes either some zeros, or the bytes up to the next piece of zeros.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        static ZEROS: [u8; PIECE] = [0; PIECE];
        let is_hole = |piece: &[u8]| self.zeros == Zeros::Skipped && piece == &ZEROS[..piece.len()];
        let to_boundary = PIECE - (self.position % PIECE as u64) as usize;
        let (first, rest) = bytes.split_at(to_boundary.min(bytes.len()));
        let len = if is_hole(first) {
            self.owed += first.len() as u64;
            first.len()
        } else {
            let more = rest.chunks(PIECE).take_while(|piece| !is_hole(piece));
            let len = first.len() + more.map(<[u8]>::len).sum::<usize>();
            self.pay_zeros()?;
            self.file.write(&bytes[..len])?
        };
        self.position += len as u64;
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for SparseWriter {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.finish()?;
        self.position = self.file.seek(to)?;
        Ok(self.position)
    }
}
