//! Readers and writers that are slow, fail or panic, on any number of threads.

use std::io::{self, ErrorKind, Read, Write};

use fastrand::Rng;
use huff::{Error, Options};

use crate::defaults::{CHUNK, pack, thread_counts};
use crate::{data, unpack};

/// Moves at most `most` bytes a call, and is often interrupted.
pub struct Awkward<T> {
    inner: T,
    most: usize,
    rng: Rng,
}

impl<T> Awkward<T> {
    pub fn new(inner: T, most: usize) -> Self {
        Self {
            inner,
            most,
            rng: Rng::with_seed(1),
        }
    }

    fn allow(&mut self, len: usize) -> io::Result<usize> {
        if self.rng.bool() {
            Err(ErrorKind::Interrupted.into())
        } else {
            Ok(len.min(self.rng.usize(1..=self.most)))
        }
    }
}

impl<T: Read> Read for Awkward<T> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.allow(buffer.len())?;
        self.inner.read(&mut buffer[..len])
    }
}

impl<T: Write> Write for Awkward<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = self.allow(bytes.len())?;
        self.inner.write(&bytes[..len])
    }

    fn flush(&mut self) -> io::Result<()> {
        self.allow(0).map(drop)
    }
}

struct Broken;

impl Read for Broken {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(ErrorKind::TimedOut.into())
    }
}

impl Write for Broken {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Err(ErrorKind::StorageFull.into())
    }
}

#[test]
fn threads_and_the_size_of_reads_change_no_byte() {
    for data in [vec![], data::text(2 * CHUNK), data::mixed(5 * CHUNK + 7)] {
        let expected = pack(&data);
        for options in thread_counts() {
            for most in [1, 70_000] {
                let mut packed = Vec::new();
                let mut out = Vec::new();
                huff::compress(
                    Awkward::new(&data[..], most),
                    Awkward::new(&mut packed, most),
                    &options,
                )
                .unwrap();
                huff::decompress(
                    Awkward::new(&packed[..], most),
                    Awkward::new(&mut out, most),
                    &options,
                )
                .unwrap();
                assert!(
                    packed == expected && out == data,
                    "{options:?}, {most} bytes a call"
                );
            }
        }
    }
}

#[test]
fn a_failed_read_leaves_a_stream_that_is_plainly_cut() {
    let data = data::text(3 * CHUNK + 5);
    for options in thread_counts() {
        let mut packed = Vec::new();
        let error = huff::compress(data.chain(Broken), &mut packed, &options).unwrap_err();
        assert!(matches!(error, Error::Read(cause) if cause.kind() == ErrorKind::TimedOut));
        assert!(matches!(unpack(&packed), Err(Error::Truncated { .. })));
    }
}

#[test]
fn a_failed_write_stops_an_endless_input() {
    for options in thread_counts() {
        let error = huff::compress(io::repeat(7), Broken, &options).unwrap_err();
        assert!(matches!(error, Error::Write(cause) if cause.kind() == ErrorKind::StorageFull));
    }
}

#[test]
fn a_panicking_writer_is_a_panic_and_not_a_hang() {
    struct Panics;
    impl Write for Panics {
        fn write(&mut self, _: &[u8]) -> io::Result<usize> {
            panic!("this writer always panics")
        }
        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let options = Options::default().threads(4);
    assert!(std::panic::catch_unwind(|| huff::compress(io::repeat(7), Panics, &options)).is_err());
}
