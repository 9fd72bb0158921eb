//! Long chunks, in which copies are found at any distance.

use std::io::{Cursor, Read, Seek, SeekFrom, Write};
use std::sync::LazyLock;

use huff::unstable::{Summary, Survey, salvage, with_fault};
use huff::{Decoder, Encoder, Error, Options, WriteDecoder};

use crate::handmade::*;
use crate::second_decoder::{
    self, LONG_MARK, MAGIC, MAX_CHUNK, MAX_LONG_CHUNK, MAX_VERY_LONG_CHUNK,
};
use crate::{data, unpack};

/// The chunks of these tests are the shortest long ones that huff writes.
const LONG: usize = 2 * MAX_CHUNK;

/// What recurs in the backup. It is too far apart for an ordinary chunk to hold it twice.
const FILE: usize = 100_000;

fn long() -> Options {
    Options::default().level(1).long_chunks(LONG)
}

/// Two long chunks and an ordinary one.
static BACKUP: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let day = [data::noise(FILE), vec![0; MAX_CHUNK - FILE + 1]].concat();
    day.repeat(5)[..2 * LONG + 3 * FILE].to_vec()
});
static PACKED: LazyLock<Vec<u8>> = LazyLock::new(|| pack(&BACKUP, &long()));

fn pack(data: &[u8], options: &Options) -> Vec<u8> {
    let mut packed = Vec::new();
    huff::compress_into(data, &mut packed, options);
    packed
}

#[test]
fn what_recurs_is_stored_once_in_each_chunk() {
    assert!(PACKED.len() < 3 * FILE + 5000, "{}", PACKED.len());
    assert!(unpack(&PACKED).unwrap() == *BACKUP);
    assert!(second_decoder::decode_file(&PACKED).unwrap() == *BACKUP);
    let summary = Summary::by_reading(&PACKED[..]).unwrap();
    assert_eq!((summary.chunks, summary.size), (3, BACKUP.len() as u64));
    let survey = Survey::of(&BACKUP[..], &long()).unwrap();
    assert_eq!(survey.compressed_size, PACKED.len() as u64);
    assert_eq!(survey.verdicts.last().unwrap().range.end, summary.size);
}

#[test]
fn a_copy_is_found_in_text_that_has_matches_of_its_own() {
    let text = data::text(FILE);
    let data = [&text[..], &vec![0; MAX_CHUNK], &text].concat();
    let once = pack(&text, &Options::default()).len();
    let twice = pack(&data, &long().level(3));
    assert!(twice.len() < once + once / 10, "{} for {once}", twice.len());
    assert!(unpack(&twice).unwrap() == data);
}

#[test]
fn every_parser_goes_on_after_the_copies_that_it_passes_over() {
    let files = [data::noise(30_000), data::text(30_000), data::noise(9000)];
    let mut data = files.concat();
    data.resize(MAX_CHUNK, 0);
    // Copies at both ends of the section, and with nothing, a little and much between them.
    for (index, between) in [0, 1, 15, 17, 3000, 0].into_iter().enumerate() {
        data.extend(&files[2 - index % 3]);
        data.extend(data::log(between));
    }
    let once = pack(&files.concat(), &Options::default().level(1)).len();
    for level in [1, 3, 5, 7] {
        let packed = pack(&data, &long().level(level));
        assert!(packed.len() < once + 3000, "{} for {once}", packed.len());
        assert!(unpack(&packed).unwrap() == data);
    }
}

#[test]
fn short_input_and_level_0_are_as_without_them() {
    let short = data::mixed(300_000);
    assert!(pack(&short, &long().level(3)) == pack(&short, &Options::default()));
    let plain = Options::default().level(0);
    assert!(pack(&BACKUP[..LONG], &long().level(0)) == pack(&BACKUP[..LONG], &plain));
}

#[test]
fn every_way_in_writes_the_same_bytes() {
    for options in [long().threads(1).verify(true), long().threads(3)] {
        let mut packed = Vec::new();
        huff::compress(&BACKUP[..], &mut packed, &options).unwrap();
        assert!(packed == *PACKED);
        let mut encoder = Encoder::new(Vec::new(), &options);
        encoder.write_all(&BACKUP).unwrap();
        assert!(encoder.finish().unwrap() == *PACKED);
    }
}

