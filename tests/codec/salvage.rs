//! Every intact chunk comes back at its true offset, whatever happened to the others.

use std::io::{self, Cursor, Write};
use std::ops::Range;

use fastrand::Rng;
use huff::unstable::{Loss, TooFar, salvage, salvage_seeking};
use huff::{Error, Options};

use crate::defaults::{CHUNK, one_thread, pack};
use crate::handmade::{FILL, Framer, LATEST, REST, STORED, block, stored, varint};
use crate::second_decoder::{MAGIC, MAX_CHUNK};
use crate::{data, golden, unpack};

/// The last format whose chunks do not say where they belong, and the one that is written.
const VERSIONS: [u8; 2] = [4, LATEST];

/// To a writer that can seek.
pub fn salvaged(file: &[u8]) -> (Vec<u8>, Vec<Loss>) {
    let mut out = Cursor::new(Vec::new());
    let mut losses = Vec::new();
    let len = salvage_seeking(file, &mut out, &one_thread(), |loss| losses.push(loss)).unwrap();
    assert_eq!([len, out.position()], [out.get_ref().len() as u64; 2]);
    (out.into_inner(), losses)
}

pub fn salvaged_to_pipe(file: &[u8]) -> (Vec<u8>, Vec<Loss>) {
    let mut out = Vec::new();
    let mut losses = Vec::new();
    salvage(file, &mut out, &one_thread(), |loss| losses.push(loss)).unwrap();
    (out, losses)
}

/// What huff writes after the header of a chunk with these `contents`.
pub fn payload_of(contents: &[u8], level: u32) -> Vec<u8> {
    let mut file = Vec::new();
    let options = Options::default().level(level).chunk_size(MAX_CHUNK);
    huff::compress_into(contents, &mut file, &options);
    let mut after_sizes = file[MAGIC.len()..].splitn(3, |&byte| byte < 128);
    after_sizes.nth(2).unwrap()[4..].to_vec()
}

/// A stream, taken apart.
#[derive(Clone)]
pub struct Stream {
    pub magic: Vec<u8>,
    pub chunks: Vec<Vec<u8>>,
}

impl Stream {
    /// With chunks of these `lens`, and a last one for the rest.
    pub fn packed(version: u8, data: &[u8], lens: &[usize]) -> Self {
        Self::of(version, data, lens, |contents| payload_of(contents, 1))
    }

    /// As an archive of compressed files is, in chunks of this `size`.
    pub fn stored(version: u8, data: &[u8], size: usize) -> Self {
        let store = |contents: &[u8]| Vec::from_iter(contents.chunks(MAX_CHUNK).flat_map(stored));
        Self::of(version, data, &vec![size; data.len() / size], store)
    }

    pub fn of(
        version: u8,
        mut data: &[u8],
        lens: &[usize],
        code: impl Fn(&[u8]) -> Vec<u8>,
    ) -> Self {
        let mut framer = Framer::new(version);
        let mut chunks = Vec::new();
        for &len in lens {
            let contents = data.split_off(..len).unwrap();
            chunks.push(framer.chunk(contents, &code(contents), false));
        }
        chunks.push(framer.chunk(data, &code(data), true));
        let magic = framer.magic();
        Self { magic, chunks }
    }

    pub fn file(&self) -> Vec<u8> {
        self.in_order(0..self.chunks.len())
    }

    pub fn in_order(&self, order: impl IntoIterator<Item = usize>) -> Vec<u8> {
        let chunks = order.into_iter().flat_map(|index| &self.chunks[index]);
        self.magic.iter().chain(chunks).copied().collect()
    }

    /// Where a chunk is in the file.
    pub fn bytes_of(&self, index: usize) -> Range<usize> {
        let start = self.magic.len() + self.chunks[..index].iter().map(Vec::len).sum::<usize>();
        start..start + self.chunks[index].len()
    }
}

/// A whole file in chunks of the usual size.
fn pack_in(version: u8, data: &[u8]) -> Vec<u8> {
    Stream::packed(version, data, &vec![CHUNK; data.len() / CHUNK]).file()
}

