//! Compressing against a reference.

use std::io::{Cursor, Read, Seek, SeekFrom, Write};
use std::sync::LazyLock;
use std::sync::atomic::Ordering;

use fastrand::Rng;
use huff::unstable::{Summary, Survey, cpu_levels, salvage};
use huff::{Compressor, Decoder, Encoder, Error, Options, ReadEncoder, Reference, WriteDecoder};

use crate::patching::*;
use crate::second_decoder::decode_file_against;
use crate::{data, unpack};

const SMALL_CHUNK: usize = 256 << 10;

static OLD: LazyLock<Vec<u8>> = LazyLock::new(|| data::noise(6_000_000));
static REFERENCE: LazyLock<Reference> = LazyLock::new(|| Reference::from_bytes(&OLD[..]));

/// Six stretches of the old file in another order, with a few words between them.
static NEW: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let stretch = |number: usize| &OLD[number * 999_983..][..200_000];
    [5, 0, 3, 1, 4, 2].map(stretch).join(&b"a change"[..])
});
static PATCH: LazyLock<Vec<u8>> = LazyLock::new(|| pack(&NEW, &in_small_chunks()));

fn in_small_chunks() -> Options {
    against(&REFERENCE).chunk_size(SMALL_CHUNK)
}

fn pack(data: &[u8], options: &Options) -> Vec<u8> {
    let mut packed = Vec::new();
    huff::compress(data, &mut packed, options).unwrap();
    packed
}

#[test]
fn a_patch_holds_little_but_the_changes_at_every_level_above_0() {
    for level in [1, 2, 3, 5, 7] {
        let patch = pack(&NEW, &against(&REFERENCE).level(level));
        assert!(patch.len() < 400, "{} at {level}", patch.len());
        assert!(decoded(&patch, &against(&REFERENCE)).unwrap() == *NEW);
        assert!(decode_file_against(&patch, &OLD).unwrap() == *NEW);
    }
    assert!(unpack(&pack(&NEW, &against(&REFERENCE).level(0))).unwrap() == *NEW);
}

#[test]
fn a_small_reference_is_a_dictionary_for_many_messages() {
    let text = data::text(60_000);
    let (sample, rest) = text.split_at(50_000);
    let options = against(&Reference::from_bytes(sample));
    let mut compressor = Compressor::new(&options);
    for message in rest.chunks(500) {
        let mut packed = Vec::new();
        compressor.compress_into(message, &mut packed);
        let alone = pack(message, &Options::default()).len();
        assert!(packed.len() < alone, "{} for {alone}", packed.len());
        assert!(packed == pack(message, &options));
        assert!(decoded(&packed, &options).unwrap() == message);
    }
}

#[test]
fn data_that_it_does_not_help_keeps_its_models_and_needs_no_reference() {
    let unlike = Vec::from_iter(OLD.iter().rev().copied());
    for size in [0, 20_000, 2_000_000] {
        let options = against(&Reference::from_bytes(&unlike[..size]));
        for kind in data::KINDS {
            let data = (kind.generate)(40_000);
            let alone = pack(&data, &Options::default()).len();
            let packed = pack(&data, &options);
            assert!(packed.len() <= alone, "{} with {size}", kind.name);
            assert!(decoded(&packed, &options).unwrap() == data);
        }
        assert!(unpack(&pack(&data::csv(40_000), &options)).is_ok());
    }
}

#[test]
fn a_reference_that_is_only_scraps_of_a_table_does_not_make_it_larger() {
    for table in [data::csv(1_500_000), data::log(1_500_000)] {
        let mut scraps = Vec::from_iter(table.chunks(4000).flat_map(|it| &it[..1000]).copied());
        scraps.resize(1_100_000, 0);
        let alone = pack(&table, &Options::default()).len();
        let size = pack(&table, &against(&Reference::from_bytes(scraps))).len();
        assert!(size <= alone + alone / 100, "{size} for {alone}");
    }
}

#[test]
fn data_that_shares_more_with_itself_than_with_the_reference_is_no_larger() {
    let data = OLD[..1 << 20].repeat(4);
    let alone = pack(&data, &Options::default()).len();
    let reference = Reference::from_bytes(&OLD[..600_000]);
    let size = pack(&data, &against(&reference)).len();
    assert!(size <= alone, "{size} for {alone}");
}

#[test]
fn what_is_new_in_a_patch_gets_the_other_models() {
    let numbers = data::stereo_16(200_000);
    let new = [&OLD[..700_000], &numbers, &OLD[2_000_000..][..100_000]].concat();
    let alone = pack(&numbers, &Options::default()).len();
    let patch = pack(&new, &against(&REFERENCE));
    assert!(
        patch.len() < alone + alone / 20,
        "{} for {alone}",
        patch.len()
    );
    assert!(decode_file_against(&patch, &OLD).unwrap() == new);
}

