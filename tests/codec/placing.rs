//! Salvage of chunks that say where they belong: in any order, and beside those of other streams.

use fastrand::Rng;
use huff::unstable::Loss;

use crate::data;
use crate::defaults::{CHUNK, pack};
use crate::handmade::{FILL, LATEST, REST, STORED, block};
use crate::properties::{any_order_is_salvaged, salvaging_never_panics};
use crate::salvage::{
    Stream, assert_strangers_move_nothing, salvaged, salvaged_to_pipe, with_zeros,
};
use crate::second_decoder::MAX_CHUNK;

/// In chunks of 1,000 bytes.
fn flushed(data: &[u8]) -> Stream {
    Stream::stored(LATEST, data, 1000)
}

#[track_caller]
fn assert_nothing_lost((out, losses): (Vec<u8>, Vec<Loss>), expected: &[u8]) {
    assert!(out == expected, "{} bytes: {losses:?}", out.len());
    let is_harmless = |loss: &Loss| loss.len == Some(0) && loss.left_out.is_none();
    assert!(
        !losses.is_empty() && losses.iter().all(is_harmless),
        "{losses:?}"
    );
}

#[test]
fn a_download_that_was_resumed_too_early_gives_the_original() {
    let mut rng = Rng::with_seed(1);
    let data = data::text(9500);
    let stream = Stream::packed(LATEST, &data, &[1000; 9]);
    let file = stream.file();
    for _ in 0..300 {
        // Each chunk must be whole in one of the two parts.
        let whole = stream.bytes_of(rng.usize(1..9));
        let cut = rng.usize(whole.end..file.len());
        let resumed = [&file[..cut], &file[rng.usize(5..=whole.start)..]].concat();
        assert_nothing_lost(salvaged(&resumed), &data);
        assert_nothing_lost(salvaged_to_pipe(&resumed), &data);
    }
}

#[test]
fn every_order_of_chunks_gives_the_original_even_with_repeats() {
    // Equal contents are the hard case, and so is an empty last chunk.
    for data in [data::noise(3500), vec![7; 3000]] {
        let stream = flushed(&data);
        for count in [4, 5] {
            for number in 0..4_usize.pow(count) {
                let order = Vec::from_iter((0..count).map(|at| number / 4_usize.pow(at) % 4));
                if (0..4).all(|index| order.contains(&index)) && order != [0, 1, 2, 3] {
                    assert_nothing_lost(salvaged(&stream.in_order(order)), &data);
                }
            }
        }
    }
}

#[test]
fn the_halves_of_a_file_can_be_swapped() {
    let data = data::noise(5500);
    let stream = flushed(&data);
    let file = stream.file();
    for index in 1..stream.chunks.len() {
        let (first, second) = file.split_at(stream.bytes_of(index).start);
        assert_nothing_lost(salvaged(&[second, first].concat()), &data);
    }
}

#[test]
fn pieces_with_gaps_and_overlaps_give_each_whole_chunk_in_any_order() {
    let data = data::noise(9500);
    let stream = flushed(&data);
    let file = stream.file();
    for seed in 0..1000 {
        let mut rng = Rng::with_seed(seed);
        // One piece has the magic number and the first chunk, and one has the last.
        let mut pieces = vec![
            0..rng.usize(stream.bytes_of(0).end..file.len()),
            rng.usize(5..=stream.bytes_of(9).start)..file.len(),
        ];
        for _ in 0..rng.usize(..4) {
            let start = rng.usize(5..file.len());
            pieces.push(start..rng.usize(start..=file.len()));
        }
        rng.shuffle(&mut pieces);
        let mut expected = data.clone();
        for (index, contents) in expected.chunks_mut(1000).enumerate() {
            let chunk = stream.bytes_of(index);
            if !pieces
                .iter()
                .any(|it| it.start <= chunk.start && chunk.end <= it.end)
            {
                contents.fill(0);
            }
        }
        let wreck = Vec::from_iter(pieces.iter().flat_map(|it| &file[it.clone()]).copied());
        let (out, losses) = salvaged(&wreck);
        assert!(out == expected, "seed {seed}, {pieces:?}: {losses:?}");
    }
}

#[test]
fn a_first_chunk_that_comes_again_after_damage_starts_no_stream() {
    let data = data::noise(5500);
    let stream = flushed(&data);
    let (file, start) = (stream.file(), stream.in_order(0..3));
    let rest = stream.chunks[3..].concat();
    for wreck in [
        [&start, &b"junk"[..], &stream.chunks[0], &rest].concat(),
        [&file[..3500], &file[2..]].concat(),
        [&file, &file[2..]].concat(),
    ] {
        assert_nothing_lost(salvaged(&wreck), &data);
    }
}