pub fn with_zeros(data: &[u8], lost: Range<usize>) -> Vec<u8> {
    let mut expected = data.to_vec();
    expected[lost].fill(0);
    expected
}

fn assert_only_damaged_chunks_are_lost(rounds: usize) {
    let data = data::mixed(6 * CHUNK + 500);
    for version in VERSIONS {
        let mut rng = Rng::with_seed(1);
        for lens in [[CHUNK; 6], [100, 70_000, 1, CHUNK, 3000, CHUNK - 5]] {
            let position_of = |index: usize| lens[..index].iter().sum::<usize>();
            let data = &data[..position_of(lens.len()) + 500];
            let stream = Stream::packed(version, data, &lens);
            let file = stream.file();
            for round in 0..rounds {
                let first = rng.usize(..5);
                let last = if round % 6 == 5 { first + 1 } else { first };
                let mut damaged = file.clone();
                let Range { start, end } = stream.bytes_of(first);
                match round % 6 {
                    0 => damaged[rng.usize(start..start + 8)] ^= 1 << rng.u32(..8),
                    1 => damaged[rng.usize(start..end)] ^= 1 << rng.u32(..8),
                    2 => drop(damaged.drain(start..end)),
                    3 => drop(damaged.remove(rng.usize(start..end - 1))),
                    4 => rng.fill(&mut damaged[start..end]),
                    _ => damaged[start + 2..end + 5].fill(0),
                }
                if unpack(&damaged).is_ok() {
                    continue;
                }
                let lost = position_of(first)..position_of(last + 1);
                let loss = Loss {
                    offset: start as u64,
                    start: lost.start as u64,
                    len: Some(lost.len() as u64),
                    left_out: None,
                    too_far: None,
                    is_refilled: false,
                    late: None,
                    repeated: None,
                    doubtful: None,
                };
                let (out, losses) = [salvaged, salvaged_to_pipe][(round + round / 6) % 2](&damaged);
                assert_eq!(losses, [loss], "format {version}, round {round}");
                assert!(out == with_zeros(data, lost));
            }
        }
    }
}

#[test]
fn only_the_damaged_chunks_are_lost() {
    assert_only_damaged_chunks_are_lost(6);
}

#[test]
#[ignore = "exhaustive"]
fn only_the_damaged_chunks_are_lost_in_many_rounds() {
    assert_only_damaged_chunks_are_lost(120);
}

/// Checks that the output is zeros and then `end`, without keeping gigabytes.
struct Image<'a> {
    zeros: u64,
    end: &'a [u8],
}

impl Write for Image<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        static ZEROS: [u8; 1 << 16] = [0; 1 << 16];
        let len = bytes.len().min(ZEROS.len());
        if self.zeros == 0 {
            assert!(self.end.split_off(..len) == Some(&bytes[..len]));
            return Ok(len);
        }
        let len = len.min(self.zeros as usize);
        assert!(bytes[..len] == ZEROS[..len]);
        self.zeros -= len as u64;
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Zeroes each of the `damages` in a disk image that starts with `count` empty chunks. Those must leave the rest alone.
fn assert_image_survives(version: u8, count: usize, damages: &[Range<usize>]) {
    for damage in damages {
        assert_image_survives_after(version, count, |file, end_offset| {
            file[damage.start..damage.end.min(end_offset)].fill(0);
        });
    }
}

/// `damage` is given the file, and the offset at which its empty chunks end.
fn assert_image_survives_after(version: u8, count: usize, damage: impl Fn(&mut Vec<u8>, usize)) {
    let zeros = vec![0; MAX_CHUNK];
    let end = [data::noise(5000), vec![0; MAX_CHUNK]].concat();
    let mut framer = Framer::new(version);
    let mut file = framer.magic();
    for _ in 0..count {
        file.extend(framer.chunk(&zeros, &block(FILL, REST, &[0]), false));
    }
    let start = [block(STORED, 5000, &end[..5000]), block(FILL, REST, &[0])].concat();
    let end_offset = file.len();
    file.extend(framer.chunk(&end[..MAX_CHUNK], &start, false));
    file.extend(framer.stored(&end[MAX_CHUNK..], true));
    damage(&mut file, end_offset);
    let mut image = Image {
        zeros: (count * MAX_CHUNK) as u64,
        end: &end,
    };
    let mut losses = Vec::new();
    salvage(&file[..], &mut image, &one_thread(), |loss| {
        losses.push(loss)
    })
    .unwrap();
    assert!(image.end.is_empty() && losses.len() == 1, "{losses:?}");
}

