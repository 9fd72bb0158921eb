//! Tells a test which kernels it has run.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::path::PathBuf;

/// Where a kernel is dispatched in the source.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Site {
    pub file: PathBuf,
    pub line: u32,
}

thread_local! {
    /// `None` unless a test is listening.
    static NOTED: RefCell<Option<BTreeSet<(u32, &'static str)>>> = const { RefCell::new(None) };
}

pub fn note(file: &'static str, line: u32) {
    NOTED.with_borrow_mut(|noted| noted.as_mut().map(|noted| noted.insert((line, file))));
}

/// The kernels that `work` runs on this thread.
pub fn reached_by(work: impl FnOnce()) -> BTreeSet<Site> {
    NOTED.set(Some(BTreeSet::new()));
    work();
    let site = |(line, file): (u32, &str)| Site {
        file: file.into(),
        line,
    };
    NOTED.take().into_iter().flatten().map(site).collect()
}
