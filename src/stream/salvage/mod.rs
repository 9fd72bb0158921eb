//! Decompresses what is left of a damaged input.
//!
//! After damage it tries each byte as the start of a chunk. A chunk's checksum
//! is seeded with its position, so one that passes also proves where it belongs.
//! Most chunks do not state that position, and then it is found by trying the
//! multiples of the chunk size.
//!
//! Why it is linear: each byte of input earns a fixed credit of work, and each
//! failed attempt spends some. Without credit, nothing large is attempted.

mod candidate;
mod window;

use std::io::{self, Read, Write};

use self::candidate::{Candidate, nested_len};
use self::window::Window;
use crate::bytes::scratch;
use crate::error::Error;
use crate::format::{MAX_CHUNK_SIZE, Version};
use crate::frame::{Cursor, MAGIC_LEN, Place, REGULAR, SIGNATURE};
use crate::model::BlockDecoder;
use crate::options::Options;

/// Work is counted in bytes decoded or hashed.
const FIRST_CREDIT: u64 = 1 << 31;
const CREDIT_PER_BYTE: u64 = 64;

/// Chunks may have been cut out of the input. This many are allowed for, besides
/// those that would fit into the bytes that were passed over.
const MISSING_CHUNKS: u64 = 1024;
const SHORTEST_CHUNK: u64 = 8;

/// A part of the contents that could not be recovered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Loss {
    /// Where the damage starts in the input.
    pub offset: u64,
    /// Where the loss starts in the output.
    pub start: u64,
    /// The zeros that stand for it, which may be none. `None` if the end of a
    /// stream is lost, so that nothing tells how much is missing.
    pub len: Option<u64>,
}

/// Writes every chunk of `reader` that passes its checksum, and tells `report` of each loss.
/// Returns the number of bytes written.
///
/// # Errors
///
/// Those of the reader and the writer, [`Error::TooLarge`], and the error of
/// [`decompress`](crate::decompress) if there is no sign of a stream at all.
pub fn salvage(
    reader: impl Read,
    writer: impl Write,
    options: &Options,
    report: impl FnMut(Loss),
) -> Result<u64, Error> {
    let mut window = Window::new(reader);
    let verdict = Cursor::new(u64::MAX).next_in(window.at(0)?).err();
    let mut salvage = Salvage {
        writer,
        report,
        options,
        decoder: BlockDecoder::new(options.cpu),
        contents: Vec::new(),
        offset: 0,
        written: 0,
        stream: None,
        version: Version::LATEST,
        damage: None,
        has_seen_stream: false,
        spent: 0,
    };
    while let bytes @ [_, ..] = window.at(salvage.offset)? {
        salvage.offset += salvage.step(bytes)? as u64;
    }
    if let Some(error) = verdict.filter(|_| !salvage.has_seen_stream) {
        return Err(error);
    }
    salvage.give_up_stream();
    Ok(salvage.written)
}

struct Salvage<'a, W, F> {
    writer: W,
    report: F,
    options: &'a Options,
    decoder: BlockDecoder,
    contents: Vec<u8>,
    offset: u64,
    written: u64,
    /// The bytes written of the current stream. `None` between streams.
    stream: Option<u64>,
    version: Version,
    damage: Option<Damage>,
    has_seen_stream: bool,
    spent: u64,
}

/// The input since the last good chunk.
#[derive(Clone, Copy)]
struct Damage {
    offset: u64,
    /// The original bytes in it, for as long as its headers can be followed.
    claimed: Option<u64>,
    /// Whether it may still be the zeros after the last stream.
    is_padding: bool,
}

