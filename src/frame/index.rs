//! Finds the chunk that holds a given original byte, by hopping from header to header.
//! It remembers where chunks start, so that a later seek need not hop over them again.

use std::io::{Read, Seek};

use super::chunk::Chunk;
use super::cursor::Cursor;
use super::reader::FrameReader;
use crate::error::Error;

/// With this many entries every other one is forgotten, which bounds the memory.
const MOST_ENTRIES: usize = 1 << 16;

pub struct Index {
    /// In the order of the input, from its start.
    entries: Vec<Cursor>,
    /// The fewest original bytes between two entries.
    spacing: u64,
    /// How far a search got before the reader failed. The next goes on from there,
    /// so even a reader that fails at every other read gets there in the end.
    reached: Option<Reached>,
    /// The original bytes in all of the input, kept until the next search succeeds, since the input may grow.
    size: Option<u64>,
}

#[derive(Clone, Copy)]
struct Reached {
    cursor: Cursor,
    /// The header there, if it has been read.
    chunk: Option<Chunk>,
}

impl Index {
    pub fn new(start: Cursor) -> Self {
        Self {
            entries: vec![start],
            spacing: 1,
            reached: None,
            size: None,
        }
    }

    /// The original bytes in all of the input. Leaves `frames` anywhere.
    pub fn size(&mut self, frames: &mut FrameReader<impl Read + Seek>) -> Result<u64, Error> {
        if self.size.is_none() {
            self.find(frames, u64::MAX)?;
        }
        Ok(*self.size.get_or_insert(frames.cursor().size))
    }

    /// Moves `frames` to the chunk that holds `position`, or else to the end of the input.
    pub fn find(
        &mut self,
        frames: &mut FrameReader<impl Read + Seek>,
        position: u64,
    ) -> Result<(), Error> {
        let cursor = self.before(position);
        let is_nearer = |reached: &Reached| {
            reached.cursor.offset >= cursor.offset && reached.cursor.size <= position
        };
        let mut reached = self.reached.filter(is_nearer).unwrap_or(Reached {
            cursor,
            chunk: None,
        });
        frames.go_to(reached.cursor)?;
        loop {
            reached = match reached.chunk {
                Some(chunk) if chunk.end() > position => break,
                Some(chunk) => {
                    frames.hop(&chunk)?;
                    self.remember(frames.cursor());
                    Reached {
                        cursor: frames.cursor(),
                        chunk: None,
                    }
                }
                None => match frames.peek()? {
                    None => break,
                    chunk => Reached {
                        cursor: frames.cursor(),
                        chunk,
                    },
                },
            };
            self.reached = Some(reached);
        }
        self.reached = None;
        self.size = None;
        Ok(())
    }

    fn remember(&mut self, cursor: Cursor) {
        if cursor.size < self.entries[self.entries.len() - 1].size + self.spacing {
            return;
        }
        if self.entries.len() == MOST_ENTRIES {
            self.entries = self.entries.iter().copied().step_by(2).collect();
            self.spacing = cursor.size / self.entries.len() as u64;
        }
        self.entries.push(cursor);
    }

    /// The last known place that is not past `position` in the contents.
    fn before(&self, position: u64) -> Cursor {
        self.entries[self.entries.partition_point(|entry| entry.size <= position) - 1]
    }
}