#[test]
fn every_way_in_writes_the_same_bytes() {
    let from_reader = Reference::from_reader(Cursor::new(OLD.clone())).unwrap();
    let mut all = cpu_levels(&in_small_chunks());
    all.push(in_small_chunks().threads(3).verify(true));
    all.push(in_small_chunks().reference(&from_reader));
    for options in all {
        assert!(pack(&NEW, &options) == *PATCH, "{options:?}");
    }
    let options = in_small_chunks().threads(2);
    let mut packed = Vec::new();
    huff::compress_into(&NEW, &mut packed, &options);
    assert!(packed == *PATCH);
    let mut encoder = Encoder::new(Vec::new(), &options);
    encoder.write_all(&NEW).unwrap();
    assert!(encoder.finish().unwrap() == *PATCH);
    packed.clear();
    let mut encoder = ReadEncoder::new(&NEW[..], &options);
    encoder.read_to_end(&mut packed).unwrap();
    assert!(packed == *PATCH);
    let survey = Survey::of(&NEW[..], &options).unwrap();
    assert_eq!(survey.compressed_size, PATCH.len() as u64);
}

#[test]
fn every_way_out_reads_it() {
    let options = against(&REFERENCE).threads(3);
    let mut out = Vec::new();
    huff::decompress(&PATCH[..], &mut out, &options).unwrap();
    assert!(out == *NEW);

    out.clear();
    let mut decoder = WriteDecoder::new(&mut out, &options);
    decoder.write_all(&PATCH).unwrap();
    decoder.try_finish().unwrap();
    drop(decoder);
    assert!(out == *NEW);

    let mut decoder = Decoder::new(Cursor::new(&*PATCH), &options);
    for start in [1_000_000, SMALL_CHUNK - 50, 7] {
        let mut bytes = [0; 100];
        decoder.seek(SeekFrom::Start(start as u64)).unwrap();
        decoder.read_exact(&mut bytes).unwrap();
        assert_eq!(bytes, NEW[start..][..100]);
    }
}

#[test]
fn a_long_chunk_copies_from_the_reference_and_from_itself() {
    let own = Vec::from_iter(OLD[..100_000].iter().rev().copied());
    let new = [
        &own[..],
        &vec![0; 4_200_000],
        &own,
        &vec![0; 4_200_000],
        &NEW,
    ]
    .concat();
    let options = against(&REFERENCE).long_chunks(usize::MAX);
    let patch = pack(&new, &options);
    assert!(patch.len() < 101_000, "{}", patch.len());
    assert!(pack(&new, &options.clone().threads(3)) == patch);
    assert!(decoded(&patch, &options).unwrap() == new);
}

#[test]
fn a_missing_or_wrong_reference_is_named_as_such() {
    let with = |bytes: &[u8]| decoded(&PATCH, &against(&Reference::from_bytes(bytes)));
    let changed_at = |position: usize| {
        let mut wrong = OLD.clone();
        wrong[position] ^= 1;
        wrong
    };
    assert!(matches!(
        unpack(&PATCH),
        Err(Error::NoReference {
            size: 6_000_000,
            ..
        })
    ));
    assert!(matches!(
        with(&OLD[1..]),
        Err(Error::WrongReference {
            given_size: 5_999_999,
            ..
        })
    ));
    assert!(matches!(
        with(&changed_at(0)),
        Err(Error::WrongReference { .. })
    ));
    // The fingerprint's sample misses these two places, and the patch copies only the first.
    assert!(matches!(
        with(&changed_at(100_000)),
        Err(Error::WrongReferenceOrDamaged { .. })
    ));
    assert!(with(&changed_at(500_000)).unwrap() == *NEW);

    let [needed] = Summary::by_reading(&PATCH[..]).unwrap().references[..] else {
        panic!("one reference is needed");
    };
    assert_eq!(needed.size, 6_000_000);
}

#[test]
fn a_reference_that_changes_after_it_was_indexed_is_an_error() {
    let mut later = OLD.clone();
    later[100_000] ^= 1;
    for later in [&later, &OLD[..1000]] {
        let (reference, reads_left) = Changing::reference(&OLD, later);
        let options = against(&reference);
        pack(&NEW, &options);
        reads_left.store(0, Ordering::Relaxed);
        let outcome = huff::compress(&NEW[..], Vec::new(), &options);
        assert!(
            matches!(outcome, Err(Error::ReadReference(_))),
            "{outcome:?}"
        );
        // This function cannot fail, and must still write what any decoder reads.
        let mut packed = Vec::new();
        huff::compress_into(&NEW, &mut packed, &options);
        assert!(unpack(&packed).unwrap() == *NEW);
    }
}

#[test]
fn salvage_loses_only_the_damaged_chunk_and_tells_of_a_missing_reference() {
    let mut damaged = PATCH.clone();
    damaged[20] ^= 0x55;
    let mut out = Vec::new();
    salvage(&damaged[..], &mut out, &against(&REFERENCE), drop).unwrap();
    assert!(out[..SMALL_CHUNK] == [0; SMALL_CHUNK] && out[SMALL_CHUNK..] == NEW[SMALL_CHUNK..]);

    let outcome = salvage(&PATCH[..], Vec::new(), &Options::default(), drop);
    assert!(matches!(outcome, Err(Error::NoReference { .. })));
}

#[test]
fn seeded_references_that_are_wrong_short_or_changing_give_no_wrong_byte() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..150 {
        let mut input = vec![0; rng.usize(4..100)];
        rng.fill(&mut input);
        input[3] %= 40;
        any_reference_is_safe(&input);
    }
}

#[test]
fn both_decoders_agree_on_page_lists_that_lie() {
    let sound = sound_patch_block();
    for place in 0..sound.len() {
        for flip in [1, 2, 0x10, 0x80, 0xFF] {
            let mut lying = sound.clone();
            lying[place] ^= flip;
            decoders_agree_on_patches(&lying);
        }
    }
}
