//! `Encoder`, `Decoder`, `Compressor` and `Decompressor`.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, BufRead, Cursor, ErrorKind, Read, Seek, SeekFrom, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

use fastrand::Rng;
use huff::{Compressor, Decoder, Decompressor, Encoder, Error, Options};

use crate::defaults::{CHUNK, one_thread, pack, thread_counts};
use crate::streaming::Awkward;
use crate::{data, pack_at, unpack};

/// A pipe on one thread, which is not `Send`. Reading it while it is empty would be a deadlock.
#[derive(Clone, Default)]
struct Pipe(Rc<RefCell<VecDeque<u8>>>);

impl Write for Pipe {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Read for Pipe {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        assert!(!self.0.borrow().is_empty(), "this read would block");
        self.0.borrow_mut().read(buffer)
    }
}

/// Counts the bytes read, and fails each `fails_every`th read.
struct Watched<'a> {
    inner: Cursor<&'a [u8]>,
    bytes: usize,
    reads: usize,
    fails_every: usize,
}

impl<'a> Watched<'a> {
    fn new(bytes: &'a [u8], fails_every: usize) -> Self {
        Self {
            inner: Cursor::new(bytes),
            bytes: 0,
            reads: 0,
            fails_every,
        }
    }
}

impl Read for Watched<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.reads += 1;
        if self.reads.is_multiple_of(self.fails_every) {
            return Err(ErrorKind::WouldBlock.into());
        }
        self.inner.read(buffer).inspect(|len| self.bytes += len)
    }
}

impl Seek for Watched<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.inner.seek(to)
    }
}

#[test]
fn the_adapters_write_and_read_the_bytes_of_the_functions() {
    let long = data::mixed(7 * CHUNK + 7);
    for data in [&long[..0], &long[..5], &long[..2 * CHUNK], &long] {
        let expected = pack(data);
        for options in thread_counts() {
            let mut packed = Vec::new();
            let mut encoder = Encoder::new(Awkward::new(&mut packed, 70_000), &options);
            io::copy(&mut Awkward::new(data, 3 * CHUNK), &mut encoder).unwrap();
            encoder.finish().unwrap();
            assert!(packed == expected, "{options:?}");

            let twice = packed.repeat(2);
            for most in [100, usize::MAX] {
                let mut out = Vec::new();
                let mut decoder = Decoder::new(Awkward::new(&twice[..], most), &options);
                decoder.read_to_end(&mut out).unwrap();
                assert!(out == data.repeat(2), "{options:?}");
            }
        }
    }
}

#[test]
fn all_that_was_flushed_can_be_read_without_waiting() {
    let data = data::text(6 * CHUNK);
    for options in thread_counts() {
        let pipe = Pipe::default();
        let mut encoder = Encoder::new(pipe.clone(), &options);
        let mut decoder = Decoder::new(pipe, &options);
        for len in [1, 0, 300, CHUNK, 6 * CHUNK, 3 * CHUNK + 1, 2] {
            encoder.write_all(&data[..len]).unwrap();
            encoder.flush().unwrap();
            let mut out = vec![0; len];
            decoder.read_exact(&mut out).unwrap();
            assert!(out == data[..len]);
        }
    }
}

#[test]
fn dropping_finishes_the_stream_but_not_in_a_panic() {
    let data = data::text(CHUNK + 9);
    let mut packed = Vec::new();
    Encoder::new(&mut packed, &one_thread().threads(0))
        .write_all(&data)
        .unwrap();
    assert!(packed == pack(&data));

    packed.clear();
    let outcome = catch_unwind(AssertUnwindSafe(|| {
        let mut encoder = Encoder::new(&mut packed, &one_thread());
        encoder.write_all(&data).unwrap();
        panic!("the producer fails");
    }));
    assert!(outcome.is_err() && matches!(unpack(&packed), Err(Error::Truncated { .. })));
}