/// The next chunk's header then stands where one is due, and no damaged byte hints at how much is missing.
#[test]
fn empty_chunks_that_are_cut_out_of_an_old_disk_image_take_nothing_else() {
    // In a size, and in a checksum.
    for start in [512, 517] {
        assert_image_survives_after(4, 160, |file, _| drop(file.drain(start..start + 1100)));
    }
}

#[test]
fn old_chunks_too_far_from_where_they_are_due_are_named() {
    let mut framer = Framer::new(4);
    let empty =
        |framer: &mut Framer| framer.chunk(&vec![0; CHUNK], &block(FILL, REST, &[0]), false);
    let mut file = [framer.magic(), empty(&mut framer)].concat();
    let mut framer = framer.at(5000 * CHUNK);
    file.extend([(); 3].map(|()| empty(&mut framer)).concat());
    let (_, losses) = salvaged(&file);
    assert!(losses[0].left_out.is_some(), "{losses:?}");
}

/// Before format 5, each lost chunk is one more position to try. The second damage reaches up to a chunk of another length.
#[test]
fn damage_that_takes_many_empty_chunks_of_a_disk_image_takes_nothing_else() {
    for version in VERSIONS {
        assert_image_survives(version, 200, &[512..1536, 100..usize::MAX]);
    }
}

#[test]
#[ignore = "exhaustive"]
fn damage_that_takes_gigabytes_of_a_disk_image_takes_nothing_else() {
    for version in VERSIONS {
        assert_image_survives(version, 3000, &[0..4096, 512..30_000, 100..usize::MAX]);
    }
}

#[test]
fn a_damaged_magic_number_loses_nothing() {
    let data = data::text(2 * CHUNK + 5);
    for one in VERSIONS.map(|version| pack_in(version, &data)) {
        for offset in [0, 3, one.len() + 1] {
            let mut file = one.repeat(2);
            file[offset] ^= 0x40;
            let (out, losses) = salvaged(&file);
            assert!(out == data.repeat(2), "{losses:?}");
            assert!(
                matches!(losses[..], [Loss { len: Some(0), .. }]),
                "{losses:?}"
            );
        }
    }
}

#[test]
fn a_version_that_has_turned_into_another_loses_nothing() {
    let data = data::text(2 * CHUNK + 5);
    for (version, other) in [(4, LATEST), (LATEST, 4), (LATEST, 2), (LATEST, 1), (4, 1)] {
        let mut file = pack_in(version, &data);
        file[3] = other;
        let (out, losses) = salvaged(&file);
        assert!(unpack(&file).is_err() && out == data);
        assert!(
            matches!(
                losses[..],
                [Loss {
                    offset: 3,
                    len: Some(0),
                    ..
                }]
            ),
            "{losses:?}"
        );
    }
}

#[test]
fn the_lost_end_of_a_stream_is_known_only_from_its_header() {
    let data = data::text(CHUNK + 5000);
    for one in VERSIONS.map(|version| pack_in(version, &data)) {
        let mut file = one.repeat(2);
        file[one.len() - 10] ^= 1;
        let (out, losses) = salvaged(&file);
        assert!(matches!(&losses[..], [loss] if loss.len == Some(5000)));
        assert!(out == [&data[..CHUNK], &[0; 5000], &data].concat());

        let cut = &one[..one.len() - 10];
        for (file, after) in [(cut.to_vec(), &[][..]), ([cut, &one].concat(), &data)] {
            let (out, losses) = salvaged(&file);
            assert!(
                matches!(&losses[..], [loss] if loss.start == CHUNK as u64 && loss.len.is_none()),
                "{losses:?}"
            );
            assert!(out == [&data[..CHUNK], after].concat());
        }
    }
}

