//! Every intact chunk comes back at its true offset, whatever happened to the others.

use std::io::Write;
use std::ops::Range;

use fastrand::Rng;
use huff::unstable::{Loss, salvage};
use huff::{Encoder, Error};

use crate::defaults::{CHUNK, one_thread, pack};
use crate::handmade::{FILL, REST, STORED, block, chunk, stored, varint};
use crate::reference::{MAGIC, MAX_CHUNK};
use crate::{data, golden, unpack};

pub fn salvaged(file: &[u8]) -> (Vec<u8>, Vec<Loss>) {
    let mut out = Vec::new();
    let mut losses = Vec::new();
    salvage(file, &mut out, &one_thread(), |loss| losses.push(loss)).unwrap();
    (out, losses)
}

/// A chunk's place in the file and in the contents.
struct Piece {
    file: Range<usize>,
    contents: Range<usize>,
}

fn pack_in_pieces(data: &[u8], lens: &[usize]) -> (Vec<u8>, Vec<Piece>) {
    let mut encoder = Encoder::new(Vec::new(), &one_thread());
    let mut pieces = Vec::new();
    let mut start = 0;
    for len in lens {
        let offset = encoder.get_ref().len().max(MAGIC.len());
        encoder
            .write_all(&data[start..start + len])
            .and_then(|()| encoder.flush())
            .unwrap();
        pieces.push(Piece {
            file: offset..encoder.get_ref().len(),
            contents: start..start + len,
        });
        start += len;
    }
    encoder.write_all(&data[start..]).unwrap();
    (encoder.finish().unwrap(), pieces)
}

#[test]
fn only_the_damaged_chunks_are_lost() {
    let mut rng = Rng::with_seed(1);
    let data = data::mixed(6 * CHUNK + 500);
    for lens in [[CHUNK; 6], [100, 70_000, 1, CHUNK, 3000, CHUNK - 5]] {
        let data = &data[..lens.iter().sum::<usize>() + 500];
        let (file, pieces) = pack_in_pieces(data, &lens);
        for round in 0..60 {
            let first = rng.usize(..5);
            let last = if round % 6 == 5 { first + 1 } else { first };
            let mut damaged = file.clone();
            let Range { start, end } = pieces[first].file.clone();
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
            let lost = pieces[first].contents.start..pieces[last].contents.end;
            let (out, losses) = salvaged(&damaged);
            let offset = start as u64;
            let len = Some(lost.len() as u64);
            assert_eq!(
                losses,
                [Loss {
                    offset,
                    start: lost.start as u64,
                    len,
                    left_out: None,
                    doubtful: None,
                }],
                "round {round}"
            );
            assert!(out == [&data[..lost.start], &vec![0; lost.len()], &data[lost.end..]].concat());
        }
    }
}

#[test]
fn a_damaged_magic_number_loses_nothing() {
    let data = data::text(2 * CHUNK + 5);
    let one = pack(&data);
    for offset in [0, 3, one.len() + 1] {
        let mut file = one.repeat(2);
        file[offset] ^= 0x40;
        let (out, losses) = salvaged(&file);
        assert!(
            out == data.repeat(2) && matches!(losses[..], [Loss { len: Some(0), .. }]),
            "{losses:?}"
        );
    }
}

#[test]
fn the_lost_end_of_a_stream_is_known_only_from_its_header() {
    let data = data::text(CHUNK + 5000);
    let one = pack(&data);
    let start = CHUNK as u64;
    let mut file = one.repeat(2);
    file[one.len() - 10] ^= 1;
    let (out, losses) = salvaged(&file);
    assert!(matches!(
        losses[..],
        [Loss {
            len: Some(5000),
            ..
        }]
    ));
    assert!(out == [&data[..CHUNK], &[0; 5000], &data].concat());

    let cut = &one[..one.len() - 10];
    for (file, after) in [(cut.to_vec(), &[][..]), ([cut, &one].concat(), &data)] {
        let (out, losses) = salvaged(&file);
        assert!(
            matches!(losses[..], [ref loss] if loss.start == start && loss.len.is_none()),
            "{losses:?}"
        );
        assert!(out == [&data[..CHUNK], after].concat());
    }
}