#[test]
fn after_a_failed_write_the_stream_gets_no_end() {
    struct FailsOnce<'a>(&'a mut usize);
    impl Write for FailsOnce<'_> {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            *self.0 += 1;
            if *self.0 == 2 {
                Err(ErrorKind::StorageFull.into())
            } else {
                Ok(bytes.len())
            }
        }
        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    for options in thread_counts() {
        let mut writes = 0;
        let mut encoder = Encoder::new(FailsOnce(&mut writes), &options);
        let error = io::copy(&mut io::repeat(7), &mut encoder).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::StorageFull);
        assert!(encoder.write(b"more").is_err() && encoder.finish().is_err());
        assert_eq!(writes, 2);
    }
}

#[test]
fn a_bad_input_stays_an_error_after_a_true_prefix() {
    let data = data::text(8 * CHUNK);
    let packed = pack(&data);
    let mut damaged = packed.clone();
    damaged[packed.len() * 7 / 10] ^= 1;
    let cases: [(&[u8], _, _); 5] = [
        (&[], ErrorKind::UnexpectedEof, "empty"),
        (
            &packed[..packed.len() - 1],
            ErrorKind::UnexpectedEof,
            "cut short",
        ),
        (
            &packed[..packed.len() * 7 / 10],
            ErrorKind::UnexpectedEof,
            "cut short",
        ),
        (&damaged, ErrorKind::InvalidData, "damaged"),
        (
            &[&packed[..], b"junk"].concat(),
            ErrorKind::InvalidData,
            "garbage",
        ),
    ];
    for (file, kind, words) in cases {
        let mut expected = Vec::new();
        huff::decompress_into(file, &mut expected, &one_thread()).unwrap_err();
        for options in thread_counts() {
            let mut decoder = Decoder::new(file, &options);
            let mut out = Vec::new();
            for _ in 0..3 {
                let error = decoder.read_to_end(&mut out).unwrap_err();
                assert!(
                    error.kind() == kind && error.to_string().contains(words),
                    "{error}"
                );
            }
            assert!(out == expected);
        }
    }
}

#[test]
fn the_decoder_honours_the_maximum_size() {
    let packed = pack(&data::text(3 * CHUNK));
    let mut out = Vec::new();
    let options = Options::default().max_size(2 * CHUNK as u64 + 1);
    let error = Decoder::new(&packed[..], &options)
        .read_to_end(&mut out)
        .unwrap_err();
    assert!(matches!(error.downcast(), Ok(Error::TooLarge { .. })));
    assert_eq!(out.len(), 2 * CHUNK);
}

#[test]
fn a_read_that_would_block_can_be_tried_again() {
    let data = data::text(8 * CHUNK);
    let packed = pack(&data);
    for options in thread_counts() {
        let mut decoder = Decoder::new(Watched::new(&packed, 3), &options);
        let mut out = Vec::new();
        while let Err(error) = decoder.read_to_end(&mut out) {
            assert_eq!(error.kind(), ErrorKind::WouldBlock);
        }
        assert!(out == data);
    }
}

#[test]
fn seeks_act_as_in_the_contents() {
    let parts = [
        data::text(5 * CHUNK + 1),
        vec![],
        data::log(100),
        data::noise(CHUNK),
    ];
    let contents = parts.concat();
    let file = [b"prefix".to_vec(), parts.map(|part| pack(&part)).concat()].concat();
    let mut rng = Rng::with_seed(1);
    let len = contents.len() as i64;
    for options in thread_counts() {
        let mut input = Cursor::new(&file);
        input.set_position(6);
        let mut decoder = Decoder::new(input, &options);
        let mut model = Cursor::new(&contents);
        for _ in 0..60 {
            let to = match rng.u8(..5) {
                0 => SeekFrom::Start(rng.u64(..8) * CHUNK as u64),
                1 => SeekFrom::Current(rng.i64(-100..100)),
                2 => SeekFrom::Current(rng.i64(-len..len)),
                3 => SeekFrom::End(rng.i64(-2..2)),
                _ => SeekFrom::End(rng.i64(-len - len / 4..0)),
            };
            assert_eq!(decoder.seek(to).ok(), model.seek(to).ok(), "{to:?}");
            let count = [0, 10, 4 * CHUNK as u64][rng.usize(..3)];
            let mut ours = Vec::new();
            let mut theirs = Vec::new();
            decoder.by_ref().take(count).read_to_end(&mut ours).unwrap();
            model.by_ref().take(count).read_to_end(&mut theirs).unwrap();
            assert!(ours == theirs, "{to:?}");
        }
    }
}

