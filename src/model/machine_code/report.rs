//! Tallies what the lists of the machine code blocks of an input take, for `huff explain`.

use super::layout::SORTS;

/// What one list holds, over all blocks.
#[derive(Clone, Copy, Default)]
pub struct ListReport {
    /// Its bytes, operands or spans.
    pub count: u64,
    /// In bytes.
    pub compressed_size: u64,
}

impl ListReport {
    pub(super) fn add(&mut self, count: usize, compressed_size: usize) {
        self.count += count as u64;
        self.compressed_size += compressed_size as u64;
    }
}

/// The lists of all machine code blocks.
#[derive(Clone, Default)]
pub struct Report {
    pub(super) skeleton: ListReport,
    pub(super) operands: [ListReport; SORTS],
    pub(super) spans: ListReport,
}

impl Report {
    const NAMES: [&str; SORTS + 2] = [
        "skeleton",
        "calls",
        "jumps",
        "addresses",
        "constants",
        "spans",
    ];

    /// Each list that holds anything, with its name in the format document.
    pub fn lists(&self) -> impl Iterator<Item = (&'static str, ListReport)> {
        let lists = [self.skeleton]
            .into_iter()
            .chain(self.operands)
            .chain([self.spans]);
        Self::NAMES
            .into_iter()
            .zip(lists)
            .filter(|(_, list)| list.count > 0)
    }

    pub(crate) fn absorb(&mut self, other: Self) {
        let own = [&mut self.skeleton, &mut self.spans]
            .into_iter()
            .chain(&mut self.operands);
        let others = [other.skeleton, other.spans]
            .into_iter()
            .chain(other.operands);
        for (list, more) in own.zip(others) {
            list.count += more.count;
            list.compressed_size += more.compressed_size;
        }
    }
}