#[test]
fn a_compressed_file_inside_a_damaged_chunk_is_left_out_and_named() {
    let small = data::noise(3000);
    let in_noise = data::noise(3 * CHUNK);
    let in_zeros = vec![0; 3 * CHUNK];
    for mut data in [in_noise, in_zeros] {
        let inner = pack(&small);
        data[CHUNK + 1000..][..inner.len()].copy_from_slice(&inner);
        let middle = &data[CHUNK..2 * CHUNK];
        let payload = match middle[5000..].iter().any(|&byte| byte != 0) {
            true => block(STORED, REST, middle),
            false => [
                block(STORED, 5000, &middle[..5000]),
                block(FILL, REST, &[0]),
            ]
            .concat(),
        };
        let ends = [&data[..CHUNK], &data[2 * CHUNK..]].map(stored);
        let first = [&MAGIC[..], &chunk(&data[..CHUNK], &ends[0], 0, false)].concat();
        let second = chunk(middle, &payload, CHUNK, false);
        let third = chunk(&data[2 * CHUNK..], &ends[1], 2 * CHUNK, true);
        data[CHUNK..2 * CHUNK].fill(0);
        // The header, and then only the payload.
        for damage in [0..8, 100..108] {
            let mut file = [&first[..], &second, &third].concat();
            file[first.len()..][damage].fill(0xFF);
            let (out, losses) = salvaged(&file);
            assert!(out == data && losses.len() == 1, "{losses:?}");
            let Range { start, end } = losses[0].left_out.clone().unwrap();
            assert!(file[start as usize..end as usize] == inner);
        }
    }
}

#[test]
fn the_chunks_of_a_long_compressed_file_inside_do_not_move_the_rest() {
    let inner = pack(&data::genome(24 * CHUNK));
    let chunks = stored_in_chunks(&inner, CHUNK);
    for lost in 1..chunks.len() - 1 {
        let mut chunks = chunks.clone();
        chunks[lost][..512].fill(0);
        let (out, losses) = salvaged(&[MAGIC.to_vec(), chunks.concat()].concat());
        let mut expected = inner.clone();
        expected[lost * CHUNK..][..CHUNK].fill(0);
        assert!(
            out == expected && losses[0].left_out.is_some(),
            "{losses:?}"
        );
    }
}

/// As in an archive whose chunks have this `size`, and store `contents` as they are.
fn stored_in_chunks(contents: &[u8], size: usize) -> Vec<Vec<u8>> {
    let store = |(index, piece): (usize, &[u8])| {
        chunk(piece, &stored(piece), index * size, piece.len() < size)
    };
    Vec::from_iter(contents.chunks(size).enumerate().map(store))
}

/// Its positions nearly match those of the stream that holds it, since it has not shrunk.
#[test]
fn the_smaller_chunks_of_a_compressed_file_inside_do_not_fill_the_gap() {
    const OUTER: usize = 4 * CHUNK;
    let inner = pack(&data::noise(3 * OUTER - CHUNK));
    for lost in 0..2 {
        let mut chunks = stored_in_chunks(&inner, OUTER);
        chunks[lost][..512].fill(0);
        let (out, losses) = salvaged(&[MAGIC.to_vec(), chunks.concat()].concat());
        let mut expected = inner.clone();
        expected[lost * OUTER..][..OUTER].fill(0);
        assert!(
            out == expected && losses[0].left_out.is_some(),
            "{losses:?}"
        );
    }
}

#[test]
fn no_chunk_of_a_compressed_file_inside_is_written_without_a_doubt() {
    let mut rng = Rng::with_seed(1);
    for contents in [data::genome(48 * CHUNK), data::noise(12 * CHUNK)] {
        let archive = [pack(&contents), data::noise(1000)].concat();
        let chunks = stored_in_chunks(&archive, 4 * CHUNK);
        for round in 0..24 {
            let mut chunks = chunks.clone();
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
            let (out, losses) = salvaged(&[MAGIC.to_vec(), chunks.concat()].concat());
            let doubt = losses.iter().find(|loss| loss.doubtful.is_some());
            let trusted = &out[..doubt.map_or(out.len(), |loss| loss.start as usize)];
            let is_right = |(at, &byte): (usize, &u8)| byte == 0 || archive.get(at) == Some(&byte);
            assert!(
                trusted.iter().enumerate().all(is_right),
                "round {round}: {losses:?}"
            );
        }
    }
}