#[test]
fn a_seek_reads_only_headers_and_those_only_once() {
    let data = data::noise(12 * CHUNK);
    let mut packed = pack(&data);
    packed[CHUNK / 2] ^= 1;
    let mut decoder = Decoder::new(Watched::new(&packed, usize::MAX), &Options::default());
    assert!(decoder.fill_buf().is_err());
    assert_eq!(decoder.seek(SeekFrom::End(0)).unwrap(), data.len() as u64);
    let Watched { bytes, reads, .. } = *decoder.get_ref();
    assert!(bytes < CHUNK + CHUNK / 10);

    decoder
        .seek(SeekFrom::Start(10 * CHUNK as u64 + 5))
        .unwrap();
    assert!(decoder.fill_buf().unwrap() == &data[10 * CHUNK + 5..11 * CHUNK]);
    let after = decoder.get_ref();
    assert!(after.bytes - bytes < CHUNK + CHUNK / 10 && after.reads - reads <= 2);

    for cut in [packed.len() - 1, packed.len() - 100] {
        let mut decoder = Decoder::new(Cursor::new(&packed[..cut]), &one_thread());
        let error = decoder.seek(SeekFrom::End(0)).unwrap_err();
        assert!(
            error.to_string().contains(&format!("ends at byte {cut},")),
            "{error}"
        );
    }
}

#[test]
fn seeks_work_among_more_chunks_than_are_remembered() {
    let data = data::noise(150_000);
    let mut encoder = Encoder::new(Vec::new(), &one_thread());
    for byte in &data {
        encoder
            .write_all(&[*byte])
            .and_then(|()| encoder.flush())
            .unwrap();
    }
    let mut decoder = Decoder::new(Cursor::new(encoder.finish().unwrap()), &one_thread());
    for position in [149_999, 1, 65_537, 140_001] {
        decoder.seek(SeekFrom::Start(position as u64)).unwrap();
        assert_eq!(decoder.fill_buf().unwrap(), [data[position]]);
    }
}

#[test]
fn contexts_carry_nothing_from_one_call_to_the_next() {
    assert_contexts_carry_nothing(&[(1, 2)], crate::CHUNK + 5);
    assert_contexts_carry_nothing(&[(3, 2), (9, 1)], 20_000);
}

#[test]
#[ignore = "exhaustive"]
fn contexts_carry_nothing_from_large_calls_at_any_level() {
    assert_contexts_carry_nothing(&[(1, 1), (1, 2), (3, 2), (9, 1)], crate::CHUNK + 5);
}

fn assert_contexts_carry_nothing(levels_and_threads: &[(u32, usize)], longest: usize) {
    for &(level, threads) in levels_and_threads {
        let options = Options::default().level(level).threads(threads);
        let mut compressor = Compressor::new(&options);
        let mut decompressor = Decompressor::new(&options);
        for (kind, len) in data::KINDS
            .iter()
            .zip([longest, 0, 300, 40_000].iter().cycle())
        {
            let data = (kind.generate)(*len);
            let mut packed = Vec::new();
            let mut out = Vec::new();
            compressor.compress_into(&data, &mut packed);
            assert!(
                packed == pack_at(&data, level),
                "{} at level {level}",
                kind.name
            );
            let cut = &packed[..packed.len() - 1];
            assert!(decompressor.decompress_into(cut, &mut Vec::new()).is_err());
            assert_eq!(
                decompressor.decompress_into(&packed, &mut out).unwrap(),
                *len as u64
            );
            assert!(out == data);
        }
    }
}

