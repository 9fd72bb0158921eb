//! What must hold for any bytes at all. The fuzz targets and the seeded tests both run these.

#![allow(dead_code, reason = "each fuzz target uses one")]

use std::io::{Cursor, Write};

use huff::unstable::{cpu_levels, salvage, salvage_seeking};
use huff::{Encoder, Error, Options};

use crate::{handmade, second_decoder};

/// Keeps a fuzzer from spending its time on megabytes of one byte.
const MAX_SIZE: u64 = 1 << 20;

/// Any file is decoded or refused without a panic, alike from memory and from a
/// reader, and as the second decoder does.
pub fn decoding_never_panics(file: &[u8]) {
    let options = Options::default()
        .threads(1)
        .max_size(MAX_SIZE)
        .long_chunks(usize::MAX);
    let mut out = Vec::new();
    let mut streamed = Vec::new();
    let result = huff::decompress_into(file, &mut out, &options);
    let streamed_result = huff::decompress(file, &mut streamed, &options);
    assert!(out == streamed && format!("{result:?}") == format!("{streamed_result:?}"));
    if !matches!(result, Err(Error::TooLarge { .. })) {
        assert!(result.ok().map(|_| out) == second_decoder::decode_file(file));
    }
}

/// Any file is salvaged without a panic and within the maximum size, to a writer that can seek and to one that cannot.
/// A sound file comes back as it is, and the zeros of each loss are where its report says.
pub fn salvaging_never_panics(file: &[u8]) {
    let options = Options::default()
        .threads(1)
        .max_size(MAX_SIZE)
        .long_chunks(usize::MAX);
    let mut contents = Vec::new();
    let is_sound = huff::decompress_into(file, &mut contents, &options).is_ok();
    for can_seek in [false, true] {
        let mut out = Cursor::new(Vec::new());
        let mut losses = Vec::new();
        let report = |loss| losses.push(loss);
        let outcome = if can_seek {
            salvage_seeking(file, &mut out, &options, report)
        } else {
            salvage(file, &mut out, &options, report)
        };
        let out = out.into_inner();
        assert!(out.len() as u64 <= MAX_SIZE && out.starts_with(&contents));
        assert!(!is_sound || outcome.is_ok() && losses.is_empty() && out == contents);
        if let Ok(len) = outcome {
            assert_eq!(len, out.len() as u64);
            for loss in losses {
                let zeros = &out[loss.start as usize..][..loss.len.unwrap_or(0) as usize];
                assert!(zeros.iter().all(|&byte| byte == 0), "{loss:?}");
            }
        }
    }
}

/// The chunks of a stream give its contents in any order, and however often they come.
/// Each three bytes of `input` are a chunk's size, and the turns of the chunk and of a repeat of it.
pub fn any_order_is_salvaged(input: &[u8]) {
    let options = Options::default().threads(1);
    let mut encoder = Encoder::new(Vec::new(), &options);
    let mut contents = Vec::new();
    let mut turns = Vec::new();
    for &[size, turn, repeat] in input.as_chunks().0 {
        let start = encoder.get_ref().len().max(second_decoder::MAGIC.len());
        let piece = vec![turn % 4; usize::from(size) + 1];
        encoder.write_all(&piece).unwrap();
        encoder.flush().unwrap();
        contents.extend(piece);
        let bytes = start..encoder.get_ref().len();
        turns.push((turn, bytes.clone()));
        turns.extend((repeat % 2 == 1).then_some((repeat, bytes)));
    }
    let start = encoder.get_ref().len().max(second_decoder::MAGIC.len());
    let file = encoder.finish().unwrap();
    turns.push((input.last().copied().unwrap_or(0), start..file.len()));
    turns.sort_by_key(|(turn, _)| *turn);

    let mut shuffled = second_decoder::MAGIC.to_vec();
    shuffled.extend(turns.into_iter().flat_map(|(_, bytes)| &file[bytes]));
    let mut out = Cursor::new(Vec::new());
    let is_harmless = |loss: huff::unstable::Loss| assert_eq!(loss.len, Some(0), "{loss:?}");
    salvage_seeking(&shuffled[..], &mut out, &options, is_harmless).unwrap();
    assert!(out.into_inner() == contents);
}