#[test]
fn one_damaged_chunk_among_moved_ones_is_one_loss() {
    let data = data::noise(7500);
    let mut stream = flushed(&data);
    let file = stream.file();
    let (head, tail) = file.split_at(stream.bytes_of(4).start + 500);
    stream.chunks[4][500] ^= 1;
    let moved = stream.in_order([0, 1, 2, 7, 3, 4, 5, 6]);
    for (wreck, before) in [
        ([tail, head].concat(), tail.len()),
        (moved, stream.chunks[7].len()),
    ] {
        let (out, losses) = salvaged(&wreck);
        let offset = (before + stream.bytes_of(4).start) as u64;
        let is_only_moved = |it: &&Loss| it.is_refilled && it.offset != offset;
        let others = losses.iter().filter(|it| !is_only_moved(it));
        let told = Vec::from_iter(others.map(|it| (it.offset, it.len, it.doubtful)));
        assert_eq!(told, [(offset, Some(1000), None)]);
        assert!(out == with_zeros(&data, 4000..5000));
    }
}

#[test]
fn only_what_no_later_chunk_fills_is_reported_as_lost() {
    let data = data::noise(7500);
    let (out, losses) = salvaged(&flushed(&data).in_order([0, 7, 3, 1, 6]));
    assert!(out == with_zeros(&with_zeros(&data, 2000..3000), 4000..6000));
    let lost = Vec::from_iter(losses.iter().map(|loss| (loss.start, loss.len)));
    assert_eq!(lost, [(2000, Some(1000)), (4000, Some(2000))]);
}

#[test]
fn a_chunk_that_is_too_late_for_a_pipe_is_named_and_moves_nothing() {
    let data = data::noise(3500);
    let stream = flushed(&data);
    let file = stream.in_order([0, 2, 1, 3]);
    let (out, losses) = salvaged_to_pipe(&file);
    assert!(out == with_zeros(&data, 1000..2000) && losses[0].len == Some(1000));
    let named = losses[1].late.clone().unwrap();
    assert!(file[named.start as usize..named.end as usize] == stream.chunks[1]);
}

#[test]
fn two_streams_do_not_pass_for_one_though_the_border_between_them_is_lost() {
    let data = data::noise(9000);
    let (one, other) = data.split_at(4500);
    let rest = flushed(other).chunks[3..].concat();
    let (out, losses) = salvaged(&[flushed(one).in_order(0..3), rest].concat());
    assert!(out == [&one[..3000], &with_zeros(other, 0..3000)].concat());
    let lens = Vec::from_iter(losses.iter().map(|loss| loss.len));
    assert_eq!(lens, [None, Some(3000)]);
}

#[test]
fn streams_that_start_alike_keep_their_own_chunks() {
    let one = data::noise(4500);
    let other = [&one[..2000], &data::text(2500)].concat();
    let [first, second] = [&one, &other].map(|data| flushed(data));
    let junk = vec![0xFF; 50];
    let cases = [
        // The second chunk is the same in both, and only the one after it tells them apart.
        (
            [first.in_order(0..3), second.chunks[1..].concat()].concat(),
            [&one[..3000], &with_zeros(&other, 0..1000)].concat(),
        ),
        // The second stream has what the first has lost.
        (
            [first.chunks[1..].concat(), second.file()].concat(),
            [with_zeros(&one, 0..1000), other.clone()].concat(),
        ),
        // Without a magic number, a second copy is only a repeat.
        (
            [first.file(), junk, first.chunks[1..].concat()].concat(),
            one.clone(),
        ),
        // With one it is a stream, even if it has what the first has lost.
        (
            [first.in_order(1..5), first.file()].concat(),
            [with_zeros(&one, 0..1000), one.clone()].concat(),
        ),
        // A writer was killed, and then wrote the same again.
        (
            [first.in_order(0..2), first.file()].concat(),
            [&one[..2000], &one].concat(),
        ),
    ];
    for (index, (file, expected)) in cases.into_iter().enumerate() {
        let (out, losses) = salvaged(&file);
        assert!(out == expected, "case {index}: {losses:?}");
    }
}

/// Compressed files of two formats and many sizes, with padding between them.
fn archive(len: usize) -> Vec<u8> {
    let noise = data::noise(len + 5 * CHUNK);
    let mut archive = Vec::new();
    for (size, version) in [3000, CHUNK + 5, 100, 3 * CHUNK, 70_000]
        .into_iter()
        .zip([4, LATEST].repeat(3))
        .cycle()
    {
        if archive.len() >= len {
            break;
        }
        let contents = &noise[archive.len()..][..size];
        archive.extend(Stream::stored(version, contents, CHUNK).file());
        archive.extend([0; 700]);
    }
    archive
}

