//! Knows what a chunk takes, and asks in advance whether that memory can be had, since a failed allocation ends the process,
//! and so does passing the limit of a container.

use std::hint::black_box;

use crate::choose::Level;
use crate::error::Error;
use crate::format::{SECTION_SIZE, USUAL_LONG_CHUNK};
use crate::headroom::{self, TRIFLE};
use crate::options::Options;
use crate::reference::Reference;

/// What one thread needs for a chunk, in bytes.
#[derive(Clone, Copy)]
pub struct Memory {
    /// What typical data touches, the chunk's own bytes included. A container counts only what is
    /// touched, so it gets to try a chunk if it has this much.
    pub likely: usize,
    /// Address space for real data of every kind. With less, a chunk is not tried.
    pub needed: usize,
    /// With this much, any chunk of its size can be coded.
    pub most: usize,
    /// About the most that it takes in practice, buffers for the chunk included.
    pub usual: usize,
    /// No more chunks than this are coded at a time.
    pub at_once: usize,
}

/// What one thread takes to compress a chunk of `chunk_len` bytes.
pub fn encoding_memory(options: &Options, chunk_len: usize) -> Memory {
    /// The models' lists for a slice, and the parser's for a span, stop growing at about these sizes.
    const MOST_FOR_SLICES: usize = 4 << 20;
    const MOST_FOR_PARSING: usize = 12 << 20;
    let len = chunk_len.min(SECTION_SIZE);
    // The later sections of a long chunk take only their input, their output and their anchors.
    let later = chunk_len - len;
    let history = longest_history(options);
    let tables = Level::new(options.level).table_memory(SECTION_SIZE.min(len + history));
    let lists = MOST_FOR_SLICES.min(16 * len) + MOST_FOR_PARSING.min(2 * tables).min(64 * len);
    let decoded = if options.verifies { len } else { 0 };
    let needed =
        tables + lists + 2 * history + 6 * len + decoding_memory(decoded).needed + 5 * later / 4;
    Memory {
        likely: tables + lists / 3 + history + 3 * len + decoded + 3 * later / 2,
        needed,
        most: needed + 6 * len + 2 * later,
        usual: tables + history + 10 * len + 5 * decoded + 3 * later,
        // The sections of a long chunk keep the threads busy.
        at_once: match later {
            0 => usize::MAX,
            _ => at_once(chunk_len).min(options.thread_limit() / chunk_len.div_ceil(SECTION_SIZE)),
        },
    }
}

/// What one thread takes to decode a chunk of `size` original bytes, its payload included.
pub fn decoding_memory(size: usize) -> Memory {
    /// The lists of a table stop growing at about this size.
    const MOST_FOR_TABLES: usize = 12 << 20;
    let section = size.min(SECTION_SIZE);
    // A header may lie, so the later sections of a long chunk get their memory only as they are reached.
    let needed = 4 * section + MOST_FOR_TABLES.min(12 * section);
    let for_later = 3 * (size - section);
    Memory {
        likely: 5 * section / 2,
        needed,
        most: needed + section + for_later,
        usual: 7 * section + for_later,
        at_once: at_once(size),
    }
}

/// The same, with room for the pages of the reference, if `options` have one.
pub fn decoding_memory_for(options: &Options, size: usize) -> Memory {
    let memory = decoding_memory(size);
    let history = longest_history(options);
    Memory {
        needed: memory.needed + history,
        most: memory.most + history,
        ..memory
    }
}

/// The most bytes of the reference that are gathered at a time.
fn longest_history(options: &Options) -> usize {
    let size = options.reference.as_ref().map_or(0, Reference::size);
    size.min(SECTION_SIZE as u64) as usize
}

/// A very long chunk is the only one in memory, for any number of threads.
fn at_once(size: usize) -> usize {
    if size > USUAL_LONG_CHUNK {
        1
    } else {
        usize::MAX
    }
}

/// The address space that a new thread takes before any work: its stack, and the heap that glibc reserves for it.
pub const FOR_THREAD: usize = 66 << 20;

/// How many threads the memory allows, given what each usually takes.
pub fn affordable_threads(options: &Options, memory: Memory) -> usize {
    const BUDGET: usize = 512 << 20;
    let in_budget = if options.saves_memory() {
        BUDGET / memory.usual.max(1)
    } else {
        usize::MAX
    };
    let in_container = headroom::times_fitting(memory.most);
    in_budget.min(in_container).min(memory.at_once).max(1)
}

/// How many threads may help with the sections of a long chunk of `len` bytes, besides the one that holds it.
pub fn helpers_for_sections(options: &Options, len: usize) -> usize {
    let each = encoding_memory(options, SECTION_SIZE);
    let for_chunk = encoding_memory(options, len).likely.div_ceil(each.most);
    let in_container = headroom::times_fitting(each.most).saturating_sub(for_chunk);
    let threads = (options.thread_limit())
        .min(affordable_threads(options, each))
        .min(len.div_ceil(SECTION_SIZE));
    let has_room = |&helpers: &usize| is_available(helpers * (each.most + FOR_THREAD) + each.most);
    (1..threads.min(in_container.saturating_add(1)))
        .rfind(has_room)
        .unwrap_or(0)
}

/// How many threads a container has room for, besides the caller's.
pub fn room_for_helpers(memory: Memory) -> usize {
    headroom::times_fitting(memory.most).saturating_sub(1)
}

/// Whether `bytes` more can be allocated now. They are not touched, so asking is cheap.
pub fn is_available(bytes: usize) -> bool {
    bytes < TRIFLE
        || black_box(&mut Vec::<u8>::new())
            .try_reserve_exact(bytes)
            .is_ok()
}

/// The most memory that was found to be there, so that chunks of one size ask only once.
#[derive(Default)]
pub struct Assured(usize);

impl Assured {
    /// Asks only for address space.
    pub fn at_least(&mut self, needed: usize) -> Result<(), Error> {
        if needed > self.0 && !is_available(needed) {
            return Err(Error::OutOfMemory {
                needed,
                limit: None,
            });
        }
        self.0 = self.0.max(needed);
        Ok(())
    }

    /// Asks for room in a container too.
    pub fn for_chunk(&mut self, memory: Memory) -> Result<(), Error> {
        headroom::admit(memory.likely)?;
        self.at_least(memory.needed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn threads_fit_the_budget_but_one_always_runs() {
        let threads = |usual| {
            affordable_threads(
                &Options::default(),
                Memory {
                    likely: 0,
                    needed: 0,
                    most: 0,
                    usual,
                    at_once: usize::MAX,
                },
            )
        };
        assert_eq!([40 << 20, 1 << 30].map(threads), [12, 1]);
    }
}
