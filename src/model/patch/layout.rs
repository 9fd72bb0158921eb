//! Defines the list of pages with which a patch block starts, and gathers them.

use std::ops::Range;

use crate::bytes::{put_varint, take_count, take_long_varint, varint};
use crate::error::{Defect, Error};
use crate::format::SECTION_SIZE;
use crate::reference::{Index, PAGE, Reference};

/// The most patch blocks in a section. A few bytes can name megabytes of pages, so this bounds the time of a decoder.
pub const MOST_IN_SECTION: usize = 4;

/// Some pages of a reference.
#[derive(Debug, PartialEq)]
pub struct Pages {
    /// In order, and none is empty.
    pub runs: Vec<Range<u64>>,
}

impl Pages {
    pub fn all_of(reference: &Reference) -> Self {
        let all = 0..reference.size().div_ceil(PAGE as u64);
        Self {
            runs: Vec::from_iter(Some(all).filter(|all| !all.is_empty())),
        }
    }

    /// In bytes.
    pub fn len(&self, reference: &Reference) -> usize {
        self.runs.iter().map(|run| reference.len_of(run)).sum()
    }

    /// Fills `history`, which has their length. With an `index`, it checks that they have not changed since that was made.
    pub fn gather(
        &self,
        reference: &Reference,
        index: Option<&Index>,
        mut history: &mut [u8],
    ) -> Result<(), Error> {
        for run in &self.runs {
            let room = history
                .split_off_mut(..reference.len_of(run))
                .unwrap_or_default();
            reference.read(run.start * PAGE as u64, room)?;
            index.map_or(Ok(()), |index| index.check(run.start, room))?;
        }
        Ok(())
    }

    pub fn write(&self, reference: &Reference, out: &mut Vec<u8>) {
        if *self == Self::all_of(reference) {
            return put_varint(0, out);
        }
        put_varint(self.runs.len() + 1, out);
        let mut end = 0;
        for run in &self.runs {
            out.extend(varint(run.start - end));
            out.extend(varint(run.end - run.start - 1));
            end = run.end;
        }
    }

    /// For a block of `len` bytes.
    pub fn read(input: &mut &[u8], reference: &Reference, len: usize) -> Result<Self, Defect> {
        const MOST_PAGES: usize = SECTION_SIZE / PAGE;
        let pages_there = reference.size().div_ceil(PAGE as u64);
        let pages = match take_count(
            input,
            "the number of runs of pages, plus 1,",
            MOST_PAGES + 1,
        )? {
            0 => Self::all_of(reference),
            count => {
                let mut end = 0_u64;
                let mut run = |_| {
                    let start = end.saturating_add(take_long_varint(input)?);
                    end = start.saturating_add(take_long_varint(input)? + 1);
                    (end <= pages_there)
                        .then_some(start..end)
                        .ok_or(Defect::Pages)
                };
                let runs = (1..count).map(&mut run).collect::<Result<_, _>>()?;
                Self { runs }
            }
        };
        let count: u64 = pages.runs.iter().map(|run| run.end - run.start).sum();
        let most = (SECTION_SIZE - len) / PAGE;
        Defect::at_most(
            "the number of pages",
            count.try_into().unwrap_or(usize::MAX),
            most,
        )?;
        Ok(pages)
    }
}
