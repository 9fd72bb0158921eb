//! Codes the sections of a chunk, and those of a long one on several threads.
//!
//! Only the search for copies looks at earlier sections. The threads take turns at that, in the order
//! of the sections, so the bytes do not depend on their number.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;

use crate::choose::{Choices, Chooser, Level};
use crate::error::Error;
use crate::format::SECTION_SIZE;
use crate::model::repeats::{Anchors, Copies};
use crate::options::Options;
use crate::stream::memory::helpers_for_sections;

/// Appends the payload for `chunk`, and returns how each section was coded. `chooser` was made for the same `options`.
pub fn encode(
    chooser: &mut Chooser,
    options: &Options,
    chunk: &[u8],
    out: &mut Vec<u8>,
) -> Result<Vec<Choices>, Error> {
    let start = out.len();
    let choices = if chunk.len() <= SECTION_SIZE {
        let copies = chooser.copies_in(chunk);
        vec![encode_section(chooser, options, &copies, out)?]
    } else {
        encode_long(chooser, options, chunk, out)?
    };
    if let Some(reference) = &options.reference
        && choices.iter().any(|section| section.is_patch)
    {
        out.splice(start..start, reference.fingerprint().bytes());
    }
    Ok(choices)
}

fn encode_section(
    chooser: &mut Chooser,
    options: &Options,
    copies: &Copies,
    out: &mut Vec<u8>,
) -> Result<Choices, Error> {
    match &options.reference {
        Some(reference) => chooser.encode_against(reference, copies, out),
        None => Ok(chooser.encode_section(copies, out)),
    }
}

fn encode_long(
    chooser: &mut Chooser,
    options: &Options,
    chunk: &[u8],
    out: &mut Vec<u8>,
) -> Result<Vec<Choices>, Error> {
    // Doubling would take twice the address space. Room that is not used takes no memory.
    out.reserve(chunk.len() + SECTION_SIZE);
    let long = LongChunk {
        options,
        chunk,
        search: Mutex::new(CopySearch {
            anchors: Anchors::dense(chunk.len()),
            done: 0,
        }),
        collected: Mutex::new(Collected {
            out,
            choices: Vec::new(),
            waiting: BTreeMap::new(),
            error: None,
        }),
    };
    thread::scope(|scope| {
        for _ in 0..helpers_for_sections(options, chunk.len()) {
            let help = || long.work(&mut Chooser::new(options.cpu, Level::new(options.level)));
            // If the system has no thread to spare, those that run do the work.
            let _ = thread::Builder::new().spawn_scoped(scope, help);
        }
        long.work(chooser);
    });
    let collected = &mut *lock(&long.collected);
    collected
        .error
        .take()
        .map_or_else(|| Ok(std::mem::take(&mut collected.choices)), Err)
}

/// What the threads share.
struct LongChunk<'a> {
    options: &'a Options,
    chunk: &'a [u8],
    search: Mutex<CopySearch>,
    collected: Mutex<Collected<'a>>,
}

struct CopySearch {
    anchors: Anchors,
    /// The bytes of the chunk that it has seen.
    done: usize,
}

struct Collected<'a> {
    out: &'a mut Vec<u8>,
    /// For each section that is in `out`.
    choices: Vec<Choices>,
    /// By their numbers, the sections that were done before their turn.
    waiting: BTreeMap<usize, CodedSection>,
    /// It stops all threads.
    error: Option<Error>,
}

struct CodedSection {
    blocks: Vec<u8>,
    choices: Choices,
}

impl<'a> LongChunk<'a> {
    fn work(&self, chooser: &mut Chooser) {
        while let Some((number, copies)) = self.next_section() {
            let mut blocks = Vec::new();
            let outcome = encode_section(chooser, self.options, &copies, &mut blocks);
            if let Some(meter) = &self.options.meter {
                meter.section_done(copies.list.len());
            }
            let mut collected = lock(&self.collected);
            match outcome {
                Ok(choices) => collected.add(number, CodedSection { blocks, choices }),
                Err(error) => collected.error = Some(error),
            }
            if collected.error.is_some() {
                return;
            }
        }
    }

    /// Its number, and its copies.
    fn next_section(&self) -> Option<(usize, Copies<'a>)> {
        let search = &mut *lock(&self.search);
        let section = search.done..self.chunk.len().min(search.done + SECTION_SIZE);
        search.done = section.end;
        let number = section.start / SECTION_SIZE;
        let find = || {
            Copies::in_section(
                self.options.cpu,
                self.chunk,
                section.clone(),
                &mut search.anchors,
            )
        };
        (!section.is_empty())
            .then(find)
            .map(|copies| (number, copies))
    }
}

impl Collected<'_> {
    fn add(&mut self, number: usize, section: CodedSection) {
        self.waiting.insert(number, section);
        while let Some(due) = self.waiting.remove(&self.choices.len()) {
            self.out.extend(due.blocks);
            self.choices.push(due.choices);
        }
    }
}

/// Another thread's panic reaches the caller when it is joined, so it is ignored here.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
