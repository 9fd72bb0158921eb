//! Streams that arrive or leave bit by bit, grow while they are read, or lie inside other data.

use std::io::{self, Cursor, ErrorKind, Read, Seek, SeekFrom, Write};

use fastrand::Rng;
use huff::{Decoder, Encoder, Error, Options, ReadEncoder, WriteDecoder};

use crate::defaults::{CHUNK, one_thread, pack};
use crate::handmade::{self, FILL, REST, STORED, block};
use crate::{data, second_decoder, unpack};

fn small_chunks() -> [Options; 2] {
    [1, 3].map(|threads| one_thread().threads(threads))
}

/// Like a socket that does not block: it often has no room or no data, and else only some.
struct Socket<T> {
    inner: T,
    rng: Rng,
}

impl<T> Socket<T> {
    fn new(inner: T) -> Self {
        Self {
            inner,
            rng: Rng::with_seed(3),
        }
    }

    fn allowance(&mut self, wanted: usize) -> io::Result<usize> {
        match self.rng.u8(..8) {
            0..4 => Err(ErrorKind::WouldBlock.into()),
            4 => Err(ErrorKind::Interrupted.into()),
            _ => Ok(wanted.min(self.rng.usize(1..40_000))),
        }
    }
}

impl<W: Write> Write for Socket<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = self.allowance(bytes.len())?;
        self.inner.write(&bytes[..len])
    }

    fn flush(&mut self) -> io::Result<()> {
        self.allowance(0).map(drop)
    }
}

impl<R: Read> Read for Socket<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.allowance(buffer.len())?;
        self.inner.read(&mut buffer[..len])
    }
}

#[track_caller]
fn retried<T>(mut call: impl FnMut() -> io::Result<T>) -> T {
    loop {
        match call() {
            Err(error) if error.kind() == ErrorKind::WouldBlock => {}
            outcome => return outcome.unwrap(),
        }
    }
}

fn write_retrying(writer: &mut impl Write, mut bytes: &[u8]) {
    while !bytes.is_empty() {
        bytes = &bytes[retried(|| writer.write(bytes))..];
    }
}

#[test]
fn an_encoder_goes_on_after_its_writer_would_block() {
    let data = data::text(9 * CHUNK + 5);
    for options in small_chunks() {
        for flushed in [usize::MAX, 700_000] {
            let mut expected = Encoder::new(Vec::new(), &options);
            let mut encoder = Encoder::new(Socket::new(Vec::new()), &options);
            for piece in data.chunks(flushed) {
                expected
                    .write_all(piece)
                    .and_then(|()| expected.flush())
                    .unwrap();
                write_retrying(&mut encoder, piece);
                retried(|| encoder.flush());
            }
            retried(|| encoder.try_finish());
            assert!(encoder.write(b"late").is_err());
            let packed = encoder.finish().unwrap().inner;
            assert!(packed == expected.finish().unwrap() && unpack(&packed).unwrap() == data);
        }
    }
}

#[test]
fn an_encoder_can_be_read() {
    let long = data::text(9 * CHUNK + 5);
    for data in [&long[..0], &long[..5], &long[..2 * CHUNK], &long] {
        for options in small_chunks() {
            let mut encoder = ReadEncoder::new(Socket::new(data), &options);
            let mut packed = Vec::new();
            retried(|| encoder.read_to_end(&mut packed));
            assert!(packed == pack(data) && encoder.read(&mut [0]).unwrap() == 0);
        }
    }
}

#[test]
fn a_source_that_fails_gives_a_stream_without_an_end() {
    struct Broken;
    impl Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(ErrorKind::ConnectionReset.into())
        }
    }
    let data = data::text(CHUNK + 5);
    let mut packed = Vec::new();
    let mut encoder = ReadEncoder::new(data.chain(Broken), &small_chunks()[0]);
    for _ in 0..2 {
        assert_eq!(
            encoder.read_to_end(&mut packed).unwrap_err().kind(),
            ErrorKind::ConnectionReset
        );
    }
    assert!(matches!(unpack(&packed), Err(Error::Truncated { .. })));
}