#[test]
fn a_compressed_file_inside_a_damaged_chunk_is_left_out_and_named() {
    let inner = pack(&data::noise(3000));
    let code = |contents: &[u8]| match contents.iter().rposition(|&byte| byte != 0) {
        Some(..5000) => [
            block(STORED, 5000, &contents[..5000]),
            block(FILL, REST, &[0]),
        ]
        .concat(),
        _ => stored(contents),
    };
    for mut data in [data::noise(3 * CHUNK - 1), vec![0; 3 * CHUNK - 1]] {
        data[CHUNK + 1000..][..inner.len()].copy_from_slice(&inner);
        for version in VERSIONS {
            // The header, and then only the payload.
            for damage in [0..8, 100..108] {
                let mut stream = Stream::of(version, &data, &[CHUNK; 2], code);
                stream.chunks[1][damage].fill(0xFF);
                let file = stream.file();
                let (out, losses) = salvaged(&file);
                assert!(
                    out == with_zeros(&data, CHUNK..2 * CHUNK) && losses.len() == 1,
                    "{losses:?}"
                );
                let Range { start, end } = losses[0].left_out.clone().unwrap();
                assert!(file[start as usize..end as usize] == inner);
            }
        }
    }
}

/// Wipes the header of each of the `lost` chunks in turn. Every one of them must store an intact chunk.
#[track_caller]
pub fn assert_strangers_move_nothing(version: u8, archive: &[u8], size: usize, lost: Range<usize>) {
    let stream = Stream::stored(version, archive, size);
    for lost in lost {
        let mut stream = stream.clone();
        stream.chunks[lost][..512].fill(0);
        let (out, losses) = salvaged(&stream.file());
        assert!(
            out == with_zeros(archive, lost * size..(lost + 1) * size)
                && losses[0].left_out.is_some(),
            "format {version}, chunk {lost}: {losses:?}"
        );
    }
}

#[test]
fn the_chunks_of_a_long_compressed_file_inside_do_not_move_the_rest() {
    for inner in VERSIONS.map(|version| pack_in(version, &data::genome(14 * CHUNK))) {
        for version in VERSIONS {
            assert_strangers_move_nothing(version, &inner, CHUNK, 1..inner.len() / CHUNK);
        }
    }
}

/// Its positions nearly match those of the stream that holds it, since it has not shrunk.
#[test]
fn the_smaller_chunks_of_a_compressed_file_inside_do_not_fill_the_gap() {
    for version in VERSIONS {
        let inner = pack_in(version, &data::noise(11 * CHUNK));
        assert_strangers_move_nothing(version, &inner, 4 * CHUNK, 0..2);
    }
}

fn assert_no_stranger_is_written_without_a_doubt(version: u8, rounds: usize) {
    let mut rng = Rng::with_seed(1);
    for contents in [data::genome(48 * CHUNK), data::noise(12 * CHUNK)] {
        let archive = [pack_in(version, &contents), data::noise(1000)].concat();
        let stream = Stream::stored(version, &archive, 4 * CHUNK);
        for round in 0..rounds {
            let mut stream = stream.clone();
            let chunks = &mut stream.chunks;
            let index = rng.usize(..chunks.len());
            let place = rng.usize(..chunks[index].len());
            match round % 3 {
                0 => chunks[index][..512].fill(0),
                1 => drop(chunks[index].remove(place)),
                _ => {
                    chunks[index].truncate(place);
                    chunks.truncate(index + 1);
                }
            }
            let (out, losses) = salvaged(&stream.file());
            let doubt = losses.iter().find(|loss| loss.doubtful.is_some());
            let trusted = &out[..doubt.map_or(out.len(), |loss| loss.start as usize)];
            let is_right = |(at, &byte): (usize, &u8)| byte == 0 || archive.get(at) == Some(&byte);
            assert!(
                trusted.iter().enumerate().all(is_right),
                "format {version}, round {round}: {losses:?}"
            );
        }
    }
}

#[test]
fn no_chunk_of_a_compressed_file_inside_is_written_without_a_doubt() {
    assert_no_stranger_is_written_without_a_doubt(LATEST, 3);
}