#[test]
fn every_way_out_reads_them_only_if_allowed() {
    type Way = fn(&Options, &mut Vec<u8>) -> std::io::Result<()>;
    let ways: [Way; 4] = [
        |options, out| Ok(huff::decompress_into(&PACKED, out, options).map(drop)?),
        |options, out| Ok(huff::decompress(&PACKED[..], out, options).map(drop)?),
        |options, out| {
            Decoder::new(&PACKED[..], options)
                .read_to_end(out)
                .map(drop)
        },
        |options, out| {
            let mut decoder = WriteDecoder::new(out, options);
            // A byte at a time, so that the header comes in every state of being cut.
            let (start, rest) = PACKED.split_at(40);
            start
                .chunks(1)
                .try_for_each(|byte| decoder.write_all(byte))?;
            decoder.write_all(rest)?;
            decoder.try_finish()
        },
    ];
    for way in ways {
        let mut out = Vec::new();
        let message = way(&Options::default(), &mut out).unwrap_err().to_string();
        assert!(message.contains("`Options::long_chunks`"), "{message}");
        assert!(out.is_empty());
        way(&long().threads(2), &mut out).unwrap();
        assert!(out == *BACKUP);
    }
}

#[test]
fn a_decoder_seeks_into_them() {
    let mut decoder = Decoder::new(Cursor::new(&*PACKED), &long());
    for start in [LONG + MAX_CHUNK + 50, 2 * LONG - 10, 7] {
        let mut bytes = [0; 100];
        decoder.seek(SeekFrom::Start(start as u64)).unwrap();
        decoder.read_exact(&mut bytes).unwrap();
        assert_eq!(bytes, BACKUP[start..][..100]);
    }
}

#[test]
fn verification_sees_a_fault_in_a_later_section() {
    let noisy_end = [vec![0; MAX_CHUNK], data::noise(1000)].concat();
    let faulty = with_fault(&long().verify(true), |_, chunk| chunk[chunk.len() - 1] ^= 1);
    let outcome = huff::compress(&noisy_end[..], Vec::new(), &faulty);
    assert!(matches!(outcome, Err(Error::Mismatch { position: 0, .. })));
    assert!(unpack(&pack(&noisy_end, &faulty)).unwrap() == noisy_end);
}

#[test]
fn salvage_loses_only_the_damaged_chunk() {
    let marks = PACKED.windows(4).enumerate();
    let starts = Vec::from_iter(marks.filter_map(|(at, bytes)| (bytes == LONG_MARK).then_some(at)));
    assert_eq!(starts.len(), 2);
    for (index, start) in starts.into_iter().enumerate() {
        let mut expected = BACKUP.clone();
        expected[index * LONG..][..LONG].fill(0);
        // In the mark, in the size and in the payload.
        for place in [0, 5, 5000] {
            let mut damaged = PACKED.clone();
            damaged[start + place] ^= 0x55;
            let mut out = Vec::new();
            let mut losses = Vec::new();
            salvage(&damaged[..], &mut out, &long(), |loss| losses.push(loss)).unwrap();
            assert!(out == expected, "chunk {index}, byte {place}");
            let [loss] = &losses[..] else {
                panic!("{losses:?}")
            };
            assert_eq!(loss.len, Some(LONG as u64));
            assert!(place < 5000 || loss.left_out.is_none());
        }
    }
}

/// A last chunk that only claims its sizes, and has one section of zeros.
fn claiming(version: u8, size: usize, payload_size: usize) -> Vec<u8> {
    let sizes = [varint(2 * size + 1), varint(payload_size)].concat();
    let position = if version == 4 { varint(0) } else { Vec::new() };
    let rest = [vec![0; 4], position, block(FILL, REST, &[0])].concat();
    [&MAGIC[..3], &[version], &LONG_MARK, &sizes, &rest].concat()
}

fn unpack_very_long(file: &[u8]) -> Result<Vec<u8>, Error> {
    let mut out = Vec::new();
    let options = Options::default().very_long_chunks(usize::MAX);
    huff::decompress_into(file, &mut out, &options).map(|_| out)
}

