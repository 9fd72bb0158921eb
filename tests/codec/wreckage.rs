//! Salvage of joined streams, some unfinished, with several kinds of damage at once.

use std::ops::Range;

use fastrand::Rng;
use huff::unstable::Loss;

use crate::defaults::CHUNK;
use crate::handmade::{Framer, LATEST};
use crate::salvage::{payload_of, salvaged};
use crate::{data, unpack};

#[derive(Clone)]
struct Chunk<'a> {
    /// Where it is in the file.
    bytes: Range<usize>,
    contents: &'a [u8],
}

/// A file, and those of its chunks that no damage has touched.
#[derive(Clone, Default)]
struct Wreck<'a> {
    file: Vec<u8>,
    chunks: Vec<Chunk<'a>>,
}

impl<'a> Wreck<'a> {
    /// A stream whose chunks have these `lens`. The last of them ends it, if it is not full.
    fn stream(version: u8, mut data: &'a [u8], lens: &[usize], level: u32) -> Self {
        let mut framer = Framer::new(version);
        let mut file = framer.magic();
        let mut chunks = Vec::new();
        for (index, &len) in lens.iter().enumerate() {
            let start = file.len();
            let contents = data.split_off(..len).unwrap();
            let is_last = index + 1 == lens.len() && len < CHUNK;
            file.extend(framer.chunk(contents, &payload_of(contents, level), is_last));
            let bytes = start..file.len();
            chunks.push(Chunk { bytes, contents });
        }
        Self { file, chunks }
    }

    fn append(&mut self, other: &Self) {
        let shift = self.file.len();
        self.file.extend(&other.file);
        self.chunks.extend(other.chunks.iter().map(|chunk| Chunk {
            bytes: chunk.bytes.start + shift..chunk.bytes.end + shift,
            contents: chunk.contents,
        }));
    }

    fn replace(&mut self, range: Range<usize>, new: Vec<u8>) {
        self.chunks
            .retain(|chunk| chunk.bytes.end <= range.start || chunk.bytes.start >= range.end);
        for chunk in &mut self.chunks {
            if chunk.bytes.start >= range.end {
                let moved = |offset| offset + new.len() - range.len();
                chunk.bytes = moved(chunk.bytes.start)..moved(chunk.bytes.end);
            }
        }
        self.file.splice(range, new);
    }

    /// Often at the edge of a chunk or in its header, where damage does the most harm.
    fn place(&self, rng: &mut Rng) -> usize {
        let place = match (rng.u8(..4), rng.choice(&self.chunks)) {
            (0, Some(chunk)) => chunk.bytes.end,
            (1, Some(chunk)) => chunk.bytes.start + rng.usize(..10),
            _ => rng.usize(..=self.file.len()),
        };
        place.min(self.file.len())
    }

    fn damage(&mut self, rng: &mut Rng) {
        let start = self.place(rng);
        let most = [8, 600, 100_000][rng.usize(..3)];
        let len = rng.usize(1..most);
        let range = start..self.file.len().min(start + len);
        let mut noise = vec![0; len];
        rng.fill(&mut noise);
        match rng.u8(..5) {
            0 => self.replace(range.clone(), vec![0; range.len()]),
            1 => self.replace(range.clone(), noise[..range.len()].into()),
            2 => self.replace(range, Vec::new()),
            3 => self.replace(start..start.max(self.place(rng)), Vec::new()),
            _ => self.replace(start..start, noise),
        }
    }
}

/// The chunks that `out` is made of, apart from the zeros that `losses` tell of. Each must be among `sound`, in order.
fn recovered<'a>(mut out: Vec<u8>, losses: &[Loss], sound: &[Chunk<'a>]) -> Vec<&'a [u8]> {
    for loss in losses.iter().rev() {
        let zeros = loss.start as usize..(loss.start + loss.len.unwrap_or(0)) as usize;
        assert!(out.drain(zeros).all(|byte| byte == 0));
    }
    let mut rest = &out[..];
    let contents = sound.iter().map(|chunk| chunk.contents);
    let found = Vec::from_iter(contents.filter(|&contents| {
        rest.strip_prefix(contents)
            .inspect(|after| rest = after)
            .is_some()
    }));
    assert!(rest.is_empty(), "bytes that no chunk had: {losses:?}");
    found
}

#[test]
fn every_untouched_chunk_comes_back_and_nothing_else() {
    assert_untouched_chunks_come_back([4, LATEST], 0..15);
}

#[test]
#[ignore = "exhaustive"]
fn every_untouched_chunk_of_many_wrecks_comes_back() {
    for versions in [[4, 4], [LATEST, LATEST], [4, LATEST]] {
        assert_untouched_chunks_come_back(versions, 0..200);
    }
}

/// The streams have these `versions` by turns.
///
/// Damage can fake an archive, with a whole stream between the broken end of one and the lost start of another.
/// That stream is then left out and named. It happens for about one seed in 2,000, and for none of these.
fn assert_untouched_chunks_come_back(versions: [u8; 2], seeds: Range<u64>) {
    let counting = String::from_iter((0..300_000).map(|number| format!("{number}\n")));
    let sources = [
        data::text(6 * CHUNK),
        data::noise(6 * CHUNK),
        data::log(6 * CHUNK),
        counting.into_bytes(),
    ];
    let shapes: [&[usize]; 6] = [
        &[CHUNK, CHUNK, CHUNK, CHUNK, 70_000],
        &[CHUNK, CHUNK],
        &[9000],
        &[30, 45, 28, 60, 33, 51, 20],
        &[100, 70_000, 20, CHUNK, 5000, 20_000],
        &[CHUNK, 6000, CHUNK - 6000, CHUNK, 40],
    ];
    let mut streams = Vec::new();
    for (source, level) in sources.iter().zip([0, 3, 3, 3]) {
        for (index, lens) in shapes.iter().enumerate() {
            let version = versions[index % 2];
            streams.push(Wreck::stream(version, &source[1000 * index..], lens, level));
        }
    }
    for seed in seeds {
        let mut rng = Rng::with_seed(seed);
        let mut wreck = Wreck::default();
        let mut sound = Vec::new();
        for _ in 0..rng.usize(1..=4) {
            let stream = rng.choice(&streams).unwrap();
            sound.extend_from_slice(&stream.chunks);
            wreck.append(stream);
            // The writer was killed between two chunks, or within one.
            let len = wreck.file.len();
            match rng.u8(..4) {
                0 => wreck.replace(wreck.chunks.last().unwrap().bytes.clone(), Vec::new()),
                1 => wreck.replace(len - rng.usize(1..40)..len, Vec::new()),
                _ => {}
            }
        }
        for _ in 0..rng.usize(..=4) {
            wreck.damage(&mut rng);
        }
        if wreck.chunks.is_empty() {
            continue;
        }
        let (out, losses) = salvaged(&wreck.file);
        assert_eq!(
            losses.is_empty(),
            unpack(&wreck.file).is_ok(),
            "seed {seed}"
        );
        let mut found = recovered(out, &losses, &sound).into_iter();
        for Chunk { bytes, contents } in &wreck.chunks {
            let is_back = found.any(|found| found == *contents);
            assert!(is_back, "seed {seed}, {bytes:?}: {losses:?}");
        }
    }
}