#[test]
#[ignore = "exhaustive"]
fn no_chunk_of_a_compressed_file_inside_is_written_without_a_doubt_in_many_rounds() {
    for version in VERSIONS {
        assert_no_stranger_is_written_without_a_doubt(version, 24);
    }
}

#[test]
fn a_chunk_between_two_damaged_ones_is_in_doubt_unless_a_header_or_its_id_vouches_for_it() {
    let data = data::noise(4 * CHUNK + 5);
    let [in_payload, in_header] = [100..108, 0..8];
    for (version, damage, is_in_doubt) in [
        (4, in_payload, false),
        (4, in_header.clone(), true),
        (LATEST, in_header, false),
    ] {
        let mut stream = Stream::stored(version, &data, CHUNK);
        for index in [1, 3] {
            stream.chunks[index][damage.clone()].fill(0xFF);
        }
        let (_, losses) = salvaged(&stream.file());
        let told = Vec::from_iter(losses.iter().map(|loss| loss.doubtful));
        let third = stream.bytes_of(2).start as u64;
        assert_eq!(told, [is_in_doubt.then_some(third), None], "{losses:?}");
    }
}

#[test]
fn a_stream_amid_damage_is_written_with_a_doubt_and_nothing_is_called_whole() {
    let data = data::text(5000);
    let one = pack(&data);
    let between = [vec![0; 1000], data::noise(1000)].map(|damage| [&one[..], &damage].concat());
    for (before, written) in [(&one[..100], 0), (&between[0], 1), (&between[1], 1)] {
        let (out, losses) = salvaged(&[before, &one].concat());
        assert!(out == data.repeat(written + 1));
        let doubt = Some(before.len() as u64);
        assert!(
            matches!(&losses[..], [loss] if loss.len.is_none() && loss.doubtful == doubt),
            "{losses:?}"
        );
    }
}

#[test]
fn a_repeated_chunk_and_one_from_too_far_away_are_named_and_not_written() {
    for version in VERSIONS {
        let mut framer = Framer::new(version);
        let first = framer.stored(b"line", false);
        let far = framer.at(1 << 50).stored(b"line", false);
        let last = framer.stored(b"line", true);
        let around = |odd: &[u8]| {
            let (out, losses) = salvaged(&[&framer.magic(), &first, odd, &last].concat());
            assert!(out == b"lineline" && losses.len() == 1, "{losses:?}");
            let start = (MAGIC.len() + first.len()) as u64;
            (losses[0].clone(), Some(start..start + odd.len() as u64))
        };
        let (loss, bytes) = around(&first);
        assert_eq!((loss.repeated, loss.left_out), (bytes, None));
        let (loss, bytes) = around(&far);
        let too_far = loss.too_far.map(|too_far| too_far.bytes);
        assert_eq!((loss.repeated, too_far), (None, bytes));
    }
}

/// Each leap alone could be chunks that were cut out.
#[test]
fn many_lying_positions_earn_no_more_zeros_than_one() {
    for version in VERSIONS {
        let mut framer = Framer::new(version);
        let mut file = [framer.magic(), framer.stored(b"line", false)].concat();
        for leap in 1..100 {
            file.extend(framer.at(leap * (3 << 30)).stored(b"line", false));
        }
        let options = one_thread().max_size(5 << 30);
        let written = salvage(&file[..], io::sink(), &options, drop).unwrap();
        assert_eq!(written, (3 << 30) + 4);
    }
}

#[test]
fn the_far_end_of_a_stream_is_named_though_nothing_can_be_placed() {
    for version in VERSIONS {
        let mut framer = Framer::new(version);
        framer.stored(b"lost", false);
        let tail = framer.at(1 << 40).stored(&data::noise(CHUNK), false);
        let mut out = Vec::new();
        let mut losses = Vec::new();
        let outcome = salvage(&tail[..], &mut out, &one_thread(), |loss| losses.push(loss));
        assert!(matches!(outcome, Err(Error::NotHuff { .. })) && out.is_empty());
        let bytes = 0..tail.len() as u64;
        let size = (1 << 40) + CHUNK as u64;
        // Before format 5, its position is not even found.
        let expected = match version {
            4 => (None, Some(bytes), None),
            _ => (None, None, Some(TooFar { bytes, size })),
        };
        let told = Vec::from_iter(
            losses
                .into_iter()
                .map(|it| (it.len, it.left_out, it.too_far)),
        );
        assert_eq!(told, [expected]);
    }
}