/// The two decoders agree on a payload. `input` is its size in three bytes, and then the payload.
///
/// The checksum cannot hide a difference: it is right if the second decoder
/// accepts the payload, and otherwise huff must refuse for some other reason.
pub fn decoders_agree(input: &[u8]) {
    let Some((&[a, b, c], payload)) = input.split_first_chunk() else {
        return;
    };
    let size = u32::from_le_bytes([a, b, c % 4, 0]) as usize;
    let expected = second_decoder::decode_payload(payload, size, handmade::LATEST.into())
        .filter(|_| payload.len() <= size + second_decoder::MAX_EXCESS);
    let file = handmade::stream(expected.as_deref().unwrap_or(&vec![0; size]), payload);
    for options in cpu_levels(&Options::default().threads(1)) {
        let mut out = Vec::new();
        match huff::decompress_into(&file, &mut out, &options) {
            Ok(_) => assert!(
                Some(out) == expected,
                "{options:?} accepted or decoded differently"
            ),
            Err(error) => assert!(
                expected.is_none() && !error.to_string().contains("checksum"),
                "{options:?}: {error}"
            ),
        }
    }
}

/// Every CPU level writes the same bytes, which are not much longer, and both decoders read them back.
pub fn round_trip(data: &[u8], level: u32) -> Vec<u8> {
    let mut first = None;
    for options in cpu_levels(&Options::default().threads(1).level(level)) {
        let mut packed = Vec::new();
        let mut out = Vec::new();
        huff::compress_into(data, &mut packed, &options);
        huff::decompress_into(&packed, &mut out, &options).unwrap();
        assert!(
            out == data,
            "{options:?} read other bytes for {}",
            data.len()
        );
        assert!(
            *first.get_or_insert(packed.clone()) == packed,
            "{options:?} wrote other bytes for {}",
            data.len()
        );
    }
    let packed = first.unwrap();
    assert!(
        packed.len() <= data.len() + 16 + data.len() / 10_000,
        "{} grew to {}",
        data.len(),
        packed.len()
    );
    assert!(
        second_decoder::decode_file(&packed).as_deref() == Some(data),
        "the second decoder differs for {}",
        data.len()
    );
    packed
}

/// [`round_trip`] from a fuzzer's bytes. The first picks the level, and the second
/// stretches the rest, so that short inputs reach the code for long ones.
pub fn any_level_round_trips(input: &[u8]) {
    let [level, stretch, seed @ ..] = input else {
        return;
    };
    let mut data = seed.to_vec();
    let copies = usize::from(stretch.saturating_sub(192)).min(300_000 / seed.len().max(1));
    for copy in 0..copies {
        let step = (copy * usize::from(level / 32)) as u8;
        data.extend(
            seed.iter()
                .enumerate()
                .map(|(index, byte)| byte.wrapping_add(step.wrapping_mul(index as u8 % 4))),
        );
    }
    round_trip(&data, u32::from(level % 10));
}

/// [`round_trip`] of a table from a fuzzer's bytes. Its pieces are cells that go round
/// in regular rows, so that the table is found, and it is put in whole at odd places.
/// The byte 0 divides the pieces, 1 is a digit that changes in step, and 2 a random one.
pub fn any_table_round_trips(input: &[u8]) {
    let [shape, oddness, seed @ ..] = input else {
        return;
    };
    let separator = b",\t;| :~\x01"[usize::from(shape % 8)];
    let cells: Vec<&[u8]> = seed.split(|&byte| byte == 0).collect();
    let columns = usize::from(shape / 8 % 5) + 1;
    let mut data = Vec::new();
    let mut noise = 1_u32;
    for index in 0..900 {
        let cell = cells[index * usize::from(oddness % 7) % cells.len()]
            .iter()
            .take(80);
        data.extend(cell.map(|&byte| match byte {
            1 => b'0' + (index * 7 % 10) as u8,
            2 => {
                noise = noise.wrapping_mul(69_069).wrapping_add(1);
                b'0' + ((noise >> 16) % 10) as u8
            }
            _ => byte.max(b'\t'),
        }));
        data.extend(b"0123456789".get(index / columns % 20));
        data.push(if index % columns + 1 == columns {
            b'\n'
        } else {
            separator
        });
        if index % 200 == usize::from(*oddness) {
            data.extend(seed.iter().take(2000));
        }
    }
    round_trip(&data, if *shape < 240 { 1 } else { 3 });
}

/// [`round_trip`] of records from a fuzzer's bytes. They are said over and over, so that templates are chosen,
/// and each time the byte 3 becomes a random digit and the byte 1 a counter. The text ends anywhere.
pub fn any_records_round_trip(input: &[u8]) -> Vec<u8> {
    let [start, cut, seed @ ..] = input else {
        return Vec::new();
    };
    let mut data = Vec::new();
    let mut noise = 1_u32;
    let mut counter = 7_u64.wrapping_pow((*start).into());
    while data.len() < 40_000 {
        for &byte in seed
            .iter()
            .take(2000)
            .chain(b" \x03 was sent after \x01 attempts to the same place as before ")
        {
            noise = noise.wrapping_mul(69_069).wrapping_add(1);
            match byte {
                1 => data.extend(counter.to_string().bytes()),
                3 => data.push(b'0' + ((noise >> 16) % 10) as u8),
                _ => data.push(byte),
            }
        }
        counter = counter.wrapping_add(u64::from(noise >> 30));
    }
    round_trip(&data[..data.len() - usize::from(*cut)], 3)
}

