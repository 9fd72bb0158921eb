//! Remembers where chunks start, so that a seek need not hop over them again.

use super::cursor::Cursor;

/// With this many entries every other one is forgotten, which bounds the memory.
const MOST_ENTRIES: usize = 1 << 16;

pub struct Index {
    /// In the order of the input, from its start.
    entries: Vec<Cursor>,
    /// The fewest original bytes between two entries.
    spacing: u64,
}

impl Index {
    pub fn new(start: Cursor) -> Self {
        Self {
            entries: vec![start],
            spacing: 1,
        }
    }

    pub fn remember(&mut self, cursor: Cursor) {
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
    pub fn before(&self, position: u64) -> Cursor {
        self.entries[self.entries.partition_point(|entry| entry.size <= position) - 1]
    }
}