#[test]
fn the_size_of_a_stream_is_known_from_its_headers_though_no_chunk_is_intact() {
    for mut framer in VERSIONS.map(Framer::new) {
        let first = framer.chunk(&vec![0; MAX_CHUNK], &block(FILL, REST, &[1]), false);
        let last = framer.stored(&data::noise(10_000), true);
        let mut file = [framer.magic(), first, last].concat();
        *file.last_mut().unwrap() ^= 1;
        file.extend([0; 100]);
        let (out, losses) = salvaged(&file);
        assert!(
            out == vec![0; MAX_CHUNK + 10_000] && losses.len() == 1,
            "{losses:?}"
        );
    }
}

#[test]
fn the_header_of_a_cut_chunk_does_not_claim_the_stream_after_it() {
    let data = data::noise(2 * CHUNK);
    for version in VERSIONS {
        let second = Stream::packed(version, &data, &[100, CHUNK]);
        // The first header claims bytes up to the middle of the second stream's cut chunk.
        let first = &pack_in(version, &data)[..5000];
        let cut = &second.file()[..second.bytes_of(1).end - 10];
        let (out, losses) = salvaged(&[first, cut].concat());
        assert!(out == data[..100], "{losses:?}");
    }
}

#[test]
fn whole_files_of_every_format_come_back_without_a_loss() {
    for golden in golden::all() {
        assert!(
            salvaged(&golden.file) == (unpack(&golden.file).unwrap(), vec![]),
            "{}",
            golden.name
        );
    }
}

/// Puts `len` bytes of each kind of false chunk between two true ones.
fn assert_floods_are_passed_over(version: u8, len: usize) {
    let data = data::noise(3 * CHUNK + 1);
    let stream = Stream::stored(version, &data, CHUNK);
    let file = stream.file();
    let (before, after) = file.split_at(stream.bytes_of(0).end);
    let fill = block(FILL, REST, &[0]);
    let false_chunk = |size| {
        [
            varint(2 * MAX_CHUNK),
            varint(size),
            vec![1; 4],
            fill.clone(),
        ]
        .concat()
    };
    let mut framer = Framer::new(version);
    framer.stored(&data[..CHUNK], false);
    let with_true_id = framer.chunk(&vec![1; MAX_CHUNK], &fill, false);
    for unit in [
        false_chunk(2),
        false_chunk(CHUNK),
        with_true_id,
        data::noise(len),
    ] {
        let flood = unit.repeat(len / unit.len());
        let (out, losses) = salvaged(&[before, &flood, after].concat());
        assert!(
            losses.len() == 1 && out.len() == data.len() && out[2 * CHUNK..] == data[2 * CHUNK..],
            "format {version}: {losses:?}"
        );
    }
}

/// Tens of thousands of false chunks claim 4 MiB each.
#[test]
fn floods_of_false_chunks_are_passed_over() {
    assert_floods_are_passed_over(LATEST, 200_000);
}

#[test]
#[ignore = "exhaustive"]
fn long_floods_of_false_chunks_are_passed_over() {
    for version in VERSIONS {
        assert_floods_are_passed_over(version, 5_000_000);
    }
}

#[test]
fn the_zeros_count_towards_the_maximum_size_and_are_reported_all_the_same() {
    let file = Stream::packed(LATEST, &vec![1; 9 * CHUNK], &[CHUNK; 8]).in_order([0, 7, 8]);
    let options = one_thread().max_size(3 * CHUNK as u64);
    let mut out = Cursor::new(Vec::new());
    let mut losses = Vec::new();
    let outcome = salvage_seeking(&file[..], &mut out, &options, |loss| losses.push(loss));
    assert!(matches!(outcome, Err(Error::TooLarge { .. })));
    assert_eq!((out.get_ref().len(), losses.len()), (CHUNK, 1));
}