/// [`round_trip`] of text from a fuzzer's bytes, between lines that have hashes. The byte 1 becomes a random
/// hexadecimal digit. The first byte picks UTF-8 or a form of UTF-16, in which the byte 2 makes a unit of the next two.
pub fn any_text_round_trips(input: &[u8]) -> Vec<u8> {
    let [form, seed @ ..] = input else {
        return Vec::new();
    };
    let line = [&b"id "[..], &[1; 40], b"\n"].concat();
    let lines = line.repeat(5);
    let mut bytes = lines.iter().chain(seed).chain(&lines).copied();
    let mut units = Vec::new();
    let mut noise = 1_u32;
    while let Some(byte) = bytes.next() {
        noise = noise.wrapping_mul(69_069).wrapping_add(1);
        units.push(match byte {
            1 => b"0123456789abcdef"[(noise >> 28) as usize].into(),
            2 => u16::from_be_bytes([(); 2].map(|()| bytes.next().unwrap_or(0))),
            _ => byte.into(),
        });
    }
    let data = match form % 3 {
        0 => Vec::from_iter(units.iter().map(|&unit| unit as u8)),
        1 => Vec::from_iter(units.iter().flat_map(|unit| unit.to_le_bytes())),
        _ => Vec::from_iter(units.iter().flat_map(|unit| unit.to_be_bytes())),
    };
    let start = usize::from(form / 4 % 2);
    let end = data.len() - usize::from(form / 8 % 2);
    round_trip(&data[start..end], 3)
}

/// [`round_trip`] of a lane of decimals or multiples from a fuzzer's bytes. The first ones pick the
/// kind of number. The others are the steps of a walk, and are put in as they are at odd places.
pub fn any_scale_round_trips(input: &[u8]) -> Vec<u8> {
    let [kind, digits, size, spacing, seed @ ..] = input else {
        return Vec::new();
    };
    let power = 10_f64.powi(i32::from(digits % 26));
    let mut data = Vec::new();
    let factor = 7_i64.wrapping_pow(u32::from(digits % 24)) << (digits / 32);
    let mut whole = 3_i64.wrapping_pow(u32::from(size % 42)) >> 1;
    let mut noise = 1_u32;
    for index in 0..1500 {
        noise = noise.wrapping_mul(69_069).wrapping_add(1);
        let step = seed
            .get(index % (seed.len() + 1))
            .map_or(0, |&byte| byte as i8);
        whole = whole.wrapping_add(i64::from(step) + i64::from(noise as i32 >> 26));
        let multiple = whole.wrapping_mul(factor).wrapping_add(i64::from(*spacing));
        let mut element = match kind % 8 {
            0 => (whole as f64 / power).to_le_bytes().to_vec(),
            1 => ((whole as f64 / power) as f32).to_le_bytes().to_vec(),
            2 => (whole as f64 * (1.0 / power)).to_le_bytes().to_vec(),
            3 => (whole.wrapping_mul(25) as f64 / power)
                .to_le_bytes()
                .to_vec(),
            width => multiple.to_le_bytes()[..[2, 3, 4, 8][usize::from(width - 4)]].to_vec(),
        };
        if index % (usize::from(*spacing) + 3) == 0 {
            let odd = seed.iter().cycle().skip(index / 16 * 8);
            element
                .iter_mut()
                .zip(odd)
                .for_each(|(byte, odd)| *byte = *odd);
        }
        if kind & 8 != 0 {
            element.reverse();
        }
        data.extend(element);
    }
    round_trip(&data, if *kind < 240 { 1 } else { 3 })
}

/// [`round_trip`] of machine code with a fuzzer's bytes at its start, its middle and its end. The first
/// byte picks the machine, and where the words start.
pub fn any_code_round_trips(input: &[u8]) -> Vec<u8> {
    let [form, seed @ ..] = input else {
        return Vec::new();
    };
    let seed = &seed[..seed.len().min(4000)];
    let mut data = vec![0; usize::from(form % 4)];
    for _ in 0..2 {
        data.extend(seed.iter().cycle().take(seed.len().next_multiple_of(4)));
        for index in 0..2000 {
            let distance = 400 * (index * index % 7) - data.len() as i32;
            if form & 4 == 0 {
                data.extend([0x48, 0x89, index as u8, 0xE8]);
                data.extend(distance.to_le_bytes());
            } else {
                data.extend((0x9400_0000 | (distance >> 2) as u32 & 0x3FF_FFFF).to_le_bytes());
                data.extend([index as u8, 0, 0, 0xF9]);
            }
        }
    }
    data.extend(seed);
    round_trip(&data, 1)
}