#[test]
fn a_decoder_can_be_written_to() {
    let parts = [data::text(3 * CHUNK + 5), vec![], data::noise(CHUNK)];
    let file = [
        pack(&parts[0]),
        pack(&parts[1]),
        pack(&parts[2]),
        vec![0; 10],
    ]
    .concat();
    for piece in [3, 5000, usize::MAX] {
        let mut decoder = WriteDecoder::new(Socket::new(Vec::new()), &one_thread());
        file.chunks(piece)
            .for_each(|bytes| write_retrying(&mut decoder, bytes));
        retried(|| decoder.try_finish());
        assert!(decoder.into_inner().inner == parts.concat());
    }
}

#[test]
fn a_decoder_that_is_written_to_reports_what_the_others_do() {
    let packed = pack(&data::text(2 * CHUNK + 5));
    let mut damaged = packed.clone();
    damaged[packed.len() * 3 / 4] ^= 1;
    let trailing = [&packed[..], b"junk"].concat();
    let limited = one_thread().max_size(CHUNK as u64);
    let files = [
        &[][..],
        &packed[..2],
        &packed[..packed.len() - 1],
        &damaged,
        &trailing,
        b"plain text",
    ];
    for (file, options) in files
        .map(|file| (file, one_thread()))
        .into_iter()
        .chain([(&packed[..], limited)])
    {
        let mut expected = Vec::new();
        let message = huff::decompress_into(file, &mut expected, &options)
            .unwrap_err()
            .to_string();
        let mut decoder = WriteDecoder::new(Vec::new(), &options);
        let error = decoder
            .write_all(file)
            .and_then(|()| decoder.try_finish())
            .unwrap_err();
        assert_eq!(error.downcast::<Error>().unwrap().to_string(), message);
        assert!(*decoder.get_ref() == expected && decoder.finish().is_err());
    }
}

#[test]
fn one_stream_leaves_the_reader_at_the_next_byte() {
    let long = data::text(4 * CHUNK);
    for data in [&long[..0], &long[..5], &long] {
        for footer in [&b"footer"[..], &[0; 9], &pack(b"next"), b""] {
            let file = [&pack(data), footer].concat();
            let mut reader = Socket::new(&file[..]);
            let mut out = Vec::new();
            let mut decoder = Decoder::for_one_stream(&mut reader, &small_chunks()[1]);
            retried(|| decoder.read_to_end(&mut out));
            assert!(out == data && decoder.read(&mut [0]).unwrap() == 0);
            assert_eq!(reader.inner, footer);

            let mut decoder = Decoder::for_one_stream(Cursor::new(&file), &one_thread());
            assert_eq!(decoder.seek(SeekFrom::End(0)).unwrap(), data.len() as u64);
        }
    }
}

/// A file that gets `step` more bytes just after each read that has found its end.
struct Growing<'a> {
    file: &'a [u8],
    written: Cursor<&'a [u8]>,
    step: fn(usize) -> usize,
}

impl<'a> Growing<'a> {
    fn new(file: &'a [u8], step: fn(usize) -> usize) -> Self {
        let written = Cursor::new(&file[..0]);
        Self {
            file,
            written,
            step,
        }
    }
}

impl Read for Growing<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.written.read(buffer)?;
        if len == 0 {
            let written = self.written.get_mut();
            let end = written.len() + (self.step)(written.len());
            *written = &self.file[..end.min(self.file.len())];
        }
        Ok(len)
    }
}

impl Seek for Growing<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.written.seek(to)
    }
}

/// Tries `call` again for as long as the input is cut short.
#[track_caller]
fn followed<T>(mut call: impl FnMut() -> io::Result<T>) -> T {
    for _ in 0..1000 {
        match call() {
            Err(error) if error.kind() == ErrorKind::UnexpectedEof => {}
            outcome => return outcome.unwrap(),
        }
    }
    panic!("the whole file is there, and still cut short")
}

