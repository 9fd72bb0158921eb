//! Reads the contents of a `.huf` file at any position, so that it can serve as a reference without being unpacked first.
//!
//! A few bytes cost the decoding of their whole chunk. So the latest *blocks* of the contents stay in memory, and
//! one that is needed again and again goes to a temporary file without a name. If there is no room for that, reading is only slower.

use std::collections::{HashMap, VecDeque};
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

use huff::{Decoder, Options};

const BLOCK: u64 = 4 << 20;

/// Raising it takes memory, and suits more threads.
const BLOCKS_IN_MEMORY: usize = 4;

/// Compression decodes each block once for the index, and once for its pages. Raising it saves room on the disk, and takes time.
const MOST_DECODINGS: u8 = 2;

pub struct Unpacked {
    decoder: Decoder<File>,
    position: u64,
    /// The newest last.
    in_memory: VecDeque<(u64, Vec<u8>)>,
    /// By their numbers, the blocks that have been decoded.
    places: HashMap<u64, Place>,
    /// It is made when it is first needed.
    overflow: Option<File>,
}

#[derive(Clone, Copy)]
enum Place {
    Packed { decodings: u8 },
    Overflow { start: u64, len: usize },
}

impl Unpacked {
    pub fn new(file: File) -> Self {
        let options = Options::default().threads(1).very_long_chunks(usize::MAX);
        Self {
            decoder: Decoder::new(file, &options),
            position: 0,
            in_memory: VecDeque::new(),
            places: HashMap::new(),
            overflow: None,
        }
    }

    fn block(&mut self, number: u64) -> io::Result<&[u8]> {
        let held = self.in_memory.iter().position(|(held, _)| *held == number);
        let block = match held.and_then(|index| self.in_memory.remove(index)) {
            Some((_, block)) => block,
            None => self.decode(number)?,
        };
        self.in_memory.push_back((number, block));
        Ok(&self.in_memory[self.in_memory.len() - 1].1)
    }

    fn decode(&mut self, number: u64) -> io::Result<Vec<u8>> {
        let is_full = self.in_memory.len() == BLOCKS_IN_MEMORY;
        let oldest = self.in_memory.pop_front_if(|_| is_full);
        let mut block = oldest.map(|(_, block)| block).unwrap_or_default();
        block.clear();
        self.decoder.seek(SeekFrom::Start(number * BLOCK))?;
        (&mut self.decoder).take(BLOCK).read_to_end(&mut block)?;

        let decodings = match self.places.get(&number) {
            Some(Place::Packed { decodings }) => decodings.saturating_add(1),
            _ => 1,
        };
        let kept = (decodings > MOST_DECODINGS).then(|| self.keep(&block).ok());
        self.places.insert(
            number,
            kept.flatten().unwrap_or(Place::Packed { decodings }),
        );
        Ok(block)
    }

    fn keep(&mut self, block: &[u8]) -> io::Result<Place> {
        let file = match &mut self.overflow {
            Some(file) => file,
            None => self.overflow.insert(tempfile::tempfile()?),
        };
        let start = file.seek(SeekFrom::End(0))?;
        file.write_all(block)?;
        Ok(Place::Overflow {
            start,
            len: block.len(),
        })
    }
}

impl Read for Unpacked {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let number = self.position / BLOCK;
        let offset = (self.position % BLOCK) as usize;
        let len = match (self.places.get(&number), &mut self.overflow) {
            (Some(&Place::Overflow { start, len }), Some(file)) => {
                file.seek(SeekFrom::Start(start + offset as u64))?;
                file.take(len.saturating_sub(offset) as u64).read(buffer)?
            }
            _ => self
                .block(number)?
                .get(offset..)
                .unwrap_or_default()
                .read(buffer)?,
        };
        self.position += len as u64;
        Ok(len)
    }
}

impl Seek for Unpacked {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = match to {
            SeekFrom::Start(position) => position,
            SeekFrom::Current(distance) => self.position.saturating_add_signed(distance),
            SeekFrom::End(_) => self.decoder.seek(to)?,
        };
        Ok(self.position)
    }
}