#[test]
fn the_files_in_a_long_chunk_move_nothing_when_its_header_is_lost() {
    const LONG: usize = 2 * MAX_CHUNK;
    assert_strangers_move_nothing(LATEST, &archive(2 * LONG + 1), LONG, 0..2);
}

#[test]
fn the_files_in_several_lost_chunks_move_nothing() {
    let archive = archive(8 * CHUNK);
    for lost in [0..3, 2..7] {
        let mut stream = Stream::stored(LATEST, &archive, CHUNK);
        for chunk in &mut stream.chunks[lost.clone()] {
            chunk[..8].fill(0xFF);
        }
        let (out, losses) = salvaged(&stream.file());
        let expected = with_zeros(&archive, lost.start * CHUNK..lost.end * CHUNK);
        assert!(out == expected, "{losses:?}");
    }
}

#[test]
fn the_files_in_a_last_chunk_that_is_wiped_or_cut_are_left_out() {
    let archive = archive(5 * CHUNK);
    let archive = &archive[..archive.len().min(8 * CHUNK - 1)];
    let stream = Stream::stored(LATEST, archive, 4 * CHUNK);
    let (file, last) = (stream.file(), stream.bytes_of(1).start);
    let wiped = with_zeros(&file, last..last + 512);
    let appended = [wiped.clone(), pack(b"appended")].concat();
    for (wreck, after) in [
        (&wiped[..], ""),
        (&file[..file.len() - 5000], ""),
        (&appended, "appended"),
    ] {
        let (out, losses) = salvaged(wreck);
        assert!(
            out == [&archive[..4 * CHUNK], after.as_bytes()].concat(),
            "{losses:?}"
        );
        assert!(matches!(&losses[..], [loss] if loss.len.is_none() && loss.left_out.is_some()));
    }
}

#[test]
fn the_log_of_a_writer_that_is_killed_within_chunks_is_read_whole() {
    let data = data::noise(10_000);
    let runs = Vec::from_iter(data.chunks(2500).map(flushed));
    let killed = |run: &Stream| run.file()[..run.bytes_of(2).start + 300].to_vec();
    let log = [
        killed(&runs[0]),
        runs[1].file(),
        killed(&runs[2]),
        runs[3].file(),
        vec![0; 512],
    ];
    let (out, losses) = salvaged(&log.concat());
    assert!(
        out == [&data[..2000], &data[2500..7000], &data[7500..]].concat(),
        "{losses:?}"
    );
}

/// The later stranger has lost its start too, and so much that it could have held all before it.
#[test]
fn a_stranger_does_not_pass_for_a_host_whose_start_is_lost() {
    let whole = pack(b"a whole file");
    let headless = Stream::packed(LATEST, &vec![2; CHUNK + 5], &[CHUNK])
        .chunks
        .remove(1);
    let mut data = vec![1; 4 * CHUNK + 5];
    for (start, stored) in [
        (100, &whole),
        (2 * CHUNK + 100, &whole),
        (2 * CHUNK + 500, &headless),
    ] {
        data[start..][..stored.len()].copy_from_slice(stored);
    }
    let code = |contents: &[u8]| match contents.get(..1000) {
        Some(start) => [block(STORED, 1000, start), block(FILL, REST, &[1])].concat(),
        None => block(FILL, REST, &[1]),
    };
    let mut stream = Stream::of(LATEST, &data, &[CHUNK; 4], code);
    for lost in [0, 2] {
        stream.chunks[lost][..8].fill(0xFF);
    }
    let (out, losses) = salvaged(&stream.file());
    let expected = with_zeros(&with_zeros(&data, 0..CHUNK), 2 * CHUNK..3 * CHUNK);
    assert!(out == expected, "{losses:?}");
}

/// Disk images often start with a chunk of zeros, and one can hold another.
#[test]
fn a_stored_file_with_the_id_of_its_host_moves_nothing() {
    let inner = pack(&[vec![0; CHUNK], data::noise(5000)].concat());
    let host = [vec![0; CHUNK + 1000], inner, vec![1; 2 * CHUNK]].concat();
    assert_strangers_move_nothing(LATEST, &host, CHUNK, 1..2);
}

#[test]
fn seeded_inputs_of_the_salvaging_fuzz_targets() {
    let mut rng = Rng::with_seed(3);
    let file = [flushed(&data::text(3500)).file(), pack(b"more")].concat();
    for _ in 0..300 {
        any_order_is_salvaged(&Vec::from_iter((0..rng.usize(..90)).map(|_| rng.u8(..))));
        let [cut, resumed] = [(); 2].map(|()| rng.usize(..=file.len()));
        let mut wreck = [&file[..cut], &file[resumed..], &file[..resumed / 2]].concat();
        if let Some(byte) = wreck.get_mut(rng.usize(..file.len())) {
            *byte = rng.u8(..);
        }
        salvaging_never_panics(&wreck);
    }
}