#[test]
fn a_file_that_grows_can_be_followed_from_anywhere() {
    let data = data::text(9 * CHUNK + 5);
    let file = &pack(&data);
    for options in small_chunks() {
        for (to, start) in [
            (SeekFrom::Start(0), 0),
            (SeekFrom::Start(4 * CHUNK as u64 + 1), 4 * CHUNK + 1),
            (SeekFrom::End(-7), data.len() - 7),
        ] {
            let mut decoder = Decoder::new(Growing::new(file, |len| len / 2 + 1), &options);
            assert_eq!(followed(|| decoder.seek(to)), start as u64);
            let mut out = Vec::new();
            followed(|| decoder.read_to_end(&mut out));
            assert!(out == data[start..], "{to:?}");
        }
    }
}

#[test]
fn a_chunk_that_starts_like_a_stream_can_arrive_bit_by_bit() {
    // The sizes of a last chunk spell the signature, and its checksum gives the version.
    let with_start = |number: u16| {
        let start = number.to_le_bytes().repeat(33);
        let payload = [block(STORED, 66, &start), block(FILL, REST, &[0])].concat();
        let contents = [start, vec![0; 4635 - 66]].concat();
        handmade::stream(&contents, &payload)
    };
    let mut files = (0..u16::MAX).map(with_start);
    let file = files
        .find(|file| file[4..8] == second_decoder::MAGIC)
        .unwrap();
    let contents = unpack(&file).unwrap();

    for to in [SeekFrom::Start(0), SeekFrom::End(-4635)] {
        let mut decoder = Decoder::new(Growing::new(&file, |_| 1), &Options::default());
        followed(|| decoder.seek(to));
        let mut out = Vec::new();
        followed(|| decoder.read_to_end(&mut out));
        assert!(out == contents);
    }

    let mut pushed = WriteDecoder::new(Vec::new(), &Options::default());
    for &byte in &file {
        let error = pushed.try_finish().unwrap_err();
        assert_eq!(error.kind(), ErrorKind::UnexpectedEof);
        pushed.write_all(&[byte]).unwrap();
    }
    assert!(pushed.finish().unwrap() == contents);
}

#[test]
fn a_chunk_size_is_kept_to_its_range_and_need_not_be_round() {
    let data = data::log(1_000_000);
    for (size, chunks) in [(0, 4), (300_000, 4), (1_000_000, 2), (usize::MAX, 1)] {
        let options = Options::default().chunk_size(size);
        let mut packed = Vec::new();
        huff::compress(&data[..], &mut packed, &options).unwrap();
        let summary = huff::unstable::Summary::by_seeking(Cursor::new(&packed)).unwrap();
        assert_eq!(summary.chunks, chunks, "{size}");
        assert!(second_decoder::decode_file(&packed).unwrap() == data);
        let mut encoder = Encoder::new(Vec::new(), &options);
        encoder.write_all(&data).unwrap();
        assert!(encoder.finish().unwrap() == packed);
    }
}

#[test]
fn a_stream_after_an_unfinished_one_is_named() {
    // After a whole chunk the next header is regular, and after a flush it is not.
    for len in [100, CHUNK] {
        let mut encoder = Encoder::new(Vec::new(), &small_chunks()[0]);
        encoder
            .write_all(&data::text(len))
            .and_then(|()| encoder.flush())
            .unwrap();
        let first = encoder.abandon();
        for second in [0, 5000].map(|len| pack(&data::text(len))) {
            let file = [&first[..], &second].concat();
            let mut pushed = WriteDecoder::new(io::sink(), &one_thread());
            let errors = [
                unpack(&file).unwrap_err().into(),
                huff::decompress(&file[..], io::sink(), &one_thread())
                    .unwrap_err()
                    .into(),
                huff::unstable::Summary::by_seeking(Cursor::new(&file))
                    .err()
                    .unwrap()
                    .into(),
                io::read_to_string(Decoder::new(&file[..], &one_thread())).unwrap_err(),
                pushed
                    .write_all(&file)
                    .and_then(|()| pushed.try_finish())
                    .unwrap_err(),
            ];
            for error in errors {
                let expected = format!(
                    "an unfinished stream is followed by another one, at byte {}",
                    first.len()
                );
                assert_eq!(error.to_string(), expected, "{len}");
            }
        }
    }
}