#[test]
fn an_io_error_keeps_its_kind_and_any_other_its_message() {
    let from_reader = Error::Read(ErrorKind::TimedOut.into());
    assert_eq!(io::Error::from(from_reader).kind(), ErrorKind::TimedOut);
    let foreign = unpack(b"plain text").unwrap_err();
    assert_eq!(io::Error::from(foreign).to_string(), "not a huff stream");
}

#[test]
fn the_adapters_can_move_between_threads_if_their_ends_can() {
    fn shared<T: Send + Sync + std::fmt::Debug>(value: T) -> String {
        format!("{value:?}")
    }
    assert!(shared(Encoder::new(Vec::new(), &one_thread())).starts_with("Encoder"));
    assert!(shared(Decoder::new(io::empty(), &one_thread())).starts_with("Decoder"));
    assert!(shared(Compressor::new(&one_thread())).starts_with("Compressor"));
    assert!(shared(Decompressor::new(&one_thread())).starts_with("Decompressor"));
}

#[test]
fn a_flush_costs_no_more_than_the_format_document_says() {
    let noise = data::noise(300_000);
    for piece in [1, 63, 8000] {
        let data = &noise[..noise.len().min(1000 * piece)];
        let mut encoder = Encoder::new(Vec::new(), &one_thread());
        for piece in data.chunks(piece) {
            encoder
                .write_all(piece)
                .and_then(|()| encoder.flush())
                .unwrap();
        }
        let growth = encoder.finish().unwrap().len() - data.len();
        assert!(growth > 16 + data.len() / 10_000);
        assert!(growth <= 16 + 17 * data.len().div_ceil(piece), "{piece}");
    }
}

#[test]
fn a_failed_seek_changes_nothing_and_can_be_tried_again() {
    let data = data::text(5 * CHUNK + 9);
    let packed = pack(&data);
    for (fails_every, options) in [2, 3, 5].into_iter().zip(thread_counts()) {
        let mut decoder = Decoder::new(Watched::new(&packed, fails_every), &options);
        let mut position = 0;
        let mut failures = 0;
        for (to, expected) in [
            (SeekFrom::Current(3 * CHUNK as i64), 3 * CHUNK),
            (SeekFrom::End(-20), data.len() - 20),
            (SeekFrom::Start(7), 7),
        ] {
            while let Err(error) = decoder.seek(to) {
                failures += 1;
                assert!(error.kind() == ErrorKind::WouldBlock && failures < 100);
                assert_eq!(decoder.stream_position().unwrap(), position as u64);
            }
            position = expected;
            while decoder.fill_buf().is_err() {}
            assert_eq!(decoder.fill_buf().unwrap()[..5], data[position..][..5]);
        }
        assert!(failures > 0);
    }

    let mut decoder = Decoder::new(Watched::new(&packed, 3), &one_thread());
    assert!(decoder.seek(SeekFrom::End(0)).is_err());
    let mut all = Vec::new();
    while let Err(error) = decoder.read_to_end(&mut all) {
        assert_eq!(error.kind(), ErrorKind::WouldBlock);
    }
    assert!(all == data);
}

#[test]
fn an_interrupted_seek_of_the_reader_does_not_stick() {
    struct Nervous<'a>(Cursor<&'a [u8]>, bool);
    impl Read for Nervous<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            self.0.read(buffer)
        }
    }
    impl Seek for Nervous<'_> {
        fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
            self.1 = !self.1;
            if self.1 {
                Err(ErrorKind::Interrupted.into())
            } else {
                self.0.seek(to)
            }
        }
    }
    let data = data::text(2 * CHUNK + 9);
    let packed = pack(&data);
    let mut end = Vec::new();
    let mut decoder = Decoder::new(Nervous(Cursor::new(&packed), false), &one_thread());
    decoder.seek(SeekFrom::End(-20)).unwrap();
    decoder.read_to_end(&mut end).unwrap();
    assert_eq!(end, data[data.len() - 20..]);
}