impl<W: Write, F: FnMut(Loss)> Salvage<'_, W, F> {
    /// Deals with what starts at the first of `bytes`, and returns its length.
    fn step(&mut self, bytes: &[u8]) -> Result<usize, Error> {
        let is_on_track = self.damage.is_none_or(|damage| damage.claimed.is_some());
        if self.stream.is_none()
            && is_on_track
            && bytes.len() >= MAGIC_LEN
            && bytes.starts_with(&SIGNATURE)
        {
            (self.stream, self.has_seen_stream) = (Some(0), true);
            match Version::new(bytes[SIGNATURE.len()]) {
                Some(version) => self.version = version,
                None => _ = self.note_damage(Some(0), false),
            }
            return Ok(MAGIC_LEN);
        }
        let readings = Candidate::readings(bytes);
        for candidate in readings.iter().flatten() {
            if !is_on_track && !candidate.is_likely() {
                continue;
            }
            let Some(position) = self.prove(candidate, is_on_track) else {
                continue;
            };
            let starts_anew = self
                .stream
                .is_none_or(|written| position < written || position == 0);
            if !is_on_track
                && starts_anew
                && let Some(len) = nested_len(bytes, position)
            {
                return Ok(len);
            }
            self.accept(candidate, position)?;
            return Ok(candidate.len);
        }
        let hop = (readings.into_iter().flatten()).find(|candidate| {
            is_on_track && self.stream.is_some() && candidate.fits_what_follows()
        });
        let is_padding = bytes[0] == 0 && self.stream.is_none() && self.has_seen_stream;
        let claimed = self.note_damage(hop.map(|hop| hop.header.size as u64), is_padding);
        if let Some((claimed, _)) = claimed.zip(hop.filter(|hop| hop.header.is_last)) {
            self.end_damage(claimed)?;
            self.stream = None;
        }
        Ok(hop.map_or(1, |hop| hop.len))
    }

    /// Adds a piece of damage that holds `size` original bytes, if that is known. Returns the sum.
    fn note_damage(&mut self, size: Option<u64>, is_padding: bool) -> Option<u64> {
        let damage = self.damage.get_or_insert(Damage {
            offset: self.offset,
            claimed: Some(0),
            is_padding,
        });
        damage.claimed = damage.claimed.zip(size).map(|(sum, size)| sum + size);
        damage.is_padding &= is_padding;
        damage.claimed
    }

    /// Decodes `candidate`, and returns the position at which it passes its checksum.
    fn prove(&mut self, candidate: &Candidate, is_on_track: bool) -> Option<u64> {
        let Candidate {
            header, payload, ..
        } = *candidate;
        let cost = (header.size + candidate.len) as u64;
        let credit = (FIRST_CREDIT + CREDIT_PER_BYTE * self.offset).saturating_sub(self.spent);
        let is_small = candidate.position.is_some() && header.size <= candidate::SMALL;
        if credit < cost && self.damage.is_some() && !is_small {
            return None;
        }
        let contents = scratch(&mut self.contents, header.size);
        // The magic number that gave the version may have been damaged, or be another stream's.
        // Each version from 2 on only adds to the one before.
        let versions = match self.version {
            Version::One => [Version::One, Version::LATEST],
            _ => [Version::LATEST, Version::One],
        };
        let is_decoded = versions.into_iter().any(|version| {
            self.decoder
                .decode(version, payload, contents, &mut drop)
                .is_ok()
        });

        let written = self.stream.unwrap_or(0);
        let passed_over = self.damage.map_or(0, |damage| self.offset - damage.offset);
        let most_lost = MISSING_CHUNKS + passed_over / SHORTEST_CHUNK;
        let expected = written + self.damage.and_then(|damage| damage.claimed).unwrap_or(0);
        let step = if header.is_last { REGULAR } else { header.size } as u64;
        // The chunk belongs to this stream, or to one whose start was in the damage.
        let guesses = (0..most_lost.min(credit / cost / 4))
            .flat_map(|lost| [written.next_multiple_of(step) + lost * step, lost * step])
            .filter(|_| candidate.position.is_none());
        let mut tries = 0;
        let found = (std::iter::once(candidate.position.unwrap_or(expected)).chain(guesses))
            .take_while(|_| is_decoded)
            .filter(|&position| header.is_regular_at(position) == candidate.position.is_none())
            .filter(|&position| position >= written || !is_on_track)
            .filter(|&position| {
                position.saturating_sub(written) / MAX_CHUNK_SIZE as u64 <= most_lost
            })
            .inspect(|_| tries += 1)
            .find(|&position| {
                Place {
                    position,
                    is_last: header.is_last,
                }
                .checksum(contents)
                    == header.checksum
            });
        if found.is_none() && !is_small {
            self.spent += cost * (1 + tries);
        }
        found
    }

    fn accept(&mut self, candidate: &Candidate, position: u64) -> Result<(), Error> {
        if self.stream.is_some_and(|written| position < written) {
            self.give_up_stream();
        }
        let missing = position - self.stream.unwrap_or(0);
        if missing > 0 || self.damage.is_some() {
            self.end_damage(missing)?;
        }
        let size = candidate.header.size;
        self.make_room(size as u64)?;
        (self.writer.write_all(&self.contents[..size])).map_err(Error::Write)?;
        self.options.count_done(candidate.len);
        self.stream = (!candidate.header.is_last).then_some(position + size as u64);
        self.has_seen_stream = true;
        Ok(())
    }

    /// Writes the `len` zeros that stand for the damage.
    fn end_damage(&mut self, len: u64) -> Result<(), Error> {
        self.report_loss(Some(len));
        self.make_room(len)?;
        let zeros = io::copy(&mut io::repeat(0).take(len), &mut self.writer);
        zeros.map(drop).map_err(Error::Write)
    }

    /// Reports that the current stream, or the damage after it, has no known end.
    fn give_up_stream(&mut self) {
        if self.stream.take().is_some() || self.damage.is_some_and(|damage| !damage.is_padding) {
            self.report_loss(None);
        }
    }

    fn report_loss(&mut self, len: Option<u64>) {
        let offset = self
            .damage
            .take()
            .map_or(self.offset, |damage| damage.offset);
        (self.report)(Loss {
            offset,
            start: self.written,
            len,
        });
    }

    fn make_room(&mut self, len: u64) -> Result<(), Error> {
        self.written += len;
        let (limit, offset) = (self.options.max_size, self.offset);
        if self.written > limit {
            return Err(Error::TooLarge { limit, offset });
        }
        Ok(())
    }
}