#[test]
fn a_chunk_between_two_damaged_ones_is_in_doubt_unless_a_header_leads_to_it() {
    let chunks = stored_in_chunks(&data::noise(4 * CHUNK + 5), CHUNK);
    let third = (MAGIC.len() + chunks[0].len() + chunks[1].len()) as u64;
    // The payload, and then the header.
    for (damage, doubts) in [(100..108, [None, None]), (0..8, [Some(third), None])] {
        let mut chunks = chunks.clone();
        for index in [1, 3] {
            chunks[index][damage.clone()].fill(0xFF);
        }
        let (_, losses) = salvaged(&[MAGIC.to_vec(), chunks.concat()].concat());
        let told = Vec::from_iter(losses.iter().map(|loss| loss.doubtful));
        assert_eq!(told, doubts, "{losses:?}");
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
fn a_repeated_chunk_and_one_from_too_far_away_are_left_out_and_named() {
    let line = |position, is_last| chunk(b"line", &stored(b"line"), position, is_last);
    for odd in [line(0, false), line(1 << 50, false)] {
        let first = [&MAGIC[..], &line(0, false)].concat();
        let (out, losses) = salvaged(&[&first[..], &odd, &line(4, true)].concat());
        assert_eq!(out, b"lineline");
        let bytes = first.len() as u64..(first.len() + odd.len()) as u64;
        assert!(
            matches!(&losses[..], [loss] if loss.left_out == Some(bytes)),
            "{losses:?}"
        );
    }
}

#[test]
fn the_far_end_of_a_stream_is_named_though_nothing_can_be_placed() {
    let contents = data::noise(CHUNK);
    let tail = chunk(&contents, &stored(&contents), 1 << 40, false);
    let mut out = Vec::new();
    let mut losses = Vec::new();
    let outcome = salvage(&tail[..], &mut out, &one_thread(), |loss| losses.push(loss));
    assert!(matches!(outcome, Err(Error::NotHuff { .. })) && out.is_empty());
    let bytes = 0..tail.len() as u64;
    assert!(
        matches!(&losses[..], [loss] if loss.left_out == Some(bytes)),
        "{losses:?}"
    );
}

#[test]
fn the_size_of_a_stream_is_known_from_its_headers_though_no_chunk_is_intact() {
    let last = data::noise(10_000);
    let mut first = chunk(&vec![0; MAX_CHUNK], &block(FILL, REST, &[0]), 0, false);
    *first.last_mut().unwrap() = 1;
    let mut file = [
        &MAGIC[..],
        &first,
        &chunk(&last, &stored(&last), MAX_CHUNK, true),
    ]
    .concat();
    *file.last_mut().unwrap() ^= 1;
    file.extend([0; 100]);
    let (out, losses) = salvaged(&file);
    assert!(
        out == vec![0; MAX_CHUNK + last.len()] && losses.len() == 1,
        "{losses:?}"
    );
}

#[test]
fn the_header_of_a_cut_chunk_does_not_claim_the_stream_after_it() {
    let data = data::noise(2 * CHUNK);
    let (second, pieces) = pack_in_pieces(&data, &[100, CHUNK]);
    // The first header claims bytes up to the middle of the second stream's cut chunk.
    let first = &pack(&data)[..5000];
    let (out, losses) = salvaged(&[first, &second[..pieces[1].file.end - 10]].concat());
    assert!(out == data[..100], "{losses:?}");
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

/// If the search were not linear, this would not finish.
#[test]
fn floods_of_false_chunks_are_passed_over() {
    let data = data::noise(3 * CHUNK + 1);
    let (file, pieces) = pack_in_pieces(&data, &[CHUNK]);
    let false_chunk = |payload_size| {
        [
            varint(2 * MAX_CHUNK),
            varint(payload_size),
            vec![1; 4],
            block(FILL, REST, &[0]),
        ]
        .concat()
    };
    for flood in [
        false_chunk(2).repeat(400_000),
        false_chunk(CHUNK).repeat(400_000),
        data::noise(5_000_000),
    ] {
        let (before, after) = file.split_at(pieces[0].file.end);
        let (out, losses) = salvaged(&[before, &flood, after].concat());
        assert!(
            losses.len() == 1 && out.len() == data.len() && out[2 * CHUNK..] == data[2 * CHUNK..]
        );
    }
}

#[test]
fn the_zeros_count_towards_the_maximum_size() {
    let (mut file, pieces) = pack_in_pieces(&vec![1; 9 * CHUNK], &[CHUNK; 8]);
    file.drain(pieces[1].file.start..pieces[7].file.start);
    let options = one_thread().max_size(3 * CHUNK as u64);
    let mut out = Vec::new();
    assert!(matches!(
        salvage(&file[..], &mut out, &options, drop),
        Err(Error::TooLarge { .. })
    ));
    assert_eq!(out.len(), CHUNK);
}