#[test]
fn impossible_headers_are_refused() {
    let mut in_format_3 = PACKED.clone();
    in_format_3[3] = 3;
    let mut cases = vec![(in_format_3, "marked as long".to_string())];
    for (version, limit) in [(4, MAX_LONG_CHUNK), (5, MAX_VERY_LONG_CHUNK)] {
        let most = limit + second_decoder::MAX_EXCESS;
        let claims = [
            (MAX_CHUNK, 2, "marked as long".into()),
            (limit + 1, 2, format!("past the limit of {limit}")),
            (limit, 2, "more bytes than it has".into()),
            (limit, most, "cut short".into()),
            (limit, most + 1, format!("past the limit of {most}")),
            (limit, 1 << 35, format!("past the limit of {most}")),
        ];
        cases.extend(
            claims
                .map(|(size, payload_size, cause)| (claiming(version, size, payload_size), cause)),
        );
    }
    for (file, cause) in cases {
        let mut out = Vec::new();
        let options = Options::default().very_long_chunks(usize::MAX);
        let error = huff::decompress_into(&file, &mut out, &options).unwrap_err();
        assert!(error.to_string().contains(&cause), "{error}, not {cause}");
        assert!(out.capacity() <= 3 * MAX_CHUNK);
        assert!(second_decoder::decode_file(&file).is_none());
    }
}

#[test]
fn only_format_5_has_over_32_sections_and_they_must_be_allowed() {
    let contents = vec![0; MAX_LONG_CHUNK + 1];
    let payload = block(FILL, REST, &[0]).repeat(33);
    let file = stream(&contents, &payload);
    assert!(unpack_very_long(&file).unwrap() == contents);
    assert!(second_decoder::decode_file(&file).unwrap() == contents);
    let message = unpack(&file).unwrap_err().to_string();
    assert!(message.contains("very_long_chunks"), "{message}");

    let in_format_4 = in_version(4, &contents, &payload);
    assert!(unpack_very_long(&in_format_4).is_err());
    assert!(second_decoder::decode_file(&in_format_4).is_none());
}

/// `code` is the highest offset code of the version, and has `bits` extra bits.
fn assert_a_match_reaches_the_start_and_no_further(
    version: u8,
    size: usize,
    code: u8,
    bits: usize,
) {
    let last_section = size - MAX_CHUNK;
    let mut contents = vec![0; size];
    contents[..MAX_CHUNK].fill(7);
    contents[last_section..][..2].fill(7);
    let with_offset = |offset: usize| {
        let repeats = Repeats {
            tokens: &[0],
            offset_codes: &[code],
            extra: &(offset - (7 << bits)).to_le_bytes()[..bits.div_ceil(8)],
            ..Repeats::default()
        };
        let zeros = block(FILL, REST, &[0]);
        let between = zeros.repeat(size / MAX_CHUNK - 2);
        let copy = block(REPEATS, 2, &repeats.block()[1..]);
        let payload = [block(FILL, REST, &[7]), between, copy, zeros];
        in_version(version, &contents, &payload.concat())
    };
    let file = with_offset(last_section);
    assert!(unpack_very_long(&file).unwrap() == contents);
    assert!(second_decoder::decode_file(&file).unwrap() == contents);
    let error = unpack_very_long(&with_offset(last_section + 1)).unwrap_err();
    assert!(error.to_string().contains("a match's offset"), "{error}");
}

#[test]
fn a_match_reaches_the_start_of_the_longest_chunk_of_format_4() {
    assert_a_match_reaches_the_start_and_no_further(4, MAX_LONG_CHUNK, 118, 24);
}

#[test]
#[ignore = "takes over 1 GiB of memory"]
fn a_match_reaches_the_start_of_the_longest_chunk_of_format_5() {
    assert_a_match_reaches_the_start_and_no_further(5, MAX_VERY_LONG_CHUNK, 130, 27);
}

#[test]
#[ignore = "takes 1 GiB of memory"]
fn a_payload_size_has_five_bytes() {
    let contents = vec![7; 1 << 28];
    let mut framer = Framer::new(LATEST);
    let file = [framer.magic(), framer.stored(&contents, true)].concat();
    assert!(unpack_very_long(&file).unwrap() == contents);
    assert!(second_decoder::decode_file(&file).unwrap() == contents);
}
